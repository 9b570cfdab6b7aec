// The proof that an index is within its array.

import { isSigned } from '../../mir/types.js';
import type { State } from '../memory/state.js';
import type { Step } from '../program/procedure.js';
import type { Frame } from '../run/frame.js';
import type { Facts } from './facts.js';
import { because, type Bounds, hint, plus, shifted, type Term } from './integers.js';

/** Notes the index's range. Gives the index as it is once the VM's check has passed, or nothing if that never does. */
export function checkIndex(frame: Frame, state: State, step: Step): Term | undefined {
  const [array, operand] = step.operands;
  const length = array.type.kind === 'array' ? array.type.length : 0;
  const { facts } = state;
  const index = frame.termOf(state, operand);
  frame.observations.push({ seen: 'index', step, bounds: asWritten(facts, index, operand), length });
  const last = BigInt(length - 1);
  hint(index, { ceilings: [last], floors: [] });
  return length > 0 && facts.restrict(index, because({ low: 0n, high: last }, step))
    ? facts.simplify(index)
    : undefined;
}

/** A signed index reaches the array as a `u64`, where a negative one is huge. This gives it its sign back. */
function asWritten(facts: Facts, index: Term, operand: Step): Bounds {
  const bounds = facts.boundsOf(index);
  const wasSigned = operand.opcode === 'convert' && operand.type.size === 8 && isSigned(operand.operands[0].type);
  if (!wasSigned || bounds.high < 1n << 63n) return bounds;
  const definition = index.symbol?.definition;
  if (definition?.kind === 'wrapped') return facts.boundsOf(plus(definition.a, index.offset));
  return bounds.low < 1n << 63n ? bounds : shifted(bounds, -(1n << 64n));
}
