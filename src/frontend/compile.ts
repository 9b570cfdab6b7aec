// The way into the front end: from the bytes of a source file to its trees, and on to a verified module.

import { type Finding, isError } from '../mir/finding.js';
import type { Module } from '../mir/module.js';
import type { VerifiedModule } from '../verify/verified.js';
import { verifyModule } from '../verify/verify.js';
import { checkFile } from './semantics/program.js';
import { constantsOf } from './named-constants.js';
import { lowerProgram } from './lower/module.js';
import { parse } from './parse/items.js';
import { Headers, type SourceOptions } from './preprocess/headers.js';
import { preprocess, type Preprocessed } from './preprocess/preprocess.js';
import { startOfFile } from './ranges.js';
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
}

export function compileSource(source: Uint8Array | string, file: string, options: SourceOptions = {}): Compilation {
  // The trees live only in this call, so the verifier can have their memory.
  const lowerSource = (): Compilation => lower(analyzeSource(source, file, options), file);
  return verify(lowerSource());
}

/** Preprocesses, parses and checks. */
export function analyzeSource(source: Uint8Array | string, file: string, options: SourceOptions = {}): Analysis {
  const headers = new Headers(options);
  const reporter = new Reporter();
  let preprocessed: Preprocessed = { tokens: [], macroUses: [], includes: [] };
  let syntax: SyntaxTree = { items: [], skippedNames: new Set() };
  let program = checkFile(syntax, reporter);
  try {
    preprocessed = preprocess(headers.add(file, source), headers, options.defines ?? [], reporter);
    syntax = parse(preprocessed.tokens, reporter);
    program = checkFile(syntax, reporter);
  } catch (thrown) {
    if (isStackOverflow(thrown)) reporter.findings.push(tooDeep(file));
    else if (!(thrown instanceof Refusal)) throw thrown;
  }
  const texts = headers.contents;
  return { findings: inTextOrder(reporter.findings, [...texts.keys()]), texts, ...preprocessed, syntax, program };
}

/** Lowers and verifies what has no errors. */
export function compileAnalysis(analysis: Analysis, file: string): Compilation {
  return verify(lower(analysis, file));
}

function lower({ findings, texts, program, macroUses }: Analysis, file: string): Compilation {
  if (findings.some(isError)) return { findings, texts };
  try {
    return { findings, texts, module: { ...lowerProgram(program, file), constants: constantsOf(program, macroUses) } };
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    return { findings: [...findings, tooDeep(file)], texts };
  }
}

function verify({ findings, texts, module }: Compilation): Compilation {
  if (module === undefined) return { findings, texts };
  const { findings: own, verified } = verifyModule(module);
  // Of the verifier's errors, only a limit on a module's size can come about.
  if (verified === undefined) return { findings: [...findings, ...own.filter(isError)], texts };
  const all = inTextOrder([...findings, ...warnOfUnsetVariables(verified)], [...texts.keys()]);
  return { findings: all, texts, module, verified };
}

/** Each kind of nesting fits Node's stack up to its limit. All at once may not, and a browser's stack is smaller. */
function isStackOverflow(thrown: unknown): boolean {
  return thrown instanceof Error && /call stack size|too much recursion/.test(thrown.message);
}

function tooDeep(file: string): Finding {
  return {
    severity: 'error',
    code: 'limit-exceeded',
    message: 'this file is nested too deep for the stack',
    ...startOfFile(file),
  };
}
