// Solves a forward data-flow problem over any graph.

import type { Graph } from './graph.js';

export interface FlowProblem<State> {
  readonly atEntry: State;
  /** The state after a block, given the state before it. `revisit` is for facts that are kept outside the state. */
  transfer(block: number, before: State, revisit: (block: number) => void): State;
  /** Whether to follow an edge of a block that has just been run. Without this, all are followed. */
  isTaken?(block: number, edge: number): boolean;
  /** What holds where two paths meet. It must give back `known` itself if `arriving` changes nothing. */
  join(known: State, arriving: State): State;
}

/** The state before each reachable block. */
export function solveForward<State>(graph: Graph, problem: FlowProblem<State>): State[] {
  const { order, rank, successors } = graph;
  const before = new Array<State>(successors.length);
  const reached = new Uint8Array(successors.length);
  const queued = new Uint8Array(successors.length);
  // Sweeps go down the reverse postorder and up it in turn, and a change behind a sweep waits for the next one.
  // Going up carries a fact along a whole chain of back edges at once. The heaps hold rank times direction.
  let direction = 1;
  let sweep = new MinHeap();
  let nextSweep = new MinHeap();
  if (order.length === 0) return before;
  before[graph.entry] = problem.atEntry;
  reached[graph.entry] = 1;
  sweep.push(0);
  let block = graph.entry;
  const revisit = (next: number): void => {
    if (!reached[next] || queued[next]) return;
    queued[next] = 1;
    if (direction * (rank[next] - rank[block]) > 0) sweep.push(direction * rank[next]);
    else nextSweep.push(-direction * rank[next]);
  };
  while (sweep.size > 0) {
    block = order[Math.abs(sweep.pop())];
    queued[block] = 0;
    const after = problem.transfer(block, before[block], revisit);
    for (let edge = 0; edge < successors[block].length; edge++) {
      if (problem.isTaken?.(block, edge) === false) continue;
      const successor = successors[block][edge];
      const joined = reached[successor] ? problem.join(before[successor], after) : after;
      if (reached[successor] && joined === before[successor]) continue;
      before[successor] = joined;
      reached[successor] = 1;
      revisit(successor);
    }
    if (sweep.size === 0) [sweep, nextSweep, direction] = [nextSweep, sweep, -direction];
  }
  return before;
}

class MinHeap {
  private readonly items: number[] = [];
  size = 0;

  push(item: number): void {
    let at = this.size++;
    for (; at > 0 && this.items[(at - 1) >> 1] > item; at = (at - 1) >> 1) this.items[at] = this.items[(at - 1) >> 1];
    this.items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const least = items[0];
    const moved = items[--this.size];
    let at = 0;
    for (let child = 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && items[child + 1] < items[child]) child++;
      if (items[child] >= moved) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = moved;
    return least;
  }
}
