// Writes a profile as tables for a person, or as collapsed stacks for a flame graph.

import { printable } from '../../mir/bytes.js';
import { brief, plural } from '../../mir/wording.js';
import type { Texts } from '../../report/texts.js';
import { hasSource, isBookkeeping, spanOfOperation } from '../statements.js';
import { showLine, showName, showText, sourceText } from '../wording.js';
import { type FunctionCounts, type Profile, runsOf } from './profiler.js';

const FUNCTIONS_SHOWN = 30;
const HOTTEST_SHOWN = 10;
const LONGEST_QUOTE = 60;

/** A line of source, or a block of MIR. */
interface Stretch {
  operations: number;
  runs: number;
  readonly describe: () => string;
}

export function profileTables({ operations, peakHeapBytes, functions }: Profile, texts: Texts): string {
  const share = (count: number): string => `${((100 * count) / operations).toFixed(1)}%`;
  const called = functions.filter(({ calls }) => calls > 0).sort((a, b) => b.self - a.self);
  const functionRows = called
    .slice(0, FUNCTIONS_SHOWN)
    .map(({ defined, self, total, calls }) => [self, share(self), total, share(total), calls, showName(defined.name)]);
  const hottest = (headings: readonly string[], stretches: Stretch[]): string[] => {
    const shown = stretches.sort((a, b) => b.operations - a.operations).slice(0, HOTTEST_SHOWN);
    const rows = shown.map((each) => [each.operations, share(each.operations), each.runs, each.describe()]);
    return rows.length > 0 ? ['', ...table([['operations', '%', ...headings], ...rows])] : [];
  };
  const unshown = called.length - functionRows.length;
  return joinLines([
    `profile: ${plural(operations, 'operation')} executed, peak heap ${plural(peakHeapBytes, 'byte')}`,
    '',
    ...table([['self', '%', 'total', '%', 'calls', 'function'], ...functionRows]),
    ...(unshown > 0 ? [`  … and ${plural(unshown, 'more function')}`] : []),
    ...hottest(
      ['runs', 'hottest lines'],
      called.flatMap((counts) => (hasSource(counts.defined) ? linesRun(counts, texts) : [])),
    ),
    ...hottest(
      ['entries', 'hottest blocks'],
      called.flatMap((counts) => (hasSource(counts.defined) ? [] : blocksEntered(counts))),
    ),
  ]);
}

/** A line has run as often as its busiest operation. */
function linesRun(counts: FunctionCounts, texts: Texts): Stretch[] {
  const { defined } = counts;
  const lines = new Map<string, Stretch>();
  defined.source.blocks.forEach(({ operations }, block) => {
    let counted = operations[0];
    runsOf(counts, block).forEach((runs, index) => {
      if (runs === 0) return;
      // What a closing brace does unseen is counted with the line before it.
      if (!isBookkeeping(operations[index].source)) counted = operations[index];
      const { file, line } = spanOfOperation(defined, counted);
      const place = showLine({ file, line });
      const describe = (): string =>
        `${place}  ${showText(brief(sourceText(texts, { file, line, column: 1 }) ?? '', LONGEST_QUOTE))}`.trimEnd();
      const stretch = lines.get(place) ?? { operations: 0, runs: 0, describe };
      lines.set(place, stretch);
      stretch.operations += runs;
      stretch.runs = Math.max(stretch.runs, runs);
    });
  });
  return [...lines.values()];
}

function blocksEntered(counts: FunctionCounts): Stretch[] {
  const { name, file, source } = counts.defined;
  return source.blocks.flatMap(({ source: { label, line } }, block) => {
    const runs = counts.entries[block];
    if (runs === 0) return [];
    const operations = runsOf(counts, block).reduce((sum, each) => sum + each);
    return { operations, runs, describe: () => `${showName(name)}, ${showName(label)} at ${showLine({ file, line })}` };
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

/** Neither the stacks nor lcov has quoting, so their separators are escaped as control bytes are. */
export function asField(name: string): string {
  return printable(name.replace(/[\\;, ]/g, (separator) => `\\x${separator.charCodeAt(0).toString(16)}`));
}

export function joinLines(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
