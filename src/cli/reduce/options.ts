// The options of `reduce`, and what it is to keep.

import type { Invocation } from '../command.js';

export interface ReduceCommand extends Invocation {
  readonly output?: string;
  readonly test?: string;
  readonly jcc?: string;
  readonly timeout?: number;
  readonly time?: number;
  readonly input?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
}

export interface Kept<Candidate> {
  /** Such as "the use-after-free from line 87". */
  readonly description: string;
  isShownBy(candidate: Candidate): boolean | Promise<boolean>;
}

/** Either what to keep, or why the program is not interesting. */
export type Goal<Candidate> = (Kept<Candidate> | { readonly objection: string }) & { readonly close?: () => void };
