// Constant folding and propagation, after Wegman and Zadeck: a branch on a constant is followed one way only, so a
// chain of branches that decide each other falls in one run. It also finds the loads that can't be uninitialized.

import { solveForward } from '../../analysis/solver.js';
import { type Constant, literalOf } from '../../mir/literal.js';
import { isScalar } from '../../mir/types.js';
import type { MutableFunction } from '../function.js';
import { type Block, type Node, terminatorOf } from '../nodes.js';
import { isComputation } from '../effects.js';
import { evaluate } from '../evaluate.js';
import { Slots } from '../slots.js';

/** Facts only ever move down: from a constant, to `varies`, to `unset`, which is for a variable that may be. */
type Fact = Constant | 'varies' | 'unset';
type State = Slots<Fact>;

export function foldConstants(body: MutableFunction): void {
  const facts = propagate(body);
  for (const block of body.flow.order) {
    const literals: Node[] = [];
    for (const node of block.nodes) {
      const fact = facts[node.id];
      if (fact === undefined || node.constant !== undefined) continue;
      if (isTracked(node) && fact !== 'unset' && !node.isSafe) body.markSafe(node);
      if (typeof fact !== 'string') replace(body, node, fact, literals);
    }
    if (literals.length > 0) block.nodes = [...literals, ...block.nodes];
  }
}

function replace(body: MutableFunction, node: Node, value: Constant, literals: Node[]): void {
  const { source, type } = node;
  if (node.reads === 0 && !isComputation(node)) return;
  const shown = Object.is(value, -0) ? '-0' : String(value);
  body.note(
    source,
    (words) => `${source.opcode === 'load' ? `${source.name} holds` : `${words.nameOf(node)} is always`} ${shown}`,
  );
  if (source.opcode === 'store' || (node.isPlace && node.uses > node.reads)) {
    literals.push(body.literal(value, node));
    body.replaceReads(node, literals[literals.length - 1]);
    return;
  }
  body.rewrite(node, literalOf(value, type, source.result, source));
  Object.assign(node, { constant: value, isPlace: false, variable: undefined });
}

/** A `load` of a scalar that only this function's own stores can change. */
function isTracked({ opcode, variable, type }: Node): boolean {
  return opcode === 'load' && variable?.addressesTaken === 0 && isScalar(type);
}

/** A fact for each node that can run, by id. */
function propagate(body: MutableFunction): (Fact | undefined)[] {
  const facts = new Array<Fact | undefined>(body.nodeCount).fill(undefined);
  const valueOf = ({ id }: Node): Fact => (facts[id] === 'unset' ? 'varies' : (facts[id] ?? 'varies'));
  const factOf = (node: Node, state: State): Fact => {
    if (node.constant !== undefined) return node.constant;
    if (node.variable && isTracked(node)) return state.get(node.variable.index);
    if (node.opcode === 'store') return valueOf(node.operands[1]);
    if (!isComputation(node)) return 'varies';
    const [a, b] = [valueOf(node.operands[0]), valueOf(node.operands[node.operands.length - 1])];
    return typeof a === 'string' || typeof b === 'string'
      ? 'varies'
      : (evaluate(node.opcode, node.type, a, b) ?? 'varies');
  };

  const run = ({ nodes }: Block, state: State, revisit: (block: number) => void): State => {
    for (const node of nodes) {
      const [old, fact] = [facts[node.id], factOf(node, state)];
      facts[node.id] = fact;
      if (old !== undefined && !Object.is(old, fact)) {
        for (const { block, isRemoved } of node.users) if (!isRemoved && block !== node.block) revisit(block.index);
      }
      const place = node.opcode === 'store' ? node.operands[0] : undefined;
      if (place?.variable && isTracked(place)) state = state.with(place.variable.index, fact);
      else if (node.opcode === 'declare' && node.variable) state = state.with(node.variable.index, 'unset');
    }
    return state;
  };

  // The scope rule puts a `declare` before every load of any variable but an argument.
  solveForward<State>(body.flow.graph, {
    atEntry: Slots.filled<Fact>(body.locals.length, 'varies'),
    transfer: (block, before, revisit) => run(body.blocks[block], before, revisit),
    join: (known, arriving) => known.merge(arriving, (a, b) => (a === 'unset' || b === 'unset' ? 'unset' : 'varies')),
    isTaken: (block, edge) => {
      const end = terminatorOf(body.blocks[block]);
      return end.opcode !== 'jump-conditional' || valueOf(end.operands[0]) !== (edge === 1);
    },
  });
  return facts;
}
