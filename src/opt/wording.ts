// Names the parts of a function in an explanation: as the MIR does, or as the source does where that is known.

import type { Origin } from '../mir/finding.js';
import { brief } from '../mir/wording.js';
import type { VerifiedFunction } from '../verify/verified.js';
import type { Block, Node } from './nodes.js';

/** Gives the text of a range of source, if it can. */
export type Quote = (range: Origin) => string | undefined;

const LONGEST_QUOTE = 40;

export class Wording {
  constructor(
    private readonly original: VerifiedFunction,
    private readonly quote: Quote | undefined,
  ) {}

  nameOf({ source }: Pick<Node, 'source'>): string {
    // The range of an operation that has no expression of its own, such as the 1 of `i++`, is that of a larger one.
    const own =
      source.opcode === 'load' ? source.name : source.opcode === 'literal-int' ? `${source.value}` : undefined;
    const text = source.origin && (own ?? this.quote?.(source.origin));
    return text === undefined ? (source.result ?? `the ${source.opcode}`) : `\`${brief(text, LONGEST_QUOTE)}\``;
  }

  lineOf({ source }: Node): string {
    return `line ${(source.origin ?? source).line}`;
  }

  blockOf({ index, label }: Block): string {
    const { origin } = this.original.blocks[index].source.operations[0];
    return origin ? `the block at line ${origin.line}` : label;
  }
}
