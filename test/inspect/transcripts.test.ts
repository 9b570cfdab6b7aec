// Replays the sessions in transcripts/ and in the manual.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTABLE, ROOT } from '../support/cli.js';

const FOLDER = join(ROOT, 'test/inspect/transcripts');

/** Runs the transcript's first line with the commands that follow its prompts. Both outputs share one pipe. */
function replay(transcript) {
  const [first] = transcript.split('\n', 1);
  const args = first.replace('$ gyoji-vm ', '').split(' ');
  const input = Array.from(transcript.matchAll(/^\(gyoji\) (.*\n)/gm), ([, command]) => command).join('');
  const shell = ['-c', '"$@" 2>&1', 'sh', process.execPath, EXECUTABLE, ...args];
  const { stdout, status } = spawnSync('sh', shell, { cwd: FOLDER, input, encoding: 'utf8' });
  return { text: `${first}\n${stdout}`, status };
}

test.each(readdirSync(FOLDER).filter((name) => name.endsWith('.txt')))('%s', (name) => {
  const transcript = readFileSync(join(FOLDER, name), 'utf8');
  const { text, status } = replay(transcript);
  expect(`${text}[status ${status}]\n`).toBe(transcript);
});

test.each([
  ['docs/inspecting.md', 4],
  ['docs/debugger.md', 3],
])('the sessions in %s', (page, count) => {
  const sessions = Array.from(readFileSync(join(ROOT, page), 'utf8').matchAll(/```console\n(.*?)```/gs));
  expect(sessions).toHaveLength(count);
  for (const [, session] of sessions) expect(replay(session).text).toBe(session);
});
