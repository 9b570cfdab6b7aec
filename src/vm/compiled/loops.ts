// Finds a body's loops, and makes a body that starts in the middle of one.

import type { Graph } from '../../mir/graph.js';
import { graphOf, type Piece, retarget } from './inline.js';

/** Deeper loops are compiled as irreducible ones are, which needs no recursion. */
const DEEPEST_NEST = 64;

export interface Loop {
  readonly head: number;
  parent: Loop | undefined;
  /** In reverse postorder: the pieces directly in it, its head first, and the loops directly in it. */
  readonly items: (number | Loop)[];
  depth: number;
}

export interface Shape {
  readonly graph: Graph;
  /** The body as if it were a loop of depth 0. Missing if the graph is not a nest of loops with one entry each. */
  readonly root: Loop | undefined;
  /** By piece: the innermost loop that holds it. */
  readonly loopOf: readonly (Loop | undefined)[];
}

export function shapeOf(pieces: readonly Piece[]): Shape {
  const graph = graphOf(pieces);
  if (!graph.isReducible()) return { graph, root: undefined, loopOf: [] };
  const loopOf = new Array<Loop | undefined>(pieces.length);
  // Inner heads come later in the order, so going backwards finds each loop before the one around it.
  for (const head of graph.order.toReversed()) {
    const pending = graph.predecessors[head].filter((from) => graph.rank[from] >= graph.rank[head]);
    if (pending.length === 0) continue;
    const loop: Loop = (loopOf[head] = { head, parent: undefined, items: [], depth: 0 });
    for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
      let inner = loopOf[piece];
      while (inner?.parent) inner = inner.parent;
      if (inner === loop) continue;
      if (inner) inner.parent = loop;
      else loopOf[piece] = loop;
      for (const from of graph.predecessors[inner?.head ?? piece]) pending.push(from);
    }
  }
  const root: Loop = { head: -1, parent: undefined, items: [], depth: 0 };
  for (const piece of graph.order) {
    const loop = (loopOf[piece] ??= root);
    if (loop.head === piece) {
      const parent = (loop.parent ??= root);
      parent.items.push(loop);
      loop.depth = parent.depth + 1;
      if (loop.depth > DEEPEST_NEST) return { graph, root: undefined, loopOf: [] };
    }
    loop.items.push(piece);
  }
  return { graph, root, loopOf };
}

export function piecesIn({ items }: Loop): number[] {
  return items.flatMap((item) => (typeof item === 'number' ? item : piecesIn(item)));
}

/**
 * A body that starts at a loop's head, for a call that the interpreter has begun. Jumping into a nest of loops would
 * give the outer ones a second entry. So the rest of the current turn of each is a copy, which ends at that loop's head.
 */
export function startingAt(start: number, pieces: readonly Piece[], copiesTurns: boolean): Piece[] {
  const loopOf = copiesTurns ? shapeOf(pieces).loopOf : [];
  const unfinished = (loop: Loop | undefined, piece: number): Loop | undefined => {
    // The innermost loop around the start whose turn is still going on at this piece.
    for (; loop?.parent; loop = loop.parent) {
      let around = loopOf[piece];
      while (around && around.depth > loop.depth) around = around.parent;
      if (around === loop && piece !== loop.head) return loop;
    }
    return undefined;
  };
  const copies: { piece: number; loop: Loop | undefined }[] = [];
  const numbers = new Map<string, number>();
  const numberOf = (piece: number, outer: Loop | undefined): number => {
    const loop = unfinished(outer, piece);
    const key = `${piece} ${loop?.depth ?? 0}`;
    const number = numbers.get(key) ?? copies.push({ piece, loop });
    numbers.set(key, number);
    return number;
  };
  const {
    scope,
    terminator: { site },
  } = pieces[0];
  const result: Piece[] = [
    { scope, instructions: [], terminator: { op: 'jump', targets: [numberOf(start, loopOf[start])], site } },
  ];
  for (const { piece, loop } of copies) {
    result.push({
      ...pieces[piece],
      terminator: retarget(pieces[piece].terminator, (target) => numberOf(target, loop)),
    });
  }
  return result;
}
