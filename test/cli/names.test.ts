// A file's name stays text, whatever it holds, and a folder may hold things that aren't files.

import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';
import { withBody } from '../support/findings.js';

const [VALID, INVALID] = [withBody('return-void'), withBody('')];

test.each(['a\n::error file=x::forged.mir', 'a\r::error::forged.mir', '##[error]forged.mir'])(
  'an unreadable file named %j forges no annotation',
  (name) => {
    const cwd = folderWith({ 'fine.mir': VALID });
    symlinkSync('nowhere', join(cwd, name));
    const { status, stdout, stderr } = cli(['verify', '.', '--format', 'github'], { cwd });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^error: can't read [^\r\n]*forged.mir: no such file[^\r\n]*\nchecked 1 file.*\n$/);
    expect(stderr).not.toContain('##[');
  },
);

test('a pipe in a folder is not waited for', () => {
  const cwd = folderWith({ 'z.mir': VALID });
  execFileSync('mkfifo', ['pipe.mir'], { cwd });
  expect(cli(['verify', '.'], { cwd })).toMatchObject({
    status: 2,
    stderr: "error: can't read pipe.mir: it is not a regular file\nchecked 1 file: 1 valid, 1 more could not be read\n",
  });
});

test('a name that is not UTF-8 is read, and shown with its byte', () => {
  const cwd = folderWith();
  writeFileSync(Buffer.concat([Buffer.from(cwd), Buffer.from('/caf\xe9.mir', 'latin1')]), INVALID);
  const { status, stderr } = cli(['verify', '.'], { cwd });
  expect(status).toBe(1);
  expect(stderr).toContain('--> caf\\xe9.mir:');
  const [{ locations }] = JSON.parse(cli(['verify', '.', '--format', 'sarif'], { cwd }).stdout).runs[0].results;
  expect(locations[0].physicalLocation.artifactLocation.uri).toBe('caf%E9.mir');
});
