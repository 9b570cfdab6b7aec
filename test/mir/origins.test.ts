// What MIR has for the sake of front ends: source positions, private globals, initializers and variadic calls.

import { expect, test } from 'vitest';
import { parse, print, verify } from '../../src/index.js';
import { jvmRunner } from '../support/jvm.js';
import { define, main, moduleOf } from '../support/mir-text.js';
import { runOnAllTiers } from '../support/vm.js';

const runOnJvm = jvmRunner();

const POSITIONED = `Types:
Symbol Table:
    count : private global u32 @"my dir/é.gh":1:5-1:10
Function Definitions
    main @prog.g:2:5-2:9
        return-value : u32
        arg argc : u32 @prog.g:2:14-2:18
        arg argv : u8**
    temporary variables
    {
        BB0:
            _0 = load ( argc u32 ) @prog.g:3:12-3:16 statement
            _1 = symbol ( count  ) @prog.g:4:3-4:8
            _2 = divide ( _0 _1 ) @prog.g:3:12-4:8
            return ( _2 )
    }
`;

test('positions come back as they were written', () => {
  expect(Buffer.from(print(parse(POSITIONED).module)).toString()).toBe(POSITIONED);
});

test('a fault names the source, and no block', async () => {
  const at = { file: 'prog.g', line: 3, column: 12, endLine: 4, endColumn: 8, function: 'main' };
  expect(runOnAllTiers(POSITIONED).fault.stack).toEqual([at]);
  expect((await runOnJvm(POSITIONED)).fault.stack).toEqual([at]);
});

test('a flaw in the MIR is shown in the MIR', () => {
  expect(verify(POSITIONED.replace('_0 _1', '_0 _7'))).toMatchObject([{ file: 'module.mir', line: 14 }]);
});

test.each([
  ['@a.g:7', { line: 7, column: 1, endLine: 7, endColumn: 2 }],
  ['@ a.g:7:3 statement // why', { line: 7, column: 3, endLine: 7, endColumn: 4, startsStatement: true }],
])('%s is a position', (text, expected) => {
  const { module } = parse(POSITIONED.replace('return ( _2 )', `return ( _2 ) ${text}`));
  expect(module.functions[0].blocks[0].operations[3].origin).toEqual({ file: 'a.g', ...expected });
});

test.each(['@', '@a.g', '@a.g:0', '@a.g:7:3-7', '@a.g:7:3-6:9', '@a.g:12345678901', '@a.g:1 statements'])(
  '%s is not',
  (text) => {
    const findings = verify(POSITIONED.replace('return ( _2 )', `return ( _2 ) ${text}`));
    expect(findings).toMatchObject([{ code: 'syntax', line: 15 }]);
  },
);

test('each file sets up its own private globals before main', async () => {
  const file = (value, ...functions) =>
    moduleOf(
      [
        define('<set-globals>', 'void', {}, (body) => body.op('store', body.op('symbol', 'n'), body.int(value))),
        define(`show${value}`, 'void', {}, (body) => body.call('print_u64', body.op('symbol', 'n'))),
        ...functions,
      ],
      { n: 'global u64', show2: 'void(*)()' },
    ).replace('n : global', 'n : private global');
  const calls = main((body) => [body.call('show1'), body.call('show2')]);
  const files = [file(1, calls), file(2)];
  expect(runOnAllTiers(files).stdout).toBe('1\n2\n');
  expect((await runOnJvm(files)).stdout).toBe('1\n2\n');
});

test('an initializer takes nothing', () => {
  expect(verify(moduleOf([define('<set-globals>', 'void', { n: 'u32' }, () => {})]))).toMatchObject([
    { code: 'type-mismatch' },
  ]);
});

test('a file may list printf once for each signature', async () => {
  const calls = main((body) => {
    body.call('printf#1', body.string('%lu '), body.int(7));
    body.call('printf#2', body.string('%s'), body.string('up'));
  });
  const text = moduleOf([calls], { 'printf#1': 'i32(*)(u8*,u64)', 'printf#2': 'i32(*)(u8*,u8*)' });
  expect(runOnAllTiers(text).stdout).toBe('7 up');
  expect((await runOnJvm(text)).stdout).toBe('7 up');
});
