// `gyoji-vm diff --jcc` tells jcc's kinds of failure apart, and blames it for nothing else.

import { describe, expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';
import { dumpOf, REAL_JCC, standIn } from './stand-in.js';

const SOURCE = `void print_value(u32 value);
u32 two() { return 2; }
u32 main() {
    print_value(1);
    print_value(two());
    return 0;
}
`;
const RIGHT = { dump: dumpOf(SOURCE), native: 'echo 1; echo 2' };

function diff(behaviour, source = SOURCE, ...options) {
  return standIn({ files: { 'a.g': source }, ...behaviour }).run(['diff', 'a.g', ...options]);
}

test('all three agree', () => {
  expect(diff(RIGHT)).toMatchObject({ status: 0, stdout: expect.stringContaining('agree: 4 bytes of output') });
});

const text = (bytes) => Buffer.from(bytes).toString();

test.each([
  ['front-end', 'refusal', { then: 'echo "a.g: Error: No such thing" >&2; exit 255' }, null],
  ['front-end', 'crash', { then: 'kill -SEGV $$' }, null],
  ['front-end', 'hang', { then: 'sleep 100 & sleep 100' }, null],
  ['front-end', 'dropped-function', { dump: dumpOf('u32 two() { return 2; }') }, 3],
  ['front-end', 'invalid-mir', { dump: text(RIGHT.dump).replace(/return \( _\d+ \)/, 'return ( _99 )') }, null],
  ['front-end', 'wrong-mir', { dump: dumpOf(SOURCE.replace('return 2', 'return 3')) }, 5],
  ['back-end', 'crash', { ...RIGHT, then: 'kill -ABRT $$' }, null],
  ['back-end', 'hang', { ...RIGHT, then: 'exec cat /dev/zero > "$4"' }, null],
  ['back-end', 'wrong-code', { ...RIGHT, native: 'echo 1; echo 7' }, 5],
  ['back-end', 'wrong-code', { ...RIGHT, native: 'echo 1; echo 2; exit 3' }, null],
])('%s: %s', (stage, symptom, behaviour, line) => {
  const timeout = behaviour.then?.includes('sleep') ? ['--timeout', '1'] : [];
  const { status, stdout } = diff(behaviour, SOURCE, '--json', ...timeout);
  const { at, ...verdict } = JSON.parse(stdout);
  expect([status, verdict, at?.line ?? null]).toEqual([1, expect.objectContaining({ stage, symptom }), line]);
});

test('it quotes the line whose output first differs', () => {
  expect(diff({ ...RIGHT, native: 'echo 1; kill -SEGV $$' }).stdout).toBe(`jcc's back end generates wrong native code
  at:       a.g:5:5: print_value(two());
  expected: at line 2 of the output, "2\\n"
  got:      nothing more, then killed by SIGSEGV
`);
});

test.each([
  ['an addition', 'u32 main() { u64 wide = 1; return 0; }', 'warning[not-portable]'],
  ['a fault', 'u32 main() { u32 zero = 0; return 1 / zero; }', 'error[division-by-zero]'],
  ['an error', 'u32 main() { return nothing; }', 'error[unknown-name]'],
])("%s is not jcc's bug", (_, source, diagnostic) => {
  const { status, stdout, stderr } = diff({ then: 'kill -SEGV $$' }, source);
  expect([status, stdout, stderr]).toEqual([
    2,
    expect.stringMatching(/^not jcc's bug/),
    expect.stringContaining(diagnostic),
  ]);
});

const LOSSY = `void print_f64(f64 value);
void print_u64(u64 value);
u32 main() {
    print_f64(0.0000001234);
    print_u64(sizeof(u16));
    return 0;
}
`;

test('what the dump is known to lose is no miscompilation', () => {
  const dump = text(dumpOf(LOSSY))
    .replace(/literal-float \( \S+/, 'literal-float ( 0.000000')
    .replace('sizeof ( u16 )', 'sizeof ( )');
  expect(dump).toMatch(/0\.000000 [^]*sizeof \( \)/);
  const { status, stdout } = diff(
    { dump, native: "printf '%.17g\\n2\\n' 1.234e-07 | sed 1s/.*/1.2340000000000001e-07/" },
    LOSSY,
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining("jcc's dump and jcc's native build agree")]);
});

test('a jcc that is not there is said to be so', () => {
  const { status, stderr } = cli(['diff', 'a.g', '--jcc', './nowhere'], { cwd: folderWith({ 'a.g': SOURCE }) });
  expect([status, stderr]).toEqual([2, expect.stringContaining("can't run jcc at ./nowhere")]);
});

describe.runIf(REAL_JCC)('the real jcc', () => {
  test('two files with a header, a -D, arguments and input', () => {
    const cwd = folderWith({
      'sum.gh': 'u32 sum(u32 a, u32 b);\nvoid print_value(u32 value);\nu32 getchar();\n',
      'sum.g': '#include "sum.gh"\nu32 sum(u32 a, u32 b) { return a + b + EXTRA; }\n',
      'main.g': '#include "sum.gh"\nu32 main(u32 argc, u8** argv) { print_value(sum(argc, getchar())); return 0; }\n',
    });
    const { status, stdout } = cli(['diff', 'main.g', 'sum.g', '-D', 'EXTRA=7', '--jcc', REAL_JCC, '--', 'x'], {
      cwd,
      input: 'a',
    });
    expect([status, stdout]).toEqual([0, expect.stringContaining('agree: 4 bytes')]);
  });

  test('floats and sizes', () => {
    expect(cli(['diff', 'a.g', '--jcc', REAL_JCC], { cwd: folderWith({ 'a.g': LOSSY }) }).status).toBe(0);
  });
});
