// `gyoji-vm fuzz --jcc` reduces each failure, knows its repeats, and goes on past it.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { investigate } from '../../src/cli/jcc/investigate.js';
import { arbitraryFrom, nthOf } from '../../src/fuzz/generate/choices.js';
import { Bugs } from '../../src/fuzz/steer/bugs.js';
import { Steering } from '../../src/fuzz/steer/steer.js';
import { traitSetOf } from '../../src/fuzz/steer/traits.js';
import { cli, folderWith } from '../support/cli.js';
import { dumpOf, REAL_JCC, standIn } from './stand-in.js';

test('three bugs that show alike are each found once, and then kept clear of', async () => {
  const flaws = [/\bswitch\b/, /\bcast\(/, / \^=? /];
  const crash = { kind: 'bug', stage: 'front-end', symptom: 'crash', detail: '', expected: '', got: '' };
  const judge = async (text) => (flaws.some((flaw) => flaw.test(text)) ? crash : { kind: 'agree', summary: '' });
  const bugs = new Bugs();
  const steering = new Steering(bugs);
  const programs = arbitraryFrom((choices) => steering.next(choices, { usesAdditions: false, size: 3 }));
  const [found, later] = [[], []];
  for (let index = 0; index < 40; index++) {
    const candidate = nthOf(programs, 1, index);
    // Some programs keep a known bug's needs on purpose.
    if (bugs.expectedIn(traitSetOf(candidate.program))) continue;
    const verdict = await judge(candidate.text);
    if (found.length === flaws.length) later.push({ text: candidate.text, kind: verdict.kind });
    if (verdict.kind === 'agree') {
      bugs.notePassed(traitSetOf(candidate.program), true);
      continue;
    }
    const { text, failure } = await investigate(candidate, verdict, bugs, judge, () => false);
    if (bugs.learn(failure).isNew) found.push(text);
  }
  expect(found.map((text) => flaws.findIndex((flaw) => flaw.test(text))).sort()).toEqual([0, 1, 2]);
  for (const text of found) expect(text.split('\n').length).toBeLessThanOrEqual(8);
  expect(later.length).toBeGreaterThan(10);
  expect(later.filter(({ kind }) => kind === 'bug')).toEqual([]);
  expect(later.map(({ text }) => text).join()).toMatch(/\bif\b[^]*\bclass\b[^]* [&|]=? /);
});

test('a finding is saved with its report, is known next time, and is said to be fixed once it is', () => {
  const { cwd, run } = standIn({ then: 'kill -SEGV $$' });
  const first = run(['fuzz', '--seed', '1', '--runs', '3', '--jobs', '1', '--json', '--out', 'bugs']);
  const { findings } = JSON.parse(first.stdout);
  expect([first.status, findings]).toEqual([
    1,
    [expect.objectContaining({ file: 'bugs/jcc-1-0.g', stage: 'front-end', symptom: 'crash' })],
  ]);
  const smallest = 'u32 main() {\n    return 0;\n}\n';
  expect(readFileSync(join(cwd, 'bugs/jcc-1-0.g'), 'utf8')).toBe(smallest);
  expect(readFileSync(join(cwd, 'bugs/jcc-1-0.md'), 'utf8')).toMatch(
    /command: +jcc .*\n +expected: it compiles\n +got: +jcc was killed by SIGSEGV/,
  );

  const again = run(['fuzz', '--seed', '2', '--runs', '3', '--json', '--known', 'bugs']);
  expect([again.status, JSON.parse(again.stdout)]).toEqual([
    0,
    expect.objectContaining({ findings: [], known: ['bugs/jcc-1-0.g'], fixed: [] }),
  ]);

  const mended = standIn({ dump: dumpOf(smallest) });
  const { stdout } = mended.run(['fuzz', '--runs', '1', '--shard', '1/2', '--known', join(cwd, 'bugs')]);
  expect(stdout).toMatch(/^fixed: .*jcc-1-0\.g\n/);
});

test.each([
  [['--known', 'nowhere'], "can't read the folder nowhere"],
  [['--known', '.'], 'a.json is not JSON'],
  [['--source'], 'source'],
])('%s is refused', (options, message) => {
  const { cwd, run } = standIn({ files: { 'a.g': 'u32 main() { return 0; }' } });
  writeFileSync(join(cwd, 'a.json'), '{');
  expect(run(['fuzz', ...options])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test.runIf(REAL_JCC)('the real jcc has bugs that are small and repeat', { timeout: 600_000 }, () => {
  const cwd = folderWith();
  const { findings } = JSON.parse(
    cli(['fuzz', '--jcc', REAL_JCC, '--seed', '1', '--max-findings', '4', '--json'], { cwd }).stdout,
  );
  expect(findings).toHaveLength(4);
  for (const { file, stage, symptom, lines } of findings) {
    expect(lines).toBeLessThanOrEqual(30);
    expect(JSON.parse(cli(['diff', file, '--jcc', REAL_JCC, '--json'], { cwd }).stdout)).toMatchObject({
      stage,
      symptom,
    });
  }
});
