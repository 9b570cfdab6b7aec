// Finds the statements of the source among a function's operations.

import { byPosition, type SourceRange, type Span, spanOf } from '../mir/finding.js';
import type { Operation } from '../mir/module.js';
import type { DefinedFunction, Program } from '../lower/program.js';
import type { TypedOperation, VerifiedFunction } from '../verify/verified.js';

const withSource = new WeakMap<VerifiedFunction, boolean>();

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
export function hasSource({ source }: DefinedFunction): boolean {
  let has = withSource.get(source);
  if (has === undefined) {
    has = source.blocks.some(({ operations }) => operations.some(startsStatement));
    withSource.set(source, has);
  }
  return has;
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
