// Control-flow graphs over blocks numbered from 0: order and dominance. Nothing here recurses.

export type Edges = readonly (readonly number[])[];

export class Graph {
  /** The reachable blocks in reverse postorder, in which each block comes after those that dominate it. */
  readonly order: readonly number[];
  /** Each block's index in `order`, or -1 if it is unreachable. */
  readonly rank: Int32Array;
  /** Reachable ones only. */
  readonly predecessors: Edges;
  /** Each block's immediate dominator, or -1. */
  readonly dominator: Int32Array;
  /** A block's subtree in the dominator tree is numbered from `first` and has `extent` blocks. */
  readonly first: Int32Array;
  private readonly extent: Int32Array;

  /** With an entry of -1, nothing is reachable. */
  constructor(
    readonly successors: Edges,
    readonly entry: number,
  ) {
    const count = successors.length;
    const search = depthFirst(successors, entry);
    const predecessors: number[][] = successors.map(() => []);
    this.order = search.postorder.reverse();
    this.rank = new Int32Array(count).fill(-1);
    this.order.forEach((block, rank) => {
      this.rank[block] = rank;
      for (const successor of successors[block]) predecessors[successor].push(block);
    });
    this.predecessors = predecessors;
    this.dominator = immediateDominators(search, predecessors);

    this.extent = new Int32Array(count).fill(1);
    this.first = new Int32Array(count);
    const below = this.order.slice(1);
    for (const block of below.toReversed()) this.extent[this.dominator[block]] += this.extent[block];
    const used = new Int32Array(count).fill(1);
    for (const block of below) {
      const parent = this.dominator[block];
      this.first[block] = this.first[parent] + used[parent];
      used[parent] += this.extent[block];
    }
  }

  isReachable(block: number): boolean {
    return this.rank[block] >= 0;
  }

  /** Whether every path from the entry to `b` passes `a`. A block dominates itself. */
  dominates(a: number, b: number): boolean {
    const distance = this.first[b] - this.first[a];
    return this.isReachable(a) && this.isReachable(b) && distance >= 0 && distance < this.extent[a];
  }

  /** Whether every cycle is entered only through one block, its header. */
  isReducible(): boolean {
    return this.order.every((from) =>
      this.successors[from].every((to) => this.rank[to] > this.rank[from] || this.dominates(to, from)),
    );
  }
}

interface Search {
  readonly preorder: number[];
  readonly postorder: number[];
  /** Each block's index in `preorder`. */
  readonly number: Int32Array;
  /** By preorder number. */
  readonly parent: number[];
}

function depthFirst(successors: Edges, entry: number): Search {
  const search: Search = {
    preorder: [],
    postorder: [],
    number: new Int32Array(successors.length).fill(-1),
    parent: [],
  };
  const taken = new Int32Array(successors.length);
  const path: number[] = [];
  const visit = (block: number, parent: number): void => {
    search.number[block] = search.preorder.push(block) - 1;
    search.parent.push(parent);
    path.push(block);
  };
  if (entry >= 0) visit(entry, 0);
  while (path.length > 0) {
    const block = path[path.length - 1];
    const edges = successors[block];
    if (taken[block] === edges.length) {
      search.postorder.push(block);
      path.pop();
    } else {
      // Last edge first, so that the reverse postorder puts a branch's true side first.
      const next = edges[edges.length - ++taken[block]];
      if (search.number[next] < 0) visit(next, search.number[block]);
    }
  }
  return search;
}

/** Lengauer and Tarjan's algorithm with path compression. It works on preorder numbers. */
function immediateDominators({ preorder, number, parent }: Search, predecessors: Edges): Int32Array {
  const count = preorder.length;
  const semi = Int32Array.from(preorder, (_, index) => index);
  const best = semi.slice();
  const ancestor = new Int32Array(count).fill(-1);
  const dominator = new Int32Array(count);
  // The vertices that wait on each semidominator, as linked lists.
  const waiting = new Int32Array(count).fill(-1);
  const nextWaiting = new Int32Array(count);
  const path: number[] = [];

  const leastAbove = (start: number): number => {
    for (let v = start; ancestor[v] >= 0 && ancestor[ancestor[v]] >= 0; v = ancestor[v]) path.push(v);
    for (let v = path.pop(); v !== undefined; v = path.pop()) {
      if (semi[best[ancestor[v]]] < semi[best[v]]) best[v] = best[ancestor[v]];
      ancestor[v] = ancestor[ancestor[v]];
    }
    return best[start];
  };

  for (let w = count - 1; w > 0; w--) {
    for (const block of predecessors[preorder[w]]) semi[w] = Math.min(semi[w], semi[leastAbove(number[block])]);
    nextWaiting[w] = waiting[semi[w]];
    waiting[semi[w]] = w;
    const above = (ancestor[w] = parent[w]);
    for (let v = waiting[above]; v >= 0; v = nextWaiting[v]) {
      const u = leastAbove(v);
      dominator[v] = semi[u] < semi[v] ? u : above;
    }
    waiting[above] = -1;
  }
  const byBlock = new Int32Array(number.length).fill(-1);
  for (let w = 1; w < count; w++) {
    if (dominator[w] !== semi[w]) dominator[w] = dominator[dominator[w]];
    byBlock[preorder[w]] = preorder[dominator[w]];
  }
  return byBlock;
}

/** How many edges lead to each block. A `Graph` knows too, but takes the time to find dominators. */
export function countArrivals(successors: Edges): Int32Array {
  const arrivals = new Int32Array(successors.length);
  for (const targets of successors) for (const target of targets) arrivals[target]++;
  return arrivals;
}
