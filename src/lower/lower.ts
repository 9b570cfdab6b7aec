// Links verified modules and lowers them to the program that the engines run.

import type { Finding } from '../mir/finding.js';
import type { VerifiedModule } from '../verify/verified.js';
import { Linker } from './link.js';
import { type Instrumentation, lowerFunction } from './lower-function.js';
import type { Program } from './program.js';
import { addSortLoops } from './sort-loop.js';

export interface LowerOptions extends Instrumentation {
  /** Names that the embedder defines. They come after the files' own functions and before the C library's. */
  readonly hostFunctions?: ReadonlySet<string>;
}

/** A program that can't start. It has findings if the cause lies at some line. */
export class StartError extends Error {
  override readonly name = 'StartError';

  constructor(
    message: string,
    readonly findings: readonly Finding[] = [],
  ) {
    super(message);
  }
}

/** Throws a `StartError` if the modules don't link. */
export function lower(modules: readonly VerifiedModule[], options: LowerOptions): Program {
  if (modules.length === 0) throw new StartError('there is no module to run');
  const linker = new Linker(modules, options.hostFunctions ?? new Set());
  const { errors, functions, initializers, statics, sites } = linker;
  if (errors.length > 0) throw new StartError(`the program doesn't link: ${errors[0].message}`, errors);
  for (const defined of functions) Object.assign(defined, lowerFunction(defined, linker, options));
  addSortLoops(linker);
  return { name: modules[0].source.file, statics, functions, initializers, sites };
}
