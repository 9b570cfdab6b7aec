import { describe, expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { runModules } from '../../src/vm/run.js';
import { range } from '../support/mir-text.js';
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

test('strings of every length are measured and compared, whatever follows them', () => {
  const body = `u8* a = malloc(24); u8* b = calloc(24, 1); u32 n = 0; while (n < 20) {
    a[n] = 0; b[n] = 7; print_u64(strlen(a)); print_i32(strcmp(a, b)); print_i32(memcmp(b, a, (u64) n)); a[n] = 7; n += 1; }`;
  const expected = range(20).map((n) => `${n}\n-7\n0\n`);
  expect(run(body)).toMatchObject({ stdout: expected.join(''), fault: null });
});

test('a long memset sets its range and no more, wherever that starts and ends', () => {
  const body = `u64 skew = 0; while (skew < 16) {
    u8* p = calloc(2020, 1); u8* start = p + 4 + skew / 4; u64 size = 2000 + skew % 4; memset(start, 456, size);
    print_u64(strlen(start) - size);
    print_u32((u32) *(start - 1)); print_u32((u32) start[size - 1]); print_u32((u32) start[999]); free(p); skew += 1; }`;
  expect(run(body)).toMatchObject({ stdout: '0\n0\n200\n200\n'.repeat(16), fault: null });
});

test.each([
  ['strlen(p - 1)', 'out-of-bounds', 1],
  ['strlen(p + 4)', 'out-of-bounds', 1],
  ['strcmp("a", p - 1)', 'out-of-bounds', 2],
  ['strcmp(p + 9, null)', 'out-of-bounds', 1],
  ['strcmp(p, null)', 'null-dereference', 2],
  ['strcmp(p, malloc(1))', 'uninitialized-read', 2],
])('%s faults at its first byte', (call, code, argument) => {
  const { fault } = run(`u8* p = calloc(4, 1); ${call};`);
  expect(fault).toMatchObject({ code, message: expect.stringContaining(`(argument ${argument} of str`) });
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

  // What glibc prints.
  // prettier-ignore
  test.each([
    ["%5d|%-5d|%05d", 'i32', '42, 42, -42', "   42|42   |-0042"],
    ["%+d|% d|%.3d", 'i32', '7, 7, -7', "+7| 7|-007"],
    ["%.0d|%#o|%#x", 'i32', '0, 8, 255', "|010|0xff"],
    ["%#X|%08.3x|%hhu", 'i32', '0, 171, 511', "0|     0ab|255"],
    ["%.0f|%.0f|%.1f", 'f64', '2.5, 3.5, 0.25', "2|4|0.2"],
    ["%.17g|%g|%g", 'f64', '0.1, 100000.0, 1000000.0', "0.10000000000000001|100000|1e+06"],
    ["%g|%g|%#g", 'f64', '0.0001, 0.00001, 1.5', "0.0001|1e-05|1.50000"],
    ["%+08.2f|%-8.2f|% f", 'f64', '3.14159, -3.14159, -0.0', "+0003.14|-3.14   |-0.000000"],
    ["%f|%.30f|%.3g", 'f64', '1.0e300, 0.1, 999.5', "1000000000000000052504760255204420248704468581108159154915854115511802457988908195786371375080447864043704443832883878176942523235360430575644792184786706982848387200926575803737830233794788090059368953234970799945081119038967640880074652742780142494579258788820056842838115669472196386865459400540160.000000|0.100000000000000005551115123126|1e+03"],
    ["%e|%.0e|%#.0E", 'f64', '12345.678, 9.5, 1.0e300', "1.234568e+04|1e+01|1.E+300"],
  ])('%s', (format, type, args, expected) => {
    expect(printf(format, `, ${type}`.repeat(3), `, ${args}`).stdout).toBe(expected);
  });

  // Compiled code prints these by itself once output is buffered, which the first call sees to. The texts are glibc's.
  // prettier-ignore
  test.each([
    ['%5d|%-5d|%05d|%d', 'i32', '42, 42, -42, -2147483648', '   42|42   |-0042|-2147483648'],
    ['%u|%x|%08X|%-03i', 'i32', '-1, -1, 48879, 7', '4294967295|ffffffff|0000BEEF|7  '],
    ['%ld|%llu|%zx|%d', 'i64', '-9223372036854775808, -1, -1, 4294967298', '-9223372036854775808|18446744073709551615|ffffffffffffffff|2'],
    ['%f|%.0f|%08.2f|%-8.3f', 'f64', '-0.0, 0.49999999999999994, -3.14159, 0.0004', '-0.000000|0|-0003.14|0.000   '],
    ['%.0f|%.1f|%.15f|%.2f', 'f64', '2.5, 0.25, 0.1, 1.0e15', '2|0.2|0.100000000000000|1000000000000000.00'],
    ['%3c|%-3c|%%%c|%c', 'i32', '65, 66, 323, 68', '  A|B  |%C|D'],
    ['%4s|%-4s|%1s|%s', 'u8*', '"ab", "ab", "abc", ""', '  ab|ab  |abc|'],
  ])('%s, into the buffer', (format, type, args, expected) => {
    const body = `putchar(32); print_i32(printf("${format}", ${args}));`;
    expect(run(body, `i32 printf(u8*${`, ${type}`.repeat(4)});`).stdout).toBe(` ${expected}${expected.length}\n`);
  });

  test('loses nothing where the buffer ends', () => {
    const body = 'u32 i = 0; while (i < 9000) { printf("%9u%s", i, "ab"); i += 1; }';
    const expected = range(9000).map((n) => `${String(n).padStart(9)}ab`);
    expect(run(body, 'i32 printf(u8*, u32, u8*);').stdout).toBe(expected.join(''));
  });

  test('prints nothing of a call whose last string is bad', () => {
    const { stdout, fault } = run('putchar(32); printf("%u %s", 1, malloc(1));', 'i32 printf(u8*, u32, u8*);');
    expect([stdout, fault.code]).toEqual([' ', 'uninitialized-read']);
  });

  test.each(['"a\\n"', '"%s", "a\\n"', '"a%s%c", "", 10'])('passes on at once the line that %s ends', (args) => {
    const declaration = `i32 printf(${['u8*', 'u8*', 'i32'].slice(0, args.split(',').length).join()});`;
    const source = `${declaration}\nvoid main() { putchar(32); printf(${args}); putchar(32); }`;
    const writes = [];
    const streams = { read: () => 0, write: (_, bytes) => writes.push(Buffer.from(bytes).toString()) };
    runModules(verifyAll(snippet(source)), { engine: 'compiled', unbufferedWrites: 1, streams });
    expect(writes).toEqual([' ', 'a\n', ' ']);
  });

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
