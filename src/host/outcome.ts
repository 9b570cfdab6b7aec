// How a run ends, on any engine. A fault is a value here; a thrown exception means a bug of ours.

import type { Span } from '../mir/finding.js';

/** The faults that every engine reports. */
export const COMMON_FAULTS = [
  'division-by-zero',
  'index-out-of-bounds',
  'null-dereference',
  'stack-overflow',
  'abort',
  'undefined-function',
] as const;

export type FaultCode =
  | (typeof COMMON_FAULTS)[number]
  | 'out-of-bounds'
  | 'use-after-free'
  | 'use-after-scope'
  | 'double-free'
  | 'invalid-free'
  | 'uninitialized-read'
  | 'overlapping-copy'
  | 'write-to-constant'
  | 'invalid-pointer'
  | 'invalid-call'
  | 'step-limit';

export const FAULT_STATUS = 134;

export interface Location extends Span {
  readonly function?: string;
  /** Only in MIR text. */
  readonly block?: string;
}

/** Just the fields of a location, out of something that has more. */
export function locationOf({ file, line, column, endLine, endColumn, function: name, block }: Location): Location {
  return endLine === undefined
    ? { file, line, column, function: name, block }
    : { file, line, column, endLine, endColumn, function: name };
}

/** A moment in the life of the allocation that a fault is about. */
export interface FaultNote extends Location {
  readonly event: 'allocated' | 'declared' | 'freed' | 'ended';
  /** In the form of a fault's. */
  readonly stack?: readonly Location[];
}

export interface Fault extends Location {
  readonly code: FaultCode;
  readonly message: string;
  /** The faulting operation, then each call that led to it. A very deep stack leaves out its middle. */
  readonly stack: readonly Location[];
  /** The number of calls in progress, including any that `stack` leaves out. */
  readonly depth: number;
  readonly notes: readonly FaultNote[];
}

/** The blocks from one allocation site that were still live when the program returned. */
export interface Leak extends Location {
  readonly stack?: readonly Location[];
  readonly blocks: number;
  readonly bytes: number;
}

export interface Outcome {
  /** The program's exit status, or 134 after a fault. */
  readonly status: number;
  readonly fault: Fault | null;
  readonly leaks: readonly Leak[];
}
