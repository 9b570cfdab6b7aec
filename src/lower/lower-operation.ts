// What each MIR operation, other than a terminator, becomes.

import { hasShape } from '../mir/module.js';
import type { Opcode, OpcodeWith } from '../mir/opcodes.js';
import { isAggregate, type Type, wrapTo } from '../mir/types.js';
import type { TypedOperation } from '../verify/verified.js';
import { constant, scalarOf, SIZE_OF } from './operands.js';
import type { BinaryOperator, Comparison, Operand, Static, Storage, StringLiteral } from './program.js';
import { asValue, inMemory, type Writer } from './writer.js';

/** Gives the operation's place if it makes one, and otherwise its value, if any. */
type Lowering = (writer: Writer, operation: TypedOperation) => Storage | undefined;

function binary(operator: BinaryOperator): Lowering {
  return (writer, { operands, type }) => {
    const [a, b] = operands.map((operand) => writer.operandOf(operand));
    if (type.kind !== 'pointer')
      return asValue(writer.compute(a.type, (dest) => ({ op: 'binary', operator, dest, a, b })));
    if (type.target.size === 0) return asValue(a);
    const stride = operator === 'add' ? type.target.size : -type.target.size;
    return asValue(writer.compute('pointer', (dest) => ({ op: 'advance', dest, a, b, stride })));
  };
}

function compare(comparison: Comparison): Lowering {
  return (writer, { operands }) => {
    const [a, b] = operands.map((operand) => writer.operandOf(operand));
    return asValue(writer.compute('bool', (dest) => ({ op: 'compare', comparison, dest, a, b })));
  };
}

const negate: Lowering = (writer, { operands }) => {
  const a = writer.operandOf(operands[0]);
  return asValue(writer.compute(a.type, (dest) => ({ op: 'negate', dest, a })));
};

const convert: Lowering = (writer, { operands, type }) => {
  const a = writer.operandOf(operands[0]);
  const to = scalarOf(type);
  if (a.type === to) return asValue(a);
  if (a.kind === 'constant' && to === 'f64') return asValue(constant(to, a.value));
  if (a.kind === 'constant' && typeof a.value === 'bigint' && type.kind === 'integer') {
    return asValue(constant(to, wrapTo(type, a.value)));
  }
  return asValue(writer.compute(to, (dest) => ({ op: 'convert', dest, a })));
};

const invert: Lowering = (writer, { operands }) => {
  const a = writer.operandOf(operands[0]);
  const b = constant(a.type, a.type === 'bool' ? 1n : BigInt.asUintN(8 * SIZE_OF[a.type], -1n));
  return asValue(writer.compute(a.type, (dest) => ({ op: 'binary', operator: 'xor', dest, a, b })));
};

const literal: Lowering = (_, { type, constant: value = 0n }) =>
  asValue(constant(scalarOf(type), typeof value === 'boolean' ? BigInt(value) : value));

function pointerTo(target: Static): Operand {
  return { kind: 'static', type: 'pointer', target };
}

const stringLiteral: Lowering = ({ linker, site }, { source }) => {
  const bytes = hasShape(source, 'string') ? source.value : '';
  return asValue(pointerTo(linker.addStatic((id): StringLiteral => ({ kind: 'string', id, site, bytes }))));
};

const scope: Lowering = (writer, { source, variable }) => {
  if (variable === undefined) return undefined;
  writer.endVariable(variable.name);
  if (source.opcode === 'declare') writer.beginVariable(variable);
  return undefined;
};

const load: Lowering = ({ frame }, { variable }) => variable && frame.variables[variable.index];

const symbol: Lowering = ({ linker }, operation) => {
  const pointer = operation.symbol && pointerTo(linker.resolve(operation.symbol));
  return pointer && (operation.isPlace ? inMemory(pointer) : asValue(pointer));
};

const dereference: Lowering = (writer, { operands }) => inMemory(writer.operandOf(operands[0]));

function memoryOf(storage: Storage): Storage & { kind: 'memory' } {
  if (storage.kind !== 'memory') throw new Error(`a ${storage.kind} has no address`);
  return storage;
}

const addressOf: Lowering = (writer, { operands }) => {
  const { address, home } = memoryOf(writer.placeOf(operands[0]));
  const pointer = writer.locate({ ...address, base: home ?? address.base });
  // The home changes when the variable ends, but this pointer must keep naming the old one.
  return asValue(pointer === home ? writer.compute('pointer', (dest) => ({ op: 'move', dest, a: home })) : pointer);
};

function memberOf(whole: Storage, type: Type, name: string): Storage {
  const owner = memoryOf(whole);
  const offset = type.kind === 'class' ? (type.members.get(name)?.offset ?? 0) : 0;
  return { ...owner, address: { ...owner.address, offset: owner.address.offset + offset } };
}

const dot: Lowering = (writer, operation) => {
  const { source, operands } = operation;
  if (operation.symbol || !hasShape(source, 'member')) return symbol(writer, operation);
  return memberOf(writer.placeOf(operands[0]), operands[0].type, source.name);
};

const arrayIndex: Lowering = (writer, { operands: [array, index], type: { size: stride } }) => {
  const whole = memoryOf(writer.placeOf(array));
  const { address } = whole;
  const length = array.type.kind === 'array' ? array.type.length : 0;
  const a = writer.operandOf(index);
  if (a.kind === 'constant' && a.value < length) {
    return { ...whole, address: { ...address, offset: address.offset + Number(a.value) * stride } };
  }
  const inner = writer.compute('u32', (dest) => ({ op: 'element', dest, a, length, stride }));
  const outer = address.index;
  const sum = outer
    ? writer.compute('u32', (dest) => ({ op: 'binary', operator: 'add', dest, a: outer, b: inner }))
    : inner;
  return { ...whole, address: { ...address, index: sum } };
};

const store: Lowering = (writer, { operands: [target, value], type }) => {
  const place = writer.placeOf(target);
  if (!hasShape(value.source, 'fields')) {
    writer.store(place, writer.valueOf(value), type);
    return writer.valueOf(value);
  }
  value.source.fields.forEach((name, index) => {
    const field = value.operands[index];
    writer.store(memberOf(place, type, name), writer.valueOf(field), field.type);
  });
  return undefined;
};

const call: Lowering = (writer, { operands, type }) => {
  const [a, ...args] = operands.map((operand) => writer.operandOf(operand));
  const slot = isAggregate(type) ? writer.frame.takeSlot(type) : undefined;
  const dest = slot || type.kind === 'void' ? undefined : writer.frame.register(scalarOf(type));
  if (slot) args.unshift(slot);
  const calleeType = operands[0].type;
  if (a.kind === 'static' && 'signature' in a.target) {
    writer.emit({ op: 'call', dest, callee: a.target, args });
  } else if (calleeType.kind === 'function') {
    writer.emit({ op: 'call-pointer', dest, a, signature: writer.linker.types.signatureOf(calleeType), args });
  }
  return slot ? inMemory(slot) : dest && asValue(dest);
};

// prettier-ignore
export const LOWERINGS: Readonly<Record<Exclude<Opcode, OpcodeWith<{ family: 'terminator' }>>, Lowering>> = {
  'add':                   binary('add'),
  'subtract':              binary('subtract'),
  'multiply':              binary('multiply'),
  'divide':                binary('divide'),
  'modulo':                binary('modulo'),
  'negate':                negate,
  'bitwise-and':           binary('and'),
  'bitwise-or':            binary('or'),
  'bitwise-xor':           binary('xor'),
  'bitwise-not':           invert,
  'bitwise-shift-left':    binary('shift-left'),
  'bitwise-shift-right':   binary('shift-right'),
  'logical-and':           binary('and'),
  'logical-or':            binary('or'),
  'logical-not':           invert,
  'compare-less':          compare('less'),
  'compare-greater':       compare('greater'),
  'compare-less-equal':    compare('less-equal'),
  'compare-greater-equal': compare('greater-equal'),
  'compare-equal':         compare('equal'),
  'compare-not-equal':     compare('not-equal'),
  'widen-signed':          convert,
  'widen-unsigned':        convert,
  'widen-float':           convert,
  'convert':               convert,
  'literal-int':           literal,
  'literal-float':         literal,
  'literal-char':          literal,
  'literal-bool':          literal,
  'literal-string':        stringLiteral,
  'literal-null':          literal,
  'sizeof':                literal,
  'declare':               scope,
  'undeclare':             scope,
  'load':                  load,
  'symbol':                symbol,
  'dereference':           dereference,
  'addressof':             addressOf,
  'dot':                   dot,
  'array-index':           arrayIndex,
  'anonymous-structure':   () => undefined, // Its store reads the fields straight from their temporaries.
  'store':                 store,
  'function-call':         call,
  'destructor':            call,
};
