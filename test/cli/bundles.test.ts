// `run` starts from cached bytecode. V8 would refuse a cache in silence, and each run would just be slower.

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { cli, folderWith, ROOT } from '../support/cli.js';

function refusedAfter(setUp) {
  const script = `import { createRequire } from 'node:module';
    import { restoreDefaults, tuneForRunning } from './src/cli/v8-flags.ts';
    const require = createRequire(import.meta.url);
    const { BUNDLES, load, scripts } = require('./dist/bundles.cjs');
    ${setUp}
    for (const name of BUNDLES) load(name, require);
    console.log(Object.values(scripts).map((each) => each.cachedDataRejected).join());`;
  return execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module'], { cwd: ROOT, input: script });
}

test.runIf(process.versions.node.startsWith('20.')).each([
  ['at the start', ''],
  ['once the flags are restored', 'tuneForRunning({ interprets: false }); restoreDefaults();'],
])('V8 takes the caches %s', (_, setUp) => {
  expect(String(refusedAfter(setUp))).toBe('false,false\n');
});

test('a program runs alike when a backtrace is asked for', () => {
  const cwd = folderWith({ 'p.g': 'void print_u32(u32 x); u32 main() { print_u32(6 * 7); return 3; }' });
  const env = { GYOJI_VM_BACKTRACE: '1' };
  expect(cli(['run', 'p.g', '--engine', 'compiled'], { cwd, env })).toMatchObject({ status: 3, stdout: '42\n' });
});
