// The shape of a function's graph: an order to visit its blocks in, and its loops.

import { Graph } from '../mir/graph.js';
import type { Block } from './body.js';

/** A natural loop: the blocks from which its header, which dominates them, is reached again. */
export interface Loop {
  readonly header: Block;
  parent: Loop | undefined;
  depth: number;
  /** A loop further out, chosen so that any other is a logarithmic number of steps away. */
  shortcut: Loop | undefined;
}

export interface Loops {
  /** Inner loops come before the loops around them. */
  readonly all: readonly Loop[];
  /** By block. */
  readonly innermost: readonly (Loop | undefined)[];
}

export class Flow {
  /**
   * The reachable blocks in a preorder of the dominator tree that also respects every forward edge. A table of
   * what has been seen needs just one entry a key: once an entry stops dominating, it never does again.
   */
  readonly order: readonly Block[];
  private foundLoops: Loops | undefined;

  constructor(
    private readonly blocks: readonly Block[],
    readonly graph: Graph,
  ) {
    const order = new Array<Block>(graph.order.length);
    for (const index of graph.order) order[graph.first[index]] = blocks[index];
    this.order = order;
  }

  static of(blocks: readonly Block[], entry: Block): Flow {
    const edges = blocks.map(({ successors }) => successors.map(({ index }) => index));
    return new Flow(blocks, new Graph(edges, entry.index));
  }

  dominates(a: Block, b: Block): boolean {
    return a === b || this.graph.dominates(a.index, b.index);
  }

  rankOf({ index }: Block): number {
    return this.graph.rank[index];
  }

  predecessorsOf({ index }: Block): Block[] {
    return this.graph.predecessors[index].map((each) => this.blocks[each]);
  }

  dominatorOf({ index }: Block): Block {
    return this.blocks[this.graph.dominator[index]];
  }

  get loops(): Loops {
    return (this.foundLoops ??= this.findLoops());
  }

  /** Walks back from each header's latches. A finished loop shrinks to its header, so no block is walked twice. */
  private findLoops(): Loops {
    const { graph } = this;
    const all: Loop[] = [];
    const innermost = new Array<Loop | undefined>(this.blocks.length).fill(undefined);
    const leader = this.blocks.map(({ index }) => index);
    const leaderOf = (block: number): number => {
      while (leader[block] !== block) block = leader[block] = leader[leader[block]];
      return block;
    };
    for (const header of graph.order.toReversed()) {
      const waiting = graph.predecessors[header].filter((latch) => graph.dominates(header, latch));
      if (waiting.length === 0) continue;
      const loop: Loop = { header: this.blocks[header], parent: undefined, depth: 0, shortcut: undefined };
      all.push((innermost[header] = loop));
      for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
        const block = leaderOf(next);
        if (block === header) continue;
        leader[block] = header;
        const inner = innermost[block];
        if (inner) inner.parent = loop;
        else innermost[block] = loop;
        for (const predecessor of graph.predecessors[block]) waiting.push(predecessor);
      }
    }
    for (const loop of all.toReversed()) addShortcut(loop);
    return { all, innermost };
  }
}

/** Myers's skew-binary jump pointers: two equal jumps in a row are covered by one. */
function addShortcut(loop: Loop): void {
  const { parent } = loop;
  if (parent === undefined) return;
  const [near, far] = [parent.shortcut, parent.shortcut?.shortcut];
  loop.depth = parent.depth + 1;
  loop.shortcut = near && far && parent.depth - near.depth === near.depth - far.depth ? far : parent;
}

/** The outermost loop, from `loop` outwards, that passes a test which only gets harder further out. */
export function outermost(loop: Loop, passes: (loop: Loop) => boolean): Loop | undefined {
  if (!passes(loop)) return undefined;
  for (;;) {
    if (loop.shortcut && passes(loop.shortcut)) loop = loop.shortcut;
    else if (loop.parent && passes(loop.parent)) loop = loop.parent;
    else return loop;
  }
}
