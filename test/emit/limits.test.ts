// Valid programs that run into a limit or a rule of class files.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { disassemble } from '../../src/emit/class-file/disassemble.js';
import { compile } from '../../src/emit/compile.js';
import { folderWith } from '../support/cli.js';
import { RUNNABLE_CASES } from '../support/golden.js';
import { jdk, jvmRunner } from '../support/jvm.js';
import { LARGE_MODULES, manyBlocks, manyParameters, oneBlock } from '../support/large-modules.js';
import { define, main, moduleOf, range } from '../support/mir-text.js';

const run = jvmRunner();
const outputOf = async (text) => Buffer.from((await run(text)).stdout, 'latin1').toString();
const methodsOf = (text) => compile(verifyAll(text)).methods;
const instructionsOf = (text) =>
  methodsOf(text).flatMap(({ code, pool }) => disassemble(code.bytes, pool).map((each) => each.text));

// These also have branches that would go further than 32,767 bytes, and more constants than one pool holds.
test.each(LARGE_MODULES)('$name', async ({ make }) => {
  const { text, stdout } = make();
  expect(await outputOf(text)).toBe(stdout);
});

test('more parameters than one method has room to pass', async () => {
  const { text, stdout } = manyParameters(3000);
  expect(await outputOf(text)).toBe(stdout);
});

test('a function is split only once HotSpot would refuse to compile it', () => {
  // Each step of six operations takes 10 bytes.
  const sizesOf = (steps) => methodsOf(oneBlock(6 * steps).text).map(({ code }) => code.bytes.length);
  expect(Math.max(...sizesOf(790))).toBeGreaterThan(7800);
  for (const steps of [790, 810, 2000]) expect(Math.max(...sizesOf(steps))).toBeLessThanOrEqual(8000);
});

test('more than 255 locals are live at once', async () => {
  const text = moduleOf([
    main((body) => {
      for (const n of range(200)) body.declare(`v${n}`, 'u64', body.int(n));
      body.call(
        'print_u64',
        range(200).reduce((sum, n) => body.op('add', sum, body.get(`v${n}`)), body.int(0)),
      );
    }),
  ]);
  expect(await outputOf(text)).toBe('19900\n');
  expect(instructionsOf(text)).toContain('wide lload 398');
});

describe('stack-map frames are right for', () => {
  const step = (body, label, next, exit) => {
    body.block(label);
    const n = body.set('n', body.op('add', body.get('n'), body.int(label)));
    body.do('jump-conditional', body.op('compare-less', n, body.int(10)), `BB${next}`, `BB${exit}`);
  };

  test('a jump back to BB0, an irreducible loop and an unreachable block', async () => {
    const text = moduleOf([
      define('f', 'u64', { n: 'u64' }, (body) => {
        body.do('jump-conditional', body.op('compare-equal', body.get('n'), body.int(0)), 'BB1', 'BB2');
        step(body, 1, 2, 4);
        step(body, 2, 3, 4);
        step(body, 3, 1, 4);
        step(body, 9, 9, 0);
        body.block(4);
        body.do('jump-conditional', body.op('compare-less', body.get('n'), body.int(15)), 'BB0', 'BB5');
        body.block(5);
        body.do('return', body.get('n'));
      }),
      main((body) => [0, 4].forEach((n) => body.call('print_u64', body.call('f', body.int(n))))),
    ]);
    // 0 → 1 3 6 7 9 12, 14, 16; and 4 → 6 9 10, 12, 14, 16.
    expect(await outputOf(text)).toBe('16\n16\n');
  });

  test('one slot that holds an f64 on one path and a u32 on the other', async () => {
    const text = moduleOf([
      define('f', 'void', { flag: 'bool' }, (body) => {
        body.do('jump-conditional', body.get('flag'), 'BB1', 'BB2');
        body.block(1);
        body.declare('x', 'f64', body.op('literal-float', '1.5'));
        body.call('print_f64', body.get('x'));
        body.do('undeclare', 'x');
        body.do('jump', 'BB3');
        body.block(2);
        body.declare('y', 'u32', body.int(7, 'u32'));
        body.call('print_u64', body.op('widen-unsigned', body.get('y'), 'u64'));
        body.do('undeclare', 'y');
        body.do('jump', 'BB3');
        body.block(3);
      }),
      main((body) => [true, false].forEach((flag) => body.call('f', body.op('literal-bool', flag)))),
    ]);
    expect(await outputOf(text)).toBe('1.5\n7\n');
    expect(methodsOf(text)[0].variables.map(({ name, slot }) => `${name} ${slot}`)).toEqual(['flag 0', 'x 0', 'y 0']);
  });
});

test('both zeros and NaN in one class', async () => {
  const print = (body) => (literal) => body.call('print_f64', body.op('literal-float', literal));
  const text = moduleOf([main((body) => ['-0.0', '0.0', 'nan', '-0.0', '-inf'].forEach(print(body)))]);
  expect(await outputOf(text)).toBe('-0\n0\nnan\n-0\n-inf\n');
});

test('a string with every byte', async () => {
  const bytes = range(70_000).map((index) => 255 - (index % 256));
  const literal = bytes.map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  const write = main((body) => body.call('write', body.int(1), body.string(literal), body.int(bytes.length)));
  const { stdout } = await run(moduleOf([write], { write: 'void(*)(u64,u8*,u64)' }));
  expect(stdout).toBe(Buffer.from(bytes).toString('latin1'));
});

test('names that are illegal on the JVM, or that become alike there', async () => {
  const long = 'x'.repeat(70_000);
  const names = [
    'a::b',
    'a$b',
    'a$b$2',
    'C::~C',
    'C::_C',
    '<init>',
    '<clinit>',
    '__proto__',
    '$start',
    `${long}1`,
    `${long}2`,
  ];
  const text = moduleOf([
    ...names.map((name) =>
      define(name, 'u64', { '<this>': 'u64' }, (body) =>
        body.do('return', body.op('add', body.get('<this>'), body.int(names.indexOf(name)))),
      ),
    ),
    main((body) => names.forEach((name) => body.call('print_u64', body.call(name, body.int(100))))),
  ]);
  expect(await outputOf(text)).toBe(names.map((_, index) => `${100 + index}\n`).join(''));
  const given = methodsOf(text).map(({ routine }) => routine.method.name);
  expect(given.slice(0, 6)).toEqual(['a$b', 'a$b$2', 'a$b$2$2', 'C$_C', 'C$_C$2', '_init_']);
});

test.each([
  [[], 65_546],
  [['one'], 131_082],
])('a fault past line 65,535 names its own line: %j', async (args, line) => {
  // The two divisions are 65,536 lines apart, so their numbers would be the same in 16 bits.
  const lines = [
    'Function Definitions',
    'main',
    'return-value : void',
    'arg argc : u32',
    'arg argv : u8**',
    '{',
    'BB0:',
  ];
  lines.push('_0 = load ( argc )');
  Object.assign(lines, {
    65_543: '_1 = literal-int ( 1u32 )',
    65_544: '_2 = subtract ( _0 _1 )',
    65_545: '_3 = divide ( _1 _2 )',
    131_080: '_4 = subtract ( _2 _1 )',
    131_081: '_5 = divide ( _1 _4 )',
  });
  const { fault } = await run([...lines, 'return-void', '}'].join('\n'), { args });
  expect(fault).toMatchObject({ code: 'division-by-zero', line, function: 'main', block: 'BB0' });
});

describe('recursion 100,000 deep', () => {
  const recursion = (variables, through) =>
    moduleOf([
      define('down', 'u64', { n: 'u64' }, (body) => {
        body.do('jump-conditional', body.op('compare-equal', body.get('n'), body.int(0)), 'BB1', 'BB2');
        body.block(1);
        body.do('return', body.int(0));
        body.block(2);
        const kept = range(variables).map(() => body.op('divide', body.get('n'), body.get('n')));
        const deeper = body.op('function-call', through(body), body.op('subtract', body.get('n'), body.int(1)));
        body.do(
          'return',
          kept.reduce((sum, one) => body.op('add', sum, one), deeper),
        );
      }),
      main((body) => body.call('print_u64', body.call('down', body.int(99_998)))),
    ]);
  const directly = (body) => body.op('symbol', 'down');
  const byPointer = (body) => (body.declare('f', 'u64(*)(u64)', directly(body)), body.get('f'));

  test.each([
    ['through a pointer', 1, byPointer],
    ['with large frames', 200, directly],
  ])('%s', async (_, variables, through) => {
    expect(await outputOf(recursion(variables, through))).toBe(`${99_998 * variables}\n`);
  });
});

test('a long chain of tests on a u64 becomes switches', async () => {
  const keys = range(300).map((index) => (index < 200 ? BigInt(index) : BigInt(index) ** 3n));
  const probes = [0n, 127n, 128n, 199n, 200n, 299n ** 3n, 2n ** 32n + 5n, 2n ** 64n - 1n];
  const text = moduleOf([
    define('find', 'u64', { key: 'u64' }, (body) => {
      keys.forEach((key, index) => {
        body.do(
          'jump-conditional',
          body.op('compare-equal', body.get('key'), body.int(key)),
          `BB${2 * index + 1}`,
          `BB${2 * index + 2}`,
        );
        body.block(2 * index + 1);
        body.do('return', body.int(index + 1));
        body.block(2 * index + 2);
      });
      body.do('return', body.int(0));
    }),
    main((body) => probes.forEach((key) => body.call('print_u64', body.call('find', body.int(key))))),
  ]);
  expect(await outputOf(text)).toBe(probes.map((key) => `${keys.indexOf(key) + 1}\n`).join(''));
  const jumps = instructionsOf(text).flatMap((instruction) => /^(if|\w+switch)/.exec(instruction)?.[0] ?? []);
  expect(jumps).toEqual(['tableswitch', 'lookupswitch', 'lookupswitch']);
});

test('javap reads every class, and finds the instructions that a listing shows', () => {
  const folder = folderWith();
  const sources = [...RUNNABLE_CASES.map(({ bytes }) => bytes), manyBlocks(400).text, manyParameters().text];
  const programs = sources.map((source) => compile(verifyAll(source)));
  const files = programs.flatMap(({ classes }, index) =>
    [...classes].map(([name, bytes], position) => {
      writeFileSync(join(folder, `${index}-${position}.class`), bytes);
      return { name, file: `${index}-${position}.class`, methods: programs[index].methods };
    }),
  );
  const { status, stdout, stderr } = jdk('javap', ['-v', ...files.map(({ file }) => file)], { cwd: folder });
  expect([status, stderr]).toEqual([0, '']);
  const reports = stdout.split(/^Classfile /m).slice(1);
  expect(reports).toHaveLength(files.length);
  files.forEach(({ name, methods }, index) => {
    if (name === 'gyoji/Main') return;
    const theirs = [...reports[index].matchAll(/^ +(\d+): ([a-z]\w+)/gm)].map(
      ([, offset, opcode]) => `${offset} ${opcode}`,
    );
    const ours = methods
      .filter(({ routine }) => routine.method.owner === name)
      .flatMap(({ code, pool }) => disassemble(code.bytes, pool))
      .map(({ offset, text }) => `${offset} ${text.replace(/^wide (\w+)/, '$1_w').split(' ')[0]}`);
    expect(ours).toEqual(theirs);
  });
  expect(stdout).toMatch(/SourceFile: "module.mir"/);
  expect(stdout).toMatch(/LineNumberTable:\n +line \d+: 0\n/);
  expect(stdout).toMatch(/LocalVariableTable:\n.*\n +0 +\d+ +0 +argc +I\n/);
});

describe('a small class that is passed by value', () => {
  const { bytes } = RUNNABLE_CASES.find(({ name }) => name === 'handwritten/small-class-by-value.mir');
  const callsInMain = (options) => {
    const { code, pool } = compile(verifyAll(bytes), options).methods.find(
      ({ routine }) => routine.method.name === 'main',
    );
    return disassemble(code.bytes, pool)
      .map((each) => each.text)
      .join('\n');
  };

  test('stays out of memory', () => {
    expect(callsInMain({})).not.toMatch(/swapped|Memory|Stack/);
  });

  test('still makes its call if calls are counted', () => {
    expect(callsInMain({ maxDepth: 1 })).toMatch(/swapped/);
  });
});
