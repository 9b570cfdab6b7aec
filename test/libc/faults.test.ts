// What goes wrong in and around a call of the library.

import { describe, expect, test } from 'vitest';
import { print, run } from '../../src/index.js';
import { snippet } from '../support/snippet.js';
import { runOnVm } from '../support/vm.js';
import { compiled, engineRunner } from './engines.js';

const runEverywhere = engineRunner();

/** The statement is on line 6. */
const program = (statement, rest = '') => `#include <libc.gh>
unsafe void main() {
  u8* none = null; u8* unset = cast(u8*, malloc(4)); u8* open4 = cast(u8*, memset(malloc(4), '7', 4));
  u8* text = cast(u8*, calloc(8, 1)); strcpy(text, "abc");
  u8* freed = strdup("abc"); free(freed);
  ${statement}
}
i32 compare(void* a, void* b) { unsafe { return cast(i32, *cast(u8*, a)) - cast(i32, *cast(u8*, b)); } }
${rest}`;

// prettier-ignore
test.each([
  ['memcpy(text, none, 1);', 'null-dereference', 'argument 2 of memcpy'],
  ['memcpy(none, text, 1);', 'null-dereference', 'argument 1 of memcpy'],
  ['strcat(text, none + 5);', 'null-dereference', 'argument 2 of strcat'],
  ['strstr(none, "a");', 'null-dereference', 'argument 1 of strstr'],
  ['strtod(none, null);', 'null-dereference', 'argument 1 of strtod'],
  ['snprintf(text, 8, "%d %s", 1, none);', 'null-dereference', 'argument 5 of snprintf'],
  ['write(1, none, 1);', 'null-dereference', 'argument 2 of write'],
  ['open(none, O_RDONLY);', 'null-dereference', 'argument 1 of open'],
  ['qsort(none, 2, 1, compare);', 'null-dereference', 'argument 1 of qsort'],
  ['qsort(text, 2, 1, null);', 'null-dereference', 'null'],
  ['memchr(open4, 0, 5);', 'out-of-bounds', 'argument 1 of memchr'],
  ['strncmp("77777", open4, 5);', 'out-of-bounds', 'argument 2 of strncmp'],
  ['strncpy(text, "a", 9);', 'out-of-bounds', 'argument 1 of strncpy'],
  ['strcat(text, "defgh");', 'out-of-bounds', 'argument 1 of strcat'],
  ['strrchr(open4, 55);', 'out-of-bounds', 'argument 1 of strrchr'],
  ['strtol(open4, null, 10);', 'out-of-bounds', 'argument 1 of strtol'],
  ['strtoul("1", cast(u8**, open4), 10);', 'out-of-bounds', 'argument 2 of strtoul'],
  ['snprintf(text, 100, "%9d", 1);', 'out-of-bounds', 'argument 1 of snprintf'],
  ['qsort(text, 3, 4, compare);', 'out-of-bounds', 'argument 1 of qsort'],
  ['strdup(unset);', 'uninitialized-read', 'argument 1 of strdup'],
  ['strcmp(text, unset);', 'uninitialized-read', 'argument 2 of strcmp'],
  ['strchr(freed, 0);', 'use-after-free', 'argument 1 of strchr'],
  ['dprintf(2, "%s", freed);', 'use-after-free', 'argument 3 of dprintf'],
  ['realloc(freed, 1);', 'double-free', 'argument 1 of realloc'],
  ['strncpy("abc", text, 1);', 'write-to-constant', 'argument 1 of strncpy'],
  ['strcpy(text, text);', 'overlapping-copy', 'strcpy of 4 bytes'],
  ['strncpy(text + 1, text, 2);', 'overlapping-copy', 'strncpy of 2 bytes'],
  ['strcat(text, text);', 'overlapping-copy', 'strcat of 4 bytes'],
  ['snprintf(text, 8, "%s", 1);', 'invalid-call', "snprintf's conversion '%s' needs a pointer, but argument 4 is"],
])('%s is a %s at the call', async (statement, code, words) => {
  const { reference, jvm, ...tiers } = await runEverywhere(program(statement));
  expect(reference.fault).toEqual({ code, line: 6 });
  for (const { fault } of [...Object.values(tiers), ...(code === 'null-dereference' ? [jvm] : [])])
    expect(fault).toMatchObject({ code, line: 6, column: 3, depth: 1, message: expect.stringContaining(words) });
});

test('a function reads and writes no further than it must', async () => {
  const statement = `memchr(open4, '7', 100); strchr(open4, '7'); strstr(open4, "77"); strncmp(open4, open4, 4);
    strncpy(text, open4, 4); snprintf(text, 100, "%.4s", open4); memcpy(text, text, 8); strncpy(none, none, 0);
    qsort(none, 0, 1, null); memchr(none, 0, 0); puts(text);`;
  for (const result of Object.values(await runEverywhere(program(statement))))
    expect(result).toMatchObject({ stdout: '7777\n', fault: null });
});

describe('qsort', () => {
  test("is no frame, so a comparator's fault is called from the sort's line", async () => {
    const { reference, ...engines } = await runEverywhere(
      program('qsort(text, 3, 1, fail);', 'i32 fail(void* a, void* b) { abort(); return 0; }'),
    );
    expect(reference.deepest).toBe(2);
    for (const { fault } of Object.values(engines)) expect(fault.stack.map(({ line }) => line)).toEqual([9, 6]);
  });

  test('takes as many steps as the reference counts', async () => {
    const source = program('qsort(text, 8, 1, compare);');
    const { steps } = (await runEverywhere(source)).reference;
    const faults = [steps, steps - 1].map((maxSteps) => runOnVm([compiled(source)], { maxSteps }).fault?.code);
    expect(faults).toEqual([undefined, 'step-limit']);
  });

  test('moves pointers and uninitialized bytes as they are', async () => {
    const statement = `Item[2] items; items[0].key = 2; items[0].name = "two"; items[0].size = 0;
      items[1].key = 1; items[1].name = "one"; qsort(&items, 2, sizeof(Item), compare);
      puts(items[0].name); print_u32(items[1].size); print_u32(items[0].size);`;
    const source = `class Item { u8 key; u32 size; u8* name; }; ${program(statement).replace('#', '\n#')}`;
    const { interp, compiled: tier, reference } = await runEverywhere(source);
    for (const result of [interp, tier, reference])
      expect(result).toMatchObject({ stdout: 'one\n0\n', fault: { code: 'uninitialized-read' } });
  });

  test('can be called through a pointer, which may also name another function', async () => {
    const statement = `Sorter sort = qsort; strcpy(text, "cab"); sort(text, 3, 1, compare); puts(text);
      sort = other; sort(text, 3, 1, compare);`;
    const other = 'void other(void* a, u64 b, u64 c, i32(*)(void*, void*) d) { puts("other"); }';
    const source = `typedef void(*)(void*, u64, u64, i32(*)(void*, void*)) Sorter;\n${program(statement, other)}`;
    for (const { stdout } of Object.values(await runEverywhere(source))) expect(stdout).toBe('abc\nother\n');
  });

  test('notices that its comparator freed the array', async () => {
    const comparator = 'u8* victim; i32 drop(void* a, void* b) { free(victim); return 1; }';
    const { interp, compiled: tier } = await runEverywhere(
      program('victim = text; qsort(text, 2, 1, drop);', comparator),
    );
    for (const { fault } of [interp, tier]) expect(fault).toMatchObject({ code: 'use-after-free', line: 6 });
  });
});

test('a function without a result may be declared to return an integer, and gives 0', async () => {
  const source = `u32 print_value(u32); i64 free(void*); void* malloc(u64); void print_i64(i64);
    u8 print_u8(u32);
    u32 main() { print_i64(free(malloc(1))); print_value(print_u8(258)); return print_value(7); }`;
  for (const result of Object.values(await runEverywhere(source)))
    expect(result).toMatchObject({ stdout: '0\n2\n0\n7\n', status: 0 });
});

test.each([
  ['void qsort(void*, u64, u64, void*); void main() { qsort(null, 0, 0, null); }', /function of two pointers/],
  ['i32 open(u8*, u32, f64); void main() { open("", 0, 0.0); }', /integer as argument 3/],
  ['f64 free(void*); void main() { free(null); }', /returns nothing/],
])("%s doesn't link", (source, message) => expect(() => runOnVm([compiled(source)], {})).toThrow(message));

describe('a function that nobody defines', () => {
  const calling = (name) => `void ${name}();\nvoid main() { ${name}(); }`;
  const inMir = (name) => run(print(snippet(calling(name)))).fault.message;

  test('may have been dropped by jcc, in MIR', () => {
    expect(inMir('helper')).toMatch(/jcc .*error.*&&, true, false, null, \?: or cast, and every function after it/);
  });

  test('may be one that C has', () => {
    expect(inMir('fopen')).toMatch(/C has it.*use open, read, write/);
    expect(inMir('fopen')).not.toContain('jcc');
    expect(inMir('remove')).toMatch(/C has it.*jcc/);
  });

  test.each(['helper', 'fopen', 'remove'])('has nothing to do with jcc, in source: %s', async (name) => {
    const { interp, jvm } = await runEverywhere(calling(name));
    expect(interp.fault).toMatchObject({ code: 'undefined-function', message: jvm.fault.message });
    expect(interp.fault.message).not.toContain('jcc');
  });
});
