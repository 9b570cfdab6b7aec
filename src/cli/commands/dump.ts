// `gyoji-vm dump`: prints a file that parses, whether or not it verifies.

import { printDot } from '../../mir/dot.js';
import type { Module } from '../../mir/module.js';
import { parseModule } from '../../mir/parse.js';
import { printModule } from '../../mir/print.js';
import { didYouMean } from '../../mir/wording.js';
import { verifyModule } from '../../verify/verify.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { readSource } from '../files.js';

export function dump(path: string, asGraph: boolean, only: string | undefined): number {
  if (only !== undefined && !asGraph) throw new Failure('--function needs --dot');
  const source = readSource(path);
  const { module, findings } = parseModule(source.bytes, source.name);
  if (findings.length > 0) {
    const diagnostics = new Diagnostics();
    diagnostics.texts.add(source.name, source.bytes);
    diagnostics.showAll(findings);
    return 1;
  }
  printOut(asGraph ? graphOf(module, only) : printModule(module));
  return 0;
}

function graphOf(module: Module, only: string | undefined): string {
  const functions = module.functions.filter(({ name }) => only === undefined || name === only);
  if (only !== undefined && functions.length === 0) {
    const names = module.functions.map(({ name }) => name);
    throw new Failure(`${module.file} defines no function named '${only}'${didYouMean(only, names)}`);
  }
  return printDot(module, functions, verifyModule(module).findings);
}
