// `gyoji-vm dump`: prints the MIR of source that compiles, or MIR that parses, whether or not it verifies.

import { printDot } from '../../inspect/graph/dot.js';
import { isError } from '../../mir/finding.js';
import type { FunctionDefinition, Module } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import { didYouMean } from '../../mir/wording.js';
import type { Inputs } from '../command.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { readSource } from '../files.js';
import { loadFile } from '../load.js';

export interface DumpCommand extends Inputs {
  readonly dot?: boolean;
  readonly function?: string;
}

export function dump(command: DumpCommand): number {
  const { files, dot, function: only } = command;
  if (only !== undefined && !dot) throw new Failure('--function needs --dot');
  const diagnostics = new Diagnostics();
  const { module, findings } = loadFile(readSource(files[0]), command, diagnostics.texts);
  if (module === undefined) {
    diagnostics.showAll(findings.filter(isError));
    return 1;
  }
  printOut(dot ? printDot(module, chosen(module, only), findings, diagnostics.texts) : printModule(module));
  return 0;
}

function chosen({ file, functions }: Module, only: string | undefined): readonly FunctionDefinition[] {
  const named = functions.filter(({ name }) => only === undefined || name === only);
  if (only === undefined || named.length > 0) return named;
  const names = functions.map(({ name }) => name);
  throw new Failure(`${file} defines no function named '${only}'${didYouMean(only, names)}`);
}
