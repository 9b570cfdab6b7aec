// Runs a module on one engine, and turns whatever happens, a crash or a hang too, into a result.

import { createContext, Script } from 'node:vm';
import type { JvmSession } from '../emit/session.js';
import type { Outcome, Streams } from '../lower/outcome.js';
import { type ByteString, toBytes, toByteString } from '../mir/bytes.js';
import { optimize } from '../opt/optimize.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Engine, runModules } from '../vm/run.js';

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

export function runOnVm(module: VerifiedModule, engine: Engine, conditions: Conditions): Result {
  return guarded(conditions.timeoutMs, () => capture(module, engine, conditions));
}

/** Its report may name other blocks and variables, so that is left out. */
export function runOptimized(module: VerifiedModule, conditions: Conditions): Result {
  return guarded(conditions.timeoutMs, () => ({
    ...capture(optimize(module).verified, 'interp', conditions),
    outcome: undefined,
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

function capture(module: VerifiedModule, engine: Engine, conditions: Conditions): Ran {
  const { args, hotThreshold, maxSteps, maxDepth } = conditions;
  const written = { 1: '', 2: '' };
  let unread = toBytes(conditions.input);
  const streams: Streams = {
    read(buffer) {
      const count = Math.min(buffer.length, unread.length);
      buffer.set(unread.subarray(0, count));
      unread = unread.subarray(count);
      return count;
    },
    write(descriptor, bytes) {
      if ((written[descriptor] += toByteString(bytes)).length > conditions.longestOutput) throw new Flood();
    },
  };
  const outcome = runModules([module], { engine, streams, args, hotThreshold, maxSteps, maxDepth });
  const { status, fault, leaks } = outcome;
  const leakedBytes = leaks.reduce((sum, { bytes }) => sum + bytes, 0);
  return { kind: 'ran', stdout: written[1], stderr: written[2], status, fault, leakedBytes, outcome };
}

// Node can interrupt synchronous code, WebAssembly included, only if a `Script` with a timeout called it.
const holder: { work?: () => Result } = createContext({});
const CALL_WORK = new Script('work()');

function guarded(timeout: number, work: () => Result): Result {
  holder.work = work;
  try {
    return CALL_WORK.runInContext(holder, { timeout }) as Result;
  } catch (error) {
    if (error instanceof Flood) return { kind: 'hang', detail: 'it prints without end' };
    const isTimeout = (error as { code?: unknown } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    return isTimeout ? { kind: 'hang', detail: `it was still running after ${timeout} ms` } : crashOf(error);
  } finally {
    holder.work = undefined;
  }
}

function crashOf(error: unknown): Result {
  return { kind: 'crash', detail: (error instanceof Error && error.stack) || String(error) };
}
