import { expect, test } from 'vitest';
import { run, StartError } from '../../src/index.js';
import { snippet } from '../support/snippet.js';
import { runOnAllTiers } from '../support/vm.js';

const files = (...sources) => sources.map((source, index) => snippet(source, `file${index + 1}`));

function startErrorOf(modules, options) {
  try {
    run(modules, options);
  } catch (error) {
    expect(error).toBeInstanceOf(StartError);
    return error;
  }
  throw new Error('the program started');
}

test('files share functions, classes and globals by name', () => {
  const common = 'class Box { u8 tag; Box* next; u64 size; } u32 calls;';
  const program = files(
    `${common} Box grow(Box); void main() { Box b; b.size = 20; print_u64(grow(grow(b)).size); print_u32(calls); }`,
    `${common} Box grow(Box b) { b.size += 11; calls += 1; return b; }`,
  );
  expect(runOnAllTiers(program).stdout).toBe('42\n2\n');
});

test('each file declares the library in its own way, and a definition comes before the library', () => {
  const program = files(
    'u8* malloc(u32);\nu64* other();\nu32 puts(u32);\nu32 main() { free(malloc(1)); free(other()); return puts(4); }',
    'u64* malloc(u64);\nu64* other() { return malloc(8); }\nu32 puts(u32 x) { return x + 1; }',
  );
  expect(runOnAllTiers(program)).toMatchObject({ status: 5, leaks: [] });
});

test('a fault names the file of each call', () => {
  const { fault } = runOnAllTiers(files('void fail(); void main() { fail(); }', 'void fail() { abort(); }'));
  expect(fault.stack.map(({ file }) => file)).toEqual(['file2', 'file1']);
});

// prettier-ignore
test.each([
  ['two definitions', 'duplicate-definition', 'void main() {}', 'void main() {}'],
  ['signatures that disagree', 'type-mismatch', 'void f(u32); void main() {}', 'void f(u64 x) {}'],
  ['declarations that disagree', 'type-mismatch', 'void f(u32); void main() {}', 'void f(i32);'],
  ['layouts that disagree behind a pointer', 'type-mismatch', 'class A { u32 x; } void f(A*); void main() {}', 'class A { u64 x; } void f(A* a) {}'],
  ['globals of two types', 'type-mismatch', 'u32 g; void main() {}', 'u64 g;'],
  ['a global and a function', 'type-mismatch', 'u32 g; void main() {}', 'void g() {}'],
  ['a float for an integer in the library', 'type-mismatch', 'u8* malloc(f64);\nvoid main() {}'],
  ['a result that the library lacks', 'type-mismatch', 'u8* free(u8*);\nvoid main() {}'],
  ['too few arguments for the library', 'type-mismatch', 'u8* calloc(u64);\nvoid main() {}'],
  ['a main of another type', 'type-mismatch', 'void main(u32 x) {}'],
  ['too many globals', 'limit-exceeded', 'u8[1000000000] a; u8[1000000000] b; void main() {}'],
])("%s don't start", (_, code, ...sources) => {
  expect(startErrorOf(files(...sources)).findings.map((finding) => finding.code)).toEqual([code]);
});

test('a missing main is named', () => {
  expect(startErrorOf(files('void mian() {}')).message).toBe(
    'file1 defines no function named main; did you mean mian?',
  );
});

test.each([
  [['256', '1.5', 'true'], "argument 1 of f must be a u8, but is '256'"],
  [['1', 'x', 'true'], "argument 2 of f must be a f32, but is 'x'"],
  [['1'], 'f takes 3 arguments, but is given 1'],
])('an entry refuses %j', (args, message) => {
  expect(startErrorOf(files('void f(u8 a, f32 b, bool c) {}'), { entry: 'f', args }).message).toBe(message);
});
