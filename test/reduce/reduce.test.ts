// The reducer, on the golden faults and errors and on one module for each kind of edit.

import { expect, test } from 'vitest';
import { arbitraryFrom, nthOf } from '../../src/fuzz/generate/choices.js';
import { plantMemoryError } from '../../src/fuzz/generate/memory-errors.js';
import { reduceModule } from '../../src/fuzz/reduce/reduce.js';
import { diagnose, errorSymptom } from '../../src/fuzz/reduce/symptom.js';
import { isError } from '../../src/mir/finding.js';
import { countOperations } from '../../src/mir/module.js';
import { parseModule } from '../../src/mir/parse.js';
import { printModule } from '../../src/mir/print.js';
import { verifyModule, verifySource } from '../../src/verify/verify.js';
import { behaviourOf, opcodesOf, program, verified } from '../support/behaviour.js';
import { GOLDEN_CASES } from '../support/golden.js';

const inFolder = (folder) => GOLDEN_CASES.filter(({ name }) => name.startsWith(folder));

test.each(inFolder('faults'))('$name comes down to 25 operations with the same fault', async ({ bytes, expected }) => {
  const module = verified(bytes);
  const { symptom } = diagnose(module, { args: expected.args, input: expected.stdin, maxDepth: 1000 });
  const reduced = await reduceModule(module.source, (candidate) => symptom.isShownBy(candidate));
  const { fault, leaks } = behaviourOf(verified(printModule(reduced)), expected);
  expect({ fault, leak: leaks > 0 }).toEqual({ fault: expected.fault, leak: expected.leak ?? false });
  expect(countOperations(reduced)).toBeLessThanOrEqual(25);
});

test.each(inFolder('rejected').filter(({ expected }) => expected.error))(
  '$name keeps its first error',
  async ({ bytes }) => {
    const { module } = parseModule(bytes, 'test.mir');
    const errors = verifyModule(module).findings.filter(isError);
    const reduced = await reduceModule(module, errorSymptom(module).isShownBy);
    const { findings } = verifySource(printModule(reduced), 'test.mir');
    expect(findings.map(({ code }) => code)).toContain(errors[0].code);
    expect(countOperations(reduced)).toBeLessThanOrEqual(10);
  },
);

function keeping(holds) {
  return (candidate) => {
    const { verified: module } = verifyModule(candidate);
    expect(module).toBeDefined();
    return holds(behaviourOf(module, { maxSteps: 20_000 }), candidate);
  };
}

test('functions, arguments, members, types and blocks all go, and every candidate verifies', async () => {
  const { bytes, expected } = inFolder('programs/linked-list')[0];
  const [firstLine] = expected.stdout.split('\n');
  const reduced = await reduceModule(
    verified(bytes).source,
    keeping(({ stdout }) => stdout.startsWith(`${firstLine}\n`)),
  );
  expect(reduced.functions).toMatchObject([{ name: 'main', parameters: [], blocks: [{ label: 'BB0' }] }]);
  expect(reduced.symbols).toHaveLength(1);
  expect(countOperations(reduced)).toBeLessThanOrEqual(10);
  expect(reduced.types).toEqual([]);
});

test('only the member that matters stays', async () => {
  const types = 'Wide : class {\na : u8\nb : u32\nc : f64\n}\nOther : enum';
  const text = program('declare(w Wide); _0 = load(w); _1 = dot(_0 a); _2 = dot(_0 b); return-void', { types });
  const reduced = await reduceModule(verified(text).source, (module) =>
    Buffer.from(printModule(module)).includes(' b )'),
  );
  expect(reduced.types).toMatchObject([{ name: 'Wide', members: [{ name: 'b' }] }]);
});

test('constants get simpler', async () => {
  const text = program('_0 = symbol(print_value); _1 = literal-int(123456789); function-call(_0 _1); return-void');
  const reduced = await reduceModule(
    verified(text).source,
    keeping(({ stdout }) => Number(stdout) > 1000),
  );
  expect(behaviourOf(verifyModule(reduced).verified).stdout).toBe('1024\n');
});

test('a loop gives way to the value that it computes', async () => {
  const body = `declare(x u32); _0 = load(x); _1 = literal-int(3); _2 = literal-int(50000); store(_0 _1); jump(BB1)
    BB1:; _3 = load(x); _4 = multiply(_3 _1); store(_3 _4); _5 = compare-less(_4 _2); jump-conditional(_5 BB1 BB2)
    BB2:; _6 = symbol(print_value); function-call(_6 _4); return-void`;
  const reduced = await reduceModule(
    verified(program(body)).source,
    keeping(({ stdout }) => stdout === `${3 ** 10}\n`),
  );
  expect(opcodesOf(reduced).sort()).toEqual(['function-call', 'literal-int', 'return-void', 'symbol']);
});

test('an unreachable block stays if it is what matters', async () => {
  const text = program('_0 = literal-int(1); return-void; BB1:; _1 = add(_0 _0); return-void; BB2:; return-void');
  const reduced = await reduceModule(verified(text).source, (module) => opcodesOf(module).includes('add'));
  expect(reduced.functions[0].blocks).toHaveLength(2);
});

test('it stops when told to, with the best so far', async () => {
  const { source } = verified(inFolder('programs/sorts')[0].bytes);
  const seen = [];
  const reduced = await reduceModule(source, (candidate) => seen.push(candidate) > 0, {
    shouldStop: () => seen.length > 0,
  });
  expect(seen).toEqual([reduced]);
});

test('planted memory errors come down to 30 operations, through all their casts', async () => {
  for (let index = 0; index < 4; index++) {
    const { module, code } = nthOf(arbitraryFrom(plantMemoryError), 3, index);
    const { symptom } = diagnose(verifyModule(module).verified, { args: [], input: '' });
    const reduced = await reduceModule(module, symptom.isShownBy);
    expect(behaviourOf(verified(printModule(reduced))).fault).toBe(code);
    expect(countOperations(reduced)).toBeLessThanOrEqual(30);
  }
});
