// Turns a control-flow graph into WebAssembly's nested blocks and loops.

import {
  block,
  branch,
  branchIf,
  branchTable,
  type Code,
  end,
  i32,
  type Label,
  type Local,
  loop,
  type Value,
  when,
} from '../wasm/code.js';
import type { Loop, Shape } from './loops.js';

export interface PieceCode {
  readonly code: Code;
  /** None, one, or two of which the condition picks the first. */
  readonly targets: readonly number[];
  readonly condition?: Value<'i32'>;
}

export interface Contents {
  piece(index: number): PieceCode;
  /** What runs once before the loop with this head. */
  beforeLoop(head: number): Code;
  newLocal(): Local<'i32'>;
}

export function structure(shape: Shape, contents: Contents): Code {
  return shape.root ? nest(shape.root, shape, contents, labelsFor(shape), labelsFor(shape)) : dispatch(shape, contents);
}

function labelsFor({ graph }: Shape): Label[] {
  return graph.successors.map(() => Symbol());
}

/** Each item follows the end of a block of its own, so a jump forward to it is a branch out of that block. */
function nest(region: Loop, shape: Shape, contents: Contents, forward: Label[], backward: Label[]): Code {
  const { rank } = shape.graph;
  const starts = region.items.map((item) => (typeof item === 'number' ? item : item.head));
  const opening = starts.slice(1).map((start) => block(forward[start]));
  const items = region.items.map((item, index): Code => {
    const closing = index > 0 ? end : [];
    if (typeof item !== 'number') {
      return [
        closing,
        contents.beforeLoop(item.head),
        loop(backward[item.head]),
        nest(item, shape, contents, forward, backward),
        end,
      ];
    }
    const labelOf = (target: number): Label => (rank[target] > rank[item] ? forward : backward)[target];
    const { code, targets, condition } = contents.piece(item);
    const next = starts.at(index + 1);
    const jump = (target: number): Code => (target === next ? [] : branch(labelOf(target)));
    if (condition === undefined) return [closing, code, targets.map(jump)];
    if (targets[0] === next) return [closing, code, branchIf(i32.eqz(condition), labelOf(targets[1]))];
    return [closing, code, branchIf(condition, labelOf(targets[0])), jump(targets[1])];
  });
  return [opening.reverse(), items];
}

/** For any graph at all: a jump backward goes round one loop, at whose top a table picks the piece. */
function dispatch(shape: Shape, contents: Contents): Code {
  const { order, rank } = shape.graph;
  const [labels, top, chosen] = [labelsFor(shape), Symbol(), contents.newLocal()];
  const pieces = order.map((piece): Code => {
    const jump = (target: number): Code =>
      rank[target] > rank[piece] ? branch(labels[target]) : [chosen.set(rank[target]), branch(top)];
    const { code, targets, condition } = contents.piece(piece);
    return [end, code, condition ? [when(condition, jump(targets[0])), jump(targets[1])] : targets.map(jump)];
  });
  const inOrder = order.map((piece) => labels[piece]);
  return [loop(top), inOrder.toReversed().map(block), branchTable(chosen, inOrder), pieces, end];
}
