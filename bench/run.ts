// Runs the kernels on each engine, beside their C twins under gcc -O2, AddressSanitizer and Valgrind.
//
//   npm run bench [-- PART... KERNEL... --runs N --write]
//
// It prints the tables of docs/performance.md. With --write it puts them there, and draws docs/speed.svg.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { CLIFFS } from './cliffs.js';
import { heapProgram } from './heap-program.js';
import { type Kernel, KERNELS } from './kernels.js';
import { type CommandLine, type Cost, type Expected, hasGnuTime, race, works } from './measure.js';

const [PAGE, CHART] = ['performance.md', 'speed.svg'].map((name) => new URL(`../docs/${name}`, import.meta.url));
const RUN = [process.execPath, fileURLToPath(new URL('../bin/gyoji-vm.js', import.meta.url)), 'run'] as const;
const NODE: CommandLine = [process.execPath, '-e', '0'];
/** Runs a WebAssembly command with V8's optimizer from the start, as the VM does. */
const RUN_WASI = `
  require('node:v8').setFlagsFromString('--no-liftoff');
  const wasi = new (require('node:wasi').WASI)({ version: 'preview1', args: process.argv.slice(1) });
  const module = new WebAssembly.Module(require('node:fs').readFileSync(process.argv[1]));
  wasi.start(new WebAssembly.Instance(module, wasi.getImportObject()));`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '3' }, write: { type: 'boolean' } },
});
const runs = Number(values.runs);
const folder = mkdtempSync(join(tmpdir(), 'gyoji-bench-'));
const skipped = new Set<string>();

/** Those that the command line names, or all if it names none of them. */
function chosen<T>(items: readonly T[], nameOf: (item: T) => string): readonly T[] {
  const named = items.filter((item) => positionals.includes(nameOf(item)));
  return named.length > 0 ? named : items;
}

const kernels = chosen(KERNELS, ({ name }) => name);

/** Builds what a contestant needs to run a kernel. Gives nothing if a tool is missing. */
function prepare(contestant: string, { name, source, twin }: Kernel): CommandLine | undefined {
  const built = join(folder, `${name}-${contestant}`);
  const compile = (...flags: string[]): boolean => works('gcc', '-O2', '-w', ...flags, twin, '-o', built, '-lm');
  if (contestant === 'gcc') return compile() ? [built] : undefined;
  if (contestant === 'asan') return compile('-fsanitize=address') ? [built] : undefined;
  if (contestant === 'valgrind')
    return compile() && works('valgrind', '--version') ? ['valgrind', '-q', built] : undefined;
  if (contestant === 'wasm') {
    const hasModule = works('clang', '--target=wasm32-wasi', '-O2', '-w', twin, '-o', built, '-lm');
    return hasModule ? [process.execPath, '-e', RUN_WASI, built] : undefined;
  }
  if (contestant === 'auto') return [...RUN, source, '--'];
  if (contestant === 'interp') return [...RUN, '--engine', 'interp', source, '--'];
  const hasJar = works('java', '-version') && works(RUN[0], RUN[1], 'emit', source, '-o', `${built}.jar`);
  return hasJar ? ['java', '-jar', `${built}.jar`] : undefined;
}

/** By kernel and contestant, since one build serves both sizes and every part. */
const prepared = new Map<string, CommandLine | undefined>();

/** The cost of each contestant that there is. */
function raceOn(kernel: Kernel, size: 'long' | 'short', contestants: readonly string[]): Map<string, Cost> {
  const commands = new Map<string, CommandLine>();
  for (const contestant of contestants) {
    const key = `${kernel.name} ${contestant}`;
    if (!prepared.has(key)) prepared.set(key, prepare(contestant, kernel));
    const command = prepared.get(key);
    if (command) commands.set(contestant, [...command, ...kernel[size].args]);
    else skipped.add(contestant);
  }
  return race(commands, kernel[size], runs);
}

function ratio(costs: ReadonlyMap<string, Cost>, ours: string, theirs: string): number {
  return (costs.get(ours)?.seconds ?? NaN) / (costs.get(theirs)?.seconds ?? NaN);
}

function show(number: number | undefined, unit = ''): string {
  return number === undefined || Number.isNaN(number) ? '-' : `${number.toFixed(2)}${unit}`;
}

function geometricMean(numbers: readonly number[]): number {
  return Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);
}

/** The mean of each column, in bold. */
function meansOf(rows: readonly (readonly number[])[]): string[] {
  return rows[0].map((_, column) => `**${show(geometricMean(rows.map((ratios) => ratios[column])))}**`);
}

function row(...cells: readonly string[]): string {
  return `| ${cells.join(' | ')} |`;
}

/** The first so many columns are of text, and the others of numbers. */
function heading(texts: number, ...titles: readonly string[]): string {
  return `${row(...titles)}\n${row(...titles.map((_, at) => (at < texts ? '---' : '--:')))}`;
}

function costOf(command: CommandLine, expected: Expected, times = 1): Cost {
  return [...race(new Map([['', command]]), expected, times).values()][0];
}

function* speed(): Generator<string> {
  const results = new Map<Kernel, number[]>();
  const charted = new Map<string, Map<string, Cost>>();
  yield heading(
    2,
    'Kernel',
    'Exercises',
    'ASan',
    '`auto` / ASan',
    'the same, short',
    '`java -jar` / gcc',
    '`interp` / Valgrind',
  );
  for (const kernel of kernels) {
    const long = raceOn(kernel, 'long', ['gcc', 'asan', 'auto', 'jvm']);
    const short = raceOn(kernel, 'short', ['asan', 'auto', 'valgrind', 'interp']);
    const ratios = [
      ratio(long, 'auto', 'asan'),
      ratio(short, 'auto', 'asan'),
      ratio(long, 'jvm', 'gcc'),
      ratio(short, 'interp', 'valgrind'),
    ];
    results.set(kernel, ratios);
    charted.set(kernel.name, long);
    yield row(kernel.name, kernel.topic, show(long.get('asan')?.seconds, ' s'), ...ratios.map((each) => show(each)));
  }
  for (const group of ['small', 'program-sized', 'held-out', undefined]) {
    const rows = [...results]
      .filter(([kernel]) => (group ?? kernel.group) === kernel.group)
      .map(([, ratios]) => ratios);
    const title = group ? `The ${rows.length} ${group} ones` : `All ${rows.length}`;
    if (rows.length > 0) yield row('**Mean**', title, '', ...meansOf(rows));
  }
  if (values.write) writeFileSync(CHART, drawChart(charted));
}

function* floor(): Generator<string> {
  yield heading(1, 'Kernel', 'Unchecked WebAssembly / ASan', 'the same, short');
  const rows: number[][] = [];
  for (const kernel of kernels.filter(({ group }) => group === 'program-sized')) {
    const ratios = (['long', 'short'] as const).map((size) =>
      ratio(raceOn(kernel, size, ['asan', 'wasm']), 'wasm', 'asan'),
    );
    rows.push(ratios);
    yield row(kernel.name, ...ratios.map((each) => show(each)));
  }
  if (rows.length > 0) yield row('**Mean**', ...meansOf(rows));
}

function* dumps(): Generator<string> {
  yield heading(1, 'Kernel', 'From source', "From jcc's dump", 'Ratio');
  for (const { name, source, dump, long } of kernels) {
    if (dump === undefined) continue;
    const commands = [source, dump].map((file): [string, CommandLine] => [file, [...RUN, file, '--', ...long.args]]);
    const costs = race(new Map(commands), long, runs);
    yield row(
      name,
      ...[source, dump].map((file) => show(costs.get(file)?.seconds, ' s')),
      show(ratio(costs, source, dump)),
    );
  }
}

function* cliffs(): Generator<string> {
  yield heading(1, 'Program', 'Ordinary', 'Time', 'Extreme', 'Time', 'Ratio');
  for (const cliff of CLIFFS) {
    const seconds = cliff.sizes.map((size) => {
      const [trial, file] = [cliff.make(size), join(folder, 'cliff.g')];
      writeFileSync(file, trial.source);
      return costOf([...RUN, file], trial, runs).seconds;
    });
    const cells = cliff.sizes.flatMap((size, at) => [size.toLocaleString('en'), show(seconds[at], ' s')]);
    yield row(cliff.title, ...cells, show(seconds[1] / seconds[0]));
  }
}

function* start(): Generator<string> {
  const node = costOf(NODE, { stdout: '' }, 5 * runs).seconds;
  const small = costOf(
    [...RUN, KERNELS.filter(({ name }) => name === 'fib')[0].source, '--', '10'],
    { stdout: '55\n' },
    5 * runs,
  ).seconds;
  const [ours, theirs] = [small, node].map((seconds) => `${(1000 * seconds).toFixed(0)} ms`);
  yield `A small program takes ${ours}, which is ${(small / node).toFixed(1)} times the ${theirs} of \`node -e 0\`.`;
}

function* memory(): Generator<string> {
  if (!hasGnuTime) {
    yield "Peak memory is not measured without GNU time (Debian's package `time`).";
    return;
  }
  const peakOf = (command: CommandLine, expected: Expected): number => costOf(command, expected).megabytes ?? NaN;
  const [node, live, heap] = [peakOf(NODE, { stdout: '' }), 200e6, join(folder, 'heap.mir')];
  yield heading(
    1,
    '200 MB live, held as',
    'Peak',
    `Multiple of the live bytes, after Node's own ${node.toFixed(0)} MB`,
  );
  for (const blockBytes of [live, 4000, 64, 24]) {
    const blocks = Math.floor(live / blockBytes);
    writeFileSync(heap, heapProgram(blocks, blockBytes));
    const peak = peakOf([...RUN, heap], { stdout: `${blocks}\n` });
    yield row(
      blocks === 1 ? 'One block' : `Blocks of ${blockBytes.toLocaleString('en')} bytes`,
      `${peak.toFixed(0)} MB`,
      show((peak - node) / (live / 1e6)),
    );
  }
  const [trees] = KERNELS.filter(({ name }) => name === 'trees');
  const [few, many] = [trees.short, trees.long].map((size) =>
    peakOf([...RUN, trees.source, '--', ...size.args], size).toFixed(0),
  );
  yield `\nWith ten times the rounds, the peak of \`trees\` goes from ${few} to ${many} MB.`;
}

const PARTS = Object.entries({ speed, floor, dumps, start, cliffs, memory });

try {
  const names = [...PARTS.map(([name]) => name), ...KERNELS.map(({ name }) => name)];
  const unknown = positionals.find((word) => !names.includes(word));
  if (unknown !== undefined) throw new Error(`${unknown} is none of ${names.join(', ')}`);
  if (values.write && kernels !== KERNELS) throw new Error('--write is for all the kernels');
  for (const [name, measure] of chosen(PARTS, ([part]) => part)) {
    const lines: string[] = [];
    for (const line of measure()) console.log(lines[lines.push(line) - 1]);
    console.log();
    const section = new RegExp(`(?<=<!-- ${name} -->\n)[^]*?(?=<!-- end -->)`);
    if (values.write)
      writeFileSync(
        PAGE,
        readFileSync(PAGE, 'utf8').replace(section, () => `\n${lines.join('\n')}\n\n`),
      );
  }
  for (const contestant of skipped)
    console.log(`notice: ${contestant} is skipped, since it is not installed or can't build the kernels`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
