// The way into the front end: from the bytes of a source file to its trees, and on to a verified module.

import { type Finding, isError } from '../mir/finding.js';
import type { Module } from '../mir/module.js';
import type { VerifiedModule } from '../verify/verified.js';
import { verifyModule } from '../verify/verify.js';
import { checkProgram } from './check/program.js';
import { constantsOf, type NamedConstant } from './named-constants.js';
import { lowerProgram } from './lower/module.js';
import { parse } from './parse/items.js';
import { Headers, type SourceOptions } from './preprocess/headers.js';
import { preprocess, type Preprocessed } from './preprocess/preprocess.js';
import { inTextOrder, Refusal, Reporter } from './reporter.js';
import type { SyntaxTree } from './syntax.js';
import type { Program } from './typed.js';
import { warnOfUnsetVariables } from './unset-variables.js';

export type { SourceOptions };

/** After an error the trees are still whole. Only past a limit are they empty. */
export interface Analysis extends Preprocessed {
  /** In the order of the text, file by file. */
  readonly findings: readonly Finding[];
  /** Every file that was read, by name. */
  readonly texts: ReadonlyMap<string, Uint8Array | string>;
  readonly syntax: SyntaxTree;
  readonly program: Program;
}

export interface Compilation extends Pick<Analysis, 'findings' | 'texts'> {
  /** Present, like `verified`, if there are no errors. */
  readonly module?: Module;
  readonly verified?: VerifiedModule;
  /** Enum constants, and the macros that are one integer. */
  readonly constants: ReadonlyMap<string, NamedConstant>;
}

export function compileSource(source: Uint8Array | string, file: string, options: SourceOptions = {}): Compilation {
  const { findings, texts, program, macroUses } = analyzeSource(source, file, options);
  return compileAnalysis({ findings, texts, program, macroUses }, file);
}

/** Preprocesses, parses and checks. */
export function analyzeSource(source: Uint8Array | string, file: string, options: SourceOptions = {}): Analysis {
  const headers = new Headers(options);
  const reporter = new Reporter();
  let preprocessed: Preprocessed = { tokens: [], macroUses: [], includes: [] };
  let syntax: SyntaxTree = { items: [], skippedNames: new Set() };
  let program = checkProgram(syntax, reporter);
  try {
    preprocessed = preprocess(headers.add(file, source), headers, options.defines ?? [], reporter);
    syntax = parse(preprocessed.tokens, reporter);
    program = checkProgram(syntax, reporter);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
  }
  const texts = headers.contents;
  return { findings: inTextOrder(reporter.findings, [...texts.keys()]), texts, ...preprocessed, syntax, program };
}

/** Lowers and verifies what has no errors. */
export function compileAnalysis(
  { findings, texts, program, macroUses }: Pick<Analysis, 'findings' | 'texts' | 'program' | 'macroUses'>,
  file: string,
): Compilation {
  const constants = constantsOf(program, macroUses);
  if (findings.some(isError)) return { findings, texts, constants };
  const module = lowerProgram(program, file);
  const { findings: own, verified } = verifyModule(module);
  // Of the verifier's errors, only a limit on a module's size can come about.
  if (verified === undefined) return { findings: [...findings, ...own.filter(isError)], texts, constants };
  return {
    findings: inTextOrder([...findings, ...warnOfUnsetVariables(verified)], [...texts.keys()]),
    texts,
    module,
    verified,
    constants,
  };
}
