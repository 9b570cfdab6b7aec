// The debugger's commands from a terminal, with line editing, and Ctrl-C to stop the program.

import { readSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { COMMAND_NAMES, repetitionOf } from '../../inspect/console/commands.js';
import { printOut } from '../descriptors.js';
import { systemCode } from '../failure.js';
import { type Prompt, PROMPT } from './prompt.js';

const INPUT_POLL_MS = 20;

export class TerminalPrompt implements Prompt {
  private history: string[] = [];
  /** Lines that were pasted or typed ahead. */
  private readonly waiting: string[] = [];
  private repetition = '';
  private hasSignal = false;
  private readonly noteSignal = (): void => void (this.hasSignal = true);

  constructor() {
    process.on('SIGINT', this.noteSignal);
  }

  close(): void {
    process.off('SIGINT', this.noteSignal);
  }

  async ask(): Promise<string | undefined> {
    if (this.waiting.length === 0 && !process.stdin.readableEnded) await this.edit();
    const typed = this.waiting.shift();
    const line = typed?.trim() === '' ? this.repetition : typed;
    this.repetition = repetitionOf(line ?? '');
    this.hasSignal = false;
    return line;
  }

  /** The line editor leaves the terminal non-blocking. Through `process.stdin`, a Ctrl-D would end the commands too. */
  read(buffer: Uint8Array): number | undefined {
    try {
      return readSync(0, buffer);
    } catch (error) {
      // As under `run`, an input that can't be read is an empty one.
      return systemCode(error) === 'EAGAIN' || systemCode(error) === 'EINTR' ? undefined : 0;
    }
  }

  async isInterrupted(isWaitingForInput: boolean): Promise<boolean> {
    await (isWaitingForInput ? sleep(INPUT_POLL_MS) : nextTurn());
    return this.hasSignal;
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
