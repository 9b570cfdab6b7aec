// The shape of a function's graph: an order to visit its blocks in, and its loops.

import { findLoops, type LoopNest } from '../analysis/loops.js';
import { Graph } from '../mir/graph.js';
import type { Block } from './nodes.js';

export class Flow {
  /**
   * The reachable blocks in a preorder of the dominator tree that also respects every forward edge. A table of
   * what has been seen needs just one entry a key: once an entry stops dominating, it never does again.
   */
  readonly order: readonly Block[];
  private foundLoops: LoopNest | undefined;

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

  get loops(): LoopNest {
    return (this.foundLoops ??= findLoops(this.graph));
  }
}
