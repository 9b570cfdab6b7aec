// `gyoji-vm debug`: connects the debugger to this process's files and streams.

import { fstatSync, openSync } from 'node:fs';
import { isatty } from 'node:tty';
import { execute } from '../../inspect/console/commands.js';
import { DebugConsole, type Screen } from '../../inspect/console/console.js';
import { Session, type SessionOptions } from '../../inspect/debug/session.js';
import { StartError } from '../../lower/lower.js';
import { type LeakPolicy, outcomeDiagnostics, withLeakPolicy } from '../../report/outcome.js';
import type { Invocation } from '../command.js';
import { printOut, readSome, writeAll } from '../descriptors.js';
import { complain, Diagnostics } from '../diagnostics.js';
import { asFailure, Failure } from '../failure.js';
import { PipedPrompt } from '../inspect/piped.js';
import type { Prompt } from '../inspect/prompt.js';
import { TerminalPrompt } from '../inspect/terminal.js';
import { loadVerified } from '../load.js';
import { grantedFiles } from '../streams/files.js';
import { CANNOT_START } from '../usage/running.js';

export interface DebugCommand
  extends Invocation, Pick<SessionOptions, 'entry' | 'maxSteps' | 'maxDepth' | 'maxMemory'> {
  readonly input?: string;
  readonly dir?: readonly string[];
  readonly leaks: LeakPolicy;
}

const NEWLINE = 0x0a;

export async function debug(command: DebugCommand): Promise<number> {
  const { programArgs: args, input, entry, maxSteps, maxDepth, maxMemory, leaks } = command;
  if (command.files.includes('-') || input === '-') {
    throw new Failure("standard input carries the debugger's commands, so name a file in place of -");
  }
  const inputFile = input === undefined ? undefined : openInput(input);
  const files = grantedFiles(command.dir);
  const diagnostics = new Diagnostics();
  const { texts } = diagnostics;
  const modules = loadVerified(command, diagnostics);
  if (modules === undefined) return CANNOT_START;

  const output = new SharedOutput();
  const screen: Screen = {
    say: (line) => output.onFreshLine(() => printOut(`${line}\n`)),
    complain,
    conclude: (ending) => {
      const outcome = withLeakPolicy(ending, leaks);
      output.onFreshLine(() => diagnostics.showAll(outcomeDiagnostics(outcome, leaks, modules)));
      return outcome.status;
    },
  };
  const prompt: Prompt = isatty(0) ? new TerminalPrompt() : new PipedPrompt();
  const read = (buffer: Uint8Array): number | undefined =>
    inputFile === undefined ? prompt.read(buffer) : readSome(inputFile, buffer);
  try {
    const streams = { read, write: output.write };
    const session = new Session(modules, { args, entry, maxSteps, maxDepth, maxMemory, streams, files, texts });
    return await takeCommands(new DebugConsole(session, screen, texts), prompt, output);
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    diagnostics.showStartError(error);
    return CANNOT_START;
  } finally {
    prompt.close?.();
  }
}

/** Gives the exit status. */
async function takeCommands(view: DebugConsole, prompt: Prompt, output: SharedOutput): Promise<number> {
  const { session } = view;
  view.showStop();
  for (let line = await prompt.ask(); line !== undefined; line = view.isOver ? undefined : await prompt.ask()) {
    execute(view, line);
    if (!session.isMoving) continue;
    for (let state = session.advance(); typeof state === 'string'; state = session.advance()) {
      if (!(await prompt.isInterrupted?.(state === 'reading'))) continue;
      session.pause();
      // The terminal echoes Ctrl-C.
      output.openLine = 1;
    }
    view.showStop();
  }
  return view.status;
}

/** Keeps the debugger's own lines from going on from one that the program left open. */
class SharedOutput {
  openLine: 1 | 2 | undefined;

  readonly write = (descriptor: 1 | 2, bytes: Uint8Array): void => {
    writeAll(descriptor, bytes);
    this.openLine = bytes.at(-1) === NEWLINE ? undefined : descriptor;
  };

  onFreshLine(show: () => void): void {
    if (this.openLine) writeAll(this.openLine, '\n');
    this.openLine = undefined;
    show();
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
