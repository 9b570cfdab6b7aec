// Where the debugger's commands come from.

export const PROMPT = '(gyoji) ';

export interface Prompt {
  /** The next command, or nothing at the end of them. */
  ask(): string | undefined | Promise<string | undefined>;
  /** Serves the program, unless its input is a file. Gives nothing while there is no input yet. */
  read(buffer: Uint8Array): number | undefined;
  /** Comes between two slices of a move, and tells whether the user has pressed Ctrl-C. */
  isInterrupted?(isWaitingForInput: boolean): Promise<boolean>;
  close?(): void;
}
