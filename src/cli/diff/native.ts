// Runs a native build of the program.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CapturedStreams, tooMuchOutput, tooMuchTime, type Unending } from '../../host/captured-streams.js';
import { LIMITS } from '../../mir/limits.js';
import { asFailure } from '../failure.js';
import { endGroup } from '../interrupts.js';
import type { Run } from './compare.js';

export interface NativeOptions {
  readonly argv: readonly string[];
  readonly input: Uint8Array;
  readonly timeoutMs: number;
  readonly interrupted: AbortSignal;
}

export async function runNative(path: string, options: NativeOptions): Promise<Run> {
  const output = openNamelessFile();
  try {
    return await runInto(output, path, options);
  } catch (error) {
    throw asFailure(error, `run ${path}`);
  } finally {
    fs.closeSync(output);
  }
}

/** A file, unlike one of Node's pipes, can be both descriptor 0 and descriptor 1. */
function openNamelessFile(): number {
  try {
    const folder = fs.mkdtempSync(join(tmpdir(), 'gyoji-vm-'));
    const descriptor = fs.openSync(join(folder, 'output'), 'a+');
    fs.rmSync(folder, { recursive: true });
    return descriptor;
  } catch (error) {
    throw asFailure(error, `write in ${tmpdir()}`);
  }
}

async function runInto(output: number, path: string, options: NativeOptions): Promise<Run> {
  const { argv, input, timeoutMs, interrupted } = options;
  // Gyoji's own examples write to descriptor 0, which on a terminal shows among the output.
  const child = spawn(resolve(path), argv.slice(1), {
    argv0: argv[0],
    stdio: [input.length > 0 ? 'pipe' : output, output, 'pipe'],
    // It may be a script that starts the real program, which must end with it.
    detached: true,
  });
  child.stdin?.on('error', () => undefined).end(input);

  let stopped: Unending | undefined;
  const stop = (reason: Unending): void => {
    stopped ??= reason;
    endGroup(child);
    child.stderr?.destroy();
  };
  const errors = new CapturedStreams(() => 0);
  child.stderr?.on('data', (data: Buffer) => {
    if (errors.stderr.length + data.length > LIMITS.comparedOutputBytes) stop(tooMuchOutput());
    else errors.write(2, data);
  });
  const deadline = performance.now() + timeoutMs;
  const watch = setInterval(() => {
    if (fs.fstatSync(output).size > LIMITS.comparedOutputBytes) stop(tooMuchOutput());
    if (interrupted.aborted || performance.now() > deadline) stop(tooMuchTime(timeoutMs));
  }, 20);

  try {
    const [status, signal] = (await once(child, 'close')) as [number, NodeJS.Signals | null];
    const stdout = Buffer.alloc(Math.min(fs.fstatSync(output).size, LIMITS.comparedOutputBytes));
    fs.readSync(output, stdout, 0, stdout.length, 0);
    const mishap = stopped?.message ?? (signal ? `was killed by ${signal}` : undefined);
    return { engine: 'native', stdout, stderr: errors.stderr, status, fault: null, mishap };
  } finally {
    clearInterval(watch);
    endGroup(child);
  }
}
