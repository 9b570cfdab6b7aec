// `gyoji-vm debug`: takes the debugger's commands from a terminal, or from a pipe or a file.

import { isatty } from 'node:tty';
import { Failure } from '../failure.js';
import { type DebugCommand, debugProgram } from '../inspect/debugging.js';
import { PipedDesk } from '../inspect/piped-desk.js';
import { debugOnTerminal } from '../inspect/terminal.js';

export async function debug(command: DebugCommand): Promise<number> {
  const { files, programArgs, input, entry, maxSteps, maxDepth, maxMemory, leaks } = command;
  if (files.includes('-') || input === '-') {
    throw new Failure("standard input carries the debugger's commands, so name a file in place of -");
  }
  // Only plain data can be sent to another thread.
  const plain = { files, programArgs, input, entry, maxSteps, maxDepth, maxMemory, leaks };
  return isatty(0) ? debugOnTerminal(plain) : debugProgram(plain, new PipedDesk());
}
