// The stacks of notes and leaks, which blocks leak, damaged handles, and bytes that are only moved.

import { describe, expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { evaluate } from '../../src/fuzz/reference/evaluate.js';
import { compile, run } from '../../src/index.js';
import { handleOf, serialOf, VARIABLE_BIT } from '../../src/vm/memory/handles.js';
import { range } from '../support/mir-text.js';
import { snippet } from '../support/snippet.js';
import { runOnAllTiers } from '../support/vm.js';

const callsIn = ({ stack }) => stack.map((call) => `${call.function}:${call.line}`).join(' ');

/** Every tier's outcome, which the reference must share. */
function runEverywhere(source) {
  const outcome = runOnAllTiers(snippet(source));
  const { stdout, fault, leakedBytes } = evaluate(verifyAll(snippet(source))[0]);
  expect({ stdout, fault, leakedBytes }).toEqual({
    stdout: outcome.stdout,
    fault: outcome.fault && { code: outcome.fault.code, line: outcome.fault.line },
    leakedBytes: outcome.leaks.reduce((sum, { bytes }) => sum + bytes, 0),
  });
  return outcome;
}

describe('a note has the stack of its moment', () => {
  const helpers = 'u8* make() { return malloc(16); }\nvoid drop(u8* p) { free(p); }';

  test('so a double free in one helper tells its two calls apart', () => {
    const { fault } = runEverywhere(`${helpers}\nvoid main() { u8* p = make();\ndrop(p);\ndrop(p); }`);
    expect([fault, ...fault.notes].map(callsIn)).toEqual(['drop:2 main:5', 'make:1 main:3', 'drop:2 main:4']);
  });

  test('after more frees than the graves hold', () => {
    const churn = 'u32 i = 0; while (i < 66000) { drop(make()); i += 1; }';
    const source = `${helpers}\nvoid main() { u8* p = make();\ndrop(p);\n${churn}\n*p = 0; }`;
    const { fault } = run(snippet(source));
    expect(fault.message).toBe('write of 1 byte to a 16-byte heap block that was freed');
    expect(fault.notes.map(callsIn)).toEqual(['make:1 main:3', 'drop:2 main:4']);
  });

  test('for a variable that has ended', () => {
    const source =
      'u32* leak() { u32 x = 1;\nreturn &x; }\nu32* via() { return leak(); }\nu32 main() { return *via(); }';
    expect(runEverywhere(source).fault.notes.map(callsIn)).toEqual(['leak:1 via:3 main:4', 'leak:2 via:3 main:4']);
  });

  test('for a variable of a call in progress', () => {
    const source =
      'u32 get(u32* p) { return *p; }\nu32 owner() { u32 x;\nreturn get(&x); }\nu32 main() { return owner(); }';
    expect(runEverywhere(source).fault.notes.map(callsIn)).toEqual(['owner:2 main:4']);
  });

  test("without repeating the program's input, output or host calls", () => {
    const source =
      'u32 ask(); void main() { u8* p = malloc(1); putchar(getchar()); if (ask() == 1) { free(p); } *p = 0; }';
    const [input, calls] = [['x'], []];
    const { stdout, fault } = run(snippet(source), { stdin: () => input.pop(), host: { ask: () => calls.push(0) } });
    expect([stdout, calls.length, fault.notes.map(({ event }) => event)]).toEqual(['x', 1, ['allocated', 'freed']]);
  });
});

describe('leaks', () => {
  test('are told apart by their callers', () => {
    const { leaks } = runEverywhere('u8* make(u64 n) { return malloc(n); }\nvoid main() { make(1);\nmake(2); }');
    expect(leaks.map((leak) => [leak.bytes, callsIn(leak)])).toEqual([
      [2, 'make:1 main:3'],
      [1, 'make:1 main:2'],
    ]);
  });

  test('of a recursion are one', () => {
    const tree = 'void grow(u32 n) { malloc(1); if (n > 0) { grow(n - 1); grow(n - 1); } } void main() { grow(4); }';
    expect(runEverywhere(tree).leaks).toMatchObject([{ blocks: 31 }]);
  });

  // prettier-ignore
  test.each([
    ['a global points to', 'root = malloc(8);', 0],
    ['a global points into', 'root = malloc(16); root += 1;', 0],
    ['a chain reaches', 'root = malloc(8); *root = malloc(3);', 0],
    ['a misaligned pointer reaches', 'u8* p = malloc(11); root = p; u8** q = p + 3; *q = malloc(5);', 0],
    ['only a freed block pointed to', 'root = malloc(8); *root = malloc(3); free(root);', 3],
    ['only stale bytes point to', 'root = malloc(16); root[1] = malloc(3); free(root); root = malloc(16);', 3],
    ['only itself points to', 'u8** p = malloc(8); *p = p;', 8],
  ])('of a block that %s', (_, body, bytes) => {
    const { leaks } = runEverywhere(`u8** root; void main() { ${body} }`);
    expect(leaks.map((leak) => leak.bytes)).toEqual(bytes ? [bytes] : []);
  });
});

describe('a handle with one byte changed', () => {
  test('almost never has the number of one of the first million allocations', () => {
    const damaged = [1, 300, 70_000, 999_999].flatMap((serial) =>
      [0, VARIABLE_BIT].flatMap((kind) =>
        range(4 * 255).map((n) => handleOf(serial, kind) ^ ((1 + (n % 255)) << (8 * Math.floor(n / 255)))),
      ),
    );
    expect(damaged.filter((handle) => serialOf(handle) < 1e6).length / damaged.length).toBeLessThan(0.005);
  });

  test.each([4, 5, 6, 7])('at byte %i is an invalid pointer, beside live and dead blocks', (byte) => {
    const others = 'u32 i = 0; while (i < 300) { calloc(1, 4); free(malloc(4)); i += 1; }';
    const source = `u32 main() { u32* p = calloc(1, 4); ${others} u8* b = &p; b[${byte}] += 1; return *p; }`;
    expect(runOnAllTiers(snippet(source)).fault.code).toBe('invalid-pointer');
  });
});

// prettier-ignore
test.each([
  ['stored directly', '*q = *p;', undefined],
  ['stored through two variables', 'u8 t = *p; u8 u = t; *q = u;', undefined],
  ['stored through an array', 'u8[2] t; t[1] = *p; *q = t[1];', undefined],
  ['stored through a variable that is later given another use', 'u8 t = *p; *q = t; t = 3; q[1] = t + 1;', undefined],
  ['stored, and then used where it went', '*q = *p;\nq[1] = *q + 1;', 2],
  ['stored and compared', 'u8 t = *p;\n*q = t; if (t == 0) { }', 1],
  ['used by way of the value of its store', 'u8 t = (*q = *p);\nq[1] = t + 1;', 1],
  ['used in the next turn of a loop', 'u8 t = 0; while (*q == 0) { q[1] = t + 1;\nt = *p; }', 2],
  ['not read through a pointer at all', 'u8 t; if (*q == 1) { t = *p; }\n*q = t;', 2],
])('an uninitialized byte that is %s', (_, body, line) => {
  const { fault } = runEverywhere(`void main() { u8* p = malloc(1); u8* q = calloc(1, 2); ${body} }`);
  expect(fault && [fault.code, fault.line]).toEqual(line ? ['uninitialized-read', line] : null);
});

// prettier-ignore
test.each([
  ['the object of a method call', 'class C { u32 n; u32* at(); }; u32* C::at() { return &n; } C make() { C c = { .n = 1; }; return c; } u32 main() { unsafe { u32* p = make().at(); return *p; } }'],
  ['a step limit', 'void main() { bool a = true; while (a && a) { } }'],
])('a fault in source shows no hidden name: %s', (_, source) => {
  const { fault } = run(compile(source).module, { maxSteps: 1000 });
  expect(fault.message).not.toMatch(/<|block$|\b_\d|BB\d/);
});
