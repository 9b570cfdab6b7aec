import { describe, expect, test } from 'vitest';
import { snippet } from '../support/snippet.js';
import { runOnAllTiers } from '../support/vm.js';

const run = (body, declarations = '', options = {}) =>
  runOnAllTiers(snippet(`${declarations}\nvoid main() { ${body} }`), options);

// prettier-ignore
test.each([
  ['strcmp gives the unsigned difference', 'print_i32(strcmp("aé", "ab")); print_i32(strcmp("a", "ab")); print_i32(strcmp("", ""));', '97\n-98\n0\n'],
  ['memcmp goes past a zero byte', 'print_i32(memcmp("a\\u0000c", "a\\u0000e", 3));', '-2\n'],
  ['atoi skips spaces and stops at a letter', 'print_i32(atoi(" \\t\\n-12x")); print_i32(atoi("+7")); print_i32(atoi("- 7"));', '-12\n7\n0\n'],
  ['atoi is strtol, truncated', 'print_i32(atoi("4294967298")); print_i32(atoi("99999999999999999999")); print_i32(atoi("-99999999999999999999"));', '2\n-1\n0\n'],
  ['memmove copies either way', 'u8* p = malloc(6); strcpy(p, "abcde"); memmove(p + 1, p, 3); puts(p); puts(memmove(p, p + 2, 3));', 'aabce\nbcece\n'],
  ['realloc keeps the content', 'u8* p = realloc(null, 3); strcpy(p, "hi"); puts(realloc(p, 5000));', 'hi\n'],
  ['putchar and memset take the low byte', 'print_i32(putchar(321)); puts(memset(calloc(3, 1), 322, 2));', 'A65\nBB\n'],
  ['only three descriptors exist', 'print_i64(write(0, "in", 2)); print_i64(write(3, "x", 1)); print_i64(read(-1, malloc(1), 1));', 'in2\n-1\n-1\n'],
  ['print_f64 is %.17g', 'print_f64(0.1); print_f64(sqrt(-1.0)); print_f64(100000000000000000.0); print_f64(-0.0);', '0.10000000000000001\nnan\n1e+17\n-0\n'],
])('%s', (_, body, stdout) => {
  expect(run(body)).toMatchObject({ stdout, fault: null });
});

test('getchar and read share one input', () => {
  const body = 'u8* p = calloc(9, 1); putchar(getchar()); print_i64(read(0, p, 8)); puts(p); print_i32(getchar());';
  expect(run(body, '', { stdin: 'abcd' }).stdout).toBe('a3\nbcd\n-1\n');
});

test('integers convert as C casts do, to and from the declared types', () => {
  const declarations = 'void print_u64(i8); u8 getchar(); u8* malloc(i32); i8 strlen(u8*);\nvoid print_i32(i8);';
  const body = `print_u64(-1); print_u32((u32) getchar()); print_i32(strlen("${'x'.repeat(200)}")); if (malloc(-1) == null) { puts("null"); }`;
  expect(run(body, declarations.replaceAll('; ', ';\n')).stdout).toBe('18446744073709551615\n255\n-56\nnull\n');
});

test('a library function can be called through a pointer', () => {
  expect(run('i32(*)(u8*) f = puts; f("through"); puts("");').stdout).toBe('through\n\n');
});

test('the heap is used again for blocks of other sizes', () => {
  // The rounds ask for 2.4 GB in all, in sizes that never repeat. A small block from each stays live throughout.
  const body = `u64 size = 20000000; u8*[80] kept; u32 i = 0;
    while (i < 80) { u8* p = malloc(size); p[size - 1] = 1; kept[i] = malloc(1); *kept[i] = 7; free(p); size += size / 100; i += 1; }
    u32 sum = 0; while (i > 0) { i -= 1; sum += (u32) *kept[i]; free(kept[i]); } print_u32(sum);`;
  expect(run(body)).toMatchObject({ stdout: '560\n', leaks: [] });
});

describe('printf', () => {
  const printf = (format, types, args) => run(`printf(${JSON.stringify(format)}${args});`, `i32 printf(u8*${types});`);

  test('casts any integer to its length, and takes either float', () => {
    const { stdout } = printf(
      '%hhd %lu %c %.1f %*s|',
      ', u32, i8, u64, f32, i64, u8*',
      ', 200, -1, 321, 0.25f32, -3, "a"',
    );
    expect(stdout).toBe('-56 18446744073709551615 A 0.2 a  |');
  });

  test('reads no further into a string than its precision', () => {
    expect(printf('%.2s', ', u8*', ', memset(malloc(2), 65, 2)').stdout).toBe('AA');
  });

  test.each([
    ['text %d', '', ''],
    ['text %d', ', f64', ', 1.0'],
    ['text %f', ', u32', ', 1'],
    ['text %s', ', u64', ', 1'],
    ['text %d', ', bool', ', true'],
    ['text %n', ', u8*', ', malloc(4)'],
    ['text %', '', ''],
    ['text %99999999999d', ', u32', ', 1'],
  ])('%s with (u8*%s) is an invalid call, which prints nothing', (format, types, args) => {
    expect(printf(format, types, args)).toMatchObject({ stdout: '', fault: { code: 'invalid-call' } });
  });
});
