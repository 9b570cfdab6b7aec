// What each pass does, and the traps that it must not fall into. Expected values come from the language's rules.

import { describe, expect, test } from 'vitest';
import { compileSource } from '../../src/frontend/compile.js';
import { printModule } from '../../src/mir/print.js';
import { optimize } from '../../src/opt/optimize.js';
import { behaviourOf, opcodesOf, program, verified } from '../support/behaviour.js';

/** Optimizes, and checks that the behaviour is the same and that nothing is left for a second run. */
function optimized(text, passes = undefined) {
  const before = verified(text);
  const result = optimize(before, { passes, explain: true });
  const behaviour = behaviourOf(result.verified, { maxSteps: 2e4 });
  const expected = behaviourOf(before, { maxSteps: 2e4 });
  expect(behaviour).toEqual(expected.fault === 'step-limit' ? { ...expected, line: behaviour.line } : expected);
  expect(optimize(verified(printModule(result.module)), { passes, explain: true }).rewrites).toEqual([]);
  return { ...result, ...behaviour, opcodes: opcodesOf(result.module) };
}

const PRINT = '_90 = symbol(print_value)';
const FREED =
  '_80 = symbol(malloc); _81 = literal-int(8); _82 = function-call(_80 _81); _83 = symbol(free); function-call(_83 _82)';
const UNKNOWN = '_70 = load(argc); _71 = literal-int(1); _72 = compare-equal(_70 _71)';

describe('folding', () => {
  // prettier-ignore
  test.each([
    ['add', '200u8', '100u8', 44n],
    ['add', '2147483647i32', '1i32', -2147483648n],
    ['subtract', '0u16', '1u16', 65535n],
    ['multiply', '4294967297u64', '4294967297u64', 8589934593n],
    ['divide', '-7i32', '2i32', -3n],
    ['divide', '-128i8', '-1i8', -128n],
    ['divide', '18446744073709551615u64', '2u64', 9223372036854775807n],
    ['modulo', '-7i16', '2i16', -1n],
    ['modulo', '-9223372036854775808i64', '-1i64', 0n],
    ['bitwise-shift-left', '129u8', '9u64', 2n],
    ['bitwise-shift-right', '4294967295u32', '63u8', 1n],
    ['bitwise-or', '6u8', '3u8', 7n],
    ['compare-less', '4294967295u32', '1u32', false],
    ['add', '16777216.0 f32', '1.0 f32', 16777216],
    ['add', '0.1 f64', '0.2 f64', 0.30000000000000004],
    ['multiply', '-1.0 f64', '0.0 f64', -0],
    ['multiply', '3e38 f32', '2.0 f32', Infinity],
    ['divide', '1.0 f64', '-0.0 f64', -Infinity],
    ['compare-equal', '0.0 f64', '-0.0 f64', true],
    ['compare-greater-equal', 'nan f32', '1.0 f32', false],
    ['compare-not-equal', 'nan f64', 'nan f64', true],
  ])('%s of %s and %s is %s', (opcode, a, b, value) => {
    const literal = (text) => `literal-${text.includes(' ') ? 'float' : 'int'}(${text})`;
    const returns = typeof value === 'boolean' ? 'bool' : /[iuf]\d+$/.exec(a)[0];
    const body = `_0 = ${literal(a)}\n_1 = ${literal(b)}\n_2 = ${opcode}(_0 _1)\nreturn(_2)`;
    const { module } = optimize(verified(`Function Definitions\nf\nreturn-value : ${returns}\n{\nBB0:\n${body}\n}\n`));
    const [result, ...rest] = verified(printModule(module)).functions[0].blocks[0].operations;
    expect(result.constant).toBe(value);
    expect(rest).toHaveLength(1);
  });

  test('0.0 and -0.0 are different constants, also where paths meet', () => {
    const text = program(
      `${UNKNOWN}; declare(x f64); _0 = load(x); _1 = literal-float(0.0); _2 = literal-float(-0.0); store(_0 _1)
      jump-conditional(_72 BB1 BB2); BB1:; store(_0 _2); jump(BB2)
      BB2:; _3 = load(x); _4 = literal-float(1.0); _5 = divide(_4 _3); _6 = symbol(print_f64); function-call(_6 _5); return-void`,
      { symbols: 'print_f64 : static function void(*)(f64)' },
    );
    expect(optimized(text).stdout).toBe('-inf\n');
  });

  test('a chain of branches that decide each other falls at once', () => {
    const links = Array.from({ length: 1000 }, (_, at) => {
      const [value, wanted, same, next] = [0, 1, 2, 3].map((offset) => `_${100 + 4 * at + offset}`);
      return `BB${2 * at + 1}:; ${value} = load(x); ${wanted} = literal-int(${at}); ${same} = compare-equal(${value} ${wanted})
        jump-conditional(${same} BB${2 * at + 2} BB${2 * at + 3})
        BB${2 * at + 2}:; ${next} = literal-int(${at + 1}); store(${value} ${next}); jump(BB${2 * at + 3})`;
    });
    const start = 'declare(x u32); _0 = load(x); _1 = literal-int(0); store(_0 _1); jump(BB1)';
    const end = `BB2001:; ${PRINT}; _2 = load(x); function-call(_90 _2); return-void`;
    const { opcodes, stdout } = optimized(program([start, ...links, end].join(';')));
    expect(stdout).toBe('1000\n');
    expect(opcodes).toHaveLength(4);
  });
});

describe('faults survive', () => {
  const PAIR = { types: 'Pair : class {\na : u32\nb : u32\n}' };
  // prettier-ignore
  test.each([
    ['an unused division', 'division-by-zero', '_0 = literal-int(0); _1 = divide(_0 _0); return-void'],
    ['an unused index', 'index-out-of-bounds', 'declare(a u8[2]); _0 = load(a); _1 = literal-int(2); _2 = array-index(_0 _1); return-void'],
    ['a read for an unused sum', 'uninitialized-read', 'declare(x u32); _0 = load(x); _1 = add(_0 _0); _2 = add(_1 _1); return-void'],
    ['a read for a variable that is never read', 'use-after-free', `${FREED}; declare(x u32); _0 = load(x); _1 = dereference(_82); store(_0 _1); return-void`],
    ['a read whose use is unreachable', 'use-after-free', `${FREED}; _0 = dereference(_82); return-void; BB1:; _1 = add(_0 _0); return-void`],
    ['a read whose use is behind a constant branch', 'uninitialized-read', `declare(x u32); _0 = load(x); _1 = literal-bool(false)
      jump-conditional(_1 BB1 BB2); BB1:; ${PRINT}; function-call(_90 _0); jump(BB2); BB2:; return-void`],
    ['a read for a branch whose sides meet', 'uninitialized-read', 'declare(x bool); _0 = load(x); jump-conditional(_0 BB1 BB1); BB1:; return-void'],
    ['a read of a class that is then dropped', 'null-dereference', '_0: Pair* = literal-null(); _1 = dereference(_0); declare(p Pair); _2 = load(p); store(_2 _1); return-void'],
    ['a member of a copy', 'uninitialized-read', 'declare(p Pair); declare(q Pair); _0 = load(p); _1 = load(q); _2 = store(_1 _0); _3 = dot(_2 a); _4 = add(_3 _3); return-void'],
    ['a read after a second declare', 'uninitialized-read', `declare(x u32); _0 = load(x); _1 = literal-int(1); store(_0 _1); undeclare(x)
      declare(x u32); _2 = load(x); ${PRINT}; function-call(_90 _2); return-void`],
    ['a second read, after the scope ends', 'use-after-scope', `declare(x u32); _0 = load(x); _1 = addressof(_0); _2 = dereference(_1); _3 = literal-int(1)
      store(_2 _3); undeclare(x); _4 = dereference(_1); ${PRINT}; function-call(_90 _4); return-void`],
    ['a scope that an unused variable of the same name ends', 'use-after-scope', `${UNKNOWN}; declare(p u32*); _0 = load(p); jump-conditional(_72 BB1 BB2)
      BB1:; declare(x u32); _1 = load(x); _2 = addressof(_1); store(_0 _2); jump(BB2)
      BB2:; declare(x u8); _3 = load(p); _4 = dereference(_3); store(_4 _71); return-void`],
    ['a huge unused variable', 'stack-overflow', 'declare(x u8[300000000]); return-void'],
    ['an endless loop of jumps', 'step-limit', 'jump(BB1); BB1:; jump(BB2); BB2:; jump(BB3); BB3:; jump(BB1)'],
    ['an endless loop with a dead branch', 'step-limit', `${UNKNOWN}; jump(BB1); BB1:; jump-conditional(_72 BB1 BB2); BB2:; return-void`],
  ])('%s', (_, fault, body) => {
    expect(optimized(program(body, PAIR)).fault).toBe(fault);
  });

  test('a division and a read stay behind the output in a loop', () => {
    for (const faulty of ['_1 = divide(_71 _0)', '_1 = dereference(_82)']) {
      const body = `${FREED}; ${UNKNOWN}; _0 = subtract(_70 _71); jump(BB1)
        BB1:; ${PRINT}; function-call(_90 _71); ${faulty}; function-call(_90 _1); jump(BB1)`;
      expect(optimized(program(body))).toMatchObject({ stdout: '1\n', status: 134 });
    }
  });

  test('a place that is only stored into does not become a read', () => {
    const body = `declare(x u32); _0 = load(x); _1: u32* = addressof(_0); _2 = load(x); _3 = load(argc); store(_2 _3)
      ${PRINT}; _4 = dereference(_1); function-call(_90 _4); return-void`;
    expect(optimized(program(body))).toMatchObject({ stdout: '1\n', status: 0 });
  });
});

describe('forwarding', () => {
  test('a variable that is only stored and read back goes', () => {
    const body = `declare(x u32); _0 = load(x); _1 = load(argc); store(_0 _1); ${PRINT}; _2 = load(x); function-call(_90 _2); undeclare(x); return-void`;
    expect(optimized(program(body)).opcodes).toEqual(['load', 'symbol', 'function-call', 'return-void']);
  });

  test('a place keeps the value that it had when it was made', () => {
    const body = `_0 = load(argc); _1 = add(_0 _0); store(_0 _1); _2 = load(argc); ${PRINT}; function-call(_90 _0); function-call(_90 _2); return-void`;
    expect(optimized(program(body)).stdout).toBe('1\n2\n');
  });

  test.each([
    ['a pointer', '_3 = dereference(_1); store(_3 _2)'],
    ['a call', '_3 = symbol(set); function-call(_3 _1 _2)'],
  ])('it stops at a write through %s', (_, write) => {
    const functions =
      'set\nreturn-value : void\narg p : u32&\narg v : u32\n{\nBB0:\n_0 = load(p)\n_1 = dereference(_0)\n_2 = load(v)\nstore(_1 _2)\nreturn-void\n}';
    for (const place of ['load(argc)', 'symbol(shared)']) {
      const body = `_0 = ${place}; _5 = literal-int(5); store(_0 _5); _1 = addressof(_0); _2 = literal-int(7); ${write}
        _4 = ${place}; ${PRINT}; function-call(_90 _4); return-void`;
      expect(optimized(program(body, { functions, symbols: 'shared : global u32' })).stdout).toBe('7\n');
    }
  });

  test('it stops at a loop that is entered in the middle', () => {
    const body = `${UNKNOWN}; ${PRINT}; _0 = literal-int(3); jump-conditional(_72 BB1 BB2)
      BB1:; _1 = load(argc); function-call(_90 _1); _2 = compare-less(_1 _0); jump-conditional(_2 BB2 BB3)
      BB2:; _3 = load(argc); _4 = add(_3 _71); store(_3 _4); jump(BB1); BB3:; return-void`;
    expect(optimized(program(body)).stdout).toBe('1\n2\n3\n');
  });
});

test('two equal strings stay two allocations', () => {
  const body = `_0 = literal-string("a"); _1 = literal-string("a"); _2 = compare-equal(_0 _1); jump-conditional(_2 BB1 BB2)
    BB1:; ${PRINT}; _3 = literal-int(1); function-call(_90 _3); jump(BB2); BB2:; return-void`;
  expect(optimized(program(body)).stdout).toBe('');
});

test('constants, places and invariant arithmetic leave nested loops', () => {
  const body = `declare(i u32); _0 = load(i); _1 = literal-int(0); store(_0 _1); jump(BB1)
    BB1:; jump(BB2)
    BB2:; ${PRINT}; _2 = load(argc); _3 = literal-int(3); _4 = multiply(_2 _3); function-call(_90 _4)
    _5 = load(i); _6 = add(_5 _2); store(_5 _6); _7 = compare-less(_6 _3); jump-conditional(_7 BB2 BB3)
    BB3:; _8 = compare-equal(_6 _3); jump-conditional(_8 BB1 BB4); BB4:; return-void`;
  const { module, stdout } = optimized(program(body), ['hoist']);
  expect(stdout).toBe('3\n3\n3\n3\n');
  expect(opcodesOf(module, 'BB1')).toEqual(['jump']);
  expect(opcodesOf(module, 'BB2')).toEqual([
    'function-call',
    'load',
    'add',
    'store',
    'compare-less',
    'jump-conditional',
  ]);
});

test('a jump to a second test of the same condition goes straight on', () => {
  const body = `${UNKNOWN}; ${PRINT}; jump-conditional(_72 BB1 BB2); BB1:; function-call(_90 _70); jump(BB2)
    BB2:; jump-conditional(_72 BB3 BB4); BB3:; function-call(_90 _70); jump(BB4); BB4:; return-void`;
  expect(optimized(program(body)).module.functions[0].blocks[0].operations.at(-1).targets).toEqual(['BB1', 'BB4']);
});

test('a long chain of branches over dead code goes in one run', () => {
  const links = Array.from({ length: 2000 }, (_, at) => {
    const [sum, less] = [`_${100 + 2 * at}`, `_${101 + 2 * at}`];
    return `BB${at + 1}:; ${sum} = add(${at === 0 ? '_70' : `_${98 + 2 * at}`} _70); ${less} = compare-less(${sum} _71); jump-conditional(${less} BB2001 BB${at + 2})`;
  });
  expect(optimized(program([UNKNOWN, 'jump(BB1)', ...links, 'BB2001:; return-void'].join(';'))).opcodes).toEqual([
    'return-void',
  ]);
});

test('a branch stays if cutting it would make a second declare of a name an error', () => {
  const body = `_0 = literal-bool(true); ${PRINT}; jump-conditional(_0 BB1 BB2)
    BB1:; declare(x u32); _1 = load(x); _2 = addressof(_1); _3 = dereference(_2); _4 = literal-int(4); store(_3 _4); jump(BB2)
    BB2:; declare(x u8); return-void`;
  expect(optimized(program(body)).opcodes).toContain('jump-conditional');
});

test('functions and globals that this file never uses stay, for other files to link against', () => {
  const functions =
    'spare\nreturn-value : void\narg unused : u8\n{\nBB0:\n_0 = symbol(shared)\n_1 = literal-int(1)\nstore(_0 _1)\nreturn-void\n}';
  const text = program('return-void', { functions, symbols: 'shared : global u32' });
  expect(optimized(text).module).toEqual(verified(text).source);
});

describe('source', () => {
  const compiled = (text) => compileSource(`#include <libc.gh>\n${text}`, 'p.g').verified;
  const copy = (body) => `
    void copy(u8& to, u8& from) { ${body} }
    u32 main() { u8 unset; u8 other = 1; copy(&other, &unset); return 0; }`;

  test.each([
    ['a byte that is stored where nothing reads it', 'u8 held = *from;', undefined],
    ['a byte that is copied and then overwritten', 'u8 held = *from; held = 2; *to = held;', undefined],
    [
      'a byte whose only real use is dead',
      'u8 held = *from; *to = held; u8 twice = held + held;',
      'uninitialized-read',
    ],
    [
      'a byte whose only real use is never reached',
      'u8 held = *from; *to = held; if (1 > 2) { print_u8(held); }',
      'uninitialized-read',
    ],
    ['a byte that is copied and read back', '*to = *from; print_u32(7); print_u8(*to);', 'uninitialized-read'],
  ])('%s faults as before', (_, body, fault) => {
    const before = compiled(copy(body));
    expect(behaviourOf(before).fault).toBe(fault);
    expect(behaviourOf(optimize(before).verified)).toEqual(behaviourOf(before));
  });

  test('every operation keeps an origin, and globals their first values', () => {
    const before = compiled(
      'u32 g = 2 + 3; u32 main() { u32[2] a; u32 x = a[g % 2]; if (1 < 2) { x = 4; } return g; }',
    );
    const { module, verified } = optimize(before);
    const operations = module.functions.flatMap(({ blocks }) => blocks.flatMap((block) => block.operations));
    expect(operations.filter(({ origin }) => origin === undefined)).toEqual([]);
    expect(behaviourOf(verified)).toEqual(behaviourOf(before));
    expect(behaviourOf(optimize(compiled('u32 g = 5; u32 main() { return g; }')).verified).status).toBe(5);
  });
});
