// Programs that misbehave end in a fault or a null, and the session outlives them.

import { expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { findJava } from '../../src/cli/java.js';
import { compile } from '../../src/emit/compile.js';
import { JvmProcess } from '../../src/emit/jvm-process.js';
import { JvmSession } from '../../src/emit/session.js';
import { jvmSession } from '../support/jvm.js';
import { define, main, moduleOf, range } from '../support/mir-text.js';

const session = jvmSession();
const options = { args: [], stdin: new Uint8Array(), timeoutMs: 100_000 };
const attempt = (text, more) => session.run(verifyAll(text), { ...options, ...more });
const faultOf = async (text) => (await attempt(text)).fault?.code;
const hello = moduleOf([main((body) => body.call('puts', body.string('hello')))]);

/** Gives a variable of the type whose bytes are those of the number. */
function forge(body, type, bits) {
  body.declare('bits', 'u64', body.int(bits));
  body.declare('pun', `${type}*`, body.op('addressof', body.get('bits')));
  return body.op('dereference', body.get('pun'));
}

test.each([
  ['nothing', () => {}],
  ['a large variable', (body) => body.declare('large', 'u8[100000]')],
  ['a variable in its frame', (body) => body.declare('small', 'u8[60000]')],
])('endless recursion with %s', async (_, declare) => {
  expect(await faultOf(moduleOf([main((body) => (declare(body), body.call('main')))]))).toBe('stack-overflow');
});

test('endless recursion of a small function is counted if a large one makes the stack huge', async () => {
  const large = define('large', 'void', {}, (body) => range(200).forEach(() => body.call('large')));
  const { fault } = await attempt(moduleOf([large, main((body) => body.call('main'))]));
  expect(fault).toMatchObject({ code: 'stack-overflow', function: 'main', message: expect.stringContaining('depth') });
});

test('a frame of more than 2 GiB faults at its call', async () => {
  const huge = define('huge', 'void', {}, (body) => range(34_000).forEach((n) => body.declare(`v${n}`, 'u8[65000]')));
  const text = moduleOf([huge, main((body) => body.call('huge'))]);
  expect((await attempt(text)).fault).toMatchObject({ code: 'stack-overflow', function: 'main' });
});

test('large variables are given back at a return', async () => {
  const f = define('f', 'void', {}, (body) => body.declare('large', 'u8[20000000]'));
  const text = moduleOf([f, main((body) => range(50).forEach(() => body.call('f')))]);
  expect(await attempt(text)).toMatchObject({ kind: 'ran', status: 0 });
});

test.each([
  [-(2 ** 30), 'null-dereference'],
  [-1, 'null-dereference'],
  [2 ** 30, 'null-dereference'],
  [2 ** 31, 'out-of-bounds'],
])('a read at null plus %d is %s', async (offset, code) => {
  const read = main((body) => {
    body.declare('p', 'u8*', body.call('malloc', body.int(2n ** 63n)));
    body.declare('c', 'u8', body.op('dereference', body.op('add', body.get('p'), body.int(offset, 'i64'))));
  });
  expect(await faultOf(moduleOf([read]))).toBe(code);
});

test.each([
  ['out-of-bounds', (body) => body.call('puts', forge(body, 'u8*', 0x7fff0000))],
  ['out-of-bounds', (body) => body.call('free', forge(body, 'u8*', 0x7fff0000))],
  ['invalid-free', (body) => body.call('free', body.op('add', body.string('x'.repeat(20)), body.int(9)))],
  ['invalid-call', (body) => body.op('function-call', forge(body, 'void(*)()', 12345678))],
  ['null-dereference', (body) => body.op('function-call', forge(body, 'void(*)()', 0))],
])('a forged pointer: %s', async (code, write) => expect(await faultOf(moduleOf([main(write)]))).toBe(code));

test.each(['%s%s', '%n', '%p', '%d', '%99999999999s', '%ls', '%'])('printf of %s prints nothing', async (format) => {
  const call = main((body) => body.call('printf', body.string(`text ${format}`), body.string('x')));
  const { stdout, fault } = await attempt(moduleOf([call], { printf: 'void(*)(u8*,u8*)' }));
  expect([stdout.length, fault.code]).toEqual([0, 'invalid-call']);
});

test('a program that hangs is stopped, and the next gets a new JVM', async () => {
  const loop = moduleOf([main((body) => body.do('jump', 'BB0'))]);
  const [hung, next] = await Promise.all([attempt(loop, { timeoutMs: 100 }), attempt(hello)]);
  expect(hung).toEqual({ kind: 'hang', detail: 'it did not end within 0.1 s' });
  expect(Buffer.from(next.stdout).toString()).toBe('hello\n');
});

test('time in which this thread is too busy to answer does not count against a program', async () => {
  const reader = moduleOf([main((body) => body.call('getchar'))], { getchar: 'i32(*)()' });
  await attempt(reader);
  const result = attempt(reader, { timeoutMs: 1000 });
  await new Promise(setImmediate);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
  expect(await result).toMatchObject({ kind: 'ran', status: 0 });
});

test('bytecode is verified', async () => {
  const compiled = compile(
    verifyAll(moduleOf([define('main', 'u32', {}, (body) => body.do('return', body.int(77, 'u32')))])),
  );
  const { buffer, byteOffset, length } = compiled.classes.get('gyoji/mir/module');
  const bytes = Buffer.from(buffer, byteOffset, length);
  const [bipush, ireturn, lreturn] = [0x10, 0xac, 0xad];
  bytes[bytes.indexOf(Uint8Array.of(bipush, 77, ireturn)) + 2] = lreturn;
  const jvm = new JvmProcess(findJava());
  await expect(jvm.run(compiled, { args: [] }).finally(() => jvm.close())).rejects.toThrow(/VerifyError/);
});

test('a java that does not start is an error, not a finding', async () => {
  const broken = new JvmSession(process.execPath);
  await expect(broken.run(verifyAll(hello), options)).rejects.toThrow(/can't start .*bad option/);
});
