// Finds the loops of a graph, and how they nest. Nothing here recurses.

import type { Graph } from '../mir/graph.js';

/** A natural loop: the blocks from which its head, which dominates them, is reached again. */
export interface Loop {
  readonly head: number;
  parent: Loop | undefined;
  /** How many loops hold its head, itself included. */
  depth: number;
  /** In reverse postorder: the blocks directly in it, its head first, and the loops directly in it. */
  readonly items: (number | Loop)[];
  /** A loop further out, chosen so that any other is a logarithmic number of steps away. */
  shortcut: Loop | undefined;
}

export interface LoopNest {
  /** The whole graph, as if it were a loop of depth 0 with a head of -1. */
  readonly root: Loop;
  /** Inner loops come before the loops around them. The root is not among them. */
  readonly all: readonly Loop[];
  /** By reachable block: the innermost loop that holds it, or else the root. */
  readonly loopOf: readonly Loop[];
  /** The greatest depth of a loop. */
  readonly depth: number;
}

function loopAt(head: number): Loop {
  return { head, parent: undefined, depth: 0, items: [], shortcut: undefined };
}

/** The blocks that jump back to this one. It has none unless it is the head of a loop. */
export function latchesOf(graph: Graph, head: number): number[] {
  return graph.predecessors[head].filter((latch) => graph.dominates(head, latch));
}

/**
 * Walks back from each head's latches. A finished loop shrinks to its head, so no block is walked twice.
 * A cycle with several entries is no natural loop; `graph.isReducible()` says whether there is one.
 */
export function findLoops(graph: Graph): LoopNest {
  const root = loopAt(-1);
  const all: Loop[] = [];
  const loopOf = new Array<Loop>(graph.successors.length).fill(root);
  const leader = graph.successors.map((_, block) => block);
  const leaderOf = (block: number): number => {
    while (leader[block] !== block) block = leader[block] = leader[leader[block]];
    return block;
  };
  for (const head of graph.order.toReversed()) {
    const waiting = latchesOf(graph, head);
    if (waiting.length === 0) continue;
    const loop = (loopOf[head] = loopAt(head));
    all.push(loop);
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      const block = leaderOf(next);
      if (block === head) continue;
      leader[block] = head;
      if (loopOf[block] === root) loopOf[block] = loop;
      else loopOf[block].parent = loop;
      for (const predecessor of graph.predecessors[block]) waiting.push(predecessor);
    }
  }
  let depth = 0;
  for (const block of graph.order) {
    const loop = loopOf[block];
    if (loop.head === block) {
      attach(loop, loop.parent ?? root);
      depth = Math.max(depth, loop.depth);
    }
    loop.items.push(block);
  }
  return { root, all, loopOf, depth };
}

/** The shortcuts are Myers's skew-binary jump pointers: two equal jumps in a row are covered by one. */
function attach(loop: Loop, parent: Loop): void {
  const [near, far] = [parent.shortcut, parent.shortcut?.shortcut];
  parent.items.push(loop);
  loop.parent = parent;
  loop.depth = parent.depth + 1;
  loop.shortcut = near && far && parent.depth - near.depth === near.depth - far.depth ? far : parent;
}

/** The outermost loop, from `loop` outwards, that passes a test which only gets harder further out. Never the root. */
export function outermost(loop: Loop, passes: (loop: Loop) => boolean): Loop | undefined {
  const isFit = (each: Loop | undefined): each is Loop => each !== undefined && each.depth > 0 && passes(each);
  for (let found: Loop | undefined, next: Loop | undefined = loop; ; next = found.parent) {
    if (!isFit(next)) return found;
    found = next;
    while (isFit(found.shortcut)) found = found.shortcut;
  }
}

/** Whether `inner` is `outer` or lies in it. */
export function isWithin(inner: Loop, outer: Loop): boolean {
  return outer.depth === 0 || outermost(inner, ({ depth }) => depth >= outer.depth) === outer;
}

/** The blocks of a loop and of the loops in it, in reverse postorder but with each loop's blocks together. */
export function blocksIn(loop: Loop): number[] {
  const blocks: number[] = [];
  const waiting: (number | Loop)[] = [loop];
  for (let item = waiting.pop(); item !== undefined; item = waiting.pop()) {
    if (typeof item === 'number') blocks.push(item);
    else for (const inner of item.items.toReversed()) waiting.push(inner);
  }
  return blocks;
}
