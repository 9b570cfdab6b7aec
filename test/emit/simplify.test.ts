// Each step of the JVM back end's simplifier fires. That none changes a result is for the golden programs and the fuzzer.

import { expect, test } from 'vitest';
import { simplify } from '../../src/emit/simplify/simplify.js';
import { lower } from '../../src/lower/lower.js';
import { instructionsOf } from '../../src/lower/operands.js';
import { modulesOf } from '../support/vm.js';

/** What is left of the function `f`. */
function simplified(source, countsCalls = false) {
  const { functions } = lower(modulesOf(`class Pair { u32 a; u32 b; }; ${source}`), { tracksInitialization: false });
  const body = simplify(functions, countsCalls).get(functions.find(({ name }) => name === 'f'));
  const instructions = instructionsOf(body.blocks);
  const count = (...ops) => instructions.filter(({ op }) => ops.includes(op)).length;
  const branches = body.blocks.filter(({ terminator }) => terminator.op === 'branch').length;
  return {
    frameBytes: body.frameBytes,
    branches,
    calls: count('call'),
    accesses: count('read', 'write', 'copy'),
    instructions,
  };
}

const SWAP = `Pair swap(Pair p) { Pair q = { .a = p.b; .b = p.a; }; return q; }
  u32 f(u32 x) { Pair p = { .a = x; .b = 1; }; return swap(swap(p)).a; }`;

test.each([
  ['a class that calls take and give', SWAP],
  ['a variable that a call changes', 'void bump(u32& n) { *n += 2; } u32 f(u32 x) { bump(&x); return x; }'],
])('%s leaves the frame', (_, source) => {
  expect(simplified(source)).toMatchObject({ frameBytes: 0, calls: 0, accesses: 0 });
});

test('calls that must be counted stay', () => {
  expect(simplified(SWAP, true).calls).toBe(2);
});

test('a tiny recursive function is copied into itself', () => {
  expect(simplified('u32 f(u32 n) { if (n < 2) { return n; } return f(n - 1) + f(n - 2); }').calls).toBe(4);
});

test('a member that nothing reads is not computed', () => {
  const { instructions } = simplified('u32 f(u32 x) { Pair p = { .a = x + 1; .b = x * 3; }; return p.a; }');
  expect(instructions.flatMap(({ operator }) => operator ?? [])).toEqual(['add']);
});

test.each([
  ['i += 2', ['i32', 'i32', 'i32', 'u32']],
  ['i++', ['u32', 'i32', 'u32']],
])('a loop over unsigned numbers with %s tests them as signed ones in each turn', (step, types) => {
  const { instructions } = simplified(
    `u32 f(u32 n) { u32 sum = 0; for (u32 i = 0; i < n; ${step}) { sum ^= i; } return sum; }`,
  );
  expect(instructions.filter(({ op }) => op === 'compare').map(({ a }) => a.type)).toEqual(types);
});

test.each([
  ['nothing', '', 1],
  ['a write of another member', 'p.b = 1;', 1],
  ['a write through another reference', 'q.b = 1;', 2],
  ['a call', 'g();', 2],
])('a member is read once unless it may have changed: %s in between', (_, between, reads) => {
  const { instructions } = simplified(
    `void g() {} u32 f(Pair& p, Pair& q) { u32 x = p.a; ${between} return x * p.a; }`,
  );
  expect(instructions.filter(({ op }) => op === 'read')).toHaveLength(reads);
});

test.each([
  ['a minimum', 'if (y < x) { x = y; }', 0],
  ['a count', 'if (y != 7) { x++; }', 0],
  ['an element that the test has read', 'if ((*a)[y] < x) { x = (*a)[y]; }', 0],
  ['an element that may not exist', 'if (y < 4) { x = (*a)[y]; }', 1],
  ['a division', 'if (y != 0) { x /= y; }', 1],
])('a small if loses its branch unless it guards a fault: %s', (_, statement, branches) => {
  expect(simplified(`u32 f(u32 x, u32 y, u32[4]& a) { ${statement} return x; }`).branches).toBe(branches);
});
