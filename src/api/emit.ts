// The public function that compiles a program for the JVM.

import { compile } from '../emit/compile.js';
import { toJar } from '../emit/jar.js';
import { checkLimits } from './limits.js';
import { type ProgramInput, verifyAll } from './modules.js';

export interface EmitOptions {
  /** The most calls that may be in progress. Without it, at least 100,000 fit. */
  readonly maxDepth?: number;
  /** The bytes past which `malloc` gives null. The default is 1 GiB. */
  readonly maxMemory?: number;
}

/**
 * The bytes of a jar that `java -jar` runs on Java 17 or later. Making it needs no Java. Throws a `StartError` if a
 * module is invalid, or if the modules don't link or have no `main`.
 */
export function emit(input: ProgramInput, { maxDepth, maxMemory }: EmitOptions = {}): Uint8Array {
  checkLimits({ maxDepth, maxMemory });
  return toJar(compile(verifyAll(input), { maxDepth, maxMemory }));
}
