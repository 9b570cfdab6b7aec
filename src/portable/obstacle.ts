// What the rules of portability look at, and what they find.

import type { Analysis } from '../frontend/compile.js';
import type * as syntax from '../frontend/syntax.js';
import { type Initializer, operandsOf, partsOf, type Program, type Statement, walk } from '../frontend/typed.js';
import type { SourceRange } from '../mir/finding.js';

/** A file without errors, in each form that the front end has of it. */
export type Source = Analysis;

/** A construct that jcc rejects or compiles wrongly. */
export interface Obstacle {
  readonly range: SourceRange;
  readonly message: string;
  /** How to write it instead. */
  readonly help: string;
}

export function obstacle({ range }: { readonly range: SourceRange }, message: string, help: string): Obstacle {
  return { range, message, help };
}

/** Each expression in the file's functions, with what it stands in. */
export function* expressionsOf({
  definitions,
}: Program): Generator<[node: Initializer, parent: Initializer | Statement]> {
  for (const { body } of definitions) {
    for (const parent of walk(body)) {
      for (const node of 'type' in parent ? operandsOf(parent) : partsOf(parent))
        if ('type' in node) yield [node, parent];
    }
  }
}

export type SyntaxNode =
  | syntax.Item
  | syntax.Statement
  | syntax.Initializer
  | syntax.Suffix
  | { readonly kind: 'typeof'; readonly range: SourceRange };

/** Every node of a syntax tree that has a kind, each before its parts and in the order of the text. */
export function* syntaxNodesOf(root: object): Generator<SyntaxNode> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if ('kind' in node) yield node as SyntaxNode;
    const parts = Object.entries(node).filter(
      ([key, part]) => key !== 'asExpression' && key !== 'range' && typeof part === 'object',
    );
    for (let index = parts.length - 1; index >= 0; index--) pending.push(parts[index][1] as object);
  }
}
