// The text form: jcc's oddities, the freedoms of a hand-written file, and what `dump` makes of both.

import { describe, expect, test } from 'vitest';
import { parse, print, verify } from '../../src/index.js';
import { verifySource } from '../../src/verify/verify.js';
import { codesAndLines, expectMarkedFindings, withBody } from '../support/findings.js';
import { GOLDEN_CASES } from '../support/golden.js';

const bytesOf = (text) => Buffer.from(text, 'latin1');
const dump = (source) => Buffer.from(print(parse(source).module)).toString('latin1');

function parsed(line) {
  const { module, findings } = parse(bytesOf(withBody(line)));
  expect(findings).toEqual([]);
  return module.functions[0].blocks[0].operations[0];
}

function reprinted(line) {
  return /BB0:\n {12}([^]*)\n {4}\}\n$/.exec(dump(bytesOf(withBody(line))))[1];
}

function typeOf(spelling, types = '') {
  const { findings, verified } = verifySource(withBody('return-void', { types, heading: `arg x : ${spelling}` }), 'x');
  expect(findings).toEqual([]);
  return verified.functions[0].parameters[0].type;
}

describe('literals', () => {
  test.each([
    ['( "abc\\n ")', 'abc\n'],
    ['( "two  ")', 'two '],
    ['( " ")', ''],
    ['( "kept " )', 'kept '],
    ['("kept ")', 'kept '],
    ['( "Hello" )', 'Hello'],
    ['("\\a\\b\\e\\f\\n\\r\\t\\\\\\"")', '\x07\b\x1b\f\n\r\t\\"'],
    ['("\\0\\\'\\x41\\xff")', "\0'A\xff"],
    ['( "\xc3\x01\xff // ) ")', '\xc3\x01\xff // )'],
  ])('the string %j', (operand, value) => {
    expect(parsed(`_0 = literal-string ${operand}`).value).toBe(value);
  });

  test("every byte in jcc's form of a character, and back", () => {
    for (let byte = 0; byte < 256; byte++) {
      const line = `_0 = literal-char ( ${String.fromCharCode(byte)} )`;
      expect([parsed(line).value, reprinted(line)]).toEqual([byte, line]);
    }
  });

  test.each([
    ["( 'x' )", 'x'],
    ["(' ')", ' '],
    ["( ')' )", ')'],
    ["( '\\'' )", "'"],
    ["('\\n')", '\n'],
    ["('\\x80')", '\x80'],
    ['(k)', 'k'],
    ['( \r\n )', '\n'],
    ['(\n\t)', '\n'],
  ])('the character %j', (operand, value) => {
    expect(parsed(`_0 = literal-char${operand}`).value).toBe(value.charCodeAt(0));
  });

  test('a line break as a character counts as a line', () => {
    expectMarkedFindings(withBody('_0 = literal-char ( \n )\nnegate(_0) // ! type-mismatch\nreturn-void'));
  });

  test.each([
    'literal-string("\\q")',
    'literal-string("open)',
    'literal-int(1.5)',
    'literal-int(1e3)',
    'literal-bool(1)',
  ])('%s is a syntax error', (line) => expectMarkedFindings(withBody(`_0 = ${line} // ! syntax\nreturn-void`)));
});

test.each([
  ['local-declare(x u32)', 'declare ( x u32 )'],
  ['local-undeclare(x)', 'undeclare ( x )'],
  ['_0=local-load(x)', '_0 = load ( x )'],
  ['_1 = member-access ( _0 "c" )', '_1 = dot ( _0 c )'],
  ['_0 = literal_bool( true )', '_0 = literal-bool ( true )'],
  ['_0 = literal_null()', '_0 = literal-null ( )'],
  ['_0 = nullptr', '_0 = literal-null ( )'],
  ['_0 = symbol("main")', '_0 = symbol ( main  )'],
  ['_5 = symbol(Foo::get, _4)', '_5 = symbol ( Foo::get  _4 )'],
  ['_0 = symbol("two words")', '_0 = symbol ( "two words"  )'],
  ['_0 = symbol(a::b::~C)', '_0 = symbol ( a::b::~C  )'],
  ['_0 = load(<this>, C&)', '_0 = load ( <this> C& )'],
  ["_0 = literal-char( 'x' )", '_0 = literal-char ( x )'],
  ['_0 = literal-int( 17 u32 )', '_0 = literal-int ( 17u32 )'],
  ['_0 = literal-int(17)', '_0 = literal-int ( 17 )'],
  ['_0 = literal-int(0xffu8)', '_0 = literal-int ( 255u8 )'],
  ['_0 = literal-int(-0x80i8)', '_0 = literal-int ( -128i8 )'],
  ['_0 = literal-int(1 e1)', '_0 = literal-int ( 1 e1 )'],
  ['_0 = literal-float(-0x1.8p+3 f32)', '_0 = literal-float ( -12.000000 f32 )'],
  ['_0 = literal-float(4.32e1 f64)', '_0 = literal-float ( 43.200000 f64 )'],
  ['_0 = literal-float(1e-9 f32)', '_0 = literal-float ( 0.000000001 f32 )'],
  ['_0 = literal-float(-inf f64)', '_0 = literal-float ( -inf f64 )'],
  ['_0 = literal-float(nan f32)', '_0 = literal-float ( nan f32 )'],
  ['_0 = literal-string( "a\\0\\\'" )', '_0 = literal-string ( "a\\x00\' ")'],
  ['_0 = sizeof()', '_0 = sizeof ( )'],
  ['_0 = sizeof( (u8)(*)(u32, u8**) )', '_0 = sizeof ( u8(*)(u32,u8**) )'],
  ['_2 = anonymous-structure(a:_0,b:_1)', '_2 = anonymous-structure (a: _0, b: _1 )'],
  ['\t_2\t=\tadd\t(\t_0 ,\t_1\t)\t// sum', '_2 = add ( _0 _1 )'],
  ['jump-conditional(_0, BB1, BB20)', 'jump-conditional ( _0 BB1 BB20 )'],
  ['return-void()', 'return-void'],
])('%j is printed as %j', (written, printed) => {
  expect(reprinted(written)).toBe(printed);
});

test('a type stated inline is printed in the table, and an unstated one stays unstated', () => {
  expect(dump(withBody('_0: u8 = literal-int(1)\n_1 = literal-int(2)'))).toContain('variables\n        _0 : u8\n    {');
});

describe('types', () => {
  test('suffixes apply from left to right', () => {
    expect(typeOf('u32[3][2]')).toMatchObject({ length: 2, size: 24, element: { length: 3 } });
    expect(typeOf('u32(*)(u8)(*)(f32)')).toMatchObject({
      parameters: [{ name: 'f32' }],
      returns: { name: 'u32(*)(u8)' },
    });
    expect(typeOf('void(unsafe*)()')).toMatchObject({ unsafe: true, parameters: [] });
  });

  test.each([
    ['pointer to u8', 'u8*'],
    ['reference to u8', 'u8&'],
    ['array u32[4]', 'u32[4]'],
    ['primitive u32', 'u32'],
    ['function-pointer u8(*)(u32)', 'u8(*)(u32)'],
  ])('a typedef of kind %j is its target', (entry, target) => {
    expect(typeOf('alias', `alias : ${entry}`).name).toBe(target);
  });

  test('a class has the layout of C, with a bool of four bytes and no room for methods', () => {
    const members = 'a : u8\nflag : bool\nget : C\nret u8\narg C&\nb : u16[3]\nnone : Empty\np : C*\ne : E\nlast : i8';
    const type = typeOf('C', `E : enum\nEmpty : class {\n}\nC : class {\n${members}\n}`);
    expect(Array.from(type.members.values(), ({ offset }) => offset)).toEqual([0, 4, 8, 14, 16, 24, 28]);
    expect(type).toMatchObject({ size: 32, align: 8 });
  });

  test('an anonymous structure takes its field names from the operation, and its types in any order', () => {
    const types =
      '<anonymous_structure>{u32, u8} : anonymous structure {\nz : u32\ny : u8\n}\nC : class {\na : u8\nb : u32\n}';
    const structure = '_3: <anonymous_structure>{u32, u8} = anonymous-structure (a: _1, b: _2 )';
    const body = `_0 = load(c)\n_1 = literal-int(1u8)\n_2 = literal-int(2u32)\n${structure}\nstore(_0 _3)\nreturn-void`;
    expect(verify(withBody(body, { types, heading: 'arg c : C' }))).toEqual([]);
  });
});

test('numbers of temporaries and blocks can be anything', () => {
  const [a, b] = ['93824992236885000000000000001', '93824992236885000000000000002'];
  const body = `_${a} = literal-int(1)\n_${b} = literal-bool(true)\njump(BB${a})\nBB${a}:\nlogical-not(_${b})\nreturn(_${a})`;
  expect(verify(withBody(body, { returns: 'u32' }))).toEqual([]);
});

test.each(['__proto__', 'constructor', 'toString', 'arg', 'ret', 'Types', 'BB0', '_0', 'größe'])(
  '%s can name a class, a member, a variable and a function',
  (name) => {
    const className = name === '_0' ? 'C' : name;
    const body = `declare(${name} ${className})\n_0 = load(${name})\ndot(_0 ${name})\nsymbol(${name})\nundeclare(${name})\nreturn-void`;
    const text = withBody(body, { types: `${className} : class {\n${name} : u8\n}` }).replace('\nf\n', `\n${name}\n`);
    expect([verify(text), verify(bytesOf(dump(text)))]).toEqual([[], []]);
  },
);

test.each(['__proto__', 'constructor'])('%s is unknown unless the file defines it', (name) => {
  const body = `sizeof(${name}) // ! unknown-type\nsymbol(${name}) // ! unknown-symbol\nload(${name}) // ! out-of-scope`;
  expectMarkedFindings(withBody(`${body}\nreturn-void`));
  expectMarkedFindings(withBody(`${name}() // ! syntax\nreturn-void`));
});

describe('a file saved another way gives the same module and the same findings', () => {
  const utf16 = (text) => Buffer.from(`\ufeff${bytesOf(text).toString()}`.replaceAll('\n', '\r\n'), 'utf16le');
  const samples = GOLDEN_CASES.filter(({ name }) => /handwritten|rejected|literals|typedefs|methods/.test(name));
  const isUtf8 = ({ bytes }) => Buffer.from(bytes.toString()).equals(bytes);
  test.each([
    ['CRLF', (text) => bytesOf(text.replaceAll('\n', '\r\n'))],
    ['a BOM', (text) => bytesOf(`\xef\xbb\xbf${text}`)],
    ['tabs', (text) => bytesOf(text.replace(/^(?: {4})+/gm, (spaces) => '\t'.repeat(spaces.length / 4)))],
    ['no indentation', (text) => bytesOf(text.replace(/(^|\n) +/g, '$1'))],
    ['trailing spaces', (text) => bytesOf(text.replaceAll('\n', ' \t \n'))],
    ['no last line break', (text) => bytesOf(text.trimEnd())],
    ['UTF-16, little-endian', utf16],
    ['UTF-16, big-endian', (text) => utf16(text).swap16()],
  ])('%s', (way, save) => {
    for (const { name, bytes } of way.startsWith('UTF-16') ? samples.filter(isUtf8) : samples) {
      const saved = save(bytes.toString('latin1'));
      expect(dump(saved) === dump(bytes), name).toBe(true);
      expect(codesAndLines(saved), name).toEqual(codesAndLines(bytes));
    }
  });
});

test.each([
  ['an empty file', '', /is empty/],
  ['only a comment', '// later\n\n', /is empty/],
  ['an object file', '\x7fELF\x02\x01\x01\0\0\0', /binary object file.*--output-mir/],
  ['another binary file', '\x89PNG\r\n\x1a\n\0\0\0\rIHDR', /binary file/],
  ['Gyoji source', 'u32 main(u32 argc, u8** argv)\n{\n    return 0;\n}\n', /Gyoji source.*--language gyoji/],
  ['a file with lone carriage returns', withBody('return-void').replaceAll('\n', '\r'), /carriage return/],
  ['UTF-16 without its mark', 'T\0y\0p\0e\0s\0:\0\n\0', /UTF-16/],
  ['a no-break space', withBody('\xc2\xa0return-void'), /no-break/],
  ['prose', 'Dear reader,\nthis is a letter.\n', /not MIR/],
  ['a file cut short', withBody('_0 = literal-int(1)\nreturn-void').slice(0, -20), /cut short/],
])('%s gets one message that names the cause', (_, text, message) => {
  expect(verify(bytesOf(text))).toMatchObject([{ code: 'syntax', message: expect.stringMatching(message) }]);
});
