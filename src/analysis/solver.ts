// Solves data-flow problems over any graph, forwards or backwards, with widening where a lattice is tall.

import type { Graph } from '../mir/graph.js';

export interface Lattice<State> {
  /** What holds where two paths meet, at `block`. It must give back `known` itself if `arriving` changes nothing. */
  join(known: State, arriving: State, block: number): State;
  /** Takes the place of `join` on the edges that close a cycle. It may overshoot, and must stop growing soon. */
  widen?(known: State, arriving: State, block: number): State;
}

export interface ForwardProblem<State> extends Lattice<State> {
  readonly atEntry: State;
  /** The state after a block, given the state before it. `revisit` is for facts that are kept outside the state. */
  transfer(block: number, before: State, revisit: (block: number) => void): State;
  /** Whether to follow an edge of a block that has just been run. Without this, all are followed. */
  isTaken?(block: number, edge: number): boolean;
  /** What taking that edge adds to the state, such as its branch's condition. Nothing if it can't be taken. */
  along?(block: number, edge: number, after: State): State | undefined;
}

export interface BackwardProblem<State> extends Lattice<State> {
  /** The least state. Every block starts with it, since one in an endless loop leads to no exit. */
  readonly atExit: State;
  /** The state before a block, given the state after it. */
  transfer(block: number, after: State): State;
}

/** The state before each block that is reached. */
export function solveForward<State>(graph: Graph, problem: ForwardProblem<State>): State[] {
  const solver = new Solver(graph, problem);
  if (graph.order.length > 0) solver.send(graph.entry, problem.atEntry);
  for (let block = solver.next(); block !== undefined; block = solver.next()) {
    const after = problem.transfer(block, solver.states[block], solver.revisit);
    const successors = graph.successors[block];
    for (let edge = 0; edge < successors.length; edge++) {
      if (problem.isTaken?.(block, edge) === false) continue;
      const state = problem.along ? problem.along(block, edge, after) : after;
      if (state !== undefined) solver.send(successors[edge], state);
    }
  }
  return solver.states;
}

/** The state after each reachable block. */
export function solveBackward<State>(graph: Graph, problem: BackwardProblem<State>): State[] {
  const solver = new Solver(graph, problem, -1);
  for (const block of graph.order) solver.send(block, problem.atExit);
  for (let block = solver.next(); block !== undefined; block = solver.next()) {
    const before = problem.transfer(block, solver.states[block]);
    for (const predecessor of graph.predecessors[block]) solver.send(predecessor, before);
  }
  return solver.states;
}

/**
 * The worklist behind both, for a client that must pause between blocks: take the `next` block, run it, and `send` on
 * what comes out. Sweeps go down the reverse postorder and up it in turn, and a change behind a sweep waits for the next
 * one. Going against the flow carries a fact along a whole chain of back edges at once.
 */
export class Solver<State> {
  /** What flows into each block that has been reached. */
  readonly states: State[];
  private readonly isReached: Uint8Array;
  private readonly isQueued: Uint8Array;
  /** The heaps hold rank times direction. */
  private sweep = new MinHeap();
  private nextSweep = new MinHeap();
  private direction: number;
  private rank: number;

  constructor(
    private readonly graph: Graph,
    private readonly lattice: Lattice<State>,
    /** 1 if states flow along the edges, and -1 if against them. */
    private readonly flow: 1 | -1 = 1,
  ) {
    const count = graph.successors.length;
    this.states = new Array<State>(count);
    this.isReached = new Uint8Array(count);
    this.isQueued = new Uint8Array(count);
    this.direction = flow;
    this.rank = flow > 0 ? -1 : count;
  }

  /** The next block whose state has changed, or nothing at the fixed point. */
  next(): number | undefined {
    if (this.sweep.size === 0) {
      if (this.nextSweep.size === 0) return undefined;
      [this.sweep, this.nextSweep, this.direction] = [this.nextSweep, this.sweep, -this.direction];
    }
    this.rank = Math.abs(this.sweep.pop());
    const block = this.graph.order[this.rank];
    this.isQueued[block] = 0;
    return block;
  }

  /** Passes a state from the block being run to another. */
  send(block: number, state: State): void {
    if (this.isReached[block]) {
      const { lattice } = this;
      const known = this.states[block];
      const closesCycle = this.flow * (this.graph.rank[block] - this.rank) <= 0;
      state = closesCycle && lattice.widen ? lattice.widen(known, state, block) : lattice.join(known, state, block);
      if (state === known) return;
    }
    this.states[block] = state;
    this.isReached[block] = 1;
    this.revisit(block);
  }

  readonly revisit = (block: number): void => {
    if (!this.isReached[block] || this.isQueued[block]) return;
    this.isQueued[block] = 1;
    const rank = this.graph.rank[block];
    if (this.direction * (rank - this.rank) > 0) this.sweep.push(this.direction * rank);
    else this.nextSweep.push(-this.direction * rank);
  };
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
