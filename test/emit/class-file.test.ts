// The class-file writer on its own. The expected bytes are from chapters 4 and 6 of the JVM specification.

import { describe, expect, test } from 'vitest';
import { ByteWriter } from '../../src/emit/class-file/byte-writer.js';
import { Code } from '../../src/emit/class-file/code.js';
import { ConstantPool } from '../../src/emit/class-file/constant-pool.js';
import { parseDescriptor } from '../../src/emit/class-file/descriptors.js';
import { Label, whereAssigned } from '../../src/emit/class-file/frames.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex').replace(/..\B/g, '$& ');

function assemble(descriptor, write, pool = new ConstantPool()) {
  const code = new Code(pool, parseDescriptor(descriptor));
  write(code);
  return code.finish();
}

function returning(descriptor, write, pool) {
  const finished = assemble(descriptor, (code) => (write(code), code.return()), pool);
  return hex(finished.bytes.subarray(0, -1));
}

function poolBytes(add) {
  const [pool, out] = [new ConstantPool(), new ByteWriter()];
  add(pool);
  pool.writeTo(out);
  return hex(out.bytes);
}

describe('the constant pool', () => {
  test('holds each constant once, and gives a long two indexes', () => {
    const pool = new ConstantPool();
    const method = () => ({ owner: 'A', name: 'A', parameters: [], returns: 'V' });
    expect([pool.long(7n), pool.int(7), pool.long(7n), pool.string('A'), pool.utf8('A')]).toEqual([1, 3, 1, 5, 4]);
    expect(pool.method(method())).toBe(pool.method(method()));
  });

  test('tells the zeros apart, and has one NaN', () => {
    expect(poolBytes((pool) => [0, -0, NaN, -NaN].map((value) => pool.float(value)))).toBe(
      '00 04 04 00 00 00 00 04 80 00 00 00 04 7f c0 00 00',
    );
  });

  test('writes modified UTF-8', () => {
    expect(poolBytes((pool) => pool.utf8('a\0é€😀'))).toBe('00 02 01 00 0e 61 c0 80 c3 a9 e2 82 ac ed a0 bd ed b8 80');
  });

  test('refuses to overflow', () => {
    const pool = new ConstantPool();
    expect(() => pool.utf8('é'.repeat(32_768))).toThrow(/65,535 bytes/);
    for (let value = 1; value < 65_535; value++) pool.int(value);
    expect(() => pool.int(0)).toThrow(/full/);
  });
});

describe('the shortest encoding', () => {
  // prettier-ignore
  test.each([
    ['int', -1, '02'], ['int', 5, '08'], ['int', 6, '10 06'], ['int', -128, '10 80'], ['int', 128, '11 00 80'],
    ['int', -32768, '11 80 00'], ['int', 32768, '12 01'], ['long', 1n, '0a'], ['long', 2n, '14 00 01'],
    ['float', 2, '0d'], ['float', -0, '12 01'], ['double', 1, '0f'], ['double', -0, '14 00 01'],
  ])('of the %s %s is %s', (kind, value, bytes) => {
    const type = { int: 'I', long: 'J', float: 'F', double: 'D' }[kind];
    expect(returning(`()${type}`, (code) => code[kind](value))).toBe(bytes);
  });

  test('of a constant past index 255 is ldc_w', () => {
    const pool = new ConstantPool();
    for (let value = 0; value < 255; value++) pool.int(value);
    expect(returning('()I', (code) => code.int(100_000), pool)).toBe('13 01 00');
  });

  // prettier-ignore
  test.each([[3, '09 42 21'], [255, '09 37 ff 16 ff'], [256, '09 c4 37 01 00 c4 16 01 00']])('of slot %d', (slot, bytes) => {
    expect(returning('()J', (code) => (code.long(0n), code.store('J', slot), code.load('J', slot)))).toBe(bytes);
  });

  test('of an increment', () => {
    expect(returning('(I)V', (code) => (code.increment(0, -128), code.increment(0, 128)))).toBe(
      '84 00 80 c4 84 00 00 00 80',
    );
  });
});

test('a long counts twice towards max_stack and max_locals', () => {
  const write = (code) => (code.load('J', 1), code.long(1n), code.simple('ladd'), code.store('J', 7), code.return());
  expect(assemble('(IJ)V', write)).toMatchObject({ maxStack: 4, maxLocals: 9, frames: undefined });
});

test('a frame leaves out a slot whose type differs between paths', () => {
  const { bytes, frames } = assemble('(I)V', (code) => {
    const [again, done] = [new Label(), new Label()];
    code.long(0n);
    code.store('J', 1);
    code.int(0);
    code.store('I', 3);
    code.place(again);
    code.load('I', 0);
    code.jumpIf('eq', 1, done);
    // This spoils the long in slots 1 and 2.
    code.float(0);
    code.store('F', 2);
    code.goto(again);
    code.place(done);
    code.return();
  });
  expect(hex(bytes)).toBe('09 40 03 3e 1a 99 00 08 0b 45 a7 ff fa b1');
  // At 4, append top, top and int; at 13, the same.
  expect(hex(frames.bytes)).toBe('00 02 fe 00 04 00 00 01 08');
});

test("a variable's range leaves out code that is reached without it", () => {
  const { stretches } = assemble('(I)I', (code) => {
    const [without, use] = [new Label(), new Label()];
    code.load('I', 0);
    code.jumpIf('eq', 1, without);
    code.int(1);
    code.store('I', 1);
    code.goto(use);
    code.place(without);
    code.int(0);
    code.return();
    code.place(use);
    code.load('I', 1);
    code.return();
  });
  const parts = whereAssigned({ slot: 1, type: 'I', start: 6, end: 13 }, stretches);
  expect(parts.map(({ start, end }) => `${start}-${end}`)).toEqual(['6-9', '11-13']);
});

test.each([
  [[1, 3], 'aa 00 00 00 00 00 1b 00 00 00 01 00 00 00 03 00 00 00 1b 00 00 00 1b 00 00 00 1b'],
  [[900, -1], 'ab 00 00 00 00 00 1b 00 00 00 02 ff ff ff ff 00 00 00 1b 00 00 03 84 00 00 00 1b'],
])('a switch on %j is padded and sorted', (keys, bytes) => {
  const label = new Label();
  const write = (code) => (
    code.load('I', 0),
    code.switch(new Map(keys.map((key) => [key, label])), label),
    code.place(label)
  );
  expect(returning('(I)V', write)).toBe(`1a ${bytes}`);
});

describe('a mistake is caught while emitting', () => {
  const label = () => new Label();
  const far = (code, end = label()) => {
    code.goto(end);
    const start = label();
    code.place(start);
    for (let count = 0; count < 11_000; count++) code.increment(0, 1);
    code.place(end);
    code.goto(start);
  };
  const uneven = (code, end = label()) => (code.int(0), code.jumpIf('eq', 1, end), code.int(1), code.place(end));

  test.each([
    [/has J where I is needed/, (code) => (code.int(1), code.long(1n), code.simple('iadd'))],
    [/has nothing where I is needed/, (code) => code.simple('ineg')],
    [/is left on the stack/, (code) => (code.int(1), code.return())],
    [/reached with the stacks \[\] and \[I\]/, uneven],
    [/slot 0 is read as F but holds I/, (code) => (code.load('F', 0), code.discard('F'), code.return())],
    [/runs past its end/, (code) => code.increment(0, 1)],
    [/never placed/, (code) => code.goto(label())],
    [/without a label/, (code) => (code.return(), code.return())],
    [/unreachable/, (code) => (code.return(), code.place(label()), code.return())],
    [/can't go 33003 bytes/, far],
  ])('%s', (message, write) => expect(() => assemble('(I)V', write)).toThrow(message));

  test('too many parameters', () => expect(() => assemble(`(${'J'.repeat(128)})V`, () => {})).toThrow(/255 slots/));
});
