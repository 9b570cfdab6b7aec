import { describe, expect, test } from 'vitest';
import { RUNNABLE_CASES } from '../support/golden.js';
import { runOnAllTiers } from '../support/vm.js';

describe('on every tier of the VM', () => {
  test.each(RUNNABLE_CASES)('$name', ({ bytes, expected }) => {
    const { stdout, status, fault, leaks } = runOnAllTiers(bytes, { args: expected.args, stdin: expected.stdin });
    expect(stdout).toBe(Buffer.from(expected.stdout).toString('latin1'));
    expect(status).toBe(expected.fault ? 134 : expected.exit);
    expect(fault?.code).toBe(expected.fault);
    expect(fault?.line).toBe(expected.line);
    expect(leaks.length > 0).toBe(expected.leak ?? false);
  });
});
