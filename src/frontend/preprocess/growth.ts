// Foresees how much a macro's expansion will read, so that one that doubles is refused before anything is expanded.

import { SOURCE_LIMITS } from '../limits.js';
import type { Token } from '../tokens.js';

export interface Definition {
  readonly parameters: readonly string[] | undefined;
  readonly body: readonly Token[];
}

export function sizeOf(tokens: readonly Token[]): number {
  return tokens.reduce((sum, { text }) => sum + text.length + 1, 0);
}

/** It holds for one state of the definitions. */
export class Growth {
  private readonly known = new Map<Definition, number>();

  constructor(private readonly byName: ReadonlyMap<string, Definition>) {}

  /** Counts only the macros that are sure to be expanded. Gives NaN where one leads to itself, which stops it. */
  leastBytes(macro: Definition, depth = 0): number {
    const known = this.known.get(macro);
    if (known !== undefined || depth > SOURCE_LIMITS.nesting) return known ?? NaN;
    this.known.set(macro, NaN);
    const { body, parameters } = macro;
    let bytes = sizeOf(body);
    // What stands in parentheses after a name may be a macro's argument, and be dropped.
    let argumentDepth = 0;
    for (const [index, { text }] of body.entries()) {
      const [before, after] = [body[Math.max(0, index - 1)], body.at(index + 1)];
      if (text === '(' && (argumentDepth > 0 || before.kind !== 'punctuation' || before.text === ')')) argumentDepth++;
      if (text === ')' && argumentDepth > 0) argumentDepth--;
      const inner = argumentDepth > 0 || parameters?.includes(text) ? undefined : this.byName.get(text);
      const isPasted = before.text === '##' || after?.text === '##';
      if (inner && !isPasted && (!inner.parameters || after?.text === '(')) bytes += this.leastBytes(inner, depth + 1);
    }
    this.known.set(macro, bytes);
    return bytes;
  }
}
