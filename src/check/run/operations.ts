// What each operation, other than a call or a terminator, does to a state.

import { keysBetween } from '../../analysis/int-map.js';
import { type Comparison, type Operator, whole } from '../../analysis/ranges.js';
import type { Opcode, OpcodeWith } from '../../mir/opcodes.js';
import { isScalar, type Type } from '../../mir/types.js';
import { combine, compare, compute, wrapped } from '../bounds/arithmetic.js';
import { checkIndex } from '../bounds/indexes.js';
import { constant, ZERO } from '../bounds/integers.js';
import { checkSet } from '../initialization/reads.js';
import { endVariable } from '../lifetimes/lifetimes.js';
import { readPart } from '../memory/paths.js';
import type { State } from '../memory/state.js';
import { isIntegral, memberTypesOf } from '../memory/types.js';
import {
  anyOf,
  NO_FUNCTION,
  NOWHERE,
  OPAQUE,
  type Reference,
  referenceTo,
  type Selector,
  unsetOf,
  type Value,
} from '../memory/values.js';
import type { Step } from '../program/procedure.js';
import { checkStore, identified, partOf, read, write } from './access.js';
import type { Frame } from './frame.js';
import { asRaw } from './raw.js';

/** Gives the step's value, or nothing if no run gets past it. */
type Transfer = (frame: Frame, state: State, step: Step) => Value | undefined;

const anyValue: Transfer = (_, state, { type }) => identified(state, anyOf(type));

function binary(operator: Operator): Transfer {
  return (frame, state, step) => {
    const { type, operands } = step;
    if (type.kind === 'pointer') return asRaw(frame.referenceOf(state, operands[0]), 'anywhere');
    if (type.kind !== 'integer') return OPAQUE;
    return compute(
      state.facts,
      operator,
      frame.termOf(state, operands[0]),
      frame.termOf(state, operands[1]),
      type,
      step,
    );
  };
}

/** `-x` is `0 - x`, and `~x` is the greatest value minus `x`. */
const complement: Transfer = (frame, state, step) => {
  const { type, opcode, operands } = step;
  if (type.kind !== 'integer') return OPAQUE;
  const from = opcode === 'negate' ? ZERO : constant(whole(type).high);
  return compute(state.facts, 'subtract', from, frame.termOf(state, operands[0]), type, step);
};

function comparing(comparison: Comparison): Transfer {
  return (frame, state, step) => {
    const [a, b] = step.operands;
    if (!isIntegral(a.type)) return anyValue(frame, state, step);
    return compare(state.facts, comparison, frame.termOf(state, a), frame.termOf(state, b), step);
  };
}

function logical(kind: 'and' | 'or'): Transfer {
  return (frame, state, step) =>
    combine(state.facts, kind, frame.termOf(state, step.operands[0]), frame.termOf(state, step.operands[1]), step);
}

const not: Transfer = (frame, state, step) =>
  compare(state.facts, 'equal', frame.termOf(state, step.operands[0]), ZERO, step);

const convert: Transfer = (frame, state, step) => {
  const { type, operands } = step;
  if (type.kind !== 'integer' || !isIntegral(operands[0].type)) return anyValue(frame, state, step);
  return wrapped(state.facts, frame.termOf(state, operands[0]), type, step);
};

const literal: Transfer = (_, __, step) => {
  const value = step.operation.constant;
  if (value !== undefined && typeof value !== 'number') return constant(BigInt(value), step);
  return step.type.kind === 'function' ? NO_FUNCTION : anyOf(step.type);
};

const declare: Transfer = (frame, state, step) => {
  const { slot } = step;
  if (slot === undefined) return OPAQUE;
  const [first, last] = frame.procedure.namesakes[slot];
  for (const earlier of keysBetween(state.locals, first, last)) endVariable(frame, state, earlier, step);
  state.set(slot, unsetOf(frame.procedure.slots[slot].type));
  return OPAQUE;
};

const undeclare: Transfer = (frame, state, step) => {
  if (step.slot !== undefined) endVariable(frame, state, step.slot, step);
  return OPAQUE;
};

function atPlace(frame: Frame, state: State, step: Step, place: Reference): Value {
  frame.setPlace(state, step, place);
  return step.operation.isRead ? read(frame, state, step, place) : OPAQUE;
}

const named: Transfer = (frame, state, step) => {
  const { slot, callee, operation } = step;
  if (slot === undefined) return { kind: 'functions', callees: callee && [callee] };
  // Most steps read a plain variable that is sure to be set. There is nothing to prove of those.
  let value = operation.isRead && slot >= 0 && isPlain(step) && !operation.mayBeUnset ? state.get(slot) : undefined;
  if (value?.kind === 'interval') state.set(slot, (value = identified(state, value)));
  if (value?.kind !== 'term' && value?.kind !== 'reference' && value?.kind !== 'opaque') {
    return atPlace(frame, state, step, referenceTo(slot));
  }
  frame.setPlace(state, step, referenceTo(slot));
  return value;
};

function isPlain({ opcode, operation, type }: Step): boolean {
  return opcode === 'load' && isScalar(type) && operation.variable?.isAddressTaken === false;
}

const dereference: Transfer = (frame, state, step) => {
  const address = frame.referenceOf(state, step.operands[0]);
  return atPlace(frame, state, step, step.isRaw ? asRaw(address, 'anywhere') : address);
};

const addressOf: Transfer = (frame, state, { operands, type }) => {
  const place = frame.placeOf(state, operands[0]);
  return type.kind === 'pointer' ? asRaw(place, 'pointer') : place;
};

/** With no selector, the index is out of range, and what follows is analysed as if there were no such element. */
function select(frame: Frame, state: State, step: Step, selector: Selector | undefined): Value {
  const [whole] = step.operands;
  if (step.operation.isPlace) {
    return atPlace(
      frame,
      state,
      step,
      selector === undefined ? NOWHERE : partOf(frame.placeOf(state, whole), selector),
    );
  }
  if (selector === undefined) return identified(state, anyOf(step.type));
  const part = readPart(frame.valueOf(state, whole), whole.type, [selector], state.facts);
  if (!step.operation.isRead) return part;
  const value = checkSet(frame, state, step, part, undefined, true);
  if (value === part) frame.observations.push(step);
  return identified(state, value);
}

const dot: Transfer = (frame, state, step) =>
  step.members ? select(frame, state, step, step.members[0]) : named(frame, state, step);

const arrayIndex: Transfer = (frame, state, step) => select(frame, state, step, checkIndex(frame, state, step));

/** A store between a pointer and a reference is a cast. */
function storedAs(type: Type, from: Type, value: Value): Value {
  if (value.kind !== 'reference' || type.kind === from.kind) return value;
  return asRaw(value, type.kind === 'pointer' ? 'pointer' : 'anywhere');
}

const store: Transfer = (frame, state, step) => {
  const { operands, members, type } = step;
  const [target] = operands;
  const valueAt = (position: number, to: Type): Value =>
    storedAs(to, operands[position].type, frame.valueOf(state, operands[position]));
  if (target.slot !== undefined && isPlain(target)) {
    const value = valueAt(1, type);
    frame.put(state, target.slot, value);
    return value;
  }
  const place = frame.placeOf(state, target);
  if (target.slot === undefined) checkStore(frame, state, step, place);
  if (members === undefined) {
    const value = valueAt(1, type);
    write(frame, state, step, place, value, type);
    return value;
  }
  members.forEach((member, at) => {
    const memberType = memberTypesOf(type)[member];
    write(frame, state, step, partOf(place, member), valueAt(at + 1, memberType), memberType);
  });
  return OPAQUE;
};

export type PlainOpcode = Exclude<Opcode, OpcodeWith<{ family: 'terminator' | 'call' }>>;

// prettier-ignore
export const TRANSFERS: Readonly<Record<PlainOpcode, Transfer>> = {
  'add':                   binary('add'),
  'subtract':              binary('subtract'),
  'multiply':              binary('multiply'),
  'divide':                binary('divide'),
  'modulo':                binary('modulo'),
  'negate':                complement,
  'bitwise-and':           binary('and'),
  'bitwise-or':            binary('or'),
  'bitwise-xor':           binary('xor'),
  'bitwise-not':           complement,
  'bitwise-shift-left':    binary('shift-left'),
  'bitwise-shift-right':   binary('shift-right'),
  'logical-and':           logical('and'),
  'logical-or':            logical('or'),
  'logical-not':           not,
  'compare-less':          comparing('less'),
  'compare-greater':       comparing('greater'),
  'compare-less-equal':    comparing('less-equal'),
  'compare-greater-equal': comparing('greater-equal'),
  'compare-equal':         comparing('equal'),
  'compare-not-equal':     comparing('not-equal'),
  'widen-signed':          convert,
  'widen-unsigned':        convert,
  'widen-float':           convert,
  'convert':               convert,
  'literal-int':           literal,
  'literal-float':         literal,
  'literal-char':          literal,
  'literal-bool':          literal,
  'literal-string':        literal,
  'literal-null':          literal,
  'sizeof':                literal,
  'declare':               declare,
  'undeclare':             undeclare,
  'load':                  named,
  'symbol':                named,
  'dereference':           dereference,
  'addressof':             addressOf,
  'dot':                   dot,
  'array-index':           arrayIndex,
  'anonymous-structure':   () => OPAQUE, // Its store takes the fields straight from their temporaries.
  'store':                 store,
};
