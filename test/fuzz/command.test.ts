// `gyoji-vm fuzz`, as a user runs it.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { nthOf } from '../../src/fuzz/generate/choices.js';
import { TRIALS } from '../../src/fuzz/trial.js';
import { parse, print } from '../../src/index.js';
import { cli, EXECUTABLE, folderWith, ROOT } from '../support/cli.js';

function filesIn(folder) {
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

test('a seed gives the same programs however the work is divided', () => {
  const cwd = folderWith();
  const keep = (out, ...options) => {
    const { status, stdout } = cli(
      ['fuzz', '--seed', '5', '--runs', '6', '--keep-all', '--json', '--out', out, ...options],
      { cwd },
    );
    expect(status).toBe(0);
    return { report: JSON.parse(stdout), files: filesIn(join(cwd, out)) };
  };
  const whole = keep('whole', '--jobs', '2');
  const [odd, even] = ['1/2', '2/2'].map(
    (shard, index) => keep(`shard${index}`, '--jobs', '1', '--shard', shard).files,
  );
  expect(whole.report).toMatchObject({
    seed: 5,
    programs: 6,
    discarded: 0,
    mismatches: 0,
    seconds: expect.any(Number),
  });
  expect(Object.keys(odd)).toEqual(['1.mir', '3.mir', '5.mir']);
  expect(Object.keys(even)).toEqual(['0.mir', '2.mir', '4.mir']);
  expect({ ...odd, ...even }).toEqual(whole.files);
  expect(new Set(Object.values(whole.files)).size).toBe(6);
  const bytes = Buffer.from(whole.files['0.mir'], 'latin1');
  expect(print(parse(bytes).module)).toEqual(bytes);
});

const MULTIPLIES = `program.functions.some((f) => f.source.blocks.some((b) => b.operations.some((o) => o.source.opcode === 'multiply')))`;

/** Runs a copy of the built command whose compiled tier first does the misdeed, if the condition holds. */
function fuzzWithBug(condition, misdeed, ...options) {
  const cwd = folderWith();
  for (const name of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  const heading = 'function runExecutable(executable, options) {';
  const chunks = readdirSync(join(cwd, 'dist')).filter((name) => name.endsWith('.js'));
  const path = chunks
    .map((name) => join(cwd, 'dist', name))
    .find((each) => readFileSync(each, 'utf8').includes(heading));
  const bug = `const { program } = executable; if (options.engine === 'compiled' && ${condition}) ${misdeed};`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(heading, heading + bug));
  const args = ['bin/gyoji-vm.js', 'fuzz', '--seed', '5', '--jobs', '1', '--json', ...options];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return { status, stderr, report: JSON.parse(stdout), read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

test("a finding is saved reduced, with each engine's result and the command that repeats it", () => {
  const { status, stderr, report, read } = fuzzWithBug(
    MULTIPLIES,
    'options.streams.write(1, Uint8Array.of(33))',
    '--max-findings',
    '1',
  );
  const [{ program, file, repeat, operations, oddOnesOut }] = report.findings;
  expect([status, report.mismatches, oddOnesOut]).toEqual([1, 1, ['compiled']]);
  expect(operations).toBeLessThanOrEqual(4);
  expect(read(file)).toContain('multiply');
  expect(repeat).toBe(`gyoji-vm fuzz --seed 5 --first ${program} --runs 1`);
  expect(stderr).toContain(repeat);
  const [right, wrong] = [{ stdout: '' }, { stdout: '!' }];
  expect(JSON.parse(read(file.replace(/mir$/, 'json'))).results).toMatchObject({
    reference: right,
    jvm: right,
    compiled: wrong,
  });
});

const DIE = "process.kill(process.pid, 'SIGKILL')";

test('a job that dies is a finding, and is replaced', () => {
  const { status, report } = fuzzWithBug(MULTIPLIES, DIE, '--max-findings', '2');
  expect(status).toBe(1);
  expect(report.findings.map(({ summary }) => summary)).toEqual(Array(2).fill('the job died: it ended with SIGKILL'));
});

// The first batches are 0, 1 to 2, 3 to 6, and 7 to 14.
test('of a batch that kills its job, the guilty program is named and the rest are still tried', () => {
  const guilty = nthOf(TRIALS, 5, 10).module.functions.at(-1).blocks.at(-1).operations.at(-1).line;
  const isGuilty = `program.functions.at(-1).source.blocks.at(-1).operations.at(-1).source.line === ${guilty}`;
  const { report } = fuzzWithBug(isGuilty, DIE, '--runs', '15');
  expect(report).toMatchObject({
    programs: 14,
    findings: [{ program: 10, summary: 'the job died: it ended with SIGKILL' }],
  });
});

test('a death that no program causes alone is still a finding', () => {
  const { report } = fuzzWithBug('(globalThis.runs = (globalThis.runs ?? 0) + 1) === 15', DIE, '--runs', '15');
  const summary =
    'the job died on programs 7, 8, 9, 10, 11, 12, 13, 14 together, but on none alone: it ended with SIGKILL';
  expect(report).toMatchObject({ programs: 15, findings: [{ program: 7, summary }] });
});

/** A JAVA_HOME whose `java` notes its process id, and then runs the real one with these options. */
function wrappedJava(folder, options = '') {
  mkdirSync(join(folder, 'bin'));
  const script = `#!/bin/sh\necho $$ >> "$JAVA_HOME/pids"\nexec "${findJava()}" ${options} "$@"\n`;
  writeFileSync(join(folder, 'bin/java'), script, { mode: 0o755 });
  return { JAVA_HOME: folder };
}

test('Ctrl-C prints the summary, and leaves no JVM behind', async () => {
  const cwd = folderWith();
  const env = { ...process.env, ...wrappedJava(cwd) };
  const child = spawn(
    process.execPath,
    [EXECUTABLE, 'fuzz', '--time', '100', '--jobs', '1', '--seed', '5', '--keep-all'],
    { cwd, env },
  );
  let stdout = '';
  child.stdout.on('data', (data) => (stdout += data));
  await expect.poll(() => existsSync(join(cwd, 'fuzz-out/0.mir')), { timeout: 60_000 }).toBe(true);
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([130, null]);
  expect(stdout).toMatch(/pairs of operation and type:\n {2}add .*never/);
  expect(stdout).toMatch(/seed 5: \d+ programs? in .* 0 findings\n$/);
  const pid = readFileSync(join(cwd, 'pids'), 'utf8').trim();
  await expect.poll(() => isRunning(pid)).toBe(false);
});

/** An orphan that has ended stays listed until something reaps it, which in a container may be never. */
function isRunning(pid) {
  return /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim());
}

test.each([
  [['--shard', '3/2'], '--shard needs I/N'],
  [['--runs', '0'], '--runs needs a whole number'],
  [['--time', 'soon'], '--time needs a number of seconds'],
  [['--out', 'file/inside'], 'is not a folder'],
])('%s is refused', (options, message) => {
  const { status, stderr } = cli(['fuzz', ...options], { cwd: folderWith({ file: '' }) });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('a Java that does not start is no finding', () => {
  const cwd = folderWith();
  const { status, stderr } = cli(['fuzz', '--jobs', '1'], { cwd, env: wrappedJava(cwd, '--no-such-option') });
  expect([status, stderr]).toEqual([2, expect.stringContaining('Unrecognized option: --no-such-option')]);
});
