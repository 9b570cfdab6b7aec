// Drives `gyoji-vm dap` over its standard streams, as an editor does.

import { spawn } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { expect, onTestFinished, test } from 'vitest';
import { EXECUTABLE, folderWith, ROOT } from '../support/cli.js';

const FOLDER = join(ROOT, 'test/inspect/transcripts');
const ORDERS = join(FOLDER, 'orders.g');
const THREAD = { threadId: 1 };

class Editor extends DebugClient {
  output = { stdout: '', stderr: '', console: '' };
  process = spawn(process.execPath, [EXECUTABLE, 'dap']);
  exit = new Promise((resolve) => this.process.on('close', resolve));

  constructor() {
    super('', '', 'gyoji');
    this.defaultTimeout = 30_000;
    this.connect(this.process.stdout, this.process.stdin);
    this.on('output', ({ body }) => (this.output[body.category] += body.output));
    onTestFinished(() => this.process.kill());
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  /** Sends a request, and gives the body of the event that follows. */
  async until(event, command, args = THREAD) {
    const [{ body }] = await Promise.all([this.waitForEvent(event), this.send(command, args)]);
    return body;
  }

  /** Gives the reason for the stop, and where it is. */
  async go(command, args) {
    const { reason } = await this.until('stopped', command, args);
    const [{ name, line }] = await this.stack();
    return `${reason} in ${name} at ${line}`;
  }

  async open(launch, initialize = {}) {
    await this.until('initialized', 'initialize', { adapterID: 'gyoji', ...initialize });
    await this.send('launch', launch);
    return this;
  }

  async breakAt(path, ...breakpoints) {
    return (await this.ask('setBreakpoints', { source: { path }, breakpoints })).breakpoints;
  }

  async stack() {
    return (await this.ask('stackTrace', THREAD)).stackFrames;
  }

  async scopes(frame = 0) {
    return byName((await this.ask('scopes', { frameId: (await this.stack())[frame].id })).scopes);
  }

  async expand({ variablesReference }, page = {}) {
    return byName((await this.ask('variables', { variablesReference, ...page })).variables);
  }

  async value(expression, more = {}) {
    return (await this.ask('evaluate', { expression, frameId: (await this.stack())[0].id, ...more })).result;
  }
}

const byName = (list) => Object.fromEntries(list.map((each) => [each.name, each]));
const valuesOf = (variables) => Object.fromEntries(Object.values(variables).map(({ name, value }) => [name, value]));
const sourceFile = (text) => join(folderWith({ 'a.g': `#include <libc.gh>\n${text}` }), 'a.g');

test('breakpoints, conditions, and steps both ways', async () => {
  const editor = await new Editor().open({ program: ORDERS });
  const set = await editor.breakAt(
    ORDERS,
    { line: 20, condition: 'price == 200 && count > 0' },
    { line: 25 },
    { line: 99 },
    { line: 21, condition: 'prize > 1' },
  );
  expect(set).toMatchObject([
    { verified: true, line: 20 },
    { verified: true, line: 28 },
    { verified: false, message: expect.stringContaining('no statement at or after line 99') },
    { verified: false, message: expect.stringContaining('did you mean price?') },
  ]);
  expect(await editor.until('stopped', 'configurationDone')).toMatchObject({
    reason: 'breakpoint',
    hitBreakpointIds: [set[0].id],
  });
  expect(await editor.stack()).toMatchObject([
    { name: 'Book::add', line: 20, column: 5, source: { path: ORDERS } },
    { name: 'main', line: 41, column: 13 },
  ]);
  expect(await editor.go('next')).toBe('step in Book::add at 21');
  expect(await editor.value('order->price')).toBe('200');
  expect(await editor.go('stepBack')).toBe('breakpoint in Book::add at 20');
  expect(await editor.value('order->price')).toBe('<uninitialized>');
  expect(await editor.go('stepOut')).toMatch(/^step in main at 4\d$/);
  expect(await editor.go('continue')).toBe('breakpoint in Book::cancel_below at 28');
  expect(await editor.go('reverseContinue')).toBe('breakpoint in Book::add at 20');
  expect(await editor.breakAt(ORDERS)).toEqual([]);
  expect(await editor.go('reverseContinue')).toBe('entry in main at 38');
  await editor.send('setFunctionBreakpoints', { breakpoints: [{ name: 'cancel_below' }] });
  expect(await editor.go('continue')).toBe('function breakpoint in Book::cancel_below at 28');
  expect(editor.output.stdout).toBe('3 orders\n');
  await editor.send('disconnect');
  expect(await editor.exit).toBe(0);
});

test('a fault stops with its story, and a data breakpoint leads back to the free', async () => {
  const editor = await new Editor().open({ program: [ORDERS] });
  expect(await editor.go('configurationDone')).toBe('exception in Book::cancel_below at 28');
  const { exceptionId, description } = await editor.ask('exceptionInfo', THREAD);
  expect(exceptionId).toBe('use-after-free');
  for (const story of [description, editor.output.stderr])
    expect(story).toMatch(
      /allocated in Book::add at .*:19:.*called from main at .*:41:.*freed in Book::cancel_below at .*:30:/s,
    );

  const { Locals, Members } = await editor.scopes();
  expect(valuesOf(await editor.expand(Members))).toEqual({ first: expect.stringMatching(/^&heap#\d$/), count: '2' });
  const locals = await editor.expand(Locals);
  expect(valuesOf(locals)).toEqual({ least: '250', order: expect.stringMatching(/\(freed\)$/) });
  const members = await editor.expand(locals.order);
  expect(members.price).toMatchObject({ value: '<freed>', type: 'u32', evaluateName: 'order->price' });

  const { dataId } = await editor.ask('dataBreakpointInfo', {
    variablesReference: locals.order.variablesReference,
    name: 'price',
  });
  expect((await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] })).breakpoints).toMatchObject([
    { verified: true },
  ]);
  expect(await editor.go('reverseContinue')).toBe('data breakpoint in Book::cancel_below at 30');
  expect(await editor.value('order->price', { format: { hex: true } })).toBe('0xc8');
  await editor.send('setDataBreakpoints', { breakpoints: [] });
  expect(await editor.go('continue')).toBe('exception in Book::cancel_below at 28');
  expect(await editor.until('exited', 'continue')).toEqual({ exitCode: 134 });
});

test('arrays, heap blocks and globals expand, a page at a time', async () => {
  const program = sourceFile(`u64[100000] table;
    i32 main() { u8[8] word; u32* block = null;
      unsafe { strcpy(cast(u8*, &word), "hi"); block = cast(u32*, malloc(12)); block[1] = 7; table[70000] = 5; }
      free(block); return 0; }`);
  const editor = await new Editor().open({ program });
  await editor.breakAt(program, { line: 5 });
  await editor.go('configurationDone');
  const { Locals, Globals } = await editor.scopes();
  const { word, block } = await editor.expand(Locals);
  expect(word).toMatchObject({ value: '"hi"', indexedVariables: 8 });
  expect(valuesOf(await editor.expand(block))).toEqual({
    '[0]': '<uninitialized>',
    '[1]': '7',
    '[2]': '<uninitialized>',
  });
  const { table } = await editor.expand(Globals);
  const page = await editor.expand(table, { filter: 'indexed', start: 69_999, count: 2 });
  expect(valuesOf(page)).toEqual({ '[69999]': '0', '[70000]': '5' });
  await expect(editor.value('table[{x}]')).rejects.toThrow('there is no variable named {x} in main');
  await editor.go('next');
  await expect(editor.expand({ variablesReference: 5 })).rejects.toThrow('the program has moved on');
});

test('an endless loop that prints can be paused, and resumed', async () => {
  const program = sourceFile('i32 main() { u64 n = 0;\nwhile (true) { n++; if (n % 1000 == 0) { puts("é"); } } }');
  const editor = await new Editor().open({ program });
  await editor.until('output', 'configurationDone');
  await expect(editor.stack()).rejects.toThrow('the program is running');
  expect(await editor.go('pause')).toBe('pause in main at 3');
  const before = Number(await editor.value('n'));
  await editor.until('output', 'continue');
  await editor.go('pause');
  expect(Number(await editor.value('n'))).toBeGreaterThan(before);
  expect(editor.output.stdout).toMatch(/^(?:é\n)+$/);
  editor.process.stdin.end();
  expect(await editor.exit).toBe(0);
});

test('arguments, input, files, leaks and the status; going back repeats no effect', async () => {
  const program = sourceFile(`i32 main(u32 argc, u8** argv) { unsafe {
      i32 file = open(argv[1], O_WRONLY | O_CREAT | O_APPEND, 0o644); write(file, "x", 1);
      for (i32 c = getchar(); c >= 0; c = getchar()) { putchar(c); }
      malloc(5);
      return 3; } }`);
  const cwd = join(program, '..');
  const editor = await new Editor().open({
    program: 'a.g',
    cwd,
    args: ['log'],
    dirs: ['.'],
    stdin: 'ü€',
    stopOnEntry: true,
  });
  await editor.breakAt(program, { line: 6 });
  expect(await editor.go('configurationDone')).toBe('entry in main at 3');
  await editor.go('continue');
  await editor.go('reverseContinue');
  await editor.go('continue');
  expect(await editor.until('exited', 'continue')).toEqual({ exitCode: 3 });
  expect(editor.output).toMatchObject({
    stdout: 'ü€',
    stderr: expect.stringContaining('warning[memory-leak]: 5 bytes'),
  });
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toBe('x');
});

test('breakpoints may come before the launch, through a link, and counted from 0', async () => {
  const program = sourceFile('i32 main() {\n/* 😀 */ return 0; }');
  const link = join(program, '../link.g');
  symlinkSync(program, link);
  const editor = new Editor();
  await editor.send('initialize', { adapterID: 'gyoji', linesStartAt1: false, columnsStartAt1: false });
  const [{ id, verified }] = await editor.breakAt(link, { line: 2 });
  expect(verified).toBe(false);
  await editor.send('configurationDone');
  const stopped = editor.waitForEvent('stopped');
  expect((await editor.until('breakpoint', 'launch', { program })).breakpoint).toMatchObject({
    id,
    verified: true,
    line: 2,
  });
  await stopped;
  expect(await editor.stack()).toMatchObject([{ line: 2, column: '/* 😀 */ '.length }]);
});

test('MIR is stepped by operation, with its temporaries', async () => {
  const editor = await new Editor().open({ program: join(FOLDER, 'factorial.mir'), stopOnEntry: true });
  expect(await editor.go('configurationDone')).toBe('entry in main at 33');
  await editor.go('next');
  expect(await editor.go('next')).toBe('step in main at 35');
  expect(valuesOf(await editor.expand((await editor.scopes()).Temporaries))).toEqual({ _0: '&factorial', _1: '3' });
  expect(await editor.go('stepIn')).toBe('step in factorial at 10');
});

test('a launch that is wrong says why, and another can follow', async () => {
  const editor = new Editor();
  await editor.send('initialize', { adapterID: 'gyoji' });
  for (const [launch, message] of [
    [{}, '"program" must be the path of a file'],
    [{ program: ORDERS, args: [1] }, '"args" must be a list of strings'],
    [{ program: join(FOLDER, 'none.g') }, "can't read"],
    [{ program: ORDERS, cwd: join(FOLDER, 'none') }, "can't enter"],
    [{ program: sourceFile('void other() {}') }, 'defines no function named main'],
    [{ program: sourceFile('i32 main() { return zero; }') }, 'a.g:2:21: '],
  ]) {
    await expect(editor.send('launch', launch)).rejects.toThrow(message);
  }
  expect(editor.output.stderr).toContain('error[unknown-name]');
  await expect(editor.send('stackTrace', THREAD)).rejects.toThrow('no program has been launched');
  await expect(editor.send('constructor')).rejects.toThrow('no request named constructor');
  await editor.send('launch', { program: ORDERS, noDebug: true });
  await editor.breakAt(ORDERS, { line: 38 });
  expect(await editor.until('exited', 'configurationDone')).toEqual({ exitCode: 134 });
});
