// What either tier merges, leaves out or rearranges must not change a result.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../support/mir-text.js';
import { snippet } from '../support/snippet.js';
import { modulesOf, runOnAllTiers } from '../support/vm.js';

const runSource = (text) => runOnAllTiers(modulesOf(text).map(({ source }) => source));
const printed = (source) => runOnAllTiers(snippet(source)).stdout.trim().split('\n').map(Number);

// prettier-ignore
test.each([
  ['a write through another pointer', 'u32* q = p; u32 x = *p; *q = 5; x += *p;', 5],
  ['a call', 'u32 x = *p; memset(p, 1, 1); x += *p;', 1],
  ['a change of its index', 'p[1] = 7; u32 i = 0; u32 x = p[i]; i += 1; x += p[i];', 7],
  ['a change of the variable that it went into', '*p = 3; u32 x = *p; x += 1; x += *p;', 7],
  ['a write on one path', 'u32 x = *p; if (p[1] == 0) { *p = 4; } x += *p;', 4],
])('a read is made again after %s', (_, statements, expected) => {
  expect(printed(`void main() { u32* p = calloc(2, 4); ${statements} print_u32(x); free(p); }`)).toEqual([expected]);
});

test('of two loops in a row, the first faults on its own pointer', () => {
  const source = `u32 f(u32* p, u32* q, u32 n) { u32 i = 0; u32 sum = 0;
      while (i < n) { sum += p[i]; i += 1; } while (i > 0) { i -= 1; sum += q[i]; } return sum; }
    void main() { u32(*)(u32*, u32*, u32) g = f; g(calloc(2, 4), calloc(9, 4), 5); }`;
  expect(runOnAllTiers(snippet(source)).fault.message).toBe('read of 4 bytes at offset 8 of an 8-byte heap block');
});

// prettier-ignore
test.each([
  ['its end, by half an element', 'p = cast(u32*, malloc(82u64));', '', 'out-of-bounds'],
  ['a free', '', 'free(p);', 'use-after-free'],
  ['an index whose bytes wrap round', '', 'at = 1073741824 + i;', 'out-of-bounds'],
  ['the byte before a literal', '', 'p = cast(u32*, "some text" - 1); at = 0;', 'out-of-bounds'],
  ['a gap', '', 'at++;', 'uninitialized-read'],
])('a write that fills a block meets %s', (_, setUp, change, code) => {
  const source = `unsafe void main() { u32* p = cast(u32*, malloc(400u64)); ${setUp}
    for (u32 i = 0; i < 21; i++) { u32 at = i; if (i == 20) { ${change} } p[at] = i; } print_u32(p[19]); print_u32(p[20]); }`;
  expect(runSource(source).fault.code).toBe(code);
});

test('a copy that fills a block may bring uninitialized bytes', () => {
  const source = `class Pair { u32 a; u32 b; }; unsafe void main() { Pair* p = cast(Pair*, malloc(400u64));
    for (u32 i = 0; i < 21; i++) { Pair x; x.a = i; if (i < 20) { x.b = i; } p[i] = x; } print_u32(p[20].a); print_u32(p[20].b); }`;
  const { stdout, fault } = runSource(source);
  expect([stdout, fault.code]).toEqual(['20\n', 'uninitialized-read']);
});

describe('a loop with two versions', () => {
  const run = (setUp, loop) =>
    runSource(`class List { u32* items; u32 length; u32 spare; };
        unsafe void work(List* list, u32 n) { for (u32 i = 0; i < n; i++) { ${loop} } }
        unsafe void main() { List* list = cast(List*, malloc(sizeof(List))); u32[4] other; list->items = &other[0]; list->length = 1;
          work(list, 0); ${setUp} work(list, 4); print_u32(list->length); free(list); }`);
  const DOUBLE = '*list->items = list->length * 2;';

  // prettier-ignore
  test.each([
    ['stores elsewhere', '', DOUBLE, '1\n'],
    ['stores into the class that it reads', 'list->items = &list->length;', DOUBLE, '16\n'],
    ['leaves by a switch', '', `${DOUBLE} switch (i) { case 0: {} case 1: {} case 2: { return; } case 5: {} } list->length++;`, '3\n'],
    ['never makes the read that would fault', '', `${DOUBLE} if (i > 9) { *list->items = list->spare; }`, '1\n'],
  ])('%s', (_, setUp, loop, stdout) => {
    expect(run(setUp, loop)).toMatchObject({ stdout, fault: null });
  });

  // prettier-ignore
  test.each([
    ['uninitialized-read', '', 'list->items[i] = 1; putchar(46i32); list->items[i] = list->spare;', '.'],
    ['use-after-free', 'free(list);', `putchar(46i32); ${DOUBLE}`, '.'],
    ['out-of-bounds', '', 'putchar(46i32); list->items[i + 2] = list->length;', '...'],
    ['division-by-zero', '', 'putchar(46i32); list->items[i] = i / (list->length - 1);', '.'],
  ])('faults with %s in the right turn', (code, setUp, loop, stdout) => {
    expect(run(setUp, loop)).toMatchObject({ stdout, fault: { code } });
  });
});

describe('a loop whose checks are made before it', () => {
  /** Each turn that gets past its statement prints a dot. The block has 12 elements. */
  const run = (head, statement) =>
    runSource(`unsafe u32 touch(u32* p, u32 i) { u32 x = p[i]; return i; }
      unsafe void work(u32* p, u32 n) { u32 x = 0; ${head} { ${statement} putchar(46i32); } }
      unsafe void main() { u32* p = cast(u32*, calloc(12u64, 4u64)); void(unsafe*)(u32*, u32) f = work; f(p, 12); free(p); }`);
  const from = (start, test) => `for (u32 i = ${start}; ${test}; i++)`;

  // prettier-ignore
  test.each([
    ['reaches the last element', from(0, 'i < n'), 'p[i] += 1;', 12, undefined],
    ['goes one further', from(0, 'i <= n'), 'p[i] += 1;', 12, 'out-of-bounds'],
    ['is left before it would', from(0, 'i < 99'), 'x += p[i]; if (i == 11) { break; }', 11, undefined],
    ['looks back', from(1, 'i < n'), 'p[i] = p[i - 1];', 11, undefined],
    ['looks back too far', from(1, 'i < n'), 'p[i] = p[i - 2];', 0, 'out-of-bounds'],
    ['counts down past zero', from(0, 'i < n'), 'x += p[9 - i];', 10, 'out-of-bounds'],
    ['has an index that wraps into the block', from(1, 'i < n'), 'x += p[i + 4294967295];', 11, undefined],
    ['has a product that wraps', from(0, 'i < n'), 'x += p[i * 2147483648];', 1, 'out-of-bounds'],
    ['has a product past 64 bits', from(0, 'i <= n'), 'x += p[i * 4294967295 * 4294967295];', 12, 'out-of-bounds'],
    ['reads before its test', from(0, 'touch(p, i) < n'), '', 12, 'out-of-bounds'],
    ['has a counter that wraps', from(4294967294, 'i <= 4294967295'), 'x += p[i - 4294967294]; if (i == 0) { x = p[12]; }', 2, 'out-of-bounds'],
    ['has a step that wraps', 'for (u32 i = 5; i < n; i += 4294967295)', 'x += p[i - 3];', 3, 'out-of-bounds'],
    ['has a start that wraps', from(1, 'i < n'), 'x += p[i]; for (u32 j = i + 4294967295; j < n; j++) { x += p[j - 1]; }', 0, 'out-of-bounds'],
    ['changes its counter', from(0, 'i < n'), 'i += 4; x += p[i];', 2, 'out-of-bounds'],
    ['has another in it', from(0, 'i < 9'), 'for (u32 j = 0; j < n / 3; j++) { x += p[i * 4 + j]; }', 3, 'out-of-bounds'],
    ['frees the block', from(0, 'i < n'), 'x += p[i]; if (i == 5) { free(p); }', 6, 'use-after-free'],
    ['unsets an element', from(0, 'i < n'), 'x += p[i]; u32[1] unset; *cast(u32[1]*, p + 7) = unset;', 7, 'uninitialized-read'],
  ])('%s', (_, head, statement, turns, code) => {
    const { stdout, fault } = run(head, statement);
    expect([stdout.length, fault?.code]).toEqual([turns, code]);
  });
});

// prettier-ignore
test.each([
  ['that wraps', 'for (u8 i = 250u8; i != 3u8; i += 3u8) { sum = sum * 1000 + i; }', 250253000],
  ['below zero', 'for (i32 i = 1i32; i >= -1i32; i--) { sum++; }', 3],
  ['of no turn', 'for (u32 i = 4; i < 4; i++) { sum++; }', 0],
  ['that skips and leaves', 'for (u32 i = 1; i < 8; i++) { if (i == 2) { continue; } if (i == 5) { break; } sum = sum * 10 + i; }', 134],
  ['in another', 'for (u32 i = 1; i < 4; i++) { for (u32 j = 1; j < 4; j++) { if (j > i) { break; } sum = sum * 10 + j; } }', 112123],
  ['left for the next of two', 'for (u32 i = 1; i < 3; i++) { for (u32 j = 1; j < 4; j++) { if (j == 3) { goto next; } sum = sum * 10 + j; } label next: sum += i; }', 1314],
])('an unrolled loop %s', (_, loop, sum) => {
  expect(runSource(`void main() { u32 sum = 0; ${loop} print_u32(sum); }`).stdout).toBe(`${sum}\n`);
});

test('an unrolled loop faults in the right turn', () => {
  const source = 'u32[3] a; void main() { for (u32 i = 0; i < 5; i++) { a[i] = 6 / (4 - i); } }';
  expect(runSource(source).fault.code).toBe('index-out-of-bounds');
});

test('only the arm that is chosen takes effect', () => {
  const source = `u32 step(u32 x) { u32 y = 100; if (x < 2) { x += 10; } else { y = x; } return x + y; }
    void main() { u32 i = 0; while (i < 4) { print_u32(step(i)); i += 1; } }`;
  expect(printed(source)).toEqual([110, 111, 4, 6]);
});

test('a loop divides only once it has tested the divisor', () => {
  const source = `u32 f(u32 a, u32 b) { u32 sum = 0; u32 i = 0; while (i < 9) { if (b != 0) { sum += a / b; } i += 1; } return sum; }
    void main() { u32* b = calloc(1, 4); print_u32(f(8, *b)); print_u32(f(8, *b + 2)); free(b); }`;
  expect(printed(source)).toEqual([0, 36]);
});

test.each([3, 12])('a pointer reaches each of %i functions with its signature', (count) => {
  const functions = range(count).map((n) => `u32 times${n}(u32 x) { return x * ${n}; }`);
  const table = range(count).map((n) => `table[${n}] = times${n};`);
  const source = `${functions.join(' ')} void main() { u32(*)(u32)[${count}] table; ${table.join(' ')} u32 i = 0;
    while (i < ${count}) { u32(*)(u32) f = table[i]; print_u32(f(7)); i += 1; } }`;
  expect(printed(source)).toEqual(range(count).map((n) => 7 * n));
});

test.each([
  ['across the sign bit', 2147483646, 1, 2147483650, 4],
  ['down, by wrapping, until it passes 0', 5, 4294967294, 10, 3],
])('a loop counts %s', (_, start, step, limit, turns) => {
  const loop = `u32 i = ${start}; u32 turns = 0; while (i < ${limit}) { turns += 1; i += ${step}; }`;
  expect(printed(`void main() { ${loop} print_u32(turns); }`)).toEqual([turns]);
});

test('an index of over 1 GiB reaches memory from a pointer that far before it', () => {
  const far = 'u16* p = malloc(4); u16* q = p - 600000000; u32 i = 600000000;';
  const source = `void main() { ${far} q[i] = 65535; q[i + 1] = 7; print_u32((u32) q[i]); print_u32((u32) p[1]); free(p); }`;
  expect(printed(source)).toEqual([65535, 7]);
});

describe('a pointer that strays', () => {
  const GiB = 2 ** 30;
  const PLACES = ['u64 x = 7; u64* p = &x;', 'u64* p = &global;', 'malloc(1000000000); u64* p = malloc(8); *p = 7;'];
  const USES = ['print_u64(*p);', 'u64 y; memcpy(&y, p, 8); print_u64(y);', 'print_u64(p[unmoved]);'];
  /** Each distance is in bytes. */
  const run = (place, distances, use) => {
    const moves = distances.map(
      (bytes, at) => `u64 n${at} = ${Math.abs(bytes) / 8}; p ${bytes < 0 ? '-' : '+'}= n${at};`,
    );
    const source = `u64 global; void main() { global = 7; u32 unmoved = 0; ${place} ${moves.join(' ')} ${use} }`;
    return runOnAllTiers(snippet(source), { ignoresLeaks: true });
  };

  test.each(PLACES)('may go 1 GiB to either side, and come back: %s', (place) => {
    for (const use of USES) expect(run(place, [GiB, -2 * GiB, GiB], use).stdout).toBe('7\n');
  });

  test('never wraps round to its allocation', () => {
    const steps = fc.array(fc.integer({ min: -12, max: 12 }), { maxLength: 3 });
    const cases = [fc.constantFrom(...PLACES), steps, fc.constantFrom(-4, 4), fc.constantFrom(...USES)];
    const faults = (place, quarters, lap, use) => {
      const distances = quarters.map((each) => (each * GiB) / 4);
      const rest = lap * GiB - distances.reduce((a, b) => a + b, 0);
      expect(run(place, [...distances, rest], use).fault?.code).toBe('out-of-bounds');
    };
    fc.assert(fc.property(...cases, faults), { seed: 31, numRuns: 40 });
  });
});
