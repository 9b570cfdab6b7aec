// `emit`, its jars, and `run --engine jvm`, as a user runs them.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { emit } from '../../src/index.js';
import { cli, EXECUTABLE, folderWith, ROOT } from '../support/cli.js';
import { jarOf, jdk } from '../support/jvm.js';
import { define, main, moduleOf } from '../support/mir-text.js';

const golden = (name) => join(ROOT, 'test/golden', name);
const ECHO = moduleOf([
  define('main', 'u32', { argc: 'u32', argv: 'u8**' }, (body) => {
    body.call('puts', body.op('dereference', body.op('add', body.get('argv'), body.int(1))));
    body.do('return', body.get('argc'));
  }),
]);
const YES = moduleOf([main((body) => (body.call('puts', body.string('y')), body.do('jump', 'BB0')))]);

describe('emit', () => {
  test('needs no Java, and gives the same bytes in any time zone and from the library', () => {
    const cwd = folderWith({ 'module.mir': ECHO });
    const env = { TZ: 'Pacific/Kiritimati', PATH: '', JAVA_HOME: '' };
    expect(cli(['emit', 'module.mir', '-o', 'é x.jar'], { cwd, env })).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(join(cwd, 'é x.jar')).equals(emit(ECHO))).toBe(true);
  });

  test.each([
    ['an invalid module', ECHO.replace('add', 'modulo'), /^error\[type-mismatch\]/],
    ['a module without main', ECHO.replace('main', 'mane'), /^error: .* no function named main/],
  ])('%s leaves an old jar as it was', (_, text, message) => {
    const cwd = folderWith({ 'bad.mir': text, 'old.jar': 'old' });
    const result = cli(['emit', 'bad.mir', '-o', 'old.jar'], { cwd });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
    expect([readdirSync(cwd), readFileSync(join(cwd, 'old.jar'), 'utf8')]).toEqual([['bad.mir', 'old.jar'], 'old']);
  });

  test.each(['loop', 'switch', 'memory'])('--listing of %s.mir', (name) => {
    const cwd = join(ROOT, 'test/emit/listings');
    expect(cli(['emit', `${name}.mir`, '--listing'], { cwd }).stdout).toBe(
      readFileSync(join(cwd, `${name}.txt`), 'utf8'),
    );
  });
});

describe('a jar', () => {
  test('shows a fault as the VM does, with no Java in it', () => {
    const path = golden('faults/divide-by-empty-count.mir');
    const jar = join(folderWith(), 'x.jar');
    cli(['emit', path, '-o', jar]);
    const [vm, jvm] = [cli(['run', path]), jdk('java', ['-jar', jar])];
    expect([jvm.status, jvm.stdout]).toEqual([134, vm.stdout]);
    expect(jvm.stderr).toMatch(/^error\[division-by-zero\]: .*\n.*\n {3}= in \w+\n {3}= called from main at .*:\d+\n$/);
    expect(jvm.stderr.split('\n')[1]).toBe(vm.stderr.split('\n')[1]);
  });

  test('gets arguments as typed, even under LANG=C', () => {
    // Java itself can't open a path with accents in that locale, so this jar is elsewhere.
    const folder = mkdtempSync(join(tmpdir(), 'gyoji-vm-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'x.jar'), emit(ECHO));
    const result = jdk('java', ['-jar', join(folder, 'x.jar'), 'é大', ''], { env: { LC_ALL: 'C' } });
    expect(result).toEqual({ status: 3, stdout: 'é大\n', stderr: '' });
  });

  test('ends silently when its pipe closes', async () => {
    const child = spawn(findJava(), ['-jar', jarOf(YES)], { env: { LC_ALL: 'C.UTF-8' } });
    child.stdout.once('data', () => child.stdout.destroy());
    expect([(await child.stderr.toArray()).join(''), child.exitCode ?? (await once(child, 'exit'))[0]]).toEqual([
      '',
      141,
    ]);
  });
});

describe('run --engine jvm', () => {
  const JVM = ['run', '--engine', 'jvm'];
  const run = (text, args = [], options = {}) =>
    cli([...JVM, 'a.mir', ...args], { cwd: folderWith({ 'a.mir': text }), ...options });
  const start = (text) =>
    spawn(process.execPath, [EXECUTABLE, ...JVM, 'a.mir'], { cwd: folderWith({ 'a.mir': text }), detached: true });

  /** The process was started as the leader of a group, which its JVM is in too. */
  async function groupEnds({ pid }) {
    for (let tries = 0; tries < 600; tries++) {
      try {
        process.kill(-pid, 0);
      } catch {
        return true;
      }
      await sleep(50);
    }
    return false;
  }

  test('passes arguments as typed under LANG=C', () => {
    expect(run(ECHO, ['--', 'é大', '', '@x'], { env: { LC_ALL: 'C' } })).toMatchObject({
      status: 4,
      stdout: 'é大\n',
      stderr: '',
    });
  });

  test('--max-depth faults where the VM does, and --report has it', () => {
    const report = join(folderWith(), 'report.json');
    const args = [golden('faults/endless-recursion.mir'), '--max-depth', '5', '--report', report];
    const [vm, jvm] = [['run'], JVM].map((command) => ({
      ...cli([...command, ...args]),
      ...JSON.parse(readFileSync(report)),
    }));
    expect(jvm).toMatchObject({
      status: 134,
      stdout: vm.stdout,
      leaks: [],
      fault: { code: 'stack-overflow', stack: vm.fault.stack },
    });
    expect(jvm.stderr.split('\n').slice(1)).toEqual(vm.stderr.split('\n').slice(1));
  });

  test('--entry and --max-memory', () => {
    const fits = define('fits', 'bool', { size: 'u64' }, (body) => {
      body.declare('null', 'u8*', body.call('malloc', body.int(2n ** 63n)));
      body.do('return', body.op('compare-not-equal', body.call('malloc', body.get('size')), body.get('null')));
    });
    const outputFor = (size) => run(moduleOf([fits]), ['--entry', 'fits', '--max-memory', '1K', '--', size]).stdout;
    expect(['1024', '1025'].map(outputFor)).toEqual(['1\n', '0\n']);
  });

  test.each([
    [['--max-steps', '9'], {}, /the JVM doesn't offer --max-steps/],
    [[], { PATH: '', JAVA_HOME: '/nowhere' }, /needs Java 17 or later.*\n.*Install a JDK/],
  ])('refuses %j with %j', (args, env, message) => {
    expect(run(ECHO, args, { env })).toMatchObject({ status: 125, stderr: expect.stringMatching(message) });
  });

  test('shows a prompt before it waits, and its JVM ends when it is killed', async () => {
    const prompt = main((body) => {
      body.call('puts', body.string('?'));
      body.call('print_u64', body.call('getchar'));
      body.do('jump', 'BB1');
      body.block(1);
      body.do('jump', 'BB1');
    });
    const child = start(moduleOf([prompt], { getchar: 'u64(*)()' }));
    expect(String(await once(child.stdout, 'data'))).toBe('?\n');
    child.stdin.write('A');
    expect(String(await once(child.stdout, 'data'))).toBe('65\n');
    child.kill('SIGKILL');
    expect(await groupEnds(child)).toBe(true);
  });

  test('ends with its JVM when its pipe closes', async () => {
    const child = start(YES);
    child.stdout.once('data', () => child.stdout.destroy());
    expect((await once(child, 'exit'))[0]).toBe(141);
    expect(await groupEnds(child)).toBe(true);
  });
});
