// Runs programs on the JVM. Without a JDK these tests fail and say how to get one; they never skip.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { findJava } from '../../src/cli/java.js';
import { JvmSession } from '../../src/emit/session.js';
import { emit } from '../../src/index.js';
import { folderWith } from './cli.js';

/** One JVM for the tests of a file, which is closed after them. */
export function jvmSession() {
  const session = new JvmSession(findJava());
  afterAll(() => session.close());
  return session;
}

/** Gives a function that runs MIR on such a JVM. The output is text, one character to a byte. */
export function jvmRunner() {
  const session = jvmSession();
  return async (input, { args = [], stdin = '' } = {}) => {
    const result = await session.run(verifyAll(input), { args, stdin: Buffer.from(stdin), timeoutMs: 100_000 });
    if (result.kind !== 'ran') throw new Error(`${result.kind}: ${result.detail}`);
    const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => Buffer.from(bytes).toString('latin1'));
    return { ...result, stdout, stderr };
  };
}

/** Runs `java`, or another tool of the JDK. */
export function jdk(tool, args, { env = {}, ...options } = {}) {
  const all = { env: { ...process.env, LC_ALL: 'C.UTF-8', ...env }, maxBuffer: 2 ** 28, ...options };
  const { status, stdout, stderr } = spawnSync(findJava(tool), args, all);
  return { status, stdout: stdout.toString(), stderr: stderr.toString() };
}

/** The path of a jar for the MIR, which is removed after the test. */
export function jarOf(input, options) {
  const path = join(folderWith(), 'program.jar');
  writeFileSync(path, emit(input, options));
  return path;
}
