// Every command, in the order in which the help lists them.

import type { Command } from '../command.js';
import { dap } from './dap.js';
import { debug } from './debug.js';
import { diff } from './diff.js';
import { dump } from './dump.js';
import { emit } from './emit.js';
import { fuzz } from './fuzz.js';
import { opt } from './opt.js';
import { reduce } from './reduce.js';
import { run } from './run.js';
import { verify } from './verify.js';

// prettier-ignore
export const COMMANDS: readonly Command[] = [
  verify,
  run,
  dump,
  emit,
  diff,
  fuzz,
  reduce,
  opt,
  debug,
  dap,
];

export function commandNamed(name: string | undefined): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}
