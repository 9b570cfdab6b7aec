// Times whole processes, and finds their peak memory with GNU time where that is installed.

import { spawnSync } from 'node:child_process';

export type CommandLine = readonly [program: string, ...args: string[]];

export interface Cost {
  readonly seconds: number;
  readonly megabytes: number | undefined;
}

/** With it set, Node spends longer reading certificates than starting. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function works(...[program, ...args]: CommandLine): boolean {
  return spawnSync(program, args, { stdio: 'ignore', env }).status === 0;
}

export const hasGnuTime = works('time', '--format=%M', 'true');

function runOnce(command: CommandLine, expected: string): Cost {
  const [program, ...args] = hasGnuTime ? ['time', '--format=%M', ...command] : command;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', env });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 || stdout !== expected) {
    throw new Error(
      `${command.join(' ')} gave status ${String(status)} and printed ${JSON.stringify(stdout)}\n${stderr}`,
    );
  }
  return { seconds, megabytes: hasGnuTime ? (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6 : undefined };
}

/**
 * The fastest of some runs of each command, each of which must print what is expected. The commands take turns, so
 * that a busy moment on the machine doesn't fall on one alone.
 */
export function race(commands: ReadonlyMap<string, CommandLine>, expected: string, runs: number): Map<string, Cost> {
  const best = new Map<string, Cost>();
  for (let run = 0; run < runs; run++) {
    for (const [name, command] of commands) {
      const cost = runOnce(command, expected);
      if (cost.seconds < (best.get(name)?.seconds ?? Infinity)) best.set(name, cost);
    }
  }
  return best;
}
