// The optimizer on every golden case that runs.

import { expect, test } from 'vitest';
import { Profiler } from '../../src/inspect/profile/profiler.js';
import { printModule } from '../../src/mir/print.js';
import { optimize } from '../../src/opt/optimize.js';
import { PASS_NAMES } from '../../src/opt/pass-names.js';
import { behaviourOf, verified } from '../support/behaviour.js';
import { RUNNABLE_CASES } from '../support/golden.js';

function profiled(module, expected) {
  const inspector = new Profiler();
  return { ...behaviourOf(module, { ...expected, inspector }), executed: inspector.profile.operations };
}

const runs = new Map();

/** Two tests look at each run, and some take a while. */
function optimizedRun(bytes, expected) {
  if (!runs.has(bytes)) {
    const { module, verified: optimized } = optimize(verified(bytes));
    runs.set(bytes, { module, ...profiled(optimized, expected) });
  }
  return runs.get(bytes);
}

test.each(RUNNABLE_CASES)('$name keeps its result, and a second run changes nothing', ({ bytes, expected }) => {
  const { module, stdout, status, fault, line, leaks } = optimizedRun(bytes, expected);
  expect({ stdout, status, fault, leak: leaks > 0 }).toEqual({
    stdout: expected.stdout,
    status: expected.exit ?? 134,
    fault: expected.fault,
    leak: expected.leak ?? false,
  });
  if (expected.line !== undefined) expect(line).toBe(expected.line);
  const text = printModule(module);
  const again = optimize(verified(text), { explain: true });
  expect(again.rewrites).toEqual([]);
  expect(Buffer.compare(printModule(again.module), text)).toBe(0);
});

test.each(PASS_NAMES)('the pass %s is right on its own', (pass) => {
  for (const { name, bytes, expected } of RUNNABLE_CASES.filter((each) => each.name.startsWith('faults'))) {
    const { stdout, fault } = behaviourOf(optimize(verified(bytes), { passes: [pass] }).verified, {
      ...expected,
      maxDepth: 100,
    });
    expect({ stdout, fault }, name).toEqual({ stdout: expected.stdout, fault: expected.fault });
  }
});

test('a quarter of the executed operations go, as a geometric mean', ({ annotate }) => {
  const programs = RUNNABLE_CASES.filter(({ name }) => name.startsWith('programs'));
  const ratios = programs.map(
    ({ bytes, expected }) => optimizedRun(bytes, expected).executed / profiled(verified(bytes), expected).executed,
  );
  const left = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const percent = (share) => `${(100 * (1 - share)).toFixed(1)}%`;
  expect(left).toBeLessThan(0.75);
  expect(Math.max(...ratios)).toBeLessThan(1);
  const range = `${percent(Math.max(...ratios))} to ${percent(Math.min(...ratios))}`;
  return annotate(`${percent(left)} removed over ${ratios.length} programs, from ${range}`);
});
