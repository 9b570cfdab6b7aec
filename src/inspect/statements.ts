// Finds the statements of the source among a function's operations.

import { byPosition, type SourceRange, type Span, spanOf } from '../mir/finding.js';
import type { Operation } from '../mir/module.js';
import type { DefinedFunction, Program } from '../lower/program.js';
import type { TypedOperation, VerifiedFunction } from '../verify/verified.js';

/** For each line of a function that has statements, the column of the first. */
const firstColumns = new WeakMap<VerifiedFunction, Map<number, number>>();

/** The functions that the programmer wrote, without those that set up the globals. */
export function ownFunctions({ functions, initializers }: Program): DefinedFunction[] {
  return functions.filter((defined) => !initializers.includes(defined));
}

export function operationsOf({ source }: DefinedFunction): TypedOperation[] {
  return source.blocks.flatMap((block) => block.operations);
}

export function startsStatement({ source }: TypedOperation): boolean {
  return source.origin?.startsStatement === true;
}

/** Whether the tools speak of this function's source, and not of its MIR. */
export function hasSource(defined: DefinedFunction): boolean {
  return firstColumnsOf(defined).size > 0;
}

/** Whether the operation starts the first statement of its line. */
export function startsLine(defined: DefinedFunction, { source: { origin } }: TypedOperation): boolean {
  return origin?.startsStatement === true && firstColumnsOf(defined).get(origin.line) === origin.column;
}

function firstColumnsOf(defined: DefinedFunction): ReadonlyMap<number, number> {
  let columns = firstColumns.get(defined.source);
  if (columns) return columns;
  firstColumns.set(defined.source, (columns = new Map<number, number>()));
  for (const { origin } of operationsOf(defined).map(({ source }) => source)) {
    if (origin?.startsStatement)
      columns.set(origin.line, Math.min(origin.column, columns.get(origin.line) ?? Infinity));
  }
  return columns;
}

export function spanOfOperation({ file }: DefinedFunction, { source }: TypedOperation): Span {
  return spanOf(source, file);
}

/** Jumps and the ends of scopes stand at braces and keywords, apart from the statement that they follow. */
export function isBookkeeping({ opcode, origin }: Operation): boolean {
  return (opcode === 'jump' || opcode === 'undeclare') && origin?.startsStatement !== true;
}

/** The source of the block's operations from `first` on, up to the next statement. */
export function statementRange(operations: readonly Operation[], first: number): SourceRange | undefined {
  let range: SourceRange | undefined;
  for (let index = first; index < operations.length; index++) {
    const { origin } = operations[index];
    if (index > first && origin?.startsStatement) break;
    if (origin === undefined || isBookkeeping(operations[index])) continue;
    range = range === undefined ? origin : range.file === origin.file ? covering(range, origin) : range;
  }
  return range;
}

function covering(a: SourceRange, b: SourceRange): SourceRange {
  const { file, line, column } = byPosition(a, b) <= 0 ? a : b;
  const { endLine, endColumn } = (a.endLine - b.endLine || a.endColumn - b.endColumn) >= 0 ? a : b;
  return { file, line, column, endLine, endColumn };
}

/** The range of the statement that the operation starts, and otherwise its own. */
export function spanAt(defined: DefinedFunction, operation: TypedOperation): Span {
  const { source, operations } = defined.source.blocks[operation.block];
  const range = startsStatement(operation)
    ? statementRange(source.operations, operation.index - operations[0].index)
    : undefined;
  if (range === undefined) return spanOfOperation(defined, operation);
  const { file, line, column, endLine, endColumn } = range;
  return { file, line, column, endLine, endColumn };
}
