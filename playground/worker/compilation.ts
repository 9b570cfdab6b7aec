// The editor's text as the core sees it. The last one is kept, since many requests follow each edit.

import { Checker, type CheckResult } from '../../src/check/check.js';
import { type Analysis, analyzeSource, compileAnalysis } from '../../src/frontend/compile.js';
import type { Finding, Located } from '../../src/mir/finding.js';
import type { Module } from '../../src/mir/module.js';
import { parseModule } from '../../src/mir/parse.js';
import { optimize } from '../../src/opt/optimize.js';
import { Texts } from '../../src/report/texts.js';
import type { VerifiedModule } from '../../src/verify/verified.js';
import { verifyModule, verifySource } from '../../src/verify/verify.js';
import type { Source, Unavailable } from '../protocol.js';
import { Places } from './places.js';

export const HAS_ERRORS: Unavailable = { reason: 'The program has errors.' };

const FILE_NAMES = { gyoji: 'program.g', mir: 'program.mir' };

interface Loaded {
  readonly findings: readonly Finding[];
  /** Only source has these, and it has them after an error too. */
  readonly trees?: Analysis;
  readonly module?: Module;
  readonly verified?: VerifiedModule;
}

export interface Compilation extends Source, Loaded {
  readonly texts: Texts;
  readonly places: Places;
  /** These two are worked out when first asked for, and only for a program without errors. */
  readonly proofs: () => CheckResult | undefined;
  readonly optimized: () => Module | undefined;
}

let last: Compilation | undefined;
const checker = new Checker();

export function compilationOf({ language, text }: Source): Compilation {
  if (last?.language === language && last.text === text) return last;
  const file = FILE_NAMES[language];
  const loaded = language === 'gyoji' ? loadSource(text, file) : loadMir(text, file);
  const { verified } = loaded;
  const texts = new Texts([[file, text]]);
  let proofs: CheckResult | undefined;
  let optimized: Module | undefined;
  return (last = {
    ...loaded,
    language,
    text,
    texts,
    places: new Places(file, text),
    proofs: () => (proofs ??= verified && checker.check([verified], texts)),
    optimized: () => (optimized ??= verified && optimize(verified).module),
  });
}

function loadSource(text: string, file: string): Loaded {
  const trees = analyzeSource(text, file);
  return { ...compileAnalysis(trees, file), trees };
}

function loadMir(text: string, file: string): Loaded {
  const parsed = parseModule(text, file);
  if (parsed.findings.length > 0) return verifySource(text, file);
  const module = withoutOrigins(parsed.module);
  return { ...verifyModule(module), module };
}

/** MIR that `dump` made from source names places in that source, which isn't here. A fault should name the MIR's line. */
function withoutOrigins(module: Module): Module {
  const bare = <Part extends Located>(part: Part): Part => ({ ...part, origin: undefined });
  const functions = module.functions.map((definition) => ({
    ...bare(definition),
    parameters: definition.parameters.map(bare),
    blocks: definition.blocks.map((block) => ({ ...block, operations: block.operations.map(bare) })),
  }));
  return { ...module, symbols: module.symbols.map(bare), functions };
}
