// The debugger at a terminal. The program runs on a worker thread, since a thread that is running one sees no signal.
// This thread edits the command lines, and passes on Ctrl-C.

import { createInterface } from 'node:readline';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { COMMAND_NAMES, repetitionOf } from '../../inspect/debug/commands.js';
import { printOut } from '../descriptors.js';
import { type Ending, resultOf } from '../threads.js';
import { type DebugCommand, PROMPT } from './debugging.js';

/** The words of `flags`. */
export const [ANSWERED, INTERRUPTED] = [0, 1];

export interface WorkerSetup {
  readonly command: DebugCommand;
  readonly flags: Int32Array;
  /** Carries each command line, and then `undefined`. */
  readonly answers: MessagePort;
}

export type WorkerMessage = { readonly kind: 'ask' } | Ending<number>;

export async function debugOnTerminal(command: DebugCommand): Promise<number> {
  const flags = new Int32Array(new SharedArrayBuffer(8));
  const { port1: answering, port2: answers } = new MessageChannel();
  const workerData: WorkerSetup = { command, flags, answers };
  const worker = new Worker(new URL('debug-worker.js', import.meta.url), { workerData, transferList: [answers] });
  const editor = new LineEditor();
  const interrupt = (): void => void Atomics.store(flags, INTERRUPTED, 1);
  const answer = (line: string | undefined): void => {
    Atomics.store(flags, INTERRUPTED, 0);
    answering.postMessage(line);
    Atomics.store(flags, ANSWERED, 1);
    Atomics.notify(flags, ANSWERED);
  };
  process.on('SIGINT', interrupt);
  try {
    const ending = await new Promise<Ending<number>>((resolve, reject) => {
      worker.on('error', reject).on('message', (message: WorkerMessage) => {
        if (message.kind === 'ask') editor.ask().then(answer, reject);
        else resolve(message);
      });
    });
    return resultOf(ending);
  } finally {
    process.off('SIGINT', interrupt);
    await worker.terminate();
  }
}

class LineEditor {
  private history: string[] = [];
  /** Lines that were pasted or typed ahead. */
  private readonly waiting: string[] = [];
  private repetition = '';

  async ask(): Promise<string | undefined> {
    if (this.waiting.length === 0 && !process.stdin.readableEnded) await this.edit();
    const typed = this.waiting.shift();
    const line = typed?.trim() === '' ? this.repetition : typed;
    this.repetition = repetitionOf(line ?? '');
    return line;
  }

  /** The editor lasts for one prompt, so that the terminal is in its usual mode while the program runs. */
  private edit(): Promise<void> {
    const { history, waiting } = this;
    const completer = (line: string): [string[], string] => [
      COMMAND_NAMES.filter((name) => name.startsWith(line)),
      line,
    ];
    const editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      prompt: PROMPT,
      history,
      completer,
    });
    editor.on('history', (lines) => (this.history = lines));
    editor.on('line', (line) => {
      // Any other lines that came in the same read are taken first.
      if (waiting.push(line) === 1) setImmediate(() => editor.close());
    });
    editor.on('SIGINT', () => {
      editor.write(null, { ctrl: true, name: 'e' });
      printOut('^C\n');
      editor.write(null, { ctrl: true, name: 'u' });
    });
    // After Ctrl-Z and `fg`, readline leaves its input paused.
    editor.on('SIGCONT', () => editor.resume());
    editor.prompt();
    return new Promise((resolve) =>
      editor.on('close', () => {
        if (waiting.length === 0) printOut('quit\n');
        resolve();
      }),
    );
  }
}
