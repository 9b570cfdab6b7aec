// Writes a profile as lcov coverage: the runs of each function, line and branch.

import { printable } from '../../mir/bytes.js';
import { append } from '../../mir/lists.js';
import { hasSource, spanOfOperation, startsStatement } from '../statements.js';
import { asField, joinLines } from './formats.js';
import { type FunctionCounts, type Profile, runsOf } from './profiler.js';

/** How often a test went each way. It has no counts if it never ran. */
interface Branch {
  readonly line: number;
  readonly taken: readonly [whenTrue: number, whenFalse: number] | undefined;
}

export function lcov({ functions }: Profile): string {
  const byFile = new Map<string, FunctionCounts[]>();
  for (const counts of functions) append(byFile, counts.defined.site.file, counts);
  return Array.from(byFile, ([file, inFile]) => record(file, inFile)).join('');
}

function record(file: string, functions: readonly FunctionCounts[]): string {
  // genhtml insists that a function's first line has a count.
  const runsByLine = new Map<number, number>();
  const count = (line: number, runs: number): void =>
    void runsByLine.set(line, Math.max(runs, runsByLine.get(line) ?? 0));
  const branches: Branch[] = [];
  for (const counts of functions) {
    count(counts.defined.site.line, counts.calls);
    for (const [line, runs] of linesOf(counts, file)) count(line, runs);
    for (const branch of branchesOf(counts, file)) branches.push(branch);
  }
  // So must a branch's line, which may be in the midst of a statement.
  for (const { line, taken = [0, 0] } of branches) count(line, taken[0] + taken[1]);
  const sides = branches.flatMap(({ line, taken }, id) =>
    [0, 1].map((side) => ({ line, id, side, runs: taken?.[side] })),
  );
  const lines = [...runsByLine].sort(([a], [b]) => a - b);
  return joinLines([
    'TN:',
    `SF:${printable(file)}`,
    ...functions.map(({ defined }) => `FN:${defined.site.line},${asField(defined.name)}`),
    ...functions.map(({ defined, calls }) => `FNDA:${calls},${asField(defined.name)}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter(({ calls }) => calls > 0).length}`,
    ...sides.map(({ line, id, side, runs }) => `BRDA:${line},${id},${side},${runs ?? '-'}`),
    `BRF:${sides.length}`,
    `BRH:${sides.filter(({ runs }) => runs).length}`,
    ...lines.map(([line, runs]) => `DA:${line},${runs}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(([, runs]) => runs > 0).length}`,
    'end_of_record',
  ]);
}

/** The line and the runs of each statement or, without source, of each operation. */
function linesOf(counts: FunctionCounts, file: string): [line: number, runs: number][] {
  const { defined } = counts;
  return defined.source.blocks.flatMap(({ operations }, block) =>
    runsOf(counts, block).flatMap((runs, index): [number, number][] => {
      const span = spanOfOperation(defined, operations[index]);
      return span.file === file && (!hasSource(defined) || startsStatement(operations[index]))
        ? [[span.line, runs]]
        : [];
    }),
  );
}

function branchesOf(counts: FunctionCounts, file: string): Branch[] {
  const { defined, firstExits, secondExits } = counts;
  return defined.source.blocks.flatMap(({ operations }, block) => {
    const last = operations[operations.length - 1];
    const span = spanOfOperation(defined, last);
    // The test of `while (true)` can only go one way.
    if (last.source.opcode !== 'jump-conditional' || last.operands[0].constant !== undefined || span.file !== file)
      return [];
    const taken = [firstExits[block], secondExits[block]] as const;
    return { line: span.line, taken: taken[0] + taken[1] > 0 ? taken : undefined };
  });
}
