// What the command line needs to know of a command before it loads the command's code.

import type { ArgumentsCamelCase, Argv } from 'yargs';
import { LIMITS } from '../mir/limits.js';

/** The build puts in the version from package.json. */
declare const GYOJI_VM_VERSION: string;
export const VERSION = typeof GYOJI_VM_VERSION === 'string' ? GYOJI_VM_VERSION : 'unbuilt';

export type Language = 'gyoji' | 'mir';

/** The options of every command that takes a file. */
export interface SourceOptions {
  /** For a file whose name doesn't tell. */
  readonly language?: Language;
  readonly includeFolders?: readonly string[];
  /** Each is `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
}

export interface Inputs extends SourceOptions {
  readonly files: readonly string[];
}

export interface Invocation extends Inputs {
  /** What followed `--`, exactly as typed. */
  readonly programArgs: readonly string[];
}

export interface Command<Options = unknown> {
  readonly name: string;
  /** What follows the name, such as `FILE... [-- ARG...]`. The command line enforces it. */
  readonly takes: '' | 'FILE' | 'FILE...' | 'FILE [-- ARG...]' | 'FILE... [-- ARG...]';
  readonly summary: string;
  readonly examples: readonly (readonly [command: string, description: string])[];
  /** The status for a wrong command line or a `Failure`. */
  readonly failureStatus: number;
  /** What `options` gives when none is typed. A command that states this starts sooner then. */
  readonly defaults?: object;
  options(yargs: Argv): Argv<Options>;
  /** Imports the command's code, runs it, and gives the exit status. */
  run(options: ArgumentsCamelCase<Options> & Invocation): Promise<number>;
}

export function defineCommand<Options>(command: Command<Options>): Command<Options> {
  return command;
}

/** A `coerce` function for an option that takes a whole number. Declare the option as a string. */
export function wholeNumber(option: string, least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d[\d_]*(?:e\d+)?$/.test(text) ? Number(text.replaceAll('_', '')) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new Error(`--${option} needs a whole number ${range}, but has '${text}'`);
  };
}

/** The `coerce` function of `--max-memory`, which takes a size such as `4096`, `64K`, `1.2GiB` or `200MB`. */
export function memorySize(text: string): number {
  const found = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text);
  if (!found) throw new Error(`--max-memory needs a size such as 4096, 64K, 200M or 1G, but has '${text}'`);
  const unit = (found.at(2) ?? 'b').toLowerCase();
  const size = Math.floor(Number(found[1]) * 1024 ** 'bkmgt'.indexOf(unit));
  if (size <= LIMITS.mostMemory) return size;
  throw new Error(`--max-memory can be at most ${LIMITS.mostMemory / 2 ** 20}M, but has '${text}'`);
}
