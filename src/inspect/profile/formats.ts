// Writes a profile as tables for a person, as collapsed stacks for a flame graph, or as lcov coverage.

import { printable } from '../../mir/bytes.js';
import { brief, plural } from '../../mir/wording.js';
import { showLine, showName } from '../wording.js';
import { type FunctionCounts, type Profile, runsOf } from './profiler.js';

const FUNCTIONS_SHOWN = 30;
const BLOCKS_SHOWN = 10;

export function profileTables({ operations, peakHeapBytes, functions }: Profile): string {
  const share = (count: number): string => `${((100 * count) / operations).toFixed(1)}%`;
  const called = functions.filter(({ calls }) => calls > 0).sort((a, b) => b.self - a.self);
  const functionRows = called
    .slice(0, FUNCTIONS_SHOWN)
    .map(({ defined, self, total, calls }) => [self, share(self), total, share(total), calls, showName(defined.name)]);
  const blockRows = called
    .flatMap(enteredBlocks)
    .sort((a, b) => b.count - a.count)
    .slice(0, BLOCKS_SHOWN)
    .map(({ count, entries, name }) => [count, share(count), entries, name]);
  const unshown = called.length - functionRows.length;
  return joinLines([
    `profile: ${plural(operations, 'operation')} executed, peak heap ${plural(peakHeapBytes, 'byte')}`,
    '',
    ...table([['self', '%', 'total', '%', 'calls', 'function'], ...functionRows]),
    ...(unshown > 0 ? [`  … and ${plural(unshown, 'more function')}`] : []),
    '',
    ...table([['operations', '%', 'entries', 'hottest blocks'], ...blockRows]),
  ]);
}

function enteredBlocks(counts: FunctionCounts): { count: number; entries: number; name: string }[] {
  const { name, site, source } = counts.defined;
  return source.blocks.flatMap(({ source: { label, line } }, block) => {
    const entries = counts.entries[block];
    if (entries === 0) return [];
    const count = runsOf(counts, block).reduce((sum, runs) => sum + runs);
    return { count, entries, name: `${showName(name)}, ${showName(label)} at ${showLine(site.file, line)}` };
  });
}

/** Every column but the last is aligned to the right. */
function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths = rows[0].slice(0, -1).map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  return rows.map((row) => row.map((cell, column) => `  ${String(cell).padStart(widths.at(column) ?? 0)}`).join(''));
}

export function collapsedStacks({ stacks }: Profile): string {
  const lines = stacks.map((node) => {
    const frames = node.path().map(({ name }) => (name === undefined ? '…' : asField(brief(name))));
    return `${frames.join(';')} ${node.operations}`;
  });
  return joinLines(lines.sort());
}

export function lcov({ functions }: Profile): string {
  const byFile = new Map<string, FunctionCounts[]>(functions.map(({ defined }) => [defined.site.file, []]));
  for (const counts of functions) byFile.get(counts.defined.site.file)?.push(counts);
  return Array.from(byFile, ([file, inFile]) => lcovRecord(file, inFile)).join('');
}

function lcovRecord(file: string, functions: readonly FunctionCounts[]): string {
  const runsByLine = new Map<number, number>();
  for (const counts of functions) {
    counts.defined.source.blocks.forEach(({ operations }, block) => {
      runsOf(counts, block).forEach((runs, index) => {
        const { line } = operations[index].source;
        runsByLine.set(line, Math.max(runs, runsByLine.get(line) ?? 0));
      });
    });
  }
  return joinLines([
    'TN:',
    `SF:${printable(file)}`,
    ...functions.map(({ defined }) => `FN:${defined.site.line},${asField(defined.name)}`),
    ...functions.map(({ defined, calls }) => `FNDA:${calls},${asField(defined.name)}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter(({ calls }) => calls > 0).length}`,
    ...Array.from(runsByLine, ([line, runs]) => `DA:${line},${runs}`),
    `LF:${runsByLine.size}`,
    `LH:${[...runsByLine.values()].filter((runs) => runs > 0).length}`,
    'end_of_record',
  ]);
}

/** Neither format has quoting, so their separators are escaped as control bytes are. */
function asField(name: string): string {
  return printable(name.replace(/[\\;, ]/g, (separator) => `\\x${separator.charCodeAt(0).toString(16)}`));
}

function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
