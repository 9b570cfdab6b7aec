import { expect, test } from 'vitest';
import { parse, print, run, StartError } from '../../src/index.js';
import { snippet } from '../support/snippet.js';

test('input is asked for only when the program wants it, and output arrives as it is made', () => {
  const events = [];
  const lines = ['a', undefined];
  run(snippet('void main() { puts("?"); putchar(getchar()); write(2, "!", 1); print_i32(getchar()); }'), {
    stdin: () => (events.push('<read>'), lines.shift()),
    stdout: (bytes) => events.push(Buffer.from(bytes).toString()),
    stderr: (bytes) => events.push(`<${Buffer.from(bytes)}>`),
  });
  expect(events.join('')).toBe('?\n<read>a<!><read>-1\n');
});

test('a fault is a value, with the output before it', () => {
  const result = run(snippet('void main() { puts("é"); abort(); }'));
  expect(result).toMatchObject({ status: 134, stdout: 'é\n', stderr: '', fault: { code: 'abort' } });
});

test('an invalid module throws its errors', () => {
  expect(() => run('Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n}')).toThrow(StartError);
  expect(() => run(snippet('void main() {}'), { maxDepth: 0 })).toThrow(RangeError);
});

test.each(['interp', 'compiled'])('host functions get and give typed values on %s', (engine) => {
  const seen = [];
  const program = snippet(`i8 look(u64, i16, f32, bool, u8*, u8*); u8* fill(u8*);
    void main() { print_i32((i32) look(18446744073709551615, -2, 0.5f32, true, "né", null)); u8[3] a; puts(fill(&a)); }`);
  const host = {
    look: (...args) => (seen.push(...args.with(4, args[4].readString())), 200),
    fill: (pointer) => (pointer.write(Uint8Array.of(104, 105, 0)), pointer),
  };
  expect(run(program, { host, engine }).stdout).toBe('-56\nhi\n');
  expect(seen).toEqual([2n ** 64n - 1n, -2, 0.5, true, 'né', null]);
});

test("a host function's bad access is the program's fault, and its exception passes through", () => {
  const program = snippet('void poke(u8*); void main() { poke(malloc(2)); }');
  let kept;
  expect(run(program, { host: { poke: (pointer) => (kept = pointer).write(new Uint8Array(3)) } }).fault.code).toBe(
    'out-of-bounds',
  );
  expect(() => kept.read(1)).toThrow('after its run has ended');
  expect(() => run(program, { host: { poke: () => JSON.parse('{') } })).toThrow(SyntaxError);
});

test('a host function can run another program, and can replace a library function', () => {
  const inner = snippet('u32 main() { u32* p = calloc(1, 4); *p = 40; return *p; }');
  const outer = snippet('u32 main() { u32* p = calloc(1, 4); *p = 2; if (getchar() == 40) { return *p; } return 0; }');
  expect(run(outer, { host: { getchar: () => run(inner).status } }).status).toBe(2);
});

test('one run leaves nothing for the next', () => {
  const program = snippet('u32 g; u32 main() { u32* p = calloc(1, 4000); g += p[999] + 1; p[999] = 5; return g; }');
  expect([run(program).status, run(program).status]).toEqual([1, 1]);
});

test('names that objects have are ordinary names', () => {
  const program = snippet(`class toString { u32 __proto__; } void valueOf();
    u32 constructor(u32 __proto__) { toString hasOwnProperty; hasOwnProperty.__proto__ = __proto__; return hasOwnProperty.__proto__; }
    void main() { print_u32(constructor(7)); valueOf(); }`);
  expect(run(program, { host: {} })).toMatchObject({ stdout: '7\n', fault: { code: 'undefined-function' } });
});

test('what parse gives is not itself a module', () => {
  expect(() => run(parse(print(snippet('void main() { }'))))).toThrow('give { module, findings }');
  expect(() => print(parse('not MIR').module)).toThrow('not a module');
});
