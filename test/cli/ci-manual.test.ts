// The shell loops of docs/ci.md work on a program of two files.

import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTABLE, folderWith, ROOT } from '../support/cli.js';
import { define, main, moduleOf } from '../support/mir-text.js';

const PAGE = readFileSync(join(ROOT, 'docs/ci.md'), 'utf8');

function runLoop(folder, files) {
  const cwd = folderWith();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content, { mode: 0o755 });
  }
  const [loop] = new RegExp(`for program in ${folder}/[^]*? done`).exec(PAGE);
  const script = `npx() { shift; "$NODE" "$EXECUTABLE" "$@"; }\n${loop}`;
  const env = { ...process.env, NODE: process.execPath, EXECUTABLE };
  return spawnSync('bash', ['-e', '-c', script], { cwd, env, encoding: 'utf8' });
}

test("for jcc's dumps", () => {
  const files = {
    'build/two/a.o.mir': moduleOf([main((body) => body.call('show'))], { show: 'void(*)()' }),
    'build/two/b.o.mir': moduleOf([define('show', 'void', {}, (body) => body.call('print_u64', body.int(7)))]),
  };
  expect(runLoop('build', { ...files, 'build/two/main': '#!/bin/sh\necho 7\n' })).toMatchObject({ status: 0 });
  expect(runLoop('build', { ...files, 'build/two/main': '#!/bin/sh\necho 8\n' })).toMatchObject({ status: 1 });
});
