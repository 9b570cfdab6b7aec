// `gyoji-vm emit`: compiles a program to a jar, or shows its bytecode.

import { compile, type Compiled } from '../../emit/compile.js';
import { toJar } from '../../emit/jar.js';
import { listing } from '../../emit/listing.js';
import { StartError } from '../../lower/lower.js';
import { isatty } from 'node:tty';
import type { Invocation } from '../command.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { refuseOverwrite, refuseProgramName, writeWhole } from '../files.js';
import { loadVerified } from '../load.js';
import { realFolders } from '../streams/files.js';

export interface EmitCommand extends Invocation {
  readonly output?: string;
  readonly listing?: boolean;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly dir?: readonly string[];
}

export function emit(command: EmitCommand): number {
  const { output, listing: showsListing } = command;
  if (output === undefined && !showsListing) throw new Failure('emit needs -o FILE.jar, or --listing');
  if (output === '-' && showsListing) throw new Failure("the jar and the listing can't both go to standard output");
  if (output === '-' && isatty(1)) throw new Failure("a jar can't be shown on a terminal; give -o a file");
  if (output !== undefined) refuseProgramName('-o', output);

  const diagnostics = new Diagnostics();
  const compiled = compileOrShowErrors(command, diagnostics);
  if (output !== undefined) refuseOverwrite('-o', output, [...command.files, ...diagnostics.texts.names()]);
  if (compiled === undefined) return 1;
  if (output !== undefined) writeWhole(output, jarOf(compiled));
  if (showsListing) printOut(listing(compiled, diagnostics.texts));
  return 0;
}

function compileOrShowErrors(command: EmitCommand, diagnostics: Diagnostics): Compiled | undefined {
  const { maxDepth, maxMemory, dir } = command;
  const modules = loadVerified(command, diagnostics);
  try {
    return modules && compile(modules, { maxDepth, maxMemory, folders: realFolders(dir) });
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    diagnostics.showStartError(error);
    return undefined;
  }
}

/** A missing runtime is no error of the program's. */
function jarOf(compiled: Compiled): Uint8Array {
  try {
    return toJar(compiled);
  } catch (error) {
    throw error instanceof StartError ? new Failure(error.message) : error;
  }
}
