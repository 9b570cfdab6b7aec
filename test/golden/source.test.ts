// Runs each case of test/golden/source on every engine. README.md has the format.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileSource } from '../../src/frontend/compile.js';
import { printModule } from '../../src/mir/print.js';
import { verifySource } from '../../src/verify/verify.js';
import { cli, ROOT } from '../support/cli.js';
import { jvmRunner } from '../support/jvm.js';
import { runOnAllTiers } from '../support/vm.js';

const FOLDER = join(ROOT, 'test/golden/source');

const CASES = ['programs', 'faults', 'errors']
  .flatMap((kind) => readdirSync(join(FOLDER, kind)).map((name) => `${kind}/${name}`))
  .filter((name) => name.endsWith('.json'))
  .map((json) => {
    const name = json.replace(/json$/, 'g');
    return { name, path: join(FOLDER, name), expected: JSON.parse(readFileSync(join(FOLDER, json), 'utf8')) };
  });

function compileFile(path) {
  const readHeader = (header) => (existsSync(header) ? readFileSync(header) : undefined);
  return compileSource(readFileSync(path), path, { readHeader });
}

function modulesOf({ path, expected }) {
  return [path, ...(expected.with ?? []).map((other) => join(dirname(path), other))].map(
    (each) => compileFile(each).module,
  );
}

const RUNS = CASES.filter(({ expected }) => 'stdout' in expected && !expected.dir);
const asBytes = (text) => Buffer.from(text).toString('latin1');

describe('on every tier of the VM', () => {
  test.each(RUNS)('$name', (each) => {
    const { expected } = each;
    const { stdout, status, fault, leaks } = runOnAllTiers(modulesOf(each), {
      args: expected.args,
      stdin: expected.stdin,
    });
    expect(stdout).toBe(asBytes(expected.stdout));
    expect(status).toBe(expected.fault ? 134 : expected.exit);
    expect([fault?.code, fault?.line]).toEqual([expected.fault, expected.line]);
    expect(leaks.length > 0).toBe(expected.leak ?? false);
  });
});

describe('on the JVM', () => {
  const runOnJvm = jvmRunner();
  const isChecked = ({ fault }) =>
    !fault || ['division-by-zero', 'index-out-of-bounds', 'null-dereference'].includes(fault);
  test.each(RUNS.filter(({ expected }) => isChecked(expected)))('$name', async (each) => {
    const { expected } = each;
    const { stdout, status } = await runOnJvm(modulesOf(each), expected);
    expect([stdout, status]).toEqual([asBytes(expected.stdout), expected.fault ? 134 : expected.exit]);
  });
});

test.each(CASES.filter(({ expected }) => expected.dir))('$name, with its folder granted', ({ path, expected }) => {
  const { stdout, status } = cli(['run', path, '--dir', '.', '--', ...expected.args], { cwd: dirname(path) });
  expect([stdout, status]).toEqual([expected.stdout, expected.exit]);
});

test.each(RUNS)('$name gives MIR that reads back with no leak of a scope and no dead block', ({ path }) => {
  const { findings } = verifySource(printModule(compileFile(path).module), 'dump.mir');
  expect(findings.filter(({ code }) => code !== 'maybe-uninitialized')).toEqual([]);
});

test.each(CASES.filter(({ expected }) => !('stdout' in expected)))('$name', ({ path, expected }) => {
  const severity = expected.error ? 'error' : 'warning';
  const found = compileFile(path).findings.filter((finding) => finding.severity === severity);
  expect(found).toMatchObject([{ code: expected[severity], line: expected.line }]);
});
