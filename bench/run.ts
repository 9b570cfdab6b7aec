// Runs the kernels on each engine, beside their C twins under gcc -O2, AddressSanitizer and Valgrind.
//
//   npm run bench [-- long|short|start|memory... KERNEL... --runs N --chart FILE]

import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { heapProgram } from './heap-program.js';
import { type CommandLine, type Cost, hasGnuTime, race, works } from './measure.js';

interface Size {
  readonly args: readonly string[];
  readonly stdout: string;
}

const KERNELS = fileURLToPath(new URL('kernels/', import.meta.url));
const GYOJI_VM = [process.execPath, fileURLToPath(new URL('../bin/gyoji-vm.js', import.meta.url))] as const;
const PARTS = ['long', 'short', 'start', 'memory'];
const ALL_KERNELS = readdirSync(KERNELS).flatMap((name) => (name.endsWith('.mir') ? [name.slice(0, -4)] : []));
/** Those that jcc compiled, which have their Gyoji source beside them. */
const JCC_KERNELS = ALL_KERNELS.filter((name) => existsSync(join(KERNELS, `${name}.g`)));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string' }, chart: { type: 'string' } },
});
const runs = Number(values.runs ?? 3);
const folder = mkdtempSync(join(tmpdir(), 'gyoji-bench-'));
const skipped = new Set<string>();

/** Those that the command line names, or all if it names none of them. */
function chosen(names: readonly string[]): readonly string[] {
  return names.some((name) => positionals.includes(name)) ? names.filter((name) => positionals.includes(name)) : names;
}

/** Builds what a contestant needs to run a kernel. Gives nothing if a tool is missing. */
function prepare(contestant: string, kernel: string): CommandLine | undefined {
  const [mir, built] = [join(KERNELS, `${kernel}.mir`), join(folder, `${kernel}-${contestant}`)];
  const compile = (...flags: string[]): boolean =>
    works('gcc', '-O2', '-w', ...flags, join(KERNELS, `${kernel}.c`), '-o', built, '-lm');
  if (contestant === 'gcc') return compile() ? [built] : undefined;
  if (contestant === 'asan') return compile('-fsanitize=address') ? [built] : undefined;
  if (contestant === 'valgrind')
    return compile() && works('valgrind', '--version') ? ['valgrind', '-q', built] : undefined;
  if (contestant !== 'jvm') return [...GYOJI_VM, 'run', '--engine', contestant, mir, '--'];
  return works('java', '-version') && works(...GYOJI_VM, 'emit', mir, '-o', `${built}.jar`)
    ? ['java', '-jar', `${built}.jar`]
    : undefined;
}

function sizeOf(kernel: string, size: 'long' | 'short'): Size {
  const long = JSON.parse(readFileSync(join(KERNELS, `${kernel}.json`), 'utf8')) as Size & { short: Size };
  return size === 'long' ? long : long.short;
}

function printRow(...cells: readonly string[]): void {
  console.log(cells.map((cell, index) => (index === 0 ? cell.padEnd(16) : cell.padStart(18))).join(''));
}

function describe(cost: Cost | undefined): string {
  const memory = cost?.megabytes === undefined ? '' : `${cost.megabytes.toFixed(0).padStart(5)} MB`;
  return cost ? `${cost.seconds.toFixed(2)} s${memory}` : '-';
}

function geometricMean(numbers: readonly number[]): number {
  return Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);
}

/** Prints a table of costs and of the ratios between some pairs, and gives the costs by kernel. */
function compare(
  size: 'long' | 'short',
  contestants: readonly string[],
  pairs: readonly [string, string][],
): Map<string, Map<string, Cost>> {
  const ratiosOf = (costs: Map<string, Cost>): number[] =>
    pairs.map(([a, b]) => (costs.get(a)?.seconds ?? NaN) / (costs.get(b)?.seconds ?? NaN));
  const show = (ratio: number): string => (Number.isNaN(ratio) ? '-' : ratio.toFixed(2));
  const results = new Map<string, Map<string, Cost>>();
  printRow(`${size} sizes`, ...contestants, ...pairs.map((pair) => pair.join('/')));
  for (const kernel of chosen(ALL_KERNELS)) {
    const { args, stdout } = sizeOf(kernel, size);
    const commands = new Map<string, CommandLine>();
    for (const contestant of contestants) {
      const command = prepare(contestant, kernel);
      if (command) commands.set(contestant, [...command, ...args]);
      else skipped.add(contestant);
    }
    const costs = race(commands, stdout, runs);
    results.set(kernel, costs);
    printRow(kernel, ...contestants.map((contestant) => describe(costs.get(contestant))), ...ratiosOf(costs).map(show));
  }
  const printMean = (title: string, kernels: readonly string[]): void => {
    const ratios = [...results].filter(([kernel]) => kernels.includes(kernel)).map(([, costs]) => ratiosOf(costs));
    const means = pairs.map((_, pair) => show(geometricMean(ratios.map((row) => row[pair]))));
    printRow(title, ...contestants.map(() => ''), ...means);
  };
  printMean('geometric mean', ALL_KERNELS);
  printMean("  of jcc's alone", JCC_KERNELS);
  return results;
}

function measureOne(command: CommandLine, expected: string, times = 1): Cost {
  return [...race(new Map([['', command]]), expected, times).values()][0];
}

function startUp(): void {
  const node = measureOne([process.execPath, '-e', '0'], '', 10 * runs);
  const small = measureOne([...GYOJI_VM, 'run', join(KERNELS, 'fib.mir'), '--', '10'], '55\n', 10 * runs);
  const [ours, theirs] = [small, node].map(({ seconds }) => `${(1000 * seconds).toFixed(0)} ms`);
  console.log(
    `a small program takes ${ours}, ${(small.seconds / node.seconds).toFixed(1)} times the ${theirs} of node -e 0`,
  );
}

function peakMemory(): void {
  const peakOf = (command: CommandLine, expected: string): number => measureOne(command, expected).megabytes ?? NaN;
  const node = peakOf([process.execPath, '-e', '0'], '');
  const live = 200e6;
  const heap = join(folder, 'heap.mir');
  for (const blockBytes of [live, 4000, 64, 24]) {
    const blocks = Math.floor(live / blockBytes);
    writeFileSync(heap, heapProgram(blocks, blockBytes));
    const peak = peakOf([...GYOJI_VM, 'run', heap], `${blocks}\n`);
    const factor = ((peak - node) / (live / 1e6)).toFixed(2);
    console.log(
      `200 MB live in blocks of ${blockBytes} bytes: peak ${peak.toFixed(0)} MB, which is Node's ${node.toFixed(0)} MB and ${factor} times the live bytes`,
    );
  }
  for (const engine of ['interp', 'auto']) {
    const [few, many] = (['short', 'long'] as const).map((size) => {
      const { args, stdout } = sizeOf('trees', size);
      return peakOf(
        [...GYOJI_VM, 'run', '--engine', engine, join(KERNELS, 'trees.mir'), '--', ...args],
        stdout,
      ).toFixed(0);
    });
    console.log(`trees on ${engine}: peak ${few} MB, and ${many} MB with ten times the rounds`);
  }
}

try {
  const unknown = positionals.find((word) => !PARTS.includes(word) && !ALL_KERNELS.includes(word));
  if (unknown !== undefined) throw new Error(`${unknown} is none of ${[...PARTS, ...ALL_KERNELS].join(', ')}`);
  for (const part of chosen(PARTS)) {
    if (part === 'long') {
      const results = compare(
        'long',
        ['gcc', 'asan', 'auto', 'jvm'],
        [
          ['auto', 'asan'],
          ['auto', 'gcc'],
          ['jvm', 'gcc'],
        ],
      );
      if (values.chart !== undefined) writeFileSync(values.chart, drawChart(results));
    }
    if (part === 'short')
      compare(
        'short',
        ['gcc', 'valgrind', 'interp'],
        [
          ['interp', 'valgrind'],
          ['interp', 'gcc'],
        ],
      );
    if (part === 'start') startUp();
    if (part === 'memory' && hasGnuTime) peakMemory();
    console.log();
  }
  if (!hasGnuTime) console.log("notice: peak memory is not measured without GNU time (Debian's package time)");
  for (const contestant of skipped)
    console.log(`notice: ${contestant} is skipped, since it is not installed or can't build the kernels`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
