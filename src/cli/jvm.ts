// Runs one program on a JVM of its own.

import { compile, type CompileOptions } from '../emit/compile.js';
import { JvmProcess, type ProcessRun } from '../emit/jvm-process.js';
import type { Outcome } from '../host/outcome.js';
import type { VerifiedModule } from '../verify/verified.js';
import { findJava } from './java.js';

export interface JvmRun extends ProcessRun, Omit<CompileOptions, 'entry'> {
  /** A function to call in place of `main`, with the arguments read as literals. */
  readonly entry?: string;
}

/** Rejects with a `StartError` if the program or the JVM can't start. */
export async function runOnJvm(modules: readonly VerifiedModule[], options: JvmRun): Promise<Outcome> {
  const { args, entry, maxDepth, maxMemory } = options;
  // The JVM starts while the program is being compiled.
  const jvm = new JvmProcess(findJava());
  try {
    const compiled = compile(modules, {
      entry: entry === undefined ? undefined : { name: entry, args },
      maxDepth,
      maxMemory,
    });
    return await jvm.run(compiled, options);
  } finally {
    jvm.close();
  }
}
