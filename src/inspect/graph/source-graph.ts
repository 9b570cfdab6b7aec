// A compiled function's control flow, in terms of its source: boxes of statements, with no block that only passes on.

import { type Block, ENTRY_LABEL, type FunctionDefinition, type Label, targetsOf } from '../../mir/module.js';
import type { Texts } from '../../report/texts.js';
import { statementRange } from '../statements.js';
import { statementText } from '../wording.js';

export interface SourceNode {
  /** Each is a statement, or the part of one that runs without a branch. */
  readonly rows: readonly { readonly line: number; readonly text: string }[];
  /** Indexes of nodes. Of two, the first is for a test that holds. */
  readonly successors: readonly number[];
}

/** The first node is the entry. */
export function sourceGraph({ blocks }: FunctionDefinition, texts: Texts): SourceNode[] {
  const byLabel = new Map(
    blocks.map((block) => [block.label, { rows: rowsOf(block, texts), targets: exitsOf(block) }]),
  );
  const skipEmpty = (label: Label): Label => {
    const passed = new Set<Label>();
    let at = label;
    for (let block = byLabel.get(at); block?.rows.length === 0 && block.targets.length === 1; block = byLabel.get(at)) {
      if (passed.has(at)) break;
      passed.add(at);
      at = block.targets[0];
    }
    return at;
  };
  // A map's iteration also visits what is added meanwhile.
  const indexes = new Map([[skipEmpty(ENTRY_LABEL), 0]]);
  const indexOf = (label: Label): number => indexes.get(label) ?? indexes.set(label, indexes.size).size - 1;
  const nodes: SourceNode[] = [];
  for (const label of indexes.keys()) {
    const { rows = [], targets = [] } = byLabel.get(label) ?? {};
    nodes.push({ rows, successors: targets.map((target) => indexOf(skipEmpty(target))) });
  }
  return nodes;
}

function exitsOf({ operations }: Block): readonly Label[] {
  return operations.slice(-1).flatMap(targetsOf);
}

function rowsOf({ operations }: Block, texts: Texts): SourceNode['rows'] {
  const starts = operations.flatMap(({ origin }, index) => (index === 0 || origin?.startsStatement ? index : []));
  const exit = operations[operations.length - 1];
  return starts.flatMap((index) => {
    // The edges are about the test, which may be only the start of a statement, as in `x = a ? b : c`.
    const isTest = exit.opcode === 'jump-conditional' && index === starts.at(-1);
    const range = isTest ? exit.origin : statementRange(operations, index);
    if (range === undefined) return [];
    // Each outcome of `a && b` has the whole of that as its source.
    const first = operations[index];
    const isOutcome = first.opcode === 'literal-bool' && first.origin?.startsStatement !== true && !isTest;
    return { line: range.line, text: isOutcome ? String(first.value) : (statementText(texts, range) ?? '') };
  });
}
