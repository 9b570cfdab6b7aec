import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runtimeFolder } from '../../../src/emit/runtime-files.js';
import { folderWith } from '../../support/cli.js';
import { jdk } from '../../support/jvm.js';

const SOURCE = fileURLToPath(new URL('RuntimeTest.java', import.meta.url));

test("the runtime's own tests pass", () => {
  const folder = folderWith();
  const classPath = ['-cp', [runtimeFolder(), folder].join(delimiter)];
  const compiled = jdk('javac', ['-J-XX:TieredStopAtLevel=1', ...classPath, '-d', folder, SOURCE]);
  expect(compiled).toMatchObject({ status: 0, stderr: '' });
  const { stdout } = jdk('java', ['-Xmx48m', ...classPath, 'gyoji.runtime.RuntimeTest']);
  const names = readFileSync(SOURCE, 'utf8').match(/(?<=void )test\w+/g);
  expect(stdout.trim().split('\n').sort()).toEqual(names.map((name) => `${name} ok`).sort());
});
