// The options of the trace, the profile and the debugger, and programs that are meant to break them.

import { spawn, spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { program } from '../support/behaviour.js';
import { cli, EXECUTABLE, folderWith, ROOT } from '../support/cli.js';

const cwd = join(ROOT, 'test/inspect/transcripts');

/** A function that calls each of the others, and returns. */
function calling(name, ...callees) {
  const calls = callees.map((callee, n) => `_${2 * n} = symbol ( ${callee} )\nfunction-call ( _${2 * n} )\n`);
  return `${name}\nreturn-value : void\n{\nBB0:\n${calls.join('')}return-void\n}\n`;
}
const moduleOf = (...functions) => `Function Definitions\n${functions.join('')}`;

test.each([
  ['run factorial.mir --trace --engine jvm', '--trace needs the interpreter'],
  ['run factorial.mir --profile-lcov - --engine compiled', '--profile-lcov needs the interpreter'],
  ['run factorial.mir --trace-only main,factorail', 'no function named factorail to trace; did you mean factorial?'],
  ['run factorial.mir --trace-only ,', "--trace-only needs functions' names"],
  ['run --profile-stacks missing.mir factorial.mir', 'missing.mir is named like a program'],
  ['run factorial.mir --profile-stacks no/x --profile-lcov ./no/x', 'would both write'],
  ['debug -', "standard input carries the debugger's commands"],
  ['debug factorial.mir --input .', "can't read .: it is a folder"],
  ['debug factorial.mir --entry nothing', 'defines no function named nothing'],
])('%s is refused', (line, message) => {
  const { status, stdout, stderr } = cli(line.split(' '), { cwd });
  expect({ status, stdout }).toEqual({ status: 125, stdout: '' });
  expect(stderr).toContain(message);
});

test('a trace and a profile together leave standard output to the program', () => {
  const { status, stdout, stderr } = cli(['run', '--trace', '--profile', 'factorial.mir'], { cwd });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '6\n' });
  expect(stderr).toContain('return ( _4 )  → 1\nprofile: 36 operations executed');
});

test('coverage counts the lines and branches of source and its header, and each function has a line', () => {
  const folder = folderWith({
    'h.gh': 'bool small(u32 n)\n{\nreturn n < 2; }\nvoid unused(bool b) {\nif (b) { return; } }',
    'a.g':
      '#include "h.gh"\nu32 main() {\nfor (u32 i = 0; i < 5; i++) {\nif (small(i) ||\ni == 9) {\ncontinue; } }\nreturn 0; }',
  });
  const records = cli(['run', 'a.g', '--profile-lcov', '-'], { cwd: folder }).stdout.split('end_of_record');
  const counts = (file) =>
    records
      .find((each) => each.includes(`SF:${file}`))
      .match(/^(?:FN|FNDA|BRDA|DA):.*/gm)
      .join(' ');
  expect(counts('h.gh')).toBe(
    'FN:1,small FN:4,unused FNDA:5,small FNDA:0,unused BRDA:5,0,0,- BRDA:5,0,1,- DA:1,5 DA:3,5 DA:4,0 DA:5,0',
  );
  expect(counts('a.g')).toBe(
    'FN:2,main FNDA:1,main BRDA:3,0,0,5 BRDA:3,0,1,1 BRDA:4,1,0,2 BRDA:4,1,1,3 BRDA:5,2,0,0 BRDA:5,2,1,3 ' +
      'DA:2,1 DA:3,6 DA:4,5 DA:5,3 DA:6,2 DA:7,1',
  );
});

test('neither going back nor a restart writes to a file again', () => {
  const text = `#include <libc.gh>
    void main() { i32 log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0o644); write(log, "x", 1); puts("done"); }`;
  const folder = folderWith({ 'a.g': text });
  const input = 'run\nreverse-continue\ncontinue\nrun\n';
  expect(cli(['debug', 'a.g', '--dir', '.'], { cwd: folder, input }).stdout.match(/^done$/gm)).toHaveLength(2);
  expect(readFileSync(join(folder, 'log'), 'utf8')).toBe('x');
});

test('MIR with positions is debugged as its source, even if that is gone', () => {
  const folder = folderWith({ 'a.g': '\ufeffu32 main() {\r\n\tu32 n = 1; /* é */ n++;\r\n\treturn n; }' });
  writeFileSync(join(folder, 'a.mir'), cli(['dump', 'a.g'], { cwd: folder }).stdout);
  const debug = (file) => cli(['debug', file], { cwd: folder, input: 'step\nbreak a.g:3\ncontinue\nprint n\n' }).stdout;
  expect(debug('a.g')).toContain('2 |     u32 n = 1; /* é */ n++;\n  |                        ^^^\n');
  expect(debug('a.mir')).toBe(debug('a.g'));
  rmSync(join(folder, 'a.g'));
  expect(debug('a.mir')).toMatch(/main\(\) at a.g:3\n3 \| \(a.g can't be read\).*n: u32 = 2/s);
});

test('the peak heap sees a block that is freed in the same basic block, and counts a realloc once', () => {
  const body = `_0 = symbol ( malloc ); _1 = literal-int ( 100 ); _2 = function-call ( _0 _1 );
    _3 = symbol ( realloc ); _4 = literal-int ( 300 ); _5 = function-call ( _3 _2 _4 );
    _6 = symbol ( free ); function-call ( _6 _5 ); return-void`;
  const input = program(body, { symbols: 'realloc : static function u32*(*)(u32*,u32)' });
  expect(cli(['run', '--profile', '-'], { input }).stderr).toContain('9 operations executed, peak heap 300 bytes');
});

test('endless mutual recursion keeps the stacks, the indentation and the backtrace small', () => {
  const folder = folderWith({ 'a.mir': moduleOf(calling('main', 'a'), calling('a', 'b'), calling('b', 'a')) });
  // Each of 100,000 calls runs two operations: one call of main, 50,000 of a and 49,999 of b.
  expect(cli(['run', 'a.mir', '--profile-stacks', 'stacks'], { cwd: folder }).status).toBe(134);
  expect(readFileSync(join(folder, 'stacks'), 'utf8')).toBe('main 2\nmain;a 100000\nmain;a;b 99998\n');
  const lines = cli(['run', 'a.mir', '--trace', '--max-depth', '3000'], { cwd: folder }).stderr.split('\n');
  expect(lines).toContain(`14 | ${' '.repeat(38)}[3000]   _0 = symbol ( b  )  → &b`);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(100);
  const { stdout } = cli(['debug', 'a.mir'], { cwd: folder, input: 'run\nbacktrace\n' });
  expect(stdout).toContain('#19 b() at a.mir:23\n… 99975 more calls\n#99995 b() at a.mir:23\n');
});

test('a chain of different functions is cut off in the stacks, and loses no operation', () => {
  const chain = Array.from({ length: 300 }, (_, n) => (n < 299 ? calling(`f${n}`, `f${n + 1}`) : calling(`f${n}`)));
  const input = moduleOf(calling('main', 'f0'), ...chain);
  const lines = cli(['run', '-', '--profile-stacks', '-'], { input }).stdout.trimEnd().split('\n');
  expect(Math.max(...lines.map((line) => line.split(';').length))).toBe(200);
  expect(lines).toContain('…;f299 1');
  expect(lines.reduce((sum, line) => sum + Number(line.split(' ')[1]), 0)).toBe(3 * 300 + 1);
});

test('names from a file stay text', () => {
  const name = String.raw`"a;b, 7\e[2J\nDA:1"`;
  const folder = folderWith({
    'x\ny.mir': moduleOf(calling('main', name, '__proto__'), calling(name), calling('__proto__')),
  });
  const everything = ['--trace', '--profile', '--profile-stacks', '-', '--profile-lcov', '-'];
  const { stdout, stderr } = cli(['run', 'x\ny.mir', ...everything], { cwd: folder });
  const field = String.raw`a\x3bb\x2c\x207\x1b[2J\x0aDA:1`;
  expect(stdout).toContain(`main 5\nmain;__proto__ 1\nmain;${field} 1\nTN:\nSF:x\\x0ay.mir\n`);
  expect(stdout).toContain(`FNDA:1,${field}\n`);
  const shown = String.raw`a;b, 7\x1b[2J\x0aDA:1`;
  const input = `break ${shown}\nrun\nbacktrace\nlist\nup\ninfo temporaries\nprint \x1b[2J\n`;
  const session = cli(['debug', 'x\ny.mir'], { cwd: folder, input });
  expect(session.stdout).toContain(`#0 ${shown}() at x\\x0ay.mir:`);
  for (const text of [stdout, stderr, session.stdout, session.stderr])
    expect(text).not.toMatch(/[^\P{Cc}\n]|^y\.mir/mu);
});

test('the debugger survives a fault before the first operation', () => {
  const input = 'backtrace\nprint x\nstep\nreverse-step\nlist\nrun\n';
  const { status, stderr } = cli(['debug', 'factorial.mir', '--max-steps', '0'], { cwd, input });
  expect(status).toBe(134);
  expect(stderr.match(/^error\[step-limit\]/gm)).toHaveLength(2);
  expect(stderr.match(/^error: /gm)).toHaveLength(4);
});

test('a watchpoint leads back from a use after scope to the end of the scope', () => {
  const body = `declare ( x u32 ); _0 = load ( x ); _1 = addressof ( _0 ); _2 = literal-int ( 5 ); _3 = store ( _0 _2 );
    undeclare ( x ); _4 = dereference ( _1 ); _5 = store ( _4 _2 ); return-void`;
  const folder = folderWith({ 'a.mir': program(body) });
  const { stdout } = cli(['debug', 'a.mir'], { cwd: folder, input: 'run\nwatch _4\nreverse-continue\nprint x\n' });
  expect(stdout).toContain("To go back to the end of the scope: 'watch _4'");
  expect(stdout).toMatch(/\| undeclare \( x \)\n\(gyoji\) print x\nx: u32 = 5\n$/);
});

// util-linux's `script` runs a command on a pseudo-terminal.
const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');

test.skipIf(!hasScript)('at a terminal, Ctrl-C stops a loop or a read and drops a line, and Ctrl-D quits', async () => {
  const body = `_0 = symbol ( print_value ); _1 = literal-int ( 111 ); function-call ( _0 _1 );
    _2 = symbol ( getchar ); _3 = function-call ( _2 ); _4 = literal-int ( 222 ); function-call ( _0 _4 );
    jump ( BB1 ); BB1:; jump ( BB1 )`;
  const folder = folderWith({ 'a.mir': program(body, { symbols: 'getchar : static function i32(*)()' }) });
  const env = { ...process.env, SHELL: '/bin/sh', TERM: 'xterm', NODE: process.execPath, EXECUTABLE };
  const terminal = spawn('script', ['-qec', 'exec "$NODE" "$EXECUTABLE" debug a.mir', '/dev/null'], {
    cwd: folder,
    env,
  });
  onTestFinished(() => terminal.kill());
  const status = new Promise((resolve) => terminal.on('close', resolve));
  let screen = '';
  terminal.stdout.on('data', (bytes) => (screen += bytes));
  const type = async (keys, answer) => {
    screen = '';
    terminal.stdin.write(keys);
    await expect.poll(() => screen, { timeout: 30_000, interval: 10 }).toMatch(answer);
  };
  await type('', /\(gyoji\) /);
  await type('nonsense\x03', /\^C.*\(gyoji\) /s);
  await type('run\r', /111/);
  await type('\x03', /Interrupted.*_3 = function-call.*\(gyoji\) /s);
  await type('step\r', /\n/);
  await type('A\n', /_4 = literal-int.*\(gyoji\) /s);
  await type('continue\r', /222/);
  await type('\x03', /Interrupted.*jump.*\(gyoji\) /s);
  await type('print _3\r', /_3: i32 = 65.*\(gyoji\) /s);
  await type('\x04', /quit/);
  expect(await status).toBe(0);
});

test.skipIf(!hasScript)('at a terminal, the prompt works again after Ctrl-Z and fg', async () => {
  const cwd = folderWith({ 'a.mir': program('jump ( BB1 ); BB1:; return-void') });
  const env = { ...process.env, SHELL: '/bin/sh', TERM: 'xterm', NODE: process.execPath, EXECUTABLE };
  const job = 'set -m; "$NODE" "$EXECUTABLE" debug a.mir; echo suspended; fg';
  const terminal = spawn('script', ['-qec', job, '/dev/null'], { cwd, env });
  onTestFinished(() => terminal.kill());
  let screen = '';
  terminal.stdout.on('data', (bytes) => (screen += bytes));
  for (const [keys, answer] of [
    ['', /\(gyoji\) /],
    ['\x1a', /suspended.*\(gyoji\) /s],
    ['run\r', /exited with status 0/],
  ]) {
    terminal.stdin.write(keys);
    await expect.poll(() => screen, { timeout: 10_000, interval: 10 }).toMatch(answer);
  }
});
