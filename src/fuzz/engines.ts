// Runs a module on one engine, and turns whatever happens, a crash or a hang too, into a result.

import type { JvmSession } from '../emit/session.js';
import type { Outcome } from '../host/outcome.js';
import { readerOfAll, type Streams } from '../host/streams.js';
import { type ByteString, toBytes, toByteString } from '../mir/bytes.js';
import { optimize } from '../opt/optimize.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Engine, type Executable, prepare, runExecutable } from '../vm/run.js';
import { type Attempt, eachGuarded } from './guard.js';

export interface Ran {
  readonly kind: 'ran';
  readonly stdout: ByteString;
  readonly stderr: ByteString;
  readonly status: number;
  readonly fault: { readonly code: string; readonly line: number } | null;
  /** The JVM doesn't count them. */
  readonly leakedBytes?: number;
  /** All that a tier of the VM says, on which the tiers must agree. */
  readonly outcome?: Outcome;
}

export type Result = Ran | { readonly kind: 'crash' | 'hang'; readonly detail: string };

export interface Conditions {
  readonly args: readonly string[];
  readonly input: ByteString;
  readonly timeoutMs: number;
  /** An engine that writes more than this is taken to be in an endless loop. */
  readonly longestOutput: number;
  readonly hotThreshold?: number;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
}

class Flood extends Error {}

/** A tier of the VM, or the interpreter after `opt`. */
export type VmEngine = Engine | 'optimized';

/** Gives a result for each engine. */
export function runOnVm(module: VerifiedModule, engines: readonly VmEngine[], conditions: Conditions): Result[] {
  return eachGuarded(attemptsOnVm(module, engines, conditions));
}

/** One for each engine. The tiers share one lowering. */
export function attemptsOnVm(
  module: VerifiedModule,
  engines: readonly VmEngine[],
  conditions: Conditions,
): Attempt<Result>[] {
  const { timeoutMs } = conditions;
  let executable: Executable | undefined;
  const run = (engine: VmEngine): Ran => {
    if (engine !== 'optimized') return capture((executable ??= prepare([module], conditions)), engine, conditions);
    // Its report may name other blocks and variables, so that is left out.
    return { ...capture(prepare([optimize(module).verified], conditions), 'interp', conditions), outcome: undefined };
  };
  return engines.map((engine) => ({
    timeoutMs,
    run: () => run(engine),
    failed: (error) => (error instanceof Flood ? { kind: 'hang', detail: 'it prints without end' } : crashOf(error)),
    timedOut: () => ({ kind: 'hang', detail: `it was still running after ${timeoutMs} ms` }),
  }));
}

export async function runOnJvm(module: VerifiedModule, jvm: JvmSession, conditions: Conditions): Promise<Result> {
  const { args, input, timeoutMs } = conditions;
  try {
    const result = await jvm.run([module], { args, stdin: toBytes(input), timeoutMs });
    return result.kind === 'ran'
      ? { ...result, stdout: toByteString(result.stdout), stderr: toByteString(result.stderr) }
      : result;
  } catch (error) {
    return crashOf(error);
  }
}

function capture(executable: Executable, engine: Engine, conditions: Conditions): Ran {
  const { args, hotThreshold, maxSteps, maxDepth } = conditions;
  const written = { 1: '', 2: '' };
  const streams: Streams = {
    read: readerOfAll(toBytes(conditions.input)),
    write(descriptor, bytes) {
      if ((written[descriptor] += toByteString(bytes)).length > conditions.longestOutput) throw new Flood();
    },
  };
  // Compiled code prints by itself only once output is buffered.
  const settings = { args, hotThreshold, maxSteps, maxDepth, unbufferedWrites: engine === 'interp' ? undefined : 1 };
  const outcome = runExecutable(executable, { engine, streams, ...settings });
  const { status, fault, leaks } = outcome;
  const leakedBytes = leaks.reduce((sum, { bytes }) => sum + bytes, 0);
  return { kind: 'ran', stdout: written[1], stderr: written[2], status, fault, leakedBytes, outcome };
}

function crashOf(error: unknown): Result {
  return { kind: 'crash', detail: (error instanceof Error && error.stack) || String(error) };
}
