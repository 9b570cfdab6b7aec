// Parsing a printed module gives that module back, whether or not it would verify.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, print } from '../../src/index.js';
import { floatDigits } from '../../src/mir/float-literal.js';
import { SYMBOL_KINDS } from '../../src/mir/module.js';
import { ALL_OPCODES, hasResult, OPCODES } from '../../src/mir/opcodes.js';
import { SPELLING } from '../../src/mir/type-syntax.js';

const few = (item, maxLength = 3) => fc.array(item, { maxLength });
const maybe = (item) => fc.option(item, { nil: undefined });

const name = fc.oneof(
  fc.constantFrom(
    'x',
    'a::b::~C',
    '<this>',
    '__proto__',
    'arg',
    'ret',
    'return-value',
    'Types',
    '_1',
    'BB0',
    'a//b',
    '}',
  ),
  fc.string({ minLength: 1, unit: 'binary-ascii' }),
  fc.string({ minLength: 1, unit: 'grapheme' }),
);
const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { depthSize: 'small' },
    fc.constantFrom('u8', 'i64', 'bool', 'void', 'a::Shape', 'größe', 'e1', 'x1'),
    tie('type').map(SPELLING.pointer),
    tie('type').map(SPELLING.reference),
    fc.tuple(tie('type'), fc.bigInt(0n, 2n ** 70n)).map((parts) => SPELLING.array(...parts)),
    fc.tuple(tie('type'), few(tie('type'), 2), fc.boolean()).map((parts) => SPELLING.function(...parts)),
    few(tie('type'), 2).map(SPELLING.anonymous),
  ),
}));
const numbered = (prefix) => fc.bigInt(0n, 10n ** 20n).map((number) => `${prefix}${number}`);
const temporary = numbered('_');
const byte = fc.nat(255);
const none = fc.constant([]);
const record = (fields) => fc.record(fields, { noNullPrototype: true });

const CONTENTS = {
  plain: record({ operands: few(temporary) }),
  integer: record({ operands: none, value: fc.bigInt(), type: maybe(type) }),
  float: fc.double().map((value) => ({ operands: [], digits: floatDigits(value, 'f64'), type: 'f64' })),
  character: record({ operands: none, value: byte }),
  boolean: record({ operands: none, value: fc.boolean() }),
  string: record({ operands: none, value: fc.array(byte).map((bytes) => String.fromCharCode(...bytes)) }),
  type: record({ operands: few(temporary, 1), type: maybe(type) }),
  variable: record({ operands: none, name, type: maybe(type) }),
  symbol: record({ operands: few(temporary, 1), name }),
  member: record({ operands: fc.tuple(temporary), name }),
  fields: few(fc.tuple(name, temporary)).map((pairs) => ({
    fields: pairs.map(([field]) => field),
    operands: pairs.map(([, operand]) => operand),
  })),
  blocks: record({ operands: few(temporary, 1), targets: few(numbered('BB')) }),
};

const operation = fc
  .noBias(fc.constantFrom(...ALL_OPCODES))
  .chain((opcode) =>
    fc
      .tuple(CONTENTS[OPCODES[opcode].shape], hasResult(opcode) ? maybe(temporary) : fc.constant(undefined))
      .map(([contents, result]) => ({ opcode, result, ...contents })),
  );

const binding = record({ name, type });
const typeEntry = fc.oneof(
  record({ name: type, kind: fc.constant('primitive'), target: maybe(type) }),
  record({
    name: type,
    kind: fc.constantFrom('pointer to', 'reference to', 'array', 'function-pointer'),
    target: type,
  }),
  record({ name: type, kind: fc.constant('enum') }),
  record({
    name: type,
    kind: fc.constantFrom('class', 'class (forward declaration)', 'anonymous structure'),
    members: few(binding),
    methods: few(record({ name, owner: type, returns: type, parameters: few(type) })),
  }),
);
const modules = record({
  file: fc.constant('module.mir'),
  types: few(typeEntry),
  symbols: few(record({ name, type, kind: fc.constantFrom(...SYMBOL_KINDS) })),
  functions: few(
    record({
      name,
      returns: type,
      parameters: few(binding),
      temporaries: few(record({ name: temporary, type })),
      blocks: few(record({ label: numbered('BB'), operations: few(operation, 6) })),
    }),
    2,
  ),
});

function withoutPositions(value) {
  if (Array.isArray(value)) return value.map(withoutPositions);
  if (typeof value !== 'object') return value;
  const kept = Object.entries(value).filter(([key]) => !['line', 'column', 'returnsAt'].includes(key));
  return Object.fromEntries(kept.map(([key, part]) => [key, withoutPositions(part)]));
}

test('print, then parse', () => {
  const property = fc.property(modules, (module) => {
    const parsed = parse(print(module));
    expect(parsed.findings).toEqual([]);
    expect(withoutPositions(parsed.module)).toEqual(module);
  });
  fc.assert(property, { seed: 4, numRuns: 400 });
});
