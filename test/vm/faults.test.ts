import { describe, expect, test } from 'vitest';
import { range } from '../support/mir-text.js';
import { snippet } from '../support/snippet.js';
import { runOnAllTiers } from '../support/vm.js';

const PRELUDE = `class Pair { u32 a; u64 b; } u32 shared; u32 id(u32 x) { return x; }`;

/** Runs statements as the body of `main`. The one that must fault is marked `// here`. */
function runBody(body, options, before = '') {
  const source = `${PRELUDE} ${before}\nvoid main() {\n${body}\n}`;
  const line = source.split('\n').findIndex((text) => text.includes('// here')) + 1;
  return { line, ...runOnAllTiers(snippet(source), options) };
}

// prettier-ignore
const FAULTS = [
  ['division-by-zero', 'a quotient that is not used', 'u32 zero = 0; 7 / zero; // here'],
  ['division-by-zero', 'a 64-bit remainder', 'i64 zero = 0; 7 % zero; // here'],
  ['division-by-zero', 'an 8-bit quotient', 'i8 zero = 0; 7 / zero; // here'],
  ['index-out-of-bounds', 'a constant index, unused', 'u8[4] a; a[4]; // here'],
  ['index-out-of-bounds', 'an index whose low half is in range', 'u8[4] a; u64 i = 4294967297; a[i] = 1; // here'],
  ['index-out-of-bounds', 'a read just after its index', 'u8[4] a; u32 i = 4; a[0] = a[i]; // here'],
  ['index-out-of-bounds', 'an index with its top bit set, through a pointer', 'u8[4]* p = calloc(1, 4); u32 i = 2147483648; (*p)[i] += 1; // here'],
  ['null-dereference', 'a member of null', 'Pair* p = null; p->b = 1; // here'],
  ['null-dereference', 'null moved back', 'u32* p = null; *(p - 3) = 1; // here'],
  ['null-dereference', 'null moved very far', 'u32* p = null; p += 4000000000000; \n *p = 1; // here'],
  ['null-dereference', 'a null function pointer', 'u32(*)(u32) f = null; f(1); // here'],
  ['null-dereference', 'null inside the library', 'u8* p = null; strlen(p + 1); // here'],
  ['null-dereference', 'a copy of a class from null', 'Pair* p = null; Pair q = *p; // here'],
  ['stack-overflow', 'a variable larger than the stack', 'puts("");\n u8[300000000] huge; // here'],
  ['abort', 'abort', 'abort(); // here'],
  ['out-of-bounds', 'one byte before', 'u8* p = malloc(8); p[-1] = 0; // here'],
  ['out-of-bounds', 'a write that straddles the end', 'u32* p = calloc(1, 6); p[1] = 0; // here'],
  ['out-of-bounds', 'a read that straddles the end, past a gap', 'u32* p = malloc(10); p[1] = 0; u16* h = p; h[4] = 0; id(p[2]); // here'],
  ['out-of-bounds', 'strcmp of a string without its zero', 'u8* p = malloc(2); memset(p, 65, 2); strcmp("AAA", p); // here'],
  ['out-of-bounds', 'an empty block', 'u8* p = malloc(0); *p = 0; // here'],
  ['out-of-bounds', 'past a variable', 'u32 x = 0; u32* p = &x; id(p[1]); // here'],
  ['out-of-bounds', 'past a global', 'u32* p = &shared; id(p[1]); // here'],
  ['out-of-bounds', 'a class that does not fit', 'Pair* p = calloc(1, 12); Pair q; *p = q; // here'],
  ['out-of-bounds', 'an offset that would wrap at 32 bits', 'u32* p = calloc(1, 8); u32 i = 1073741824; p[i] = 0; // here'],
  ['out-of-bounds', 'an offset that would wrap at 64 bits', 'u64* p = calloc(1, 8); u64 i = 2305843009213693952; p[i] = 0; // here'],
  ['out-of-bounds', 'memset of too much', 'u8* p = malloc(8); memset(p, 0, 9); // here'],
  ['out-of-bounds', 'memcpy of 2^64 - 1 bytes', 'u8* p = calloc(1, 8); memcpy(malloc(8), p, 18446744073709551615); // here'],
  ['out-of-bounds', 'a string without its zero', 'u8* p = malloc(2); memset(p, 65, 2); strlen(p); // here'],
  ['out-of-bounds', 'read into too small a block', 'read(0, malloc(2), 3); // here'],
  ['use-after-free', 'a write', 'u8* p = malloc(1); free(p); *p = 0; // here'],
  ['use-after-free', 'a read that repeats one before the free', 'u32* p = calloc(1, 4); u32 x = *p; free(p);\n x += *p; // here'],
  ['use-after-free', 'the old block of realloc', 'u8* p = malloc(8); realloc(p, 8); *p = 0; // here'],
  ['use-after-free', 'after realloc to nothing', 'u8* p = malloc(8); realloc(p, 0); *p = 0; // here'],
  ['use-after-free', 'a pointer copied byte by byte', `u8* p = malloc(1); u8* q; u8* to = &q; u8* from = &p; u32 i = 0;
    while (i < 8) { to[i] = from[i]; i += 1; }  *q = 1; free(p);\n *q = 2; // here`],
  ['use-after-free', 'in the last turn of a loop', `u8* p = calloc(1, 50); u32 i = 0;
    while (i < 50) { if (i == 49) { free(p); }\n p[i] += 1; // here\n i += 1; }`],
  ['use-after-free', 'long after it is forgotten', 'u8* p = malloc(1); free(p); u32 i = 0; while (i < 70000) { free(malloc(1)); i += 1; }\n *p = 0; // here'],
  ['use-after-scope', 'a large variable', 'u8* p; { u8[100000] a; p = &a; }\n *p = 0; // here'],
  ['use-after-scope', 'long after it is forgotten', 'u32* p; { u32 x; p = &x; } u32 i = 0; while (i < 70000) { u32 y; *&y = 1; i += 1; }\n *p = 0; // here'],
  ['double-free', 'free', 'u8* p = malloc(1); free(p); malloc(1);\n free(p); // here'],
  ['double-free', 'realloc', 'u8* p = malloc(1); free(p);\n realloc(p, 2); // here'],
  ['double-free', 'long after it is forgotten', 'u8* p = malloc(1); free(p); u32 i = 0; while (i < 70000) { free(malloc(9)); i += 1; }\n free(p); // here'],
  ['invalid-free', 'the middle of a freed block', 'u8* p = malloc(16); free(p);\n free(p + 8); // here'],
  ['invalid-free', 'the middle of a forgotten block', 'u8* p = malloc(16); free(p); u32 i = 0; while (i < 70000) { free(malloc(1)); i += 1; }\n free(p + 8); // here'],
  ['out-of-bounds', 'the next block, by its very address', 'u64* p = calloc(1, 8); u64* q = calloc(1, 8);\n p[1] = *q; // here'],
  ['invalid-free', 'the middle of a block', 'free(malloc(8) + 1); // here'],
  ['invalid-free', 'a literal', 'free("text"); // here'],
  ['invalid-free', 'a global', 'free(&shared); // here'],
  ['invalid-free', 'a large variable', 'u8[100000] a; free(&a); // here'],
  ['uninitialized-read', 'a variable declared again', 'u32 i = 0; while (i < 9) { u32 x; if (i < 8) { x = 1; }\n id(x); // here\n i += 1; }'],
  ['uninitialized-read', 'a partly written word', 'u32 x; u8* p = &x; *p = 1;\n id(x); // here'],
  ['uninitialized-read', "a variable's member, through a pointer", 'Pair q; q.a = 1; Pair* p = &q;\n print_u64(p->b); // here'],
  ['uninitialized-read', 'padding that was copied', 'Pair q; q.a = 1; q.b = 2; Pair* p = calloc(1, 16); *p = q; u32* w = p;\n id(w[1]); // here'],
  ['uninitialized-read', 'bytes that memcpy made so again', 'u32* p = calloc(1, 8); id(p[1]); memcpy(p + 1, malloc(4), 4); id(p[0]);\n id(p[1]); // here'],
  ['uninitialized-read', 'a global that a copy made so', 'u32 x; memmove(&shared, &x, 4);\n id(shared); // here'],
  ['uninitialized-read', 'the tail that realloc adds in place', 'u8* p = realloc(realloc(calloc(8, 1), 2), 7); id((u32) p[1]);\n id((u32) p[2]); // here'],
  ['uninitialized-read', 'a hole that realloc moves', 'u32* p = malloc(8); p[1] = 1; free(calloc(64, 1)); p = realloc(p, 64); id(p[1]);\n id(p[0]); // here'],
  ['uninitialized-read', 'a hole between two writes', 'u32* p = malloc(16); p[0] = 1; p[2] = 1; p[3] = 1; id(p[2]);\n id(p[1]); // here'],
  ['uninitialized-read', 'the tail that realloc adds', 'u32* p = realloc(calloc(1, 4), 8); id(p[0]);\n id(p[1]); // here'],
  ['uninitialized-read', 'a block that is used again', 'free(calloc(1, 4)); u32* p = malloc(4);\n id(*p); // here'],
  ['uninitialized-read', 'a word between two that are set', 'u32* p = malloc(16); p[1] = 1; p[3] = 1; id(p[3]);\n id(p[2]); // here'],
  ['uninitialized-read', 'strcmp of equal prefixes', 'u8* p = malloc(4); memset(p, 65, 2); strcmp(p, "AA"); // here'],
  ['uninitialized-read', 'bytes copied into a large zero-filled block', 'u32* p = calloc(1, 400000); memcpy(p + 9, malloc(4), 4); id(p[10]);\n id(p[9]); // here'],
  ['uninitialized-read', 'output', 'write(1, malloc(4), 4); // here'],
  ['overlapping-copy', 'strcpy', 'u8* p = calloc(1, 9); strcpy(p, "abc"); strcpy(p + 1, p); // here'],
  ['overlapping-copy', 'strcpy onto itself', 'u8* p = calloc(1, 9); strcpy(p, "abc"); strcpy(p, p); // here'],
  ['overlapping-copy', 'memcpy downwards', 'u8* p = calloc(1, 9); memcpy(p, p + 3, 4); // here'],
  ['write-to-constant', 'after a read of the same byte', 'u8* p = "text"; *p = *p; // here'],
  ['write-to-constant', 'memset', 'memset("text", 0, 1); // here'],
  ['invalid-pointer', 'text read as a pointer', 'u8** p = "AAAAAAAA"; **p = 0; // here'],
  ['invalid-pointer', 'a function read as data', 'u32(*)(u32) f = id; u32** p = &f; id(**p); // here'],
  ['invalid-call', 'data called as a function', 'u8* data = malloc(1); u32(*)(u32)* f = &data; (*f)(1); // here'],
  ['invalid-call', 'another signature', 'u32(*)(u32) f = id; u32(*)(u64)* g = &f; (*g)(1); // here'],
  ['invalid-call', 'a pointer into a function', 'u32(*)(u32) f = id; u8** p = &f; *p += 1; f(1); // here'],
];

test.each(FAULTS)('%s: %s', (code, _, body) => {
  const { fault, status, line } = runBody(body);
  expect({ code: fault?.code, line: fault?.line, status }).toEqual({ code, line, status: 134 });
});

// prettier-ignore
test.each([
  ['a pointer that strays and comes back', 'u32* p = calloc(1, 4); p += 200000000; p -= 400000000; print_u32(p[200000000]);', '0\n'],
  ['a member reached from before its block', 'u64* b = calloc(1, 8); Pair* p = b - 1; print_u64(p->b);', '0\n'],
  ['the address of a member of null', 'Pair* p = null; &p->b; puts("ok");', 'ok\n'],
  ['a copy of a partly initialized class', 'Pair p; p.b = 5; Pair q = p; print_u64(q.b);', '5\n'],
  ['memcpy onto itself', 'u8* p = calloc(1, 4); memcpy(p, p, 4); puts("ok");', 'ok\n'],
  ['library calls on zero bytes', 'memcpy(null, null, 0); memset("a", 0, 0); free(null); print_i32(memcmp(null, null, 0));', '0\n'],
  ['a large zero-filled block reached from before it', 'u64* b = calloc(1, 400000); Pair* p = b - 1; print_u64(p->b);', '0\n'],
  ['a misaligned word', 'u8* p = calloc(1, 9); u64* w = p + 1; *w = 258; print_u32((u32) p[2]);', '1\n'],
  ['a block filled backwards', 'u32* p = malloc(40); u32 i = 10; while (i > 0) { i -= 1; p[i] = i; } print_u32(p[0] + p[9]);', '9\n'],
  ['large variables one after another', '{ u8[200000000] a; a[9] = 1; } { u8[200000000] b; b[9] = 2; print_u32((u32) b[9]); }', '2\n'],
])('is no fault: %s', (_, body, stdout) => {
  expect(runBody(body)).toMatchObject({ stdout, fault: null });
});

describe('a fault', () => {
  test('has the call stack, and where its allocation was made and ended', () => {
    const { fault } = runOnAllTiers(
      snippet(`u32* make() { return malloc(16); }
        void drop(u32* p) { free(p); }
        u32 peek(u32* p) { return p[1]; }
        u32 twice(u32* p) { return 2 * peek(p); }
        u32 main() { u32* p = make(); drop(p); return twice(p); }`),
    );
    expect(fault.message).toBe('read of 4 bytes from a 16-byte heap block that was freed');
    expect(fault.stack.map((call) => [call.function, call.line])).toEqual([
      ['peek', 3],
      ['twice', 4],
      ['main', 5],
    ]);
    expect(fault.notes.map((note) => [note.event, note.function, note.line])).toEqual([
      ['allocated', 'make', 1],
      ['freed', 'drop', 2],
    ]);
  });

  test('names a variable whose function has returned', () => {
    const { fault } = runOnAllTiers(snippet('u32* leak(u32 kept) {\nreturn &kept; }\nu32 main() { return *leak(1); }'));
    expect(fault.message).toBe('read of 4 bytes from the 4-byte variable kept, whose scope has ended');
    expect(fault.notes.map((note) => [note.event, note.line])).toEqual([
      ['declared', 1],
      ['ended', 2],
    ]);
  });
});

describe('limits', () => {
  const countdown = (depth) =>
    snippet(`u32 down(u32 n) { if (n == 0) { return 0; } return 1 + down(n - 1); }
    void main() { print_u32(down(${depth - 2})); }`);

  test.each([2, 3, 5, 700, 100_000])('main and its calls may be exactly %i deep', (maxDepth) => {
    expect(runOnAllTiers(countdown(maxDepth), { maxDepth }).stdout).toBe(`${maxDepth - 2}\n`);
    expect(runOnAllTiers(countdown(maxDepth + 1), { maxDepth }).fault).toMatchObject({
      code: 'stack-overflow',
      depth: maxDepth,
      line: 1,
    });
  });

  test('recursion through a function pointer and an uncompilable function reaches the limit of depth', () => {
    const [types, zeros] = [', u32', ', 0'].map((each) => each.repeat(400));
    const more = range(400).map((n) => `, u32 unused${n}`);
    const source = `u32 big(u32${types});
      u32 small(u32 n) { if (n < 2) { return 0; } u32(*)(u32${types}) f = big; return 1 + f(n - 1${zeros}); }
      u32 big(u32 n${more.join('')}) { return 1 + small(n - 1); }
      void main() { print_u32(small(4998)); }`;
    expect(runOnAllTiers(snippet(source), { maxDepth: 5000 }).stdout).toBe('4998\n');
  });

  test('frames of 60 KB overflow the stack at 256 MiB', () => {
    const { fault } = runOnAllTiers(snippet('void deep() { u8[60000] a; deep(); } void main() { deep(); }'));
    expect(fault.code).toBe('stack-overflow');
    expect(Math.abs(fault.depth - 2 ** 28 / 60_000)).toBeLessThan(10);
  });

  test('a large variable leaves less of the stack to the calls after it', () => {
    const source = 'void deep() { u8[60000] a; deep(); } void main() { u8[250000000] most; deep(); }';
    const { fault } = runOnAllTiers(snippet(source));
    expect(Math.abs(fault.depth - (2 ** 28 - 250_000_000) / 60_000)).toBeLessThan(10);
  });

  test("steps count each block's operations on entering it", () => {
    // BB0 has 2 operations, and BB1 has 3.
    const source = `Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n_0 = literal-bool ( true )\njump ( BB1 )\nBB1:
      _1 = literal-int ( 1u32 )\n_2 = logical-not ( _0 )\njump-conditional ( _2 BB1 BB2 )\nBB2:\nreturn-void\n}`;
    const lineAt = (maxSteps) => runOnAllTiers(source, { maxSteps }).fault?.line;
    expect([1, 2, 4, 5, 6].map(lineAt)).toEqual([6, 9, 9, 13, undefined]);
  });

  test('--max-memory counts the live bytes that were asked for', () => {
    const body = `void show(u8* p) { if (p == null) { putchar(78); } else { putchar(89); } }
      void main() { u8* a = malloc(61); show(a); show(malloc(40)); show(malloc(39)); show(malloc(0)); show(calloc(1, 1));
        free(a); a = malloc(30); a = realloc(a, 61); show(a); show(realloc(a, 62)); show(calloc(4294967296, 4294967296)); }`;
    expect(runOnAllTiers(snippet(body), { maxMemory: 100 }).stdout).toBe('YNYYNYNN');
  });
});

describe('leaks', () => {
  test('are grouped by where they were allocated, largest first', () => {
    const { leaks } = runBody('u32 i = 0; while (i < 30) { malloc(3); i += 1; }\ncalloc(10, 10);\nfree(malloc(500));');
    expect(leaks.map(({ line, blocks, bytes }) => [line, blocks, bytes])).toEqual([
      [4, 1, 100],
      [3, 30, 90],
    ]);
  });

  test('are not reported after exit', () => {
    expect(runBody('malloc(1); exit(259);')).toMatchObject({ status: 3, leaks: [] });
  });
});
