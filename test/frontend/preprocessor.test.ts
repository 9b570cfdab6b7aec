// The preprocessor, the encodings of a file, and the limits. Expected expansions follow C's rules.

import { describe, expect, test } from 'vitest';
import { analyzeSource, compileSource } from '../../src/frontend/compile.js';
import { printModule } from '../../src/mir/print.js';
import { verifySource } from '../../src/verify/verify.js';
import { codesOf, compile, output, program, run } from './support.js';

function expand(source, { headers = {}, ...options } = {}) {
  const { tokens } = analyzeSource(source, 'src/a.g', { ...options, readHeader: (path) => headers[path] });
  return tokens
    .map(({ text }) => text)
    .join(' ')
    .trim();
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

describe('macros', () => {
  test.each([
    ['#define A B\n#define B A\nA B', 'A B'],
    ['#define F(x) x + F(x)\nF(F(1))', '1 + F ( 1 ) + F ( 1 + F ( 1 ) )'],
    ['#define F(x) [x]\n#define G F\nG(1) G + F\n(2)', '[ 1 ] F + [ 2 ]'],
    ['#define F(a, b) b a\nF((1, 2), ) F(,)', '( 1 , 2 )'],
    ['#define F (x)\nF(1)', '( x ) ( 1 )'],
    ['#define SELF SELF + 1\n#define ID(x) x\nID(ID(SELF))', 'SELF + 1'],
    ['#define A 1\n#undef A\nA\n#define A 2\n#define A 3\nA "A" \'A\'', 'A 3 "A" \'A\''],
    ['#define while until\nwhile', 'until'],
    ['#define F(x) x\nF(1\n#ifdef NO\n2\n#endif\n3)', '1 3'],
    ['#define P(f, ...) f(0, __VA_ARGS__)\nP(g, 1, 2)', 'g ( 0 , 1 , 2 )'],
    ['#define N 4\n#define S(x) #x\n#define X(x) S(x)\nS(N) X(N) S( a  +b "c\\n" )', '"N" "4" "a +b \\"c\\\\n\\""'],
    ['#define N 4\n#define AN 5\n#define J(a, b) a ## b\nJ(A, N) J(, x) J(x, ) J(1, 2) J(+, =)', '5 x x 12 +='],
    ['#define LO\\\nNG 1 \\\r\n+ /* a\nb */ 2\nLONG // c \\\nd', '1 + 2'],
    ['\n__LINE__ __FILE__\n#line 40 "b.g"\n__LINE__ __FILE__', '2 "src/a.g" 40 "b.g"'],
    ['  /* c */ # /* d */ define A 1\n#\n#pragma other\nA', '1'],
  ])('%j', (source, expected) => expect(expand(source)).toBe(expected));

  test('-D', () => expect(expand('A B F(3) C', { defines: ['A', 'B=2=2', 'F(x)=x', 'C='] })).toBe('1 2 = 2 3'));
});

describe('conditions', () => {
  test.each([
    ['010 == 8 && 0x10L == 16ull', true],
    ['-1 < 0', true],
    ['-1 < 0u', false],
    ['(1 ? -1 : 0u) > 0', true],
    ['0x7fffffffffffffff + 0 > 0 && 0xffffffffffffffff > 0', true],
    ['-7 / 2 == -3 && -7 % 2 == -1 && -8 >> 1 == -4 && ~0 == -1', true],
    ['0 && 1 / 0 || 1 ? 1 : 1 / 0', true],
    ["'a' == 97", true],
    ['UNKNOWN || true', false],
    ['defined A && defined(A) && !defined B && A == 2', true],
  ])('%s', (condition, holds) => {
    const source = `#define A 2\n#if ${condition}\nu32 yes;\n#endif`;
    expect([codesOf(source), expand(source)]).toEqual([[], holds ? 'u32 yes ;' : '']);
  });

  test('one branch is taken, and skipped text may be anything', () => {
    expect(expand("#if 0\n#if 1\n@ don't\n#else\n#bad\n#endif\n#elif 1\na\n#elif 1 / 0\nb\n#else\nc\n#endif")).toBe(
      'a',
    );
  });
});

describe('headers', () => {
  test("are found in the includer's folder, then with -I, then among the built-in ones", () => {
    const headers = {
      'src/a.gh': 'near',
      'one/a.gh': 'far',
      'one/b.gh': 'first\n#include "a.gh"',
      'two/b.gh': 'second',
      'two/libc.gh': 'own',
    };
    const source = '#include <a.gh>\n#define B "b.gh"\n#include B\n#include <libc.gh>';
    expect(expand(source, { headers, includeFolders: ['one', 'two/'] })).toBe('near first far own');
  });

  test('#pragma once knows a header by any path', () => {
    expect(expand('#include "h.gh"\n#include "../src/./h.gh"', { headers: { 'src/h.gh': '#pragma once\nx' } })).toBe(
      'x',
    );
  });

  test('may include each other under guards', () => {
    const guarded = (name, other) =>
      `#ifndef ${name}\n#define ${name}\n#include "${other}.gh"\n${name.toLowerCase()}\n#endif`;
    expect(
      expand('#include "A.gh"', { headers: { 'src/A.gh': guarded('A', 'B'), 'src/B.gh': guarded('B', 'A') } }),
    ).toBe('b a');
  });

  test('a cycle is one error, at the #include that closes it', () => {
    const headers = { 'x.gh': '#define X\n#include "y.gh"\n#include "y.gh"', 'y.gh': '#undef X\n\n#include "x.gh"' };
    expect(compile('#include "x.gh"', { headers }).findings).toMatchObject([
      { code: 'preprocessor', file: 'y.gh', line: 3 },
    ]);
  });
});

describe('positions', () => {
  test('are in the header for included text, at the use for a macro, and as #line says', () => {
    const headers = { 'h.gh': '#define BAD(x) (x + 0.5 % 2)\n\nu8 a = 256;' };
    const { findings } = compile('#include "h.gh"\nf64 b = BAD(\n  nothing);\n#line 70 "made.g"\n\n u8 c = 256;', {
      headers,
    });
    expect(findings.map(({ file, line, column }) => `${file}:${line}:${column}`)).toEqual([
      'a.g:2:9',
      'a.g:3:3',
      'h.gh:3:8',
      'made.g:71:9',
    ]);
  });

  test('read back from MIR, even in a file that #line leaves without a name', () => {
    const { module } = compileSource('#line 7 ""\nvoid main() {}', 'a.g');
    const { findings, verified } = verifySource(printModule(module), 'a.mir');
    expect(findings).toEqual([]);
    expect(verified.source.functions[0].origin).toMatchObject({ file: '', line: 7 });
  });

  const clean = program(
    '\t/* é😀 */ u8* s = "é😀"; puts(s);\n#define HALF(n) \\\n\t(n / 0)\n\t/* é😀 */ u32 n = HALF(4);',
  );
  test.each([
    ['LF', clean],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['a byte order mark', `\ufeff${clean}`],
    ['no last line end', clean.trimEnd()],
  ])('count characters, in a file with %s', (_name, text) => {
    for (const source of [text, Buffer.from(text)]) {
      expect(run(source)).toMatchObject({
        stdout: Buffer.from('é😀\n').toString('latin1'),
        fault: { line: 7, column: 19, endColumn: 26 },
      });
    }
  });

  test('a byte that is not UTF-8 stays as it is in a comment or a literal', () => {
    expect(run(Buffer.from(program('/* \xe9 */ puts("\xe9\xff"); print_u8(\'\xe9\');'), 'latin1')).stdout).toBe(
      '\xe9\xff\n233\n',
    );
  });
});

describe('limits', () => {
  const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);
  const NESTINGS = {
    parentheses: (depth) => `u32 f(u32 n) { return ${nested(depth, '(n + ', 'n', ')')}; }`,
    calls: (depth) => `u32 f(u32 n) { return ${nested(depth, 'f(', 'n', ')')}; }`,
    casts: (depth) => `u32 f(u32 n) { return ${nested(depth, 'cast(u32, ', 'n', ')')}; }`,
    conditions: (depth) => `bool f(bool c) { return ${nested(depth, '(c && ', 'c', ' || c)')}; }`,
    arms: (depth) => `u32 f(bool c) { return ${nested(depth, 'c ? ', '1', ' : 2')}; }`,
    blocks: (depth) => `void f(bool c) { ${nested(depth - 1, 'if (c) { ', '', '}')} }`,
    loops: (depth) => `void f(bool c) { ${nested(depth - 1, 'for (; c;) { ', '', '}')} }`,
    macros: (depth) => `#define M0 1\n${times(depth - 1, (i) => `#define M${i + 1} M${i}\n`)}u32 n = M${depth - 1};`,
    arguments: (depth) => `#define ID(x) x\nu32 n = ${nested(depth, 'ID(', '1', ')')};`,
  };

  test.each(Object.entries(NESTINGS))('%s nest 1,000 deep, and no deeper', (_name, make) => {
    expect(codesOf(make(1000))).toEqual([]);
    expect(compile(make(1001)).findings).toMatchObject([
      { code: 'limit-exceeded', message: expect.stringContaining('1000') },
    ]);
  });

  test.each([
    ['else if', (n) => `${times(n, (i) => `if (x == ${i + 2}) { } else `)}{ x = 1; }`],
    ['+', (n) => `x = x${' + 0'.repeat(n)};`],
    ['+ of literals', (n) => `x = 1${' + 0'.repeat(n)};`],
    ['&&', (n) => `if (x > 0${' && true'.repeat(n)}) { }`],
    ['=', (n) => `${'x = '.repeat(n)}1;`],
    ['?:', (n) => `x = ${'x == 0 ? 0 : '.repeat(n)}1;`],
    ['~', (n) => `x = ${'~~'.repeat(n)}x;`],
    ['.', (n) => `L l = { .next = &l; }; l${'.next'.repeat(n)}${'.same()'.repeat(n)};`],
  ])('a chain of %s is no nesting', (_name, make) => {
    expect(codesOf(`class L { L& next; L& same(); }; void f(u32 x) { ${make(6000)} }`)).toEqual([]);
  });

  test('includes nest 200 deep, and no deeper', () => {
    const chain = (depth) =>
      Object.fromEntries(
        Array.from({ length: depth }, (_, i) => [`${i}.gh`, i + 1 < depth ? `#include "${i + 1}.gh"` : '']),
      );
    expect(codesOf('#include "0.gh"', { headers: chain(200) })).toEqual([]);
    expect(codesOf('#include "0.gh"', { headers: chain(201) })).toEqual(['limit-exceeded']);
  });

  const long = 'x'.repeat(2000);
  test.each([
    ['a macro', `#define ${long}0\n${times(40, (i) => `#define ${long}${i + 1} ${long}${i} ${long}${i}\n`)}${long}40`],
    ['an argument', `#define D(x) x x\n${nested(40, 'D(', long, ')')}`],
    ['a typedef', `typedef u8 T0;${times(40, (i) => `typedef T${i}(*)(T${i}) T${i + 1};`)}`],
  ])('%s that doubles 40 times is refused', (_name, source) => expect(codesOf(source)).toEqual(['limit-exceeded']));

  test('a macro that would double is no error  where it is dropped', () => {
    const doubling = `#define A0 1\n${times(40, (i) => `#define A${i + 1} A${i} A${i}\n`)}`;
    expect(expand(`${doubling}#define DROP(x)\n#define USE(f) DROP(A40) f(A40) 2\nUSE(DROP)`)).toBe('2');
  });

  test('a binary file gets one error', () =>
    expect(codesOf(Buffer.from('\x7fELF\x02\x01\0\0 } ] @ ;\n) @', 'latin1'))).toEqual(['syntax']));

  test('a file of over 32 MiB is refused', () => expect(codesOf(' '.repeat(2 ** 25 + 1))).toEqual(['limit-exceeded']));

  test("names of JavaScript's own are ordinary names", () => {
    expect(
      output('u32 __proto__ = 1; constructor toString = __proto__; print_u32(toString);', 'typedef u32 constructor;'),
    ).toBe('1');
  });
});
