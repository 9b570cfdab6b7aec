// Every command, in the order in which the help lists them.

import type { Command } from '../command.js';
import { check } from './check.js';
import { dap } from './dap.js';
import { debug } from './debug.js';
import { diff } from './diff.js';
import { dump } from './dump.js';
import { emit } from './emit.js';
import { fuzz } from './fuzz.js';
import { lsp } from './lsp.js';
import { opt } from './opt.js';
import { playground } from './playground.js';
import { reduce } from './reduce.js';
import { run } from './run.js';
import { verify } from './verify.js';

// prettier-ignore
export const COMMANDS: readonly Command[] = [
  run,
  verify,
  check,
  debug,
  dump,
  opt,
  emit,
  diff,
  fuzz,
  reduce,
  lsp,
  dap,
  playground,
];

export function commandNamed(name: string | undefined): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}
