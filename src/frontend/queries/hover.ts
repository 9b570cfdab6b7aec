// What an editor shows about the place under the pointer.

import type { SourceRange, Span } from '../../mir/finding.js';
import { plural } from '../../mir/wording.js';
import { typeOf } from '../semantics/type-names.js';
import type { Analysis } from '../compile.js';
import type { Macro } from '../preprocess/macros.js';
import { contains } from '../ranges.js';
import { type Declaration, type Expression, walk } from '../typed.js';
import { hasError, layoutOf, type Type } from '../types.js';
import { describe, describeType } from './describe.js';
import { occurrenceAt, type Place } from './symbols.js';

export interface Hover {
  readonly range: SourceRange;
  /** A declaration or a type, in Gyoji. */
  readonly code: string;
  /** Sentences of plain text. */
  readonly notes: readonly string[];
}

/** What `check` knows of the index in the `a[i]` at this span. */
export interface IndexRange extends Span {
  readonly low: bigint;
  readonly high: bigint;
  readonly length: number;
  readonly isProved: boolean;
}

export function hoverAt(analysis: Analysis, at: Place, indexes: readonly IndexRange[] = []): Hover | undefined {
  const around = expressionsAround(analysis, at);
  const element = around.findLast(({ kind }) => kind === 'index');
  const proof = element && indexes.find((each) => isAt(each, element.range));
  const ofIndex = proof ? [describeIndex(proof)] : [];
  const named = occurrenceAt(analysis, at);
  if (named)
    return {
      range: named.range,
      code: describe(named.declaration),
      notes: [...factsOf(named.declaration), ...ofIndex],
    };
  const node = around.at(-1);
  if (node === undefined || hasError(node.type)) return undefined;
  const measured = node.kind === 'sizeof' ? sizeOf(node.measured) : [];
  return { range: node.range, code: describeType(node.type), notes: [...measured, ...ofIndex] };
}

export function isInIndex(analysis: Analysis, at: Place): boolean {
  return expressionsAround(analysis, at).some(({ kind }) => kind === 'index');
}

function isAt(span: Span, { file, line, column, endLine, endColumn }: SourceRange): boolean {
  return (
    span.file === file &&
    span.line === line &&
    span.column === column &&
    span.endLine === endLine &&
    span.endColumn === endColumn
  );
}

/** From the outside in. What the compiler has put in is left out. */
function expressionsAround({ program }: Analysis, at: Place): Expression[] {
  const roots = [
    ...program.definitions.map(({ body }) => body),
    ...program.globals.flatMap(({ initializer }) => initializer ?? []),
  ];
  const found: Expression[] = [];
  const isOn = (range: SourceRange): boolean =>
    contains(range, at) && contains(range, { ...at, column: at.column + 1 });
  for (const root of roots.filter(({ range }) => contains(range, at))) {
    for (const node of walk(root)) {
      if (!('type' in node) || node.kind === 'fields' || node.kind === 'receiver' || !isOn(node.range)) continue;
      if (!('isImplicit' in node && node.isImplicit)) found.push(node);
    }
  }
  return found;
}

function describeIndex({ low, high, length, isProved }: IndexRange): string {
  const range = low === high ? `is ${low}` : `is from ${low} to ${high}`;
  return `The index ${range}: ${isProved ? 'proved' : 'not proved'} to be within the ${plural(length, 'element')}.`;
}

function sizeOf(type: Type): string[] {
  const layout = layoutOf(type);
  return layout ? [`Size ${plural(layout.size, 'byte')}, alignment ${layout.align}.`] : [];
}

function factsOf(declaration: Declaration | Macro): string[] {
  if (!('kind' in declaration)) return [];
  switch (declaration.kind) {
    case 'class':
    case 'enum':
    case 'typedef':
      return sizeOf(typeOf(declaration));
    case 'field':
      return sizeOf(declaration.type).map((size) => `Offset ${declaration.offset}. ${size}`);
    case 'variable':
    case 'global':
      return declaration.type.kind === 'class' || declaration.type.kind === 'array' ? sizeOf(declaration.type) : [];
    default:
      return [];
  }
}
