// Drives the built `gyoji-vm lsp` over its standard streams, as an editor does. `‸` in a text marks the cursor.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { createProtocolConnection } from 'vscode-languageserver/node';
import { ordinaryProgram } from '../../bench/source-programs.js';
import { cli, EXECUTABLE } from '../support/cli.js';

const folder = mkdtempSync(join(tmpdir(), 'gyoji vm é '));
const uriOf = (name) => pathToFileURL(join(folder, name)).href;
const documents = new Map();
const published = new Map();
/** By version. */
const firstPublished = new Map();
const logged = [];
let server, connection;

beforeAll(async () => {
  mkdirSync(join(folder, 'headers'));
  server = spawn(process.execPath, [EXECUTABLE, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  connection = createProtocolConnection(server.stdout, server.stdin);
  connection.onNotification('textDocument/publishDiagnostics', (params) => {
    published.set(params.uri, params);
    if (!firstPublished.has(params.version)) firstPublished.set(params.version, params.diagnostics);
  });
  connection.onNotification('window/logMessage', ({ message }) => logged.push(message));
  connection.listen();
  await connection.sendRequest('initialize', {
    processId: process.pid,
    capabilities: {},
    workspaceFolders: [{ uri: uriOf(''), name: 'test' }],
    initializationOptions: { includeFolders: ['headers'], defines: ['LIMIT=7'] },
  });
  await connection.sendNotification('initialized', {});
});

afterEach(async () => {
  for (const uri of documents.keys())
    await connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
  documents.clear();
  expect(logged).toEqual([]);
});

afterAll(async () => {
  await connection.sendRequest('shutdown');
  await connection.sendNotification('exit');
  expect((await once(server, 'exit'))[0]).toBe(0);
  rmSync(folder, { recursive: true });
});

let lastVersion = 0;

/** Opens the document, or replaces its text. Gives the parameters of a request at the cursor. */
async function type(name, marked, languageId = 'gyoji') {
  const uri = name.includes(':') ? name : uriOf(name);
  const [text, version] = [marked.replace('‸', ''), ++lastVersion];
  if (documents.has(uri)) {
    await connection.sendNotification('textDocument/didChange', {
      textDocument: { uri, version },
      contentChanges: [{ text }],
    });
  } else {
    await connection.sendNotification('textDocument/didOpen', { textDocument: { uri, languageId, version, text } });
  }
  const document = TextDocument.create(uri, languageId, version, text);
  documents.set(uri, document);
  return { textDocument: { uri }, position: document.positionAt(Math.max(0, marked.indexOf('‸'))) };
}

const documentOf = (uri) =>
  documents.get(uri) ?? TextDocument.create(uri, '', 0, readFileSync(fileURLToPath(uri), 'utf8'));
const ask = (method, params) => connection.sendRequest(`textDocument/${method}`, params);
const placeOf = ({ uri, range }) => `${basename(uri)}:${range.start.line + 1} ${documentOf(uri).getText(range)}`;

/** Waits until the document's diagnostics are these codes on these pieces of text. */
async function expectFindings(name, expected) {
  const uri = name.includes(':') ? name : uriOf(name);
  const shown = () => {
    const { version, diagnostics } = published.get(uri) ?? {};
    if (version !== documents.get(uri)?.version) return undefined;
    return diagnostics?.map(({ code, range }) => `${code} ${documentOf(uri).getText(range)}`);
  };
  await expect.poll(shown, { timeout: 60_000, interval: 10 }).toEqual(expected);
  return published.get(uri).diagnostics;
}

const applied = ({ changes }) =>
  Object.fromEntries(
    Object.entries(changes).map(([uri, edits]) => [basename(uri), TextDocument.applyEdits(documentOf(uri), edits)]),
  );

const SHAPES = `class Point {
    i32 x;
    f64 y;
    private u8 secret;
    i32 sum(i32 extra);
    static Point origin();
    ~Point();
};
namespace geo { u32 count; enum u8 Side { LEFT = 0; RIGHT = 1; }; };
`;

describe('findings', () => {
  test('follow each edit, and go when the document closes', async () => {
    const { textDocument } = await type('a.g', 'void main() {\n  u32 n = 1;\n  u32 n = 2;\n}');
    const [found] = await expectFindings('a.g', ['duplicate-definition n']);
    expect(found).toMatchObject({ severity: 1, source: 'gyoji-vm', message: expect.stringContaining('help: ') });
    expect(found.relatedInformation.map(({ location }) => placeOf(location))).toEqual(['a.g:2 n']);

    const range = { start: { line: 2, character: 6 }, end: { line: 2, character: 11 } };
    const contentChanges = [{ range, text: 'm = -2' }];
    TextDocument.update(documents.get(textDocument.uri), contentChanges, ++lastVersion);
    await connection.sendNotification('textDocument/didChange', {
      textDocument: { ...textDocument, version: lastVersion },
      contentChanges,
    });
    await expectFindings('a.g', ['literal-range -2']);

    await connection.sendNotification('textDocument/didClose', { textDocument });
    documents.clear();
    await expectFindings('a.g', []);
  });

  test("include check's, in place of the verifier's guess", async () => {
    await type('a.g', 'u32 main() {\n  u32[4] a;\n  u32 n;\n  a[4] = 1;\n  return 0;\n}\nu32 f() { u32 m; return m; }');
    await expectFindings('a.g', ['index-range a[4]', 'uninitialized-use m']);
  });

  test("include check's errors in the edited function from the first, however long the whole proof takes", async () => {
    const program = ordinaryProgram(2000);
    await type('long.g', `${program}void typed() { u32[2] a; a[1] = 1; }`);
    await type('long.g', `${program}void typed() { u32[2] a; a[2] = 1; }`);
    await expect.poll(() => firstPublished.get(lastVersion), { timeout: 60_000 }).toBeDefined();
    const errors = firstPublished.get(lastVersion).filter(({ severity }) => severity === 1);
    expect(errors.map(({ code }) => code)).toEqual(['index-range']);
  });

  test('stand in the right place after wide characters, tabs, a byte order mark and CRLF', async () => {
    await type('a.g', '\ufeff/* 😀 */ u32 a = b;\r\nvoid f() {\r\n\tu8* s = "é😀😀"; missing = 1;\r\n}');
    await expectFindings('a.g', ['unknown-name b', 'unknown-name missing']);
  });

  test('ignore #line, and heed the settings', async () => {
    writeFileSync(join(folder, 'headers/far.gh'), 'typedef u8 Byte;');
    await type('a.g', '#include <far.gh>\n#line 500 "other.g"\nByte[LIMIT] a;\nByte b = 256;');
    await expectFindings('a.g', ['literal-range 256']);
  });

  test('are given for MIR, whose columns count bytes', async () => {
    const mir =
      'Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n_0 = literal-string ( "é😀" ) oops\nreturn-void ( )\n}\n';
    const at = await type('a.mir', mir, 'gyoji-mir');
    await expectFindings('a.mir', ['syntax oops']);
    expect(await ask('hover', at)).toBeNull();
    await type('a.mir', mir.replace(' oops', ''));
    await expectFindings('a.mir', []);
  });

  test('are given for a document that is no file', async () => {
    await type('untitled:Untitled-1', '#include <libc.gh>\nvoid main() { puts(1); }');
    await expectFindings('untitled:Untitled-1', ['type-mismatch 1']);
  });

  test('use a header as it stands in the editor, saved or not', async () => {
    await type('a.g', '#include "new.gh"\nu32 f() { return twice(2); }');
    await expectFindings('a.g', ['preprocessor "new.gh"']);
    await type('new.gh', 'u32 twice(u32 n);');
    await expectFindings('a.g', []);
    await type('new.gh', 'u32 twice(u32 n, Nothing m);');
    await expectFindings('new.gh', ['unknown-type Nothing']);
    await expectFindings('a.g', ['unknown-type "new.gh"']);
  });

  test('read a header within the program that includes it', async () => {
    await type('a.g', 'typedef u32 Count;\n#include "part.gh"');
    await type('part.gh', 'Count total;');
    await expectFindings('part.gh', []);
  });

  test('have their mends as quick fixes', async () => {
    const { textDocument, position } = await type(
      'a.g',
      'void f(u32 n) { /* 😀 */ if (‸n) { int a = 1; int b = 2; } }',
    );
    const fixes = (range) => ask('codeAction', { textDocument, range, context: { diagnostics: [] } });
    const [fix, ...others] = await fixes({ start: position, end: position });
    expect([fix.kind, others]).toEqual(['quickfix', []]);
    expect(applied(fix.edit)).toEqual({ 'a.g': 'void f(u32 n) { /* 😀 */ if (n != 0) { int a = 1; int b = 2; } }' });
    const all = await fixes({ start: position, end: { line: 1, character: 0 } });
    expect(applied(all[1].edit)['a.g']).toContain('{ i32 a = 1; i32 b = 2; }');
  });
});

describe('hover', () => {
  const hover = async (text) =>
    (await ask('hover', await type('a.g', text)))?.contents.value
      .replace(/```(gyoji)?/g, '')
      .trim()
      .replace(/\n+/g, ' | ');

  test.each([
    ['void f(const u8* na‸me) { }', 'const u8* name'],
    [`${SHAPES}Po‸int p;`, 'class Point | Size 24 bytes, alignment 8.'],
    [`${SHAPES}f64 f(Point& p) { return p.‸y; }`, 'f64 Point::y | Offset 8. Size 8 bytes, alignment 8.'],
    [`${SHAPES}void f(Point p) { p.s‸um(1); }`, 'i32 Point::sum(i32 extra)'],
    [`${SHAPES}u8 n = geo::RI‸GHT;`, 'geo::Side::RIGHT = 1'],
    ['u64 f(u8 a, u64 b) { return a ‸+ b; }', 'u64'],
    ['i16 n = ‸5;', 'i16'],
    ['#define TWICE(x) (2 * (x))\nu32 n = TW‸ICE(1);', '#define TWICE(x) (2 * (x))'],
    ['#include <libc.gh>\nvoid f() { prin‸tf("%u", ); }', 'i32 printf(u8* format, ...)'],
    ['void f() { u8* s = "😀😀"; ‸s = ; if (', 'u8* s'],
    ['void f() { ‸ }', undefined],
  ])('%s', async (text, expected) => expect(await hover(text)).toBe(expected));

  test("shows an index's proved range", async () => {
    const text = 'void main() { u32[8] a; for (u32 i = 2; i < 6; i++) { a[‸i] = 0; } }';
    await expect
      .poll(() => hover(text), { timeout: 60_000 })
      .toBe('u32 i | The index is from 2 to 5: proved to be within the 8 elements.');
  });
});

describe('completion', () => {
  const names = async (text) => (await ask('completion', await type('a.g', text))).map(({ label }) => label);

  test.each([
    ['void f(Point p) { p.‸ }', ['x', 'y', 'sum']],
    ['void f(Point& p) {\n  p.‸\n  u32 n = 1;\n}', ['x', 'y', 'sum']],
    ['void f(Point* p) { if (p->‸', ['x', 'y', 'sum']],
    ['void f(Point[2] p) { /* 😀 */ i32 n = 1 + p[0].s‸; }', ['x', 'y', 'sum']],
    ['void f() { Point::origin().‸ }', ['x', 'y', 'sum']],
    ['i32 Point::sum(i32 extra) { return origin().‸ }', ['x', 'y', 'secret', 'sum']],
    ['void f() { Point p = { .‸ }', ['x', 'y', 'sum']],
    ['void f() { Point::‸ }', ['sum', 'origin']],
    ['void f() {\n  geo::‸\n  return;\n}', ['count', 'Side', 'LEFT', 'RIGHT']],
    ['u8 n = geo::Side::‸', ['LEFT', 'RIGHT']],
    ['void f(u32 n) { n.‸ }', []],
    ['void f(u32 n) { if (n >‸', []],
    ['f64 x = 1.‸', []],
    ['// see p.‸', []],
  ])('%s', async (text, expected) => expect(await names(SHAPES + text)).toEqual(expected));

  test('elsewhere offers what is in scope, nearest first', async () => {
    const found = await names(`${SHAPES}i32 Point::sum(i32 extra) { { u32 gone; } u32 near; ‸ u32 later; }`);
    expect(found.slice(0, 3)).toEqual(['near', 'extra', 'x']);
    expect(found).toEqual(expect.arrayContaining(['geo', 'u32', 'while', 'LIMIT']));
    expect(found.filter((name) => ['gone', 'later', 'count'].includes(name))).toEqual([]);
  });
});

describe('definition', () => {
  test.each([
    ['void f();\nvoid g() { ‸f(); }\nvoid f() { }', 'a.g:3 f'],
    ['class A;\n‸A* p;\nclass A { };', 'a.g:3 A'],
    ['u32 n;\nvoid f() {\n  u32 n = 1;\n  n‸++;\n}', 'a.g:3 n'],
    ['void f() {\n  goto ‸out;\n  label out:\n}', 'a.g:3 out'],
    ['#define N 1\nu32 n = ‸N;', 'a.g:1 N'],
    ['#include <libc.gh>\nvoid f() { ‸puts(""); }', expect.stringMatching(/^libc\.gh:\d+ puts$/)],
    ['#include <li‸bc.gh>', 'libc.gh:1 '],
  ])('%s', async (text, expected) =>
    expect(placeOf(await ask('definition', await type('a.g', text)))).toEqual(expected),
  );
});

describe('in files that share a header', () => {
  const main = '#include "shared.gh"\nu32 main() { return ‸area(2) + area(3); }';
  beforeAll(() => {
    writeFileSync(join(folder, 'shared.gh'), 'u32 area(u32 side);');
    writeFileSync(join(folder, 'closed.g'), '#include "shared.gh"\nu32 area(u32 side) { return side * side; }');
    writeFileSync(join(folder, 'unrelated.g'), 'u32 area(u32 side) { return 0; }');
  });

  test('a definition is found in a file that is not open', async () => {
    expect(placeOf(await ask('definition', await type('a.g', main)))).toBe('closed.g:2 area');
  });

  test('references are found with or without the declarations', async () => {
    const find = async (includeDeclaration) =>
      (await ask('references', { ...(await type('a.g', main)), context: { includeDeclaration } })).map(placeOf);
    expect(await find(true)).toEqual(['a.g:2 area', 'a.g:2 area', 'closed.g:2 area', 'shared.gh:1 area']);
    expect(await find(false)).toEqual(['a.g:2 area', 'a.g:2 area']);
  });

  test('a rename changes them all', async () => {
    expect(applied(await ask('rename', { ...(await type('a.g', main)), newName: 'square' }))).toEqual({
      'a.g': '#include "shared.gh"\nu32 main() { return square(2) + square(3); }',
      'closed.g': '#include "shared.gh"\nu32 square(u32 side) { return side * side; }',
      'shared.gh': 'u32 square(u32 side);',
    });
  });
});

describe('rename', () => {
  const rename = async (text, newName = 'z') =>
    applied(await ask('rename', { ...(await type('a.g', text)), newName }))['a.g'];

  test.each([
    ['u32 n;\nvoid f() { u32 ‸n = ::n; /* 😀 n */ n++; }', 'u32 n;\nvoid f() { u32 z = ::n; /* 😀 n */ z++; }'],
    ['class ‸A { ~A(); };\nA::~A() { }\nA a;', 'class z { ~z(); };\nz::~z() { }\nz a;'],
    [
      'class A { u32 ‸x; };\nA a = { .x = 1; };\nu32 f(u32 x) { return a.x + x; }',
      'class A { u32 z; };\nA a = { .z = 1; };\nu32 f(u32 x) { return a.z + x; }',
    ],
    [
      'u32 ‸n;\n#define ADD(k) n += k + k\nvoid f() { ADD(n); ADD(1); }',
      'u32 z;\n#define ADD(k) z += k + k\nvoid f() { ADD(z); ADD(1); }',
    ],
    [
      '#define ‸N 1\n#define M N\n#ifdef N\nu32 a = N + M;\n#endif',
      '#define z 1\n#define M z\n#ifdef z\nu32 a = z + M;\n#endif',
    ],
    ['void f(u32 ‸n) { n = n + ; }', 'void f(u32 z) { z = z + ; }'],
  ])('%s', async (text, expected) => expect(await rename(text)).toBe(expected));

  test.each([
    ['void f(u32 ‸n) { }', 'while', 'reserved word'],
    ['void f(u32 ‸n) { }', '2x', 'not a name'],
    ['void f(u32 ‸n, u32 z) { }', 'z', 'would be an error'],
    ['u32 z;\nu32 f(u32 ‸n) { return n + z; }', 'z', 'would change what a name at line 2 means'],
    ['#include <libc.gh>\nvoid f() { ‸puts(""); }', 'z', 'C library'],
    ['‸u32 n;', 'z', 'built into'],
  ])('refuses %s to %s', async (text, name, reason) => expect(rename(text, name)).rejects.toThrow(reason));

  test('is prepared with the range of the name', async () => {
    const at = await type('a.g', 'u32 to‸tal;');
    expect(placeOf({ ...at.textDocument, range: await ask('prepareRename', at) })).toBe('a.g:1 total');
    expect(await ask('prepareRename', await type('a.g', 'u32 total; ‸ '))).toBeNull();
  });
});

test('the outline is a tree of the file, even of a half-typed one', async () => {
  const symbols = await ask(
    'documentSymbol',
    await type('a.g', `#include <libc.gh>\n${SHAPES}i32 Point::sum(i32 extra) { x.\nvoid main() { }`),
  );
  const names = (list) =>
    list.map(({ name, children }) => (children.length > 0 ? `${name}(${names(children)})` : name)).join(' ');
  expect(names(symbols)).toBe('Point(x y secret sum origin ~Point) geo(count Side(LEFT RIGHT)) Point::sum main');
  expect(symbols.map(({ kind }) => kind)).toEqual([5, 3, 6, 12]);
});

test('a whole conversation that is piped in is answered before the server ends', () => {
  const textDocument = { uri: 'untitled:a', languageId: 'gyoji', version: 1, text: 'int n;' };
  const messages = [
    { id: 1, method: 'initialize', params: { processId: process.pid, capabilities: {} } },
    { method: 'textDocument/didOpen', params: { textDocument } },
    { id: 2, method: 'textDocument/documentSymbol', params: { textDocument } },
  ].map((message) => JSON.stringify({ jsonrpc: '2.0', ...message }));
  const { status, stdout } = cli(['lsp'], {
    input: messages.map((text) => `Content-Length: ${text.length}\r\n\r\n${text}`).join(''),
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/"id":1.*"id":2/s);
  expect(stdout).toContain('unknown-type');
});
