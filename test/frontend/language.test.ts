// docs/language.md, rule by rule. The mistakes that it names are in mistakes.ts.

import { describe, expect, test } from 'vitest';
import { codesOf, compile, output, program, run } from './support.js';

/** Each row is the rule, the statements of `main`, what they print, and what stands before `main`. */
const prints = (rows) =>
  test.each(rows)('%s', (_rule, body, expected, before = '') => expect(output(body, before)).toBe(expected));
/** Each row is a file, and the code of its one finding, if it has any. */
const gives = (rows) =>
  test.each(rows)('%s', (source, code = undefined) => expect(codesOf(source)).toEqual(code ? [code] : []));

const say = (...values) => values.map((value) => `print_i64(cast(i64, ${value}));`).join('');
const sizes = (...values) => say(...values.map((value) => `sizeof(typeof(${value}))`));
const STEP = 'u32 step(u32 n) { print_u32(n); return n; } bool yes(u32 n) { print_u32(n); return true; }';
const NOISY =
  'class N { u32 id; ~N(); u32 get(); }; N::~N() { print_u32(id); } u32 N::get() { return id; } N make(u32 id) { N n = { .id = id; }; return n; }';
const noisy = (name, id) => `N ${name} = { .id = ${id}; };`;

describe('the grammar', () => {
  prints([
    [
      "C's precedence",
      say('1 + 2 * 3', '1 << 2 + 1', '6 & 3 ^ 1 | 8', '1 < 2 == 3 < 4', 'true || false && false'),
      '7 8 11 1 1',
    ],
    [
      "C's associativity",
      `u32 a; u32 b; a = b = 9 - 3 - 2; ${say('a', '64 / 4 / 2', 'false ? 1 : false ? 2 : 3')}`,
      '4 8 3',
    ],
    ['postfix before prefix', `i32[1] a; a[0] = 5; ${say('-a[0]++', 'a[0]')}`, '-5 6'],
    ['an assignment in the last arm', `u32 a = 0; u32 b = false ? 1 : a = 5; ${say('a', 'b')}`, '5 5'],
    ['suffixes from left to right', `u32[3][2] m; u8*[3] p; u8[3]* q; ${sizes('m[0]', 'p', 'q')}`, '12 24 8'],
    ['a reference to a reference', `u32 n = 3; u32& r = &n; u32&& s = &r; ${say('**s')}`, '3'],
    [
      'a product that looks like a declaration',
      `u32 a = 2; u32 b = 3; a * b; a & b; a * step(4); ${say('b')}`,
      '4 3',
      STEP,
    ],
    ['a declaration that looks like a product', `T * b; b = null; ${sizes('b')}`, '8', 'typedef u8 T;'],
    ['empty clauses', 'u32 i = 0; for (;;) { if (++i == 3) { break; } } for (; i < 5;) { i++; } print_u32(i);', '5'],
    ['a constant as a length', `u8[2 * K + sizeof(u16)] a; ${sizes('a')}`, '8', 'enum u8 E { K = 3; };'],
    ['words that only C reserves', `u32 int = 1; u32 do = 2; u32 this = int + do; ${say('this')}`, '3'],
    ['integers', say('0xfF', '0o17', '0b1_01', '010', '1_000_', '-128i8', '0xe+1'), '255 15 5 10 1000 -128 15'],
    ['floats', 'printf("%g %g %g %g %g", 1.5, .5, 1., 1e-2, -1_0.0E+1f32);', '1.5 0.5 1 0.01 -100'],
    ['a minus after an operand', `u32 a = 5; ${say('a -1', '(a) -1')}`, '4 4'],
    [
      'escapes',
      say(...String.raw`\a \b \e \f \n \r \t \\ \' \" \0 \xfF`.split(' ').map((each) => `'${each}'`)),
      '7 8 27 12 10 13 9 92 39 34 0 255',
    ],
    ['joined strings', String.raw`puts("a" /* between */ "\x41" "1"); ${say('strlen("a\\0b")')}`, 'aA1 1'],
  ]);
  gives([
    ['void f(u32, u8*);'],
    ['private u32 n; public void f();'],
    ['volatile u32* const p;'],
    [''],
    ['void f() { u32 as; }', 'syntax'],
    ['void f() { ; }', 'syntax'],
  ]);
});

describe('names', () => {
  prints([
    [
      'a function or global before its declaration',
      say('later()'),
      '7',
      'u32 later() { return last() + g; } u32 last() { return 3; } u32 g = 4;',
    ],
    [
      'a class that the file completes later',
      say('size()'),
      '8',
      'class C; u64 size() { C c; c.x = 1; return sizeof(C); } class C { u64 x; };',
    ],
    [
      "a program's own declaration",
      'u8* p = malloc(4); free(p); print_u32(log);',
      '2',
      'u8* malloc(u32 size); u32 log = 2;',
    ],
    ["a program's own definition", 'puts(7);', '7', 'void puts(u32 n) { print_u32(n); }'],
    ["a program's own variadic declaration", 'printf("%d", 1);', '1', 'void printf(u8* format, ...);'],
    [
      'own names before those of a using',
      say('a::get()'),
      '1',
      'namespace b { u32 n = 2; }; u32 n = 3; namespace a { using namespace b; u32 n = 1; u32 get() { return n; } };',
    ],
    [
      'a using before the scopes around',
      say('a::get()'),
      '2',
      'namespace b { u32 n = 2; }; u32 n = 3; namespace a { using namespace b; u32 get() { return n; } };',
    ],
    [
      'an alias last of all',
      say('a::get()'),
      '324',
      'namespace b { u32 n = 2; u32 m = 4; }; u32 n = 3; namespace a { using namespace b as c; u32 get() { return 100 * n + 10 * c::n + m; } };',
    ],
    [
      'a plain name that completes what a using supplies',
      say('a::f()'),
      '5',
      'namespace a { u32 k = 5; u32 f(); }; using namespace a; u32 f() { return k; }',
    ],
    [
      'a plain name beside a function with a body',
      say('a::f()', 'f()'),
      '1 2',
      'namespace a { u32 f() { return 1; } }; using namespace a; u32 f() { return 2; }',
    ],
    [
      'a variable that hides a global or a member',
      `u32 g = 2; C c = { .x = 1; }; ${say('g', '::g', 'c.f()')}`,
      '2 1 9',
      'u32 g = 1; class C { u32 x; u32 f(); }; u32 C::f() { u32 x = 8; return x + C::x; }',
    ],
    [
      'a variable in its own initializer',
      `L l = { .self = &l; .n = sizeof(typeof(l)); }; ${say('l.self.n')}`,
      '16',
      'class L { L& self; u64 n; };',
    ],
    [
      "a for's variable that a later statement names",
      `for (u32 i = 0; i < 9; i++) { } for (u32 i = 0; i < 3; i++) { } { u8 i = 1; } ${say('i')}`,
      '3',
    ],
    ["a for's variable where a global has its name", `for (u32 i = 0; i < 3; i++) { } ${say('i')}`, '7', 'u32 i = 7;'],
    [
      "the end of a for's variable",
      `for (N a = make(1); false;) { } for (N b = make(2); false;) { } print_u32(b.id + 1);`,
      '1 1 2 3 2',
      NOISY,
    ],
    [
      'enum constants, by both names',
      `${say('A', 'E::B')} ${sizes('A')}`,
      '-1 0 2',
      'enum i16 E { A = -1; B = A + 1; };',
    ],
    [
      'a typedef of a class',
      `T t = T::zero(); C c = t; ${say('c.x')}`,
      '0',
      'class C { u32 x; static C zero(); }; typedef C T; C C::zero() { C c = { .x = 0; }; return c; }',
    ],
    [
      'a method of a value, which is not destroyed',
      'print_u32(make(1).get() + (true ? make(2) : make(3)).id);',
      '1 2 3',
      NOISY,
    ],
    ["a method's pointer from an object", `${noisy('n', 4)} u32(*)(N&) f = n.get; ${say('f(&n)')}`, '4 4', NOISY],
  ]);
  gives([
    ['class C; C* p; C& r; C make(C c);'],
    ['class C { C copy(C other); };'],
    ['class C; C g; class C { };', 'incomplete-type'],
    ['class C; void f(C c) { }', 'incomplete-type'],
    ['u32 f() { return A; } enum u32 E { A = 1; };', 'unknown-name'],
    ['namespace a { u32 n; }; u32 f() { return n; } using namespace a;', 'unknown-name'],
    [
      'namespace a { u32 n; }; namespace b { using namespace a; }; using namespace b; u32 f() { return n; }',
      'unknown-name',
    ],
    ['namespace a { u32 n; }; using namespace a; using namespace a; u32 f() { return n; }'],
    ['u8* malloc(u32 n);\n#include <libc.gh>\nu8* f() { return malloc(1); }'],
    ['void f() { { u32 a; } { f64 a; } u8 a; }'],
    ['void f() { { for (u32 i = 0; false;) { } } i = 1; }', 'unknown-name'],
    ['class C { u32 x; static void f(u32 x); }; void C::f(u32 x) { }'],
    ['class C { private u32 x; u32 f(C& other); }; u32 C::f(C& other) { return other.x; }'],
    ['class C { protected void f(); }; void C::f() { } void g(C c) { c.f(); }', 'private-member'],
    ['class C { private u32 x; }; C c = { .x = 1; };', 'private-member'],
  ]);
});

describe('operators', () => {
  prints([
    [
      'the narrower is widened',
      `u8 a = 200; u16 b = 100; i32 c = -1; ${say('a + a', 'a + b', 'a + c', 'c < a')}`,
      '144 300 199 1',
    ],
    ['a shift has the left type', `u8 a = 0x81; u64 n = 9; ${say('a << n', 'a >> 1')} ${sizes('a << n')}`, '2 64 1'],
    ['division truncates', say('-7 / 2', '-7 % 2', '~0u8', '+3'), '-3 -1 255 3'],
    [
      'equality of addresses',
      `u32 n; u32& r = &n; u32* p = r; void* v = p; ${say('r == p', 'v != r', 'p == null', 'null == null', 'main == main')}`,
      '1 0 0 1 1',
    ],
    [
      'short circuits',
      `bool a = !yes(1) && yes(2); bool b = yes(3) || yes(4); if (!(yes(5) && !yes(6)) || yes(7)) { ${say('a', 'b')} }`,
      '1 3 5 6 0 1',
      STEP,
    ],
    ['one arm runs', say('yes(1) ? step(2) : step(3)'), '1 2 2', STEP],
    [
      'arms that convert',
      `u8 a = 1; i64 b = -2; u8* p = false ? "a" : null; ${say('false ? a : b', 'p == null')} ${sizes('true ? a : b')}`,
      '-2 1 8',
    ],
    [
      'pointers move by elements',
      `u32[4] a; u32* p = &a[0]; i8 back = -1; unsafe { p += 3; p[back] = 5; *(p - 2u64) = 6; *p-- = 7; ${say('*p', 'a[1]', 'a[3]')} }`,
      '5 6 7',
    ],
    [
      'any integer is an index',
      `u8[3] a; a[1u8] = 4; a[2i64] = 5; ${say('a[ONE]', 'a[2i8]')}`,
      '4 5',
      'enum i8 E { ONE = 1; };',
    ],
    ['op= evaluates its place once', `u32[2] a; a[1] = 3; ${say('a[step(1)] *= 2', 'a[1]')}`, '1 6 6', STEP],
    ['increments', `u8 a = 255; ${say('a++', 'a', '--a')}`, '255 0 255'],
    [
      'enums as operands',
      `E e = B; u64 wide = e; ${say('e + 1', 'e > A', 'e == 2', 'wide')}`,
      '3 1 1 2',
      'enum u8 E { A = 1; B = 2; };',
    ],
    [
      'a store between a pointer and a reference',
      `u32 n = 0x41; u8* p = &n; unsafe { u8& r = p; i8& s = p; ${say('*r', '*s')} }`,
      '65 65',
    ],
    [
      'a safe function as an unsafe one',
      `u32(unsafe*)(u32) f = step; unsafe { f(1); } ${say('f == step')}`,
      '1 1',
      STEP,
    ],
  ]);
  test.each(['-1i8', '-1', '-4294967296'])('the index %s is out of bounds', (index) => {
    expect(run(program(`u8[300] a; a[${index}] = 1;`)).fault.code).toBe('index-out-of-bounds');
  });
  gives(
    [
      ['u + i', 'type-mismatch'],
      ['u < x', 'type-mismatch'],
      ['i << 1', 'type-mismatch'],
      ['u << i', 'type-mismatch'],
      ['~i', 'type-mismatch'],
      ['b & b', 'type-mismatch'],
      ['b < b', 'type-mismatch'],
      ['b && u', 'type-mismatch'],
      ['p < p', 'type-mismatch'],
      ['1 + p', 'type-mismatch'],
      ['r == null', 'type-mismatch'],
      ['p == &i', 'type-mismatch'],
      ['x = u', 'type-mismatch'],
      ['i = u', 'type-mismatch'],
      ['p = "a"', 'type-mismatch'],
      ['f(u, i, x, b, &i, r)', 'type-mismatch'],
      ['f(u, i, x, b, r, p)', 'type-mismatch'],
      ['f(u, i, x, b, r, r)'],
      ['cast(u32&, p)', 'type-mismatch'],
      ['cast(u32*, 0)', 'type-mismatch'],
      ['&(u + 1)', 'not-an-lvalue'],
      ['(b ? u : u) = 1', 'not-an-lvalue'],
      ['u++ = 1', 'not-an-lvalue'],
      ['(u) = 1'],
      ['cast(void*, p)'],
      ['sizeof(typeof(*p))'],
      ['p++', 'needs-unsafe'],
    ].map(([expression, code]) => [`void f(u32 u, i32 i, f64 x, bool b, u32* p, u32& r) { ${expression}; }`, code]),
  );
});

describe('literals without a suffix', () => {
  prints([
    ['have types of their own', sizes('4294967295', '4294967296', '-2147483648', '-2147483649', '1.0'), '4 8 4 8 8'],
    [
      'take the wanted type',
      `i64 n = 100000 * 100000; u64 b = 1 << 40; f32 x = 1 / 4; i8 m = -(1 + 2); ${say('n', 'b', 'x * 8', 'm')}`,
      '10000000000 1099511627776 2 -3',
    ],
    [
      'take that of an op= and a case',
      `u8 c = 255; c += 1; u64 x = 0; x += 65536 * 65536; switch (x) { case 1 << 32: { ${say('c', 'x')} } }`,
      '0 4294967296',
    ],
    [
      'take the type of another family',
      `i8 n = 127; i64 w = 0; f32 x = 1; ${say('n + 1', 'w + (0 - 1)')} ${sizes('x * 2', 'x * 2.0')}`,
      '-128 -1 4 8',
    ],
    ['keep their own in one family', `u8 c = 255; u64 w = 0; ${say('c + 1', 'w + (0 - 1)')}`, '256 4294967295'],
    ['keep their own where widening does', `u8 c = 0; i64 w = -1; ${say('c + -1', 'w + (1 << 4)')}`, '-1 15'],
    ['as both arms', `i64 n = false ? 1 : 0 - 1; ${say('n', 'true ? 0 - 1 : -1')}`, '-1 -1'],
    [
      'alone',
      say('(1 / 2 + 0.5) * 2', '0 - 1 < -0.5', '(0 - 1) + -1', '65536 * 65536 + 4294967296'),
      '2 1 -2 4294967296',
    ],
    ['in a cast', say('cast(f64, 1 / 2) * 2', 'cast(u8, 256)'), '0 0'],
  ]);
});

describe('casts', () => {
  prints([
    ['keep the low bits', say('cast(u8, -1)', 'cast(i8, 0x180)', 'cast(u32, -1i8)'), '255 -128 4294967295'],
    // 2^53 + 2^29 + 1 is just past halfway between two singles; by way of a double it would be exactly halfway.
    ['round once', say('cast(f32, 9007199791611905u64)'), '9007200328482816'],
    [
      'truncate and saturate',
      say('cast(i8, -1.9)', 'cast(u8, 300.0)', 'cast(u8, -1.0)', 'cast(i32, 0.0 / 0.0)'),
      '-1 255 0 0',
    ],
    [
      'of bools and enums',
      say('cast(f64, true) / 2 * 4', 'cast(E, 258) == B', 'cast(u8, 1 > 2)'),
      '2 1 0',
      'enum u8 E { B = 2; };',
    ],
    [
      'of addresses',
      `u32 n = 0x0201; unsafe { u8* p = cast(u8*, &n); void* v = p; ${say('p[1]', '*cast(u16*, v)', '*cast(i16*, p)')} }`,
      '2 513 513',
    ],
  ]);
});

describe('statements', () => {
  prints([
    ['operands from the left', 'step(1) + step(2) * step(3);', '1 2 3', STEP],
    [
      'the callee before its arguments',
      'pick(1)(step(2), step(3));',
      '1 2 3',
      `${STEP} void two(u32 a, u32 b) { } void(*)(u32, u32) pick(u32 n) { step(n); return two; }`,
    ],
    ['the place before the value', 'u32[3] a; a[step(1)] = step(2);', '1 2', STEP],
    [
      'fields as they are written',
      'P p = { .b = { .b = step(1); .a = step(2); }; .a = step(3); }; print_u32(p.b.a);',
      '1 2 3 2',
      `${STEP} class Q { u32 a; u32 b; }; class P { u32 a; Q b; };`,
    ],
    [
      'a variable is read where it is named',
      `${say('g + bump()')} g += bump(); ${say('g')}`,
      '2 12',
      'u32 g = 1; u32 bump() { g += 10; return 1; }',
    ],
    [
      'a switch compares in turn, and never falls through',
      'switch (step(2)) { case step(1): { } case step(2): { step(7); } case step(2): { } default: { step(9); } }',
      '2 1 2 7',
      STEP,
    ],
    [
      'a switch compares as == does',
      'u8 c = 1; switch (c) { case 257u32: { puts("no"); } default: { puts("yes"); } } switch (c > 0) { case true: { puts("so"); } }',
      'yes so',
    ],
    [
      'break and continue belong to the loop',
      'for (u32 i = 0; i < 9; i++) { switch (i) { case 1: { continue; } case 3: { if (true) { break; } } } print_u32(i); }',
      '0 2',
    ],
    [
      'goto into a block without variables',
      'u32 i = 0; goto inside; while (i < 2) { puts("top"); label inside: i++; }',
      'top',
    ],
    [
      'goto backward ends variables',
      `u32 i = 0; label again: ${noisy('n', 'i')} if (++i < 3) { goto again; } puts("end");`,
      '0 1 end 2',
      NOISY,
    ],
    [
      'destructors, last first',
      `${noisy('a', 1)} while (true) { ${noisy('b', 2)} ${noisy('c', 3)} break; } puts("end");`,
      '3 2 end 1',
      NOISY,
    ],
    [
      'parameters after the result',
      `${noisy('a', 1)} print_u32(f(a, 0, a));`,
      '7 5 1 6 1',
      `${NOISY} u32 f(N x, u8 z, N y) { y.id = 5; ${noisy('n', 7)} return x.id + y.id; }`,
    ],
    [
      'no destructor for members, elements, globals or exit',
      `N[2] a; H h; ${noisy('n', 1)} exit(0);`,
      '',
      `${NOISY} N g; class H { N n; };`,
    ],
    [
      'destructors past very many variables',
      'print_u32(f(0)); print_u32(f(1)); print_u32(f(2));',
      '2 1 10 3 2 1 11 3 2 3 2 1 12',
      `${NOISY} u32 f(u32 k) { ${noisy('a', 1)} for (u32 i = 0; i < 2; i++) { ${noisy('b', 2)} ${Array.from({ length: 120 }, (_, i) => `u32 v${i};`).join('')}
       if (k == 0) { return 10; } ${noisy('c', 3)} if (k == 1) { return 11; } if (i == 0) { continue; } break; } return 12; }`,
    ],
  ]);
  test('each variable ends before the next destructor runs', () => {
    const before = 'class W { u32& r; ~W(); }; W::~W() { print_u32(*r); }';
    expect(run(program('W w; u32 n = 1; w.r = &n;', before)).fault.code).toBe('use-after-scope');
  });
  test('a variable without an initializer is uninitialized on each turn', () => {
    expect(run(program('for (u32 i = 0; i < 2; i++) { u32 n; if (i == 0) { n = 1; } print_u32(n); }'))).toMatchObject({
      stdout: '1\n',
      fault: { code: 'uninitialized-read' },
    });
  });
  gives([
    ['u32 f() { while (true) { } }'],
    ['u32 f() { for (;;) { while (true) { break; } } }'],
    ['u32 f() { label a: goto a; }'],
    ['u32 f(u32 n) { switch (n) { case 1: { return 1; } default: { return 2; } } }'],
    ['u32 f(u32 n) { switch (n) { case 1: { return 1; } } }', 'missing-return'],
    ['u32 f() { while (1 == 1) { } }', 'missing-return'],
    ['u32 f() { if (true) { return 1; } }', 'missing-return'],
    ['u32 f() { goto a; label b: return 1; label a: goto b; }'],
    ['u32 f() { return 1; { f(); } f(); }', 'unreachable-statement'],
    ['void f(bool c) { if (c) { goto a; } { u32 n; } label a: }'],
    ['void f(bool c) { if (c) { goto a; } { u32 n; label a: } }', 'skips-declaration'],
    ['void f() { { u32 n; label a: } { u32 m; goto a; } }', 'skips-declaration'],
    ['void f(bool c) { if (c) { goto a; } for (u32 i = 0; c;) { } label a: i = 1; }', 'skips-declaration'],
    ['void f() { const u32 n; n = 1; }'],
    ['void f(const u8* p) { p = null; u8* q = p; }'],
    ['void f(u8* const p) { p = null; }', 'assign-to-const'],
    ['class C { u32 x; }; const C c = { .x = 1; }; void f() { c.x = 2; }', 'assign-to-const'],
    ['unsafe void f(const u8* p) { p[1] = 0; }', 'assign-to-const'],
  ]);
});

describe('globals', () => {
  const before = `class P { u32* p; u8* s; u32(*)(u32) f; }; ${STEP} u32[2] zero; enum u8 E { K = 3; };
    i64 n = cast(i64, sizeof(P)) * -2 + K; f32 x = 1 / 4; bool b = false && 1 / 0 == 1; P all = { .p = &zero[1]; .s = "hi"; .f = step; };`;
  prints([
    [
      'are zero, or set from constants',
      `${say('zero[0]', 'n', 'x * 4', 'b', 'all.p == &zero[1]')} puts(all.s); all.f(9);`,
      '0 -45 1 0 1 hi 9',
      before,
    ],
  ]);

  test.each([
    ['cast(u8, 200) + cast(u8, 100)', 44],
    ['1u8 << 9', 2],
    ['-7 / 2 + -7 % 2 + 10', 6],
    ['cast(u8, 1e9) + cast(u8, -1.0) + cast(u8, 0.0 / 0.0)', 255],
    ['cast(u32, 0.1f32 + 0.2f32 == 0.3f32) + 2 * cast(u32, 0.1 + 0.2 == 0.3)', 1],
    ['2 > 1 && !false ? ~0xfffffff0 : 1 / 0', 15],
  ])('the length %s is what a run computes', (expression, value) => {
    expect(output(`u8[${expression}] a; ${sizes('a')} ${say(expression)}`)).toBe(`${value} ${value}`);
  });
  gives([
    ['u32 f(); u32 g = f();', 'not-constant'],
    ['u32[2] a; u32 g = a[0];', 'not-constant'],
    ['u32[2] a; u32* g = &a[2];', 'not-constant'],
    ['u32 g = 1 % 0;', 'not-constant'],
    ['f64 g = 1.0 / 0.0;'],
    ['u8[1.5] a;', 'type-mismatch'],
  ]);
});

describe('origins', () => {
  const operationsOf = (source) => compile(source).module.functions[0].blocks.flatMap(({ operations }) => operations);
  const textOf = (source, { origin }) => source.slice(origin.column - 1, origin.endColumn - 1);

  test('each operation has the range of its own expression', () => {
    const source = 'u32 f(u32[2] a) { { u32 n = a[1] / 2; } return f(a); }';
    const ranges = Object.fromEntries(operationsOf(source).map((each) => [each.opcode, textOf(source, each)]));
    expect(ranges).toMatchObject({
      declare: 'n',
      'array-index': 'a[1]',
      divide: 'a[1] / 2',
      undeclare: '}',
      'function-call': 'f(a)',
      return: 'return f(a);',
    });
  });

  test('each statement, test and step starts once', () => {
    const source = 'void f(u32 n) { for (u32 i = 0; i < n; i++) { if (n > 1 && n < 5) { n = 2; } } }';
    const starts = operationsOf(source).filter(({ origin }) => origin.startsStatement);
    expect(starts.map(({ origin }) => origin.column - 1)).toEqual(
      ['i = 0', 'i < n', 'n > 1', 'n = 2', 'i++'].map((text) => source.indexOf(text)).concat(source.length - 1),
    );
  });
});
