// Runs the user's `--test` command on candidates. No shell sees the command or the path.

import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { asFailure, Failure } from '../failure.js';
import type { SourceFile } from '../files.js';
import { endGroup, interruptibly } from '../interrupts.js';

/** Splits at spaces, honouring quotes and backslashes as a shell does. Nothing is expanded. */
export function splitWords(command: string): string[] {
  const part = /'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])|([^\s'"\\]+)|(\s+)|[^]/g;
  const words: (string | undefined)[] = [undefined];
  for (const match of command.matchAll(part)) {
    const [, single, double, escaped, plain, space] = match as (string | undefined)[];
    const text = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? plain;
    if (space !== undefined) words.push(undefined);
    else if (text !== undefined) words.push((words.pop() ?? '') + text);
    else throw new Failure(`--test has a ${match[0] === '\\' ? 'backslash at its end' : 'quote that is never closed'}`);
  }
  return words.filter((word) => word !== undefined);
}

/** The exit status, or what ended the command instead. */
export type Ending = number | NodeJS.Signals | 'timeout';

export function withTestCommand(
  words: string,
  work: (test: TestCommand, interrupted: AbortSignal) => Promise<number>,
): Promise<number> {
  return interruptibly((interrupted) => {
    const test = new TestCommand(words);
    interrupted.addEventListener('abort', () => test.stop());
    return work(test, interrupted).finally(() => test.close());
  });
}

export class TestCommand {
  private readonly words: readonly string[];
  private readonly folder: string;
  private running: ChildProcess | undefined;

  /** Call `close` in the end. */
  constructor(command: string) {
    this.words = splitWords(command);
    if (!this.words[0]) throw new Failure('--test needs a command');
    try {
      this.folder = mkdtempSync(join(tmpdir(), 'gyoji-vm-reduce-'));
    } catch (error) {
      throw asFailure(error, `make a folder in ${tmpdir()}`);
    }
  }

  async run(files: readonly SourceFile[], milliseconds: number): Promise<Ending> {
    const [program, ...args] = this.words;
    const paths = files.map(({ name }, index) =>
      join(this.folder, `candidate${index > 0 ? index + 1 : ''}${extname(name) || '.g'}`),
    );
    let timer: NodeJS.Timeout | undefined;
    try {
      files.forEach(({ bytes }, index) => writeFileSync(paths[index], bytes));
      // In a process group of its own, whatever it starts can be ended with it.
      const child = (this.running = spawn(program, [...args, ...paths], { stdio: 'ignore', detached: true }));
      return await new Promise<Ending>((resolve, reject) => {
        child.on('error', reject).on('exit', (status, signal) => resolve(status ?? signal ?? 1));
        timer = setTimeout(() => resolve('timeout'), Math.min(milliseconds, 2 ** 31 - 1));
      });
    } catch (error) {
      throw asFailure(error, `run ${program}`);
    } finally {
      clearTimeout(timer);
      this.stop();
    }
  }

  /** Ends the command that is running, if any, and everything that it started. */
  stop(): void {
    if (this.running) endGroup(this.running);
    this.running = undefined;
  }

  close(): void {
    this.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
