// The JVM in a user's own environment.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { JvmSession } from '../../src/emit/session.js';
import { compiled } from '../libc/engines.js';
import { cli, folderWith } from '../support/cli.js';
import { jarOf } from '../support/jvm.js';

const HELLO = 'i32 puts(u8*); void main() { puts("hello"); }';
const runOnJvm = (env) => cli(['run', 'a.g', '--engine', 'jvm'], { cwd: folderWith({ 'a.g': HELLO }), env });

test("the user's options for every JVM neither clash with ours nor print among the output", async () => {
  vi.stubEnv('JAVA_TOOL_OPTIONS', '-XX:+UseG1GC');
  vi.stubEnv('_JAVA_OPTIONS', '-verbose:gc -Xss2m');
  vi.stubEnv('JDK_JAVA_OPTIONS', '-verbose:class');
  const session = new JvmSession(findJava());
  onTestFinished(() => (vi.unstubAllEnvs(), session.close()));
  const result = await session.run([compiled(HELLO)], { args: [], stdin: new Uint8Array(), timeoutMs: 100_000 });
  expect(Buffer.from(result.stdout).toString()).toBe('hello\n');
});

test("a Java that can't start is reported with its own reason", () => {
  const { status, stderr } = runOnJvm({ _JAVA_OPTIONS: '-Xmx1k' });
  expect([status, stderr]).toEqual([125, expect.stringMatching(/can't start .*java: .*heap/)]);
  expect(stderr).not.toContain('17 or later');
});

test('only an old Java is blamed on its version', () => {
  const home = folderWith();
  mkdirSync(join(home, 'bin'));
  writeFileSync(join(home, 'bin/java'), '#!/bin/sh\necho "Unrecognized option: $1" >&2; exit 1\n');
  chmodSync(join(home, 'bin/java'), 0o755);
  expect(runOnJvm({ JAVA_HOME: home }).stderr).toContain('must be Java 17 or later');
});

test('a jar ends silently when its pipe closes, in any language', async () => {
  const jar = jarOf(compiled('i32 puts(u8*); void main() { while (true) { puts("y"); } }').source);
  // Where glibc's translations are installed, this makes it say "Relais brisé" for a closed pipe.
  const child = spawn(findJava(), ['-jar', jar], { env: { LC_ALL: 'C.UTF-8', LANGUAGE: 'fr' } });
  let stderr = '';
  child.stderr.on('data', (data) => (stderr += data));
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([...(await once(child, 'close')), stderr]).toEqual([141, null, '']);
});
