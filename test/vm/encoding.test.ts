// Each shortcut of the interpreter fires. That none changes a result is for shortcuts.test.ts and the fuzzer.

import { expect, onTestFinished, test, vi } from 'vitest';
import { CodeBuffer } from '../../src/vm/interpreter/assembler.js';
import { Code } from '../../src/vm/interpreter/codes.js';
import { encode } from '../../src/vm/interpreter/encode.js';
import { prepare } from '../../src/vm/run.js';
import { modulesOf } from '../support/vm.js';

function codesOf(source) {
  const append = vi.spyOn(CodeBuffer.prototype, 'append');
  onTestFinished(() => append.mockRestore());
  encode(
    prepare(modulesOf(`class Body { u32 id; f64 mass; u64 key; }; ${source}`), {}).routines,
    new Int32Array(0),
    undefined,
  );
  return append.mock.calls.map(([, [code]]) => code);
}

// prettier-ignore
test.each([
  ['u32 f(Body& b) { return b.id; }', [Code.ReadMember32, Code.Read]],
  ['u64 f(Body& b) { return b.key; }', [Code.ReadMember64, Code.Read]],
  ['f64 f(Body& b) { return b.mass; }', [Code.ReadMemberDouble, Code.Read]],
  ['u32 f(Body b) { return b.id; }', [Code.ReadSlot32, Code.ReadFrame]],
  ['f64 f(Body b) { return sqrt(b.mass); }', [Code.ReadSlotDouble, Code.ReadFrame, Code.SquareRoot]],
  ['u32 f(u32* p, u32 i) { unsafe { return p[i]; } }', [Code.Read]],
  ['u32 f(u32[4]& a, u32 i) { return (*a)[i]; }', [Code.Read]],
  ['u32 f(u32 x) { return x - 7; }', [Code.AddImmediate32]],
  ['f32 f(f32 x, f32 y) { return (x + y) / x; }', [Code.AddSingle, Code.DivideSingle]],
])('%s takes no more instructions than it must', (source, codes) => {
  expect(codesOf(source)).toEqual([...codes, Code.Return]);
});

test('a comparison with a constant is one instruction with its branch', () => {
  expect(codesOf('u32 f(u32 x) { if (x != 7) { return x; } return x + 1; }')[0]).toBe(Code.IfEqualImmediate32);
});

test('a counted loop ends in one instruction', () => {
  const codes = codesOf('u32 f(u32 n, u32 sum) { for (u32 i = 0; i < n; i++) { sum ^= i; } return sum; }');
  expect(codes.slice(codes.indexOf(Code.Xor32)).slice(0, 2)).toEqual([Code.Xor32, Code.AddThenIfLess]);
});
