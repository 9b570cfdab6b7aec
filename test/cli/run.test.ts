import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { print } from '../../src/index.js';
import { cli, EXECUTABLE, folderWith } from '../support/cli.js';
import { snippet } from '../support/snippet.js';

const fileOf = (source) => join(folderWith({ 'p.mir': print(snippet(source)) }), 'p.mir');
const COUNT_TO = (limit, after = '') =>
  `void main() { u32 i = 0; while (i < ${limit}) { print_u32(i); i += 1; } ${after} }`;

function start(source) {
  const child = spawn(process.execPath, [EXECUTABLE, 'run', fileOf(source)]);
  onTestFinished(() => child.kill());
  return child;
}

/** Waits until the stream has given text with this ending. */
async function readUntil(stream, ending) {
  let text = '';
  while (!text.endsWith(ending)) text += stream.read() ?? (await once(stream, 'readable'), '');
  return text;
}

test('a fault is shown with its line, its callers and its allocation', () => {
  const { status, stdout, stderr } = cli(['run', 'read-after-free.mir'], { cwd: 'test/golden/faults' });
  expect({ status, stdout }).toEqual({ status: 134, stdout: '250\n' });
  expect(stderr).toBe(`error[use-after-free]: read of 4 bytes from a 24-byte heap block that was freed
  --> read-after-free.mir:87:13
   |
87 |             _22 = dot ( _21 price )
   |             ^^^^^^^^^^^^^^^^^^^^^^^ in main, BB0
   = in the source, this is order->price
   = allocated in main at read-after-free.mir:69
   = freed in main at read-after-free.mir:83
`);
});

test('an endless recursion is reported in a few lines', () => {
  const { stderr } = cli(['run', 'test/golden/faults/endless-recursion.mir']);
  expect(stderr).toContain('… 99900 more calls');
  expect(stderr.split('\n').length).toBeLessThan(15);
});

test('arguments reach the program as typed, in UTF-8', () => {
  const file = fileOf('void main(u32 argc, u8** argv) { u32 i = 0; while (i < argc) { puts(argv[i]); i += 1; } }');
  const args = ['007', '1e3', '0x10', '--help', '', '--', 'é 表'];
  expect(cli(['run', file, '--', ...args], { env: { LANG: 'C' } }).stdout).toBe(`${[file, ...args].join('\n')}\n`);
});

test('--entry reads literals and prints the result', () => {
  const file = fileOf('f32 pick(bool first, f32 a, i64 b) { if (first) { return a; } print_i64(b); return 0.0f32; }');
  expect(cli(['run', file, '--entry', 'pick', '--', 'true', '0.1', '0'])).toMatchObject({
    status: 0,
    stdout: '0.100000001\n',
  });
  expect(cli(['run', file, '--entry', 'pick', '--', 'false', '1', '-0x10']).stdout).toBe('-16\n0\n');
});

test.each([
  ['warn', 3, 'warning[memory-leak]: 5 bytes in 1 block'],
  ['error', 134, 'error[memory-leak]: 5 bytes in 1 block'],
  ['off', 3, ''],
])('--leaks %s', (policy, status, heading) => {
  const result = cli(['run', fileOf('u32 main() { malloc(5); return 3; }'), '--leaks', policy]);
  expect([result.status, result.stderr.split(' allocated')[0]]).toEqual([status, heading]);
});

test('--report tells exit(134) from a fault, and from a program that never started', () => {
  const reportOf = (...args) => {
    const report = join(folderWith(), 'report.json');
    cli(['run', ...args, '--report', report]);
    return JSON.parse(readFileSync(report, 'utf8'));
  };
  expect(reportOf(fileOf('void main() { exit(134); }'))).toMatchObject({ status: 134, fault: null, leaks: [] });
  expect(reportOf(fileOf('void main() { while (true) {} }'), '--max-steps', '1e4').fault).toMatchObject({
    code: 'step-limit',
    stack: [{ function: 'main' }],
  });
  expect(reportOf(fileOf('void other() {}'))).toMatchObject({ status: 125, fault: null });
  expect(reportOf('missing.mir')).toMatchObject({ status: 125, fault: null });
});

test.each([
  [['test/golden/rejected/else-if.mir'], 'error[misplaced-terminator]'],
  [['missing.mir'], "can't read missing.mir: no such file"],
  [['test/golden/handwritten/shortest.mir', '--max-memory', 'lots'], '--max-memory needs a size'],
  [['test/golden/handwritten/abort.mir', '--report', 'missing/report.json'], "can't write missing/report.json"],
  [['test/golden/handwritten/shortest.mir', 'test/golden/handwritten/abort.mir'], 'error[duplicate-definition]'],
])("run %j can't start", (args, message) => {
  expect(cli(['run', ...args])).toMatchObject({ status: 125, stdout: '', stderr: expect.stringContaining(message) });
});

describe('--verbose', () => {
  const hot = ['run', 'bench/kernels/hash64.mir', '--verbose', '--', '100000'];

  test('says that a running loop moves into compiled code', () => {
    expect(cli(hot).stderr).toBe('note: compiled main from its loop at BB1\n');
  });

  test('says once why nothing is compiled without WebAssembly, and the program gives the same', () => {
    const { stdout, stderr } = cli(hot, { node: ['--jitless'] });
    expect(stderr.match(/note: .*/g)).toEqual(['note: main stays interpreted: WebAssembly is not available']);
    expect(stdout).toBe(cli(hot).stdout);
  });
});

describe('streams', () => {
  test('a prompt appears before input is read', async () => {
    const child = start('void main() { write(1, "name? ", 6); putchar(getchar()); puts("!"); }');
    await readUntil(child.stdout, 'name? ');
    child.stdin.write('x');
    expect(await readUntil(child.stdout, '\n')).toBe('x!\n');
  });

  test.each([3, 20_000])('all of %i lines appear although the program then loops for ever', async (lines) => {
    const text = await readUntil(start(COUNT_TO(lines, 'while (true) {}')).stdout, `\n${lines - 1}\n`);
    expect(text.split('\n')).toHaveLength(lines + 1);
  });

  test('megabytes into a slow pipe arrive whole', async () => {
    const child = start(COUNT_TO(400_000));
    let text = '';
    for await (const chunk of child.stdout) text += (await sleep(10), chunk);
    expect(text === Array.from({ length: 400_000 }, (_, i) => `${i}\n`).join('')).toBe(true);
  });

  test('a closed pipe ends an endless program silently', async () => {
    const child = start('void main() { while (true) { puts("y"); } }');
    let complaints = '';
    child.stderr.on('data', (chunk) => (complaints += chunk));
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([(await once(child, 'close'))[0], complaints]).toEqual([141, '']);
  });
});
