// What `fuzz` and its job processes say to each other. A job is sent the numbers of a batch of programs.

import type { CheckName, FuzzFinding } from '../../fuzz/fuzzers.js';

export interface JobOptions {
  readonly java: string;
  readonly seed: number;
  readonly keepAll: boolean;
  readonly isSource: boolean;
}

export interface Tried {
  readonly kind: 'tried';
  readonly operations: number;
  readonly checks: readonly CheckName[];
  readonly isDiscarded: boolean;
  /** The pairs of operation and type that this job had not executed before. */
  readonly newPairs: readonly string[];
  /** With `keepAll`. */
  readonly text?: Uint8Array;
  /** As it was found. A `reduced` message follows. */
  readonly finding?: FuzzFinding;
}

export type JobMessage =
  | Tried
  | { readonly kind: 'ready' }
  | { readonly kind: 'reduced'; readonly finding: FuzzFinding | undefined }
  | { readonly kind: 'cannot-start'; readonly reason: string };
