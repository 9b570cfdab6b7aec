import { describe, expect, test } from 'vitest';
import { COMMON_FAULTS } from '../../src/host/outcome.js';
import { RUNNABLE_CASES } from '../support/golden.js';
import { jvmRunner } from '../support/jvm.js';

const run = jvmRunner();
const asBytes = (text) => Buffer.from(text).toString('latin1');
const isChecked = ({ expected }) => expected.fault === undefined || COMMON_FAULTS.includes(expected.fault);

describe('on the JVM', () => {
  test.each(RUNNABLE_CASES.filter(isChecked))('$name', async ({ bytes, expected }) => {
    const { stdout, status, fault } = await run(bytes, expected);
    expect(stdout).toBe(asBytes(expected.stdout));
    expect(status).toBe(expected.fault ? 134 : expected.exit);
    expect(fault?.code).toBe(expected.fault);
    if (expected.fault !== 'stack-overflow') expect(fault?.line).toBe(expected.line);
  });

  test.each(RUNNABLE_CASES.filter((each) => !isChecked(each)))(
    '$name, whose fault is not checked, is right until then and harms nothing',
    async ({ bytes, expected }) => {
      const { stdout } = await run(bytes, expected);
      expect(stdout.startsWith(asBytes(expected.stdout))).toBe(true);
    },
  );
});
