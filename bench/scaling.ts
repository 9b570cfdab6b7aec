// Shows how time and peak memory grow when a module becomes ten times as large.
//
//   npm run bench:scaling [-- SHAPE... COMMAND...]

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SHAPES } from './scaling-shapes.js';

const EXECUTABLE = fileURLToPath(new URL('../bin/gyoji-vm.js', import.meta.url));
const COMMANDS = { verify: [], run: [], emit: ['-o', 'out.jar'], opt: ['-o', 'out.mir'] };
const TIME_LIMIT_MS = 300_000;

/** Loaded into the measured process. It writes that process's use of resources to descriptor 3. */
const PROBE = `import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly megabytes: number;
}

function measure(args: readonly string[], cwd: string, expectedStatus: number): Cost | string {
  const probe = `--import=data:text/javascript,${encodeURIComponent(PROBE)}`;
  const start = performance.now();
  const { status, signal, output } = spawnSync(process.execPath, [probe, EXECUTABLE, ...args], {
    cwd,
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    timeout: TIME_LIMIT_MS,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== expectedStatus) return `failed with ${signal ?? `status ${String(status)}`}`;
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(String(output[3])) as NodeJS.ResourceUsage;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6 };
}

function growth(small: number, large: number, decimals: number): string {
  return `${small.toFixed(decimals)} → ${large.toFixed(decimals)} (${(large / small).toFixed(1)}×)`;
}

function describe(small: Cost | string, large: Cost | string): string[] {
  if (typeof small === 'string') return [small];
  if (typeof large === 'string') return [large];
  return [
    growth(small.seconds, large.seconds, 2),
    growth(small.cpuSeconds, large.cpuSeconds, 2),
    growth(small.megabytes, large.megabytes, 0),
  ];
}

function printRow(cells: readonly string[]): void {
  const widths = [26, 8, 23, 23];
  console.log(cells.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join(''));
}

/** The entries that the command line names, or all if it names none of them. */
function chosen<T>(table: Readonly<Record<string, T>>): [string, T][] {
  const named = Object.entries(table).filter(([name]) => process.argv.includes(name));
  return named.length > 0 ? named : Object.entries(table);
}

const folder = mkdtempSync(join(tmpdir(), 'gyoji-scaling-'));
try {
  printRow(['larger input', 'command', 'seconds', 'CPU seconds', 'peak MB']);
  for (const [name, { count, make, isInvalid }] of chosen(SHAPES)) {
    writeFileSync(join(folder, 'small.mir'), make(count / 10));
    writeFileSync(join(folder, 'large.mir'), make(count));
    const input = `${count} ${name}, ${Math.round(statSync(join(folder, 'large.mir')).size / 1e6)} MB`;
    for (const [command, options] of chosen(COMMANDS)) {
      if (isInvalid && command !== 'verify') continue;
      const costOf = (file: string): Cost | string => measure([command, file, ...options], folder, isInvalid ? 1 : 0);
      const cells = describe(costOf('small.mir'), costOf('large.mir'));
      if (cells.length === 1) process.exitCode = 1;
      printRow([input, command, ...cells]);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
