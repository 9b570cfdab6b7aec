// The ways in which a command stops early.

import { getSystemErrorMap } from 'node:util';

/** A command can't do its job, for a reason that the user can fix. It ends with the command's `failureStatus`. */
export class Failure extends Error {
  /** The message is shown on one line, whatever it holds, and each of the details on another. */
  constructor(
    message: string,
    readonly details: readonly string[] = [],
  ) {
    super(message);
  }
}

/** Whoever read our output has gone, as `head` does. The command ends silently. */
export class ClosedPipe extends Error {}

/** The status of a process killed by SIGPIPE, which Node ignores. */
export const CLOSED_PIPE_STATUS = 141;
/** `EX_SOFTWARE`, for a bug in gyoji-vm itself. */
export const INTERNAL_ERROR_STATUS = 70;

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Turns an error of the operating system into a `Failure` such as "can't read x.mir: permission denied". */
export function asFailure(error: unknown, action: string): unknown {
  const errno = error instanceof Error && 'errno' in error ? Number(error.errno) : NaN;
  const reason = systemCode(error) === 'EISDIR' ? 'it is a folder' : getSystemErrorMap().get(errno)?.[1];
  return reason === undefined ? error : new Failure(`can't ${action}: ${reason}`);
}
