// The two ways in which a program stops before it returns. They unwind both tiers, and `run` turns them into values.

import type { FaultCode, FaultNote } from '../host/outcome.js';

export interface TrapNote {
  readonly event: FaultNote['event'];
  /** A site's id. */
  readonly site: number;
}

/** A fault of the operation that the machine was last told it is at. */
export class Trap extends Error {
  constructor(
    readonly code: FaultCode,
    message: string,
    readonly notes: readonly TrapNote[] = [],
    /** That of the pointer which it is about, if any. */
    readonly handle?: number,
  ) {
    super(message);
  }
}

/** A call of `exit`. */
export class Exit extends Error {
  constructor(readonly status: number) {
    super('exit');
  }
}
