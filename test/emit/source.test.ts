// A program from source on the JVM: where its faults are, and what is simplified before HotSpot sees it.

import { describe, expect, test } from 'vitest';
import { compile } from '../../src/emit/compile.js';
import { listMethods } from '../../src/emit/listing.js';
import { compiled, engineRunner } from '../libc/engines.js';
import { jarOf, jdk } from '../support/jvm.js';

const runEverywhere = engineRunner();
const placesOf = ({ stack }) => stack.map(({ function: name, line, column }) => `${name} ${line}:${column}`);
const codeOf = (source, name) =>
  listMethods(compile([compiled(source)]))
    .find((method) => method.name === name)
    .instructions.map(({ text }) => text)
    .join('\n');

const NESTED = `class Pair { u32 a; u32 b; };
u32 ratio(Pair& p) { return p.a / p.a + p.a / p.b + p.b / p.a; }
u32 twice(u32 a, u32 b) { Pair p = { .a = a; .b = b; }; return ratio(&p) * 2; }
u32 both(u32& b) { return twice(1, 1) + twice(1, *b) + twice(2, 2); }
u32 main() { u32 zero = 0; return both(&zero); }`;

test.each([
  ['one of several divisions on a line, in inlined calls', NESTED],
  ['one of several indexes', 'u32 main() { u32[2] a; u32 i = 2; a[0] = 1; return a[i - 2] + a[i] + a[i - 1]; }'],
  ['one of several pointers', 'unsafe u32 main() { u32 x = 1; u32* p = &x; u32* q = null; return *p + *q + *p; }'],
])("a fault has the VM's stack, to the column: %s", async (_, source) => {
  const { interp, jvm } = await runEverywhere(source);
  expect([jvm.fault.code, placesOf(jvm.fault)]).toEqual([interp.fault.code, placesOf(interp.fault)]);
});

test("a jar's fault and line table speak of the source", () => {
  const jar = jarOf(compiled(NESTED).source);
  const { stderr } = jdk('java', ['-jar', jar]);
  expect(stderr).toMatch(
    /--> test\.g:2:41\n.*in ratio\n.*twice at test\.g:3\n.*both at test\.g:4\n.*main at test\.g:5\n$/,
  );
  const { stdout } = jdk('javap', ['-l', '-cp', jar, 'gyoji.mir.test']);
  expect(stdout).toContain('Compiled from "test.g"');
  expect(new Set(stdout.match(/(?<=line )\d+/g))).toEqual(new Set(['2', '3', '4', '5']));
});

test('a variable whose address only goes to an inlined call needs no memory', () => {
  expect(codeOf(NESTED, 'twice')).not.toMatch(/Memory|Stack|ratio/);
});

test('a pointer that is kept still names memory', async () => {
  const source = `u32* kept; void keep(u32& x) { kept = x; *x = 1; }
    unsafe u32 main() { u32 x = 0; keep(&x); *kept += 258; u8* low = &x; return x + *low; }`;
  expect((await runEverywhere(source)).jvm.status).toBe((259 + 3) % 256);
});

describe('a loop over unsigned numbers', () => {
  const counting = (type, test, step) => `void print_u32(u32);
    u32 turns(${type} i, ${type} n) { u32 count = 0; while (${test}) { i${step}; count++; if (count == 9) { break; } } return count; }
    void main() { ${type} half = ~cast(${type}, 0) / 2;
      for (u32 a = 0; a < 16; a++) { print_u32(turns(half * (a % 2) + a % 4, half * (a / 4 % 2) + a / 4)); } }`;

  test.each(['i < n', 'i <= n'])('gets a signed test for %s', (test) =>
    expect(codeOf(counting('u32', test, '++'), 'turns')).toMatch(/if_icmp(lt|ge)/),
  );

  test('may step over its limit', async () => {
    const bodies = [
      'i += 2;',
      'i++; i++;',
      'i++; n--;',
      'for (u32 k = 0; k < 2; k++) { i++; }',
      'i = n + 1;',
      'n = i; i++;',
    ];
    const loop = (body) => `i = 0; n = 5; while (i < n) { if (++turns > 99) { return 1; } ${body} } print_u32(i);`;
    const source = `void print_u32(u32); u32 main() { u32 i; u32 n; u32 turns = 0; ${bodies.map(loop).join('\n')} return 0; }`;
    expect((await runEverywhere(source)).jvm).toMatchObject({ status: 0, stdout: '6\n6\n3\n6\n6\n1\n' });
  });

  const cases = ['u32', 'u64'].flatMap((type) =>
    ['i < n', 'i <= n', 'n < i', 'i >= n', 'i > 1', 'i < 2147483650'].map((test, at) => [
      type,
      test,
      at % 2 ? '--' : '++',
    ]),
  );
  test.each(cases)('is right on both sides of the sign bit: %s, %s, %s', async (type, test, step) => {
    const { reference, jvm } = await runEverywhere(counting(type, test, step));
    expect(jvm.stdout).toBe(reference.stdout);
  });
});
