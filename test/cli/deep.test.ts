// A program that recurses deeply starts again on a thread with a larger stack, and can't tell.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { print } from '../../src/index.js';
import { newRecording, withRecording } from '../../src/host/recording.js';
import { cli, EXECUTABLE, folderWith } from '../support/cli.js';
import { snippet } from '../support/snippet.js';

const STARTS_AGAIN = 'so the program starts again on a larger stack';

/** `dive` makes 36 million calls, nearly all of them too deep for the main thread, and gives that count. */
const diving = (rest) =>
  print(
    snippet(`u32 down(u32 n, u32* bottom) { if (n == 0) { return *bottom; } return down(n - 1, bottom) + 1; }
    u32 dive() { u32 sum = 0; u32 zero = 0; while (sum < 36000000) { sum += down(90000, &zero); } return sum; }
    ${rest}`),
  );

function run(rest, options = [], settings = {}) {
  const cwd = folderWith({ 'p.mir': diving(rest) });
  return { cwd, ...cli(['run', 'p.mir', '--verbose', ...options], { cwd, ...settings }) };
}

test('input is read once, and output is written once', () => {
  const copy = 'void copy(u32 n) { while (n > 0) { putchar(getchar()); n -= 1; } }';
  const [before, after] = ['abcdefg'.repeat(10_000), 'hijklmn'.repeat(10_000)];
  const main = 'u32 main() { copy(70000); print_u32(dive()); copy(70000); return 7; }';
  const { status, stdout, stderr } = run(`${copy} ${main}`, [], { input: before + after });
  expect(stderr).toContain(STARTS_AGAIN);
  expect({ status, stdout }).toEqual({ status: 7, stdout: `${before}36000000\n${after}` });
});

test('the module may come from standard input', () => {
  const input = diving('void main() { print_u32(dive()); }');
  const { stdout, stderr } = cli(['run', '-', '--verbose'], { input });
  expect([stdout, stderr]).toEqual(['36000000\n', expect.stringContaining(STARTS_AGAIN)]);
});

test.each([
  ['use-after-free', 'u32* p = (u32*) calloc(1, 4); free((u8*) p); down(95000, p);', 95_002],
  ['stack-overflow', 'u32 zero = 0; down(99999, &zero);', 100_000],
])('a %s far down is reported with its depth', (code, statements, depth) => {
  const { cwd, status, stderr } = run(`void main() { dive(); ${statements} }`, ['--report', 'report.json']);
  expect([status, stderr]).toEqual([134, expect.stringContaining(STARTS_AGAIN)]);
  expect(JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')).fault).toMatchObject({
    code,
    function: 'down',
    depth,
  });
});

test('calls too deep for the larger stack too are interpreted', () => {
  const main = 'void main() { dive(); u32 zero = 0; print_u32(down(3000000, &zero)); }';
  const { stdout, stderr } = run(main, ['--max-depth', '3000002']);
  expect([stdout, stderr]).toEqual(['3000000\n', expect.stringContaining(STARTS_AGAIN)]);
});

test('a closed pipe ends the thread too', async () => {
  const cwd = folderWith({ 'p.mir': diving('void main() { dive(); while (true) { puts("y"); } }') });
  const child = spawn(process.execPath, [EXECUTABLE, 'run', 'p.mir'], { cwd });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await once(child, 'close')).toEqual([141, null]);
});

test('where no thread is allowed, it starts again where it was', () => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const node = [permission, '--allow-fs-read=*', '--no-warnings'];
  const { stdout, stderr } = run('void main() { puts("once"); print_u32(dive()); }', [], { node });
  expect([stdout, stderr]).toEqual(['once\n36000000\n', expect.stringContaining(STARTS_AGAIN)]);
});

test('a program that has read too much to keep stays where it is', () => {
  const main = 'void main() { while (getchar() >= 0) {} print_u32(dive()); }';
  const { stdout, stderr } = run(main, [], { input: Buffer.alloc(17 * 2 ** 20) });
  expect([stdout, stderr]).toEqual(['36000000\n', expect.not.stringContaining(STARTS_AGAIN)]);
});

test.each([3_000_000, 12_000_000])(
  'under ulimit -v %i, no thread is started that V8 lacks the room for',
  (kilobytes) => {
    const main = 'void main() { u32 n = 0; while (n < 6000) { putchar(46); n += 1; } print_u32(dive()); }';
    const script = `ulimit -v ${kilobytes} && exec "$@" run p.mir`;
    const options = { cwd: folderWith({ 'p.mir': diving(main) }), encoding: 'utf8' };
    const result = spawnSync('sh', ['-c', script, 'sh', process.execPath, EXECUTABLE], options);
    expect(result).toMatchObject({ status: 0, stdout: `${'.'.repeat(6000)}36000000\n`, stderr: '' });
  },
);

test('a recording stops growing when its room is used up, even at the end of the input', () => {
  const recording = newRecording(1000);
  const { streams } = withRecording(recording, { streams: { read: () => 0 } });
  for (let turn = 0; turn < 10_000; turn++) streams.read(new Uint8Array(1));
  expect(recording.input.length).toBeLessThan(10);
});
