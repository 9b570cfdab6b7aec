// `gyoji-vm reduce`, as a user runs it.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { splitWords } from '../../src/cli/reduce/test-command.js';
import { program } from '../support/behaviour.js';
import { cli, EXECUTABLE, folderWith, ROOT } from '../support/cli.js';

const FAULTY = join(ROOT, 'test/golden/faults/read-after-free.mir');
const SUM = program('_0 = literal-int(40); _1 = literal-int(2); _2 = add(_0 _1); _3 = multiply(_2 _2); return-void');
const PRINTED_SUM = SUM.replace('return-void', '_4 = symbol(print_value)\nfunction-call(_4 _3)\nreturn-void');

test('it keeps a fault, with no need of Java', () => {
  const { status, stdout, stderr } = cli(['reduce', FAULTY], { env: { PATH: '', JAVA_HOME: '' } });
  expect(status).toBe(0);
  expect(stderr).toMatch(/from 30 operations to \d+ .* keeping the use-after-free from line 87/);
  expect(cli(['run', '-'], { input: stdout }).stderr).toContain('error[use-after-free]');
});

test('the arguments and the input reach the program', () => {
  const body = `_0 = symbol(getchar); _1 = function-call(_0); _2 = load(argc); _3 = subtract(_1 _2); _4 = divide(_1 _3); return-void`;
  const cwd = folderWith({ 'a.mir': program(body, { symbols: 'getchar : static function u32(*)()' }), input: '\x03' });
  expect(cli(['reduce', 'a.mir', '--input', 'input', '--', 'x', 'y'], { cwd }).stderr).toContain(
    'keeping the division-by-zero',
  );
});

test('--max-steps keeps an endless loop', () => {
  const { stdout } = cli(['reduce', '-', '--max-steps', '1000'], { input: SUM.replace('return-void', 'jump(BB0)') });
  expect(stdout).toMatch(/BB0:\s+jump \( BB0 \)\s+\}/);
});

test('it keeps a difference between engines, here from a bug planted in a copy of the optimizer', () => {
  const cwd = folderWith({ 'a.mir': PRINTED_SUM });
  for (const name of ['package.json', 'bin', 'dist']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  for (const name of readdirSync(join(cwd, 'dist')).filter((each) => each.endsWith('.js'))) {
    const path = join(cwd, 'dist', name);
    writeFileSync(path, readFileSync(path, 'utf8').replace(/(function onIntegers[^]*?return a) \* b/, '$1 + b'));
  }
  const { stdout, stderr } = spawnSync(process.execPath, ['bin/gyoji-vm.js', 'reduce', 'a.mir'], {
    cwd,
    encoding: 'utf8',
  });
  expect(stderr).toContain('the odd one out is optimized');
  expect(stdout).toContain('multiply');
  expect(stdout).not.toContain('add');
});

test('a file with nothing wrong gives 1 and no output', () => {
  const { status, stdout, stderr } = cli(['reduce', '-'], { input: SUM, env: { PATH: '', JAVA_HOME: '' } });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/is not interesting.*\n {2}= The JVM was left out/);
});

test.each([
  [['-', '--test', 'false'], SUM, 1, 'the test exits with 1'],
  [['-', '--test', './no-such-test'], SUM, 2, "can't run ./no-such-test"],
  [['-', '--test', "grep 'add"], SUM, 2, 'quote that is never closed'],
  [['-', '--test', ' '], SUM, 2, 'needs a command'],
  [['-'], SUM.replace('add(', 'add(('), 2, 'needs a file that parses'],
  [[FAULTY, '-o', 'no-such-folder/out.mir'], '', 2, "can't write"],
])('%j is refused', (args, input, status, message) => {
  expect(cli(['reduce', ...args], { input })).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('the command is split as a shell would, but nothing is expanded', () => {
  expect(splitWords(String.raw` a  'b "c'd "e \" \n" f\ g '' $HOME;*`)).toEqual([
    'a',
    'b "cd',
    'e " \\n',
    'f g',
    '',
    '$HOME;*',
  ]);
});

function setUp(script) {
  const cwd = folderWith({ 'a.mir': SUM, 'test.sh': script });
  const temporary = join(cwd, "tmp $(touch x) 'y");
  mkdirSync(temporary);
  return {
    cwd,
    temporary,
    env: { TMPDIR: temporary },
    args: ['reduce', 'a.mir', '-o', 'out.mir', '--test', 'sh test.sh'],
  };
}

test('--test decides what stays, and no shell sees the path', () => {
  const { cwd, temporary, env } = setUp('');
  const { status, stdout } = cli(['reduce', 'a.mir', '--test', 'grep -q "= multiply"'], { cwd, env });
  expect(status).toBe(0);
  expect(stdout).toContain('multiply');
  expect(stdout).not.toContain('add');
  expect(readdirSync(temporary)).toEqual([]);
  expect(existsSync(join(cwd, 'x'))).toBe(false);
});

/** The first candidate that the test rejects makes it start a child and wait for it. */
const HANGS_ONCE =
  'grep -q multiply "$1" && exit 0\n[ -e child ] && exit 1\nsleep 100 &\necho $! > pid && mv pid child\nwait\n';

async function expectChildGone(cwd) {
  const pid = Number(readFileSync(join(cwd, 'child'), 'utf8'));
  const isRunning = () => {
    try {
      process.kill(pid, 0);
      // Where nothing reaps orphans, an ended one stays as a zombie.
      return !existsSync('/proc') || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
    } catch {
      return false;
    }
  };
  await expect.poll(isRunning, { timeout: 20_000 }).toBe(false);
}

test('a test that hangs is ended, with its children', async () => {
  const { cwd, env, args } = setUp(HANGS_ONCE);
  expect(cli(args, { cwd, env }).status).toBe(0);
  expect(readFileSync(join(cwd, 'out.mir'), 'utf8')).not.toContain('add');
  await expectChildGone(cwd);
});

test('Ctrl-C keeps the best so far, and leaves no process or file', async () => {
  const { cwd, temporary, env, args } = setUp(HANGS_ONCE);
  const reducer = spawn(process.execPath, [EXECUTABLE, ...args, '--timeout', '100'], {
    cwd,
    env: { ...process.env, ...env },
    stdio: 'ignore',
  });
  await expect.poll(() => existsSync(join(cwd, 'child')), { timeout: 60_000 }).toBe(true);
  reducer.kill('SIGINT');
  expect(await once(reducer, 'exit')).toEqual([130, null]);
  expect(readFileSync(join(cwd, 'out.mir'), 'utf8')).toContain('multiply');
  expect(readdirSync(temporary)).toEqual([]);
  await expectChildGone(cwd);
});
