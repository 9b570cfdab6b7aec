// Times whole processes, and finds their peak memory with GNU time where that is installed.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';

export type CommandLine = readonly [program: string, ...args: string[]];

export interface Cost {
  readonly seconds: number;
  readonly megabytes: number | undefined;
}

/** What a command must print, or the digest of that, when it is given the input. */
export interface Expected {
  readonly stdout?: string;
  readonly sha256?: string;
  readonly input?: Uint8Array;
}

/** With it set, Node spends longer reading certificates than starting. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function works(...[program, ...args]: CommandLine): boolean {
  return spawnSync(program, args, { stdio: 'ignore', env }).status === 0;
}

export const hasGnuTime = works('time', '--format=%M', 'true');

function runOnce(command: CommandLine, expected: Expected): Cost {
  const [program, ...args] = hasGnuTime ? ['time', '--format=%M', ...command] : command;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { env, input: expected.input, maxBuffer: Infinity });
  const seconds = (performance.now() - start) / 1000;
  const isRight = expected.sha256
    ? createHash('sha256').update(stdout).digest('hex') === expected.sha256
    : String(stdout) === expected.stdout;
  if (status !== 0 || !isRight) {
    throw new Error(
      `${command.join(' ')} gave status ${String(status)} and printed ${JSON.stringify(stdout.toString('utf8', 0, 200))}\n${String(stderr)}`,
    );
  }
  return {
    seconds,
    megabytes: hasGnuTime ? (Number(String(stderr).trim().split('\n').at(-1)) * 1024) / 1e6 : undefined,
  };
}

/**
 * The fastest of some runs of each command, each of which must print what is expected. The commands take turns, so
 * that a busy moment on the machine doesn't fall on one alone.
 */
export function race(
  commands: ReadonlyMap<string, CommandLine>,
  expected: Expected | string,
  runs: number,
): Map<string, Cost> {
  const best = new Map<string, Cost>();
  for (let run = 0; run < runs; run++) {
    for (const [name, command] of commands) {
      const cost = runOnce(command, typeof expected === 'string' ? { stdout: expected } : expected);
      if (cost.seconds < (best.get(name)?.seconds ?? Infinity)) best.set(name, cost);
    }
  }
  return best;
}
