// The public function that runs a program, in this process and on streams of the caller's own.

import { ByteBuffer } from '../host/byte-buffer.js';
import type { Outcome } from '../host/outcome.js';
import { readerOf, readerOfAll, type Streams } from '../host/streams.js';
import type { HostFunction } from '../host/host.js';
import { type Engine, ENGINES, runModules } from '../vm/run.js';
import { checkLimits } from './limits.js';
import { type ProgramInput, verifyAll } from './modules.js';

export interface RunOptions {
  /** What follows `argv[0]`; or, with `entry`, that function's arguments as literals. */
  readonly args?: readonly string[];
  /** A function to call in place of `main`. Its result is printed. */
  readonly entry?: string;
  /** All of the input, or a function that gives more when the program wants it, and nothing at the end. */
  readonly stdin?: Uint8Array | string | (() => Uint8Array | string | undefined);
  /** Gets the output as it is made. Without it, the output is collected in the result. */
  readonly stdout?: (bytes: Uint8Array) => void;
  readonly stderr?: (bytes: Uint8Array) => void;
  /** Functions that no module defines, by name. They come before the C library's. */
  readonly host?: Readonly<Record<string, HostFunction>>;
  readonly engine?: Engine;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
}

export interface RunResult extends Outcome {
  /** The output as UTF-8 text. It is empty for a stream that went to a function, which is the way to get its bytes. */
  readonly stdout: string;
  readonly stderr: string;
}

/**
 * Verifies, links and runs a program. A fault is part of the result. It throws a `StartError` if the program can't
 * start, and passes on whatever a function of the caller's throws.
 */
export function run(input: ProgramInput, options: RunOptions = {}): RunResult {
  const { args, entry, engine = 'auto', maxSteps, maxDepth, maxMemory } = options;
  if (!ENGINES.includes(engine)) throw new RangeError(`engine must be one of ${ENGINES.join(', ')}`);
  checkLimits({ maxSteps, maxDepth, maxMemory });
  const collected = { 1: new ByteBuffer(), 2: new ByteBuffer() };
  const streams: Streams = {
    read: readerOfStdin(options.stdin),
    write: (descriptor, bytes) => {
      const listener = descriptor === 1 ? options.stdout : options.stderr;
      if (listener) listener(Uint8Array.from(bytes));
      else collected[descriptor].append(bytes);
    },
  };
  const functions = new Map(Object.entries(options.host ?? {}));
  const outcome = runModules(verifyAll(input), {
    engine,
    streams,
    args,
    entry,
    functions,
    maxSteps,
    maxDepth,
    maxMemory,
  });
  return { ...outcome, stdout: textOf(collected[1]), stderr: textOf(collected[2]) };
}

function readerOfStdin(stdin: RunOptions['stdin']): Streams['read'] {
  const toBytes = (data: Uint8Array | string = ''): Uint8Array =>
    typeof data === 'string' ? new TextEncoder().encode(data) : data;
  return typeof stdin === 'function' ? readerOf(() => toBytes(stdin())) : readerOfAll(toBytes(stdin));
}

function textOf({ bytes }: ByteBuffer): string {
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
}
