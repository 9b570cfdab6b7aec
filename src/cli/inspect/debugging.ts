// Loads a program, and connects the debugger to this process's files and streams.

import { fstatSync, openSync } from 'node:fs';
import { converse } from '../../inspect/debug/commands.js';
import { Session, type User } from '../../inspect/debug/session.js';
import { type Surroundings, Timeline } from '../../inspect/debug/timeline.js';
import { StartError } from '../../lower/lower.js';
import type { Invocation } from '../command.js';
import { printOut, readSome, writeAll } from '../descriptors.js';
import { complain, Diagnostics } from '../diagnostics.js';
import { asFailure, Failure } from '../failure.js';
import { loadVerified } from '../load.js';
import { type LeakPolicy, outcomeDiagnostics, withLeakPolicy } from '../../report/outcome.js';
import { CANNOT_START } from '../usage/running.js';

export interface DebugCommand extends Invocation {
  readonly input?: string;
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly leaks: LeakPolicy;
}

export const PROMPT = '(gyoji) ';

/** Where the commands come from. `read` serves the program, unless its input is a file. */
export type Desk = Pick<User, 'ask'> & Pick<Surroundings, 'read' | 'takeInterrupt'>;

const NEWLINE = 0x0a;

/** Gives the exit status. */
export function debugProgram(command: DebugCommand, desk: Desk): number {
  const { programArgs: args, input, entry, maxSteps, maxDepth, maxMemory, leaks } = command;
  const inputFile = input === undefined ? undefined : openInput(input);
  const diagnostics = new Diagnostics();
  const modules = loadVerified(command, diagnostics);
  if (modules === undefined) return CANNOT_START;

  // The debugger's own lines never go on from one that the program left open.
  let openLine: 1 | 2 | undefined;
  const onFreshLine = <Result>(show: () => Result): Result => {
    if (openLine) writeAll(openLine, '\n');
    openLine = undefined;
    return show();
  };
  // The terminal echoes Ctrl-C, which also leaves a line open.
  const noteInterrupt = (isInterrupted: boolean): boolean => {
    if (isInterrupted) openLine = 1;
    return isInterrupted;
  };
  const surroundings: Surroundings = {
    read: (buffer) => {
      const count = inputFile === undefined ? desk.read(buffer) : readSome(inputFile, buffer);
      noteInterrupt(count === undefined);
      return count;
    },
    write: (descriptor, bytes) => {
      writeAll(descriptor, bytes);
      openLine = bytes.at(-1) === NEWLINE ? undefined : descriptor;
    },
    takeInterrupt: () => noteInterrupt(desk.takeInterrupt()),
  };
  const user: User = {
    ask: () => desk.ask(),
    say: (line) => onFreshLine(() => printOut(`${line}\n`)),
    complain,
    conclude: (ending) => {
      const outcome = withLeakPolicy(ending, leaks);
      onFreshLine(() => diagnostics.showAll(outcomeDiagnostics(outcome, leaks, modules)));
      return outcome.status;
    },
  };

  const timeline = new Timeline(modules, { args, entry, maxSteps, maxDepth, maxMemory }, surroundings);
  const session = new Session(timeline, user, diagnostics.texts);
  try {
    timeline.play(converse(session));
    return session.status;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    diagnostics.showStartError(error);
    return CANNOT_START;
  }
}

function openInput(path: string): number {
  try {
    const descriptor = openSync(path, 'r');
    if (fstatSync(descriptor).isDirectory()) throw new Failure(`can't read ${path}: it is a folder`);
    return descriptor;
  } catch (error) {
    throw asFailure(error, `read ${path}`);
  }
}
