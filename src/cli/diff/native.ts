// Runs a native build of the program.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CapturedStreams, tooMuchOutput, tooMuchTime, type Unending } from '../../host/captured-streams.js';
import { LIMITS } from '../../mir/limits.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { asFailure } from '../failure.js';
import { endGroup } from '../interrupts.js';
import type { Run } from './compare.js';

export interface NativeOptions {
  readonly argv: readonly string[];
  readonly input: Uint8Array;
  /** Variables to add to the environment. */
  readonly env?: Readonly<Record<string, string>>;
  readonly timeoutMs: number;
  readonly interrupted: AbortSignal;
}

/** The C file with the `print_` functions, which a native build links with. */
export function printersPath(): string {
  // The package's own name leads to dist/ both from the bundle and from the sources.
  return join(createRequire(import.meta.url).resolve('gyoji-vm'), '../../include/gyoji-print.c');
}

/**
 * The variables that make a native build keep its input and output in program order, as the engines do. C's buffers
 * matter only to a program that also goes around them, and without them a program is slow, so most get none.
 */
export function unbuffering(modules: readonly VerifiedModule[]): Record<string, string> {
  const used = modules.flatMap(({ functions }) =>
    functions.flatMap(({ blocks }) =>
      blocks.flatMap(({ operations }) => operations.flatMap(({ symbol }) => symbol?.name ?? [])),
    ),
  );
  const uses = (names: RegExp): boolean => used.some((name) => names.test(name));
  const options = [
    ...(uses(/^(puts|putchar|printf(#\d+)?|print_\w+)$/) && uses(/^(write|close|dprintf(#\d+)?)$/) ? ['-o0'] : []),
    ...(uses(/^getchar$/) && uses(/^read$/) ? ['-i0'] : []),
  ];
  if (options.length === 0) return {};
  // Running the program under stdbuf would change its argv[0], so this only asks what stdbuf would set.
  const { stdout } = spawnSync('stdbuf', [...options, 'env'], { encoding: 'utf8' }) as { stdout: string | null };
  const settings = Array.from((stdout ?? '').matchAll(/^(_STDBUF_\w+|LD_PRELOAD|DYLD_\w+)=(.*)$/gm));
  // AddressSanitizer would refuse to start behind a preloaded library.
  const ASAN_OPTIONS = `verify_asan_link_order=0:${process.env.ASAN_OPTIONS ?? ''}`;
  return { ...Object.fromEntries(settings.map(([, name, value]) => [name, value])), ASAN_OPTIONS };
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
    env: { ...process.env, ...options.env },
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
