// Each optimization of the compiled tier fires. That none changes a result is for shortcuts.test.ts and the fuzzer.

import { describe, expect, test, vi } from 'vitest';
import { placeChecks } from '../../src/vm/compiled/checks.js';
import { HotSpots } from '../../src/vm/compiled/hot-spots.js';
import { planBody } from '../../src/vm/compiled/inline.js';
import { parkBeforeLoops } from '../../src/vm/compiled/parking.js';
import { pinBeforeLoops } from '../../src/vm/compiled/pins.js';
import { markNeeded } from '../../src/vm/compiled/simplify.js';
import { Survey, sizeOf } from '../../src/vm/compiled/survey.js';
import { Unroller } from '../../src/vm/compiled/unroll.js';
import { translateWithVersions } from '../../src/vm/compiled/versions.js';
import { BASE, SIZE } from '../../src/vm/memory/allocations.js';
import { prepare, startRun } from '../../src/vm/run.js';
import { i32 } from '../../src/vm/wasm/code.js';
import { range } from '../support/mir-text.js';
import { modulesOf, runOnVm } from '../support/vm.js';

const SILENT = { read: () => 0, write: () => undefined };

/** Interprets the program, and looks at the machine that it leaves. */
function after(source, look) {
  const run = startRun(prepare(modulesOf(source), {}), { engine: 'interp', streams: SILENT, ignoresLeaks: true });
  try {
    run.resume();
    return look(run.machine);
  } finally {
    run.close();
  }
}

/** What is left of the function `f`, in all and inside its loops. */
function compiled(source, main = '', isBrief = false) {
  return after(`${source} void main() { unsafe { ${main} } }`, (machine) => {
    const { program, routines } = machine;
    const survey = new Survey(
      program,
      program.functions.map(({ body }) => sizeOf(body.blocks, 0)),
    );
    const profile = { hasRun: () => true, isBrief: () => isBrief };
    const context = { machine, routines, survey, profile, canCallDirectly: () => true };
    const translation = translateWithVersions(
      planBody(
        routines.find(({ defined }) => defined.name === 'f'),
        0,
        context,
        new Unroller(survey),
      ),
      context,
    );
    const { blocks, builder, plan } = translation;
    const accesses = blocks.flatMap(({ nodes }) => nodes.flatMap(({ access }) => access ?? []));
    placeChecks(translation, machine);
    markNeeded(blocks, ++builder.pass);
    const count = (among) => {
      const nodes = among.flatMap((block) => block.nodes).filter(({ neededIn }) => neededIn === builder.pass);
      const of = (kind) => nodes.filter((node) => node.kind === kind).length;
      const lookUps = nodes.filter(({ template }) => template?.name === 'findEntry').length;
      const loads = nodes.filter(({ kind, inputs }) => kind === 'load' && inputs[0].template?.name !== 'findEntry');
      return {
        lookUps,
        loads: loads.length,
        stores: of('store'),
        guards: of('guard'),
        checksAndCalls: of('code') - lookUps,
      };
    };
    return {
      ...count(blocks),
      inLoops: count(blocks.filter(({ index }) => plan.nest.loopOf[index].depth > 0)),
      /** By loop, inner ones first. */
      inEachLoop: plan.nest.all.map((loop) => count(blocks.filter(({ index }) => plan.nest.loopOf[index] === loop))),
      blocks,
      accesses,
      translation,
    };
  });
}

const NOTHING = { lookUps: 0, loads: 0, stores: 0, guards: 0, checksAndCalls: 0 };
const PAIR = 'class Pair { u32 a; u32 b; };';

describe('nothing is left of', () => {
  test('small classes that inlined calls take and give', () => {
    const swap = 'Pair swap(Pair p) { Pair q = { .a = p.b; .b = p.a; }; return q; }';
    expect(
      compiled(`${PAIR} ${swap} u32 f(u32 x) { Pair p = { .a = x; .b = 1; }; return swap(swap(p)).a; }`),
    ).toMatchObject(NOTHING);
  });

  test('a variable that begins and ends in one block', () => {
    const source = 'void bump(u32& n) { *n += 2; } u32 f() { u32 x = 1; bump(&x); return x; }';
    expect(compiled(source)).toMatchObject(NOTHING);
  });

  test('a variable whose address only an inlined call sees', () => {
    const source =
      'void bump(u32& n) { *n += 2; } u32 f(u32 x) { for (u32 i = 0; i < 9; i++) { bump(&x); } return x; }';
    expect(compiled(source)).toMatchObject(NOTHING);
  });
});

describe('the copies of a callee that are inlined', () => {
  const SWAP = 'Wide held = *a; *a = *b; *b = held;';
  const SKIP = 'while (a->a != b->a) { a++; }';
  const TWICE = 'g(p, q); g(q, p);';
  const LOOP = 'while (p != q) { p++; }';
  test.each([
    ['a swap of classes', SWAP, TWICE, 2],
    ['the same, beside a loop', SWAP, `${TWICE} ${LOOP}`, 0],
    ['the same, on variables', SWAP, `Wide x; Wide y; g(&x, &y); g(&y, &x); ${LOOP}`, 2],
    ['a call of the heap, beside a loop', 'free(a);', `${TWICE} ${LOOP}`, 0],
    ['a short loop', SKIP, TWICE, 2],
    ['a longer one', `${SKIP} ${'a->b += b->b; '.repeat(6)}`, TWICE, 0],
    ['a recursive one', 'if (a->a-- > 0) { g(b, a); }', TWICE, 0],
  ])('of %s', (_, callee, caller, copies) => {
    const { translation } = compiled(`class Wide { u64 a; u64 b; }; void free(Wide* block);
      void g(Wide* a, Wide* b) { unsafe { ${callee} } } void f(Wide* p, Wide* q) { unsafe { ${caller} } }`);
    expect(translation.plan.scopes.length - 1).toBe(copies);
  });
});

test.each(['i & 7', 'i % 8', 'i >> 29'].map((index) => `a[${index}]`).concat('i < 8 ? a[i] : 0'))(
  '%s needs no check of its index',
  (element) => {
    const source = (length) => `u32[${length}] a; u32 f(u32 i) { return ${element}; }`;
    expect([8, 7].map((length) => compiled(source(length)).guards)).toEqual([0, 1]);
  },
);

describe('in a nest of loops, check', () => {
  const nest = (
    filled,
    start,
  ) => `u32 f(u32 n) { u32[50] a; u32 sum = 0; for (u32 i = 0; i < ${filled}; i++) { a[i] = i; }
    for (u32 i = 0; i < 50; i++) { for (u32 j = ${start}; j > 0; j--) { sum += a[j - 1]; } } return sum; }`;

  test.each([
    ['removes the checks of an index and of a filled array', 50, 'i', 0],
    ['leaves that of an array whose end may be unset', 40, 'i', 1],
    ['leaves that of an index that may be past the end', 50, 'n', 1],
  ])('%s', (_, filled, start, guards) => {
    expect(compiled(nest(filled, start)).guards).toBe(guards);
  });
});

test("a load through a pointer doesn't wait for the pointer's look-up", () => {
  const { blocks } = compiled('u32 f(u32* p) { unsafe { return *p; } }');
  expect(blocks.at(-1).operand.inputs[0].kind).toBe('parameter');
});

test('members share one look-up, and a second read of one is no read at all', () => {
  const source = `${PAIR} u32 f(Pair& p) { return p.a + p.b + p.a; }`;
  expect(compiled(source)).toMatchObject({ lookUps: 1, loads: 2, checksAndCalls: 2 });
});

test('a value that was just stored is not loaded, even after a store to another member', () => {
  expect(compiled(`${PAIR} u32 f(Pair& p, u32 x) { p.a = x; p.b = 1; return p.a; }`).loads).toBe(0);
});

describe('a loop', () => {
  const sum = (call) =>
    `class List { u32* items; }; void chat(u32 n) { if (n > 0) { chat(n - 1); ${call}; } }
     u32 f(List& list) { u32 sum = 0; unsafe { for (u32 i = 0; i < 99; i++) { sum += list.items[i / 2]; chat(i); } } return sum; }`;

  test('loads only the element, if its calls change no memory', () => {
    expect(compiled(sum('putchar(1i32)')).inLoops).toMatchObject({ lookUps: 0, loads: 1 });
  });

  const operatorsByDepth = (step) => {
    const { blocks, translation } = compiled(
      `u32 f(u32 a, u32 b) { u32 sum = 0; for (u32 i = 0; i < 99; i++) { ${step} } return sum; }`,
    );
    const { nest } = translation.plan;
    pinBeforeLoops(translation, nest);
    return [0, 1].map((depth) =>
      blocks
        .filter(({ index }) => nest.loopOf[index].depth === depth)
        .flatMap(({ nodes }) => nodes.map(({ operator }) => operator)),
    );
  };

  test('has what it leaves unchanged computed before it, and pinned there', () => {
    const [before, inside] = operatorsByDepth('sum ^= a * b + i;');
    expect(before).toEqual([i32.mul, i32.store]);
    expect(inside).not.toContain(i32.mul);
  });

  test('keeps a division behind the test of its divisor', () => {
    expect(operatorsByDepth('if (b != 0) { sum += a / b; }')[1]).toContain(i32.div_u);
  });

  test('takes no new view of an array, unless that may have been filled since', () => {
    const lookUpsAfter = (statement) =>
      compiled(`u32 f(u32* p, u32 n) { unsafe { u32 sum = p[n]; ${statement}
        for (u32 i = 0; i < n; i++) { sum += p[i]; } return sum + p[sum]; } }`).lookUps;
    expect(['', 'p[sum] = 1;'].map(lookUpsAfter)).toEqual([1, 2]);
  });

  test('leaves what it has loaded to the code after it', () => {
    const source = `class List { u32* items; }; u32 f(List& list) { unsafe { u32 i = 0;
      while (list.items[i] != 0) { i++; } return list.items[i + 1]; } }`;
    // The two halves of the pointer, and two elements.
    expect(compiled(source)).toMatchObject({ lookUps: 2, loads: 4 });
  });

  test('keeps its views across a copy from a literal, which can unset nothing', () => {
    const lookUpsWith = (from) =>
      compiled(`void f(u8* p, u8* q) { unsafe { for (u32 i = 0; i < 9; i++) { p[i] = *(${from} + i); } } }`).inLoops
        .lookUps;
    expect(['"0123456789"', 'q'].map(lookUpsWith)).toEqual([0, 2]);
  });

  test('has what only its faults need parked, unless it makes a call', () => {
    const parkedWith = (call) => {
      const { blocks, translation } = compiled(`void chat(u32 n) { if (n > 0) { chat(n - 1); } }
        u32 f(u32* p) { u32 sum = 0; unsafe { for (u32 i = 0; i < 9; i++) { sum += p[i]; ${call} } } return sum; }`);
      parkBeforeLoops(translation, translation.plan.nest);
      const inputs = blocks.flatMap(({ nodes }) => nodes.flatMap((node) => node.inputs));
      return inputs.filter(({ kind }) => kind === 'parked').length;
    };
    expect(['', 'chat(i);'].map(parkedWith)).toEqual([2, 0]);
  });

  test('looks its pointers up in each turn, if a call may free', () => {
    expect(compiled(sum('free(malloc(1u64))')).inLoops.lookUps).toBe(2);
  });
});

describe('a loop that stores through a member', () => {
  const LIST = 'class List { u32* items; u32 length; };';
  const versionsOf = (body) =>
    compiled(`${LIST} void f(List& list, u32 n) { unsafe { ${body} } }`)
      .inEachLoop.map(({ lookUps, loads, checksAndCalls }) => [lookUps, loads, checksAndCalls])
      .sort();

  test('gets a version with no look-up, no load and only the check of the element', () => {
    expect(versionsOf('for (u32 i = 0; i < list.length; i++) { list.items[i / 2] = n; }')).toEqual([
      [0, 0, 1],
      [1, 3, 3],
    ]);
  });

  test('checks the member once, though what it stores may be unset', () => {
    const loop = 'for (u32 i = 0; i < n; i++) { u8* bytes = cast(u8*, list.items); bytes[1] = bytes[0]; }';
    expect(versionsOf(loop).map(([, , checks]) => checks)).toEqual([2, 3]);
  });

  test('gets none if that would compare a great many handles', () => {
    const loopOver = (count) => {
      const lists = range(count).map((n) => `List* list${n} = cast(List**, list.items)[${n}];`);
      const stores = range(count).map((n) => `*list${n}->items = i;`);
      return `${lists.join(' ')} for (u32 i = 0; i < n; i++) { ${stores.join(' ')} }`;
    };
    expect([3, 40].map((count) => versionsOf(loopOver(count)).length)).toEqual([2, 1]);
  });

  test('gets none if it changes the member too', () => {
    expect(versionsOf('for (u32 i = 0; i < n; i++) { *list.items = i; list.items++; }').length).toBe(1);
  });

  test('is copied with the loop around it, only if that gains too', () => {
    const nest = (outer) =>
      `for (u32 i = 0; i < n; i++) { ${outer} for (u32 j = 0; j < n; j++) { list.items[j] = i; } }`;
    expect(['', 'list.items[i] = 0;'].map((outer) => versionsOf(nest(outer)).length)).toEqual([3, 4]);
  });
});

test.each([
  ['for (u32 i = 0; i < n; i++) { sum += p[i].a; }', 0],
  ['for (u32 i = 1; i <= n; i++) { p[2 * i].a = p[i].b; }', 0],
  ['for (u32 i = 1; i < n; i++) { for (u32 j = 0; j < i; j++) { sum += p[(i - 1) * n + j].a; } }', 0],
  ['for (u32 i = 0; i < n; i++) { Pair x = p[i]; sum += x.a * x.b; }', 0],
  ['for (u32 i = 0; i < n; i++) { Pair* x = p + i; if (x->a > 0) { sum += x->b; } }', 0],
  ['for (u32 i = 0; i < n; i++) { sum += p[i].a + p[sum].a; }', 1],
  ['for (u32 i = 0; i < n; i++) { if (sum < 9) { sum += p[i].a; } }', 1],
  ['for (u32 i = 0; i != n; i++) { sum += p[i].a; }', 1],
  ['for (u32 i = 0; i < n; i++) { if (p[i].a == 0) { break; } }', 1],
])('a test before `%s` leaves %i checks in it', (loop, checks) => {
  const { inEachLoop } = compiled(`${PAIR} u32 f(Pair* p, u32 n) { u32 sum = 0; unsafe { ${loop} } return sum; }`);
  const innermost = inEachLoop.filter(({ loads }) => loads > 0);
  expect(Math.min(...innermost.map(({ guards, checksAndCalls }) => guards + checksAndCalls))).toBe(checks);
});

test('a brief loop gets no version for its checks', () => {
  const source =
    'u32 f(u32* p, u32 n) { u32 sum = 0; unsafe { for (u32 i = 0; i < n; i++) { sum += p[i]; } } return sum; }';
  expect([false, true].map((isBrief) => compiled(source, '', isBrief).inEachLoop.length)).toEqual([2, 1]);
});

test.each([
  [3, true],
  [30, false],
])('whether a loop of %i turns is brief is %s, however often its heat is renewed', (turns, isBrief) => {
  after('void f(u32 n) { while (n > 0) { n--; } } void main() {}', ({ routines }) => {
    const spots = new HotSpots(routines, 20);
    const [head] = routines[0].loopHeads;
    const loop = spots.at(0, head);
    for (const call of range(10)) {
      spots.heat[0] -= 1;
      spots.heat[loop.counter] -= turns + 1;
      if (call === 4) [loop, spots.at(0, 0)].forEach((spot) => spots.delay(spot));
    }
    expect(spots.isBrief(0, head)).toBe(isBrief);
  });
});

test('an access that the interpreter has seen past the ready length goes by the shadow', () => {
  const source = 'u32 f(u32* p) { unsafe { return p[1]; } }';
  const main = (first) =>
    `u32* p = cast(u32*, malloc(8u64)); p[${first}] = 1; p[1] = 1; for (u32 i = 0; i < 9; i++) { f(p); }`;
  expect([0, 1].map((first) => compiled(source, main(first)).accesses[0].needsShadow)).toEqual([false, true]);
});

test('a write that the interpreter has seen fill a block is compiled for that', () => {
  const source = 'void f(u32* p, u32 i) { unsafe { p[i] = i; } }';
  const main = (block) => `u32* p = cast(u32*, ${block}); for (u32 i = 0; i < 9; i++) { f(p, i); }`;
  const blocks = ['malloc(36u64)', 'calloc(9u64, 4u64)'];
  expect(blocks.map((block) => compiled(source, main(block)).accesses[0].fills)).toEqual([true, false]);
});

test('a block that was filled out of order is ready once it is whole', () => {
  const main =
    'u32* p = cast(u32*, malloc(12u64)); p[1] = 1; p[0] = 1; p[2] = 1; for (u32 i = 0; i < 9; i++) { f(p); }';
  expect(compiled('u32 f(u32* p) { unsafe { return p[2]; } }', main).accesses[0].needsShadow).toBe(false);
});

test.each([
  ['if (a < b) { a = b + 1; }', 0],
  ['if (a < 2) { return 0; } if (a >= b) { return b - 1; }', 0],
  ['if (a < b) { a = b / 3; }', 1],
  ['if (a < b) { a = (((a * b + 1) * b + 2) * b); }', 1],
])('conditional moves leave of `%s` %i branches', (statement, branches) => {
  const { blocks } = compiled(`u32 g(u32 a, u32 b) { ${statement} return a; } u32 f(u32 a, u32 b) { return g(a, b); }`);
  expect(blocks.filter(({ outgoing }) => outgoing.length > 1).length).toBe(branches);
});

test.each([
  ['for (u32 i = 0; i < 8; i++) { sum += a[i]; }', 0],
  ['for (u32 i = 7; i != 1; i -= 2) { sum += a[i]; }', 0],
  ['for (u32 i = 0; i < 3; i++) { for (u32 j = 0; j <= 2; j++) { sum += a[i + j]; } }', 0],
  ['for (u32 i = 0; i < n; i++) { for (u32 j = 0; j < 3; j++) { sum += a[j]; } }', 1],
  ['for (u32 i = 0; i < 9; i++) { sum += a[i]; }', 1],
  ['for (u32 i = n; i < 8; i++) { sum += a[i]; }', 1],
  ['for (u32 i = 0; i < 8; i++) { i += a[i]; }', 1],
  ['for (u32 i = 0; i < 8; i++) { print_u32(i); }', 1],
])('unrolling leaves of `%s` %i loops', (statement, loops) => {
  const { inEachLoop } = compiled(`u32 f(u32[9] a, u32 n) { u32 sum = 0; ${statement} return sum; }`);
  expect(inEachLoop.length).toBe(loops);
});

test.each([
  ['free(realloc(realloc(malloc(8u64), 7u64), 99u64));', []],
  ['u8* p = cast(u8*, calloc(9u64, 1u64)); strcpy(p, "ab"); memmove(p + 1, p, strlen(p)); strcmp(p, "a");', []],
  ['putchar(10i32); printf("%5u %-9s %.2f\\n", 1, "a", 0.3);', []],
  ['printf("%e", 0.3);', ['printf']],
])('in compiled code, %s crosses to JavaScript for %j', (statements, expected) => {
  // The first block gives the heap a fresh stretch, and the first write starts the buffer.
  const source = `void main() { unsafe { malloc(1u64); putchar(32i32); ${statements} } }`;
  const settings = { engine: 'compiled', streams: SILENT, ignoresLeaks: true, unbufferedWrites: 1 };
  const run = startRun(prepare(modulesOf(source), {}), settings);
  const crossings = vi.spyOn(run.machine, 'callExternal');
  expect(run.resume().fault).toBe(null);
  run.close();
  const names = crossings.mock.calls.map(([id]) => run.machine.program.statics[id].name);
  expect(names).toEqual(['malloc', 'putchar', ...expected]);
});

test('a switch is one block with its cases', () => {
  const cases = range(6).map((n) => `case ${3 * n}: { return ${n}; }`);
  const { blocks } = compiled(`u32 f(u32 x) { switch (x + 1) { ${cases.join(' ')} } return 9; }`);
  expect(blocks.flatMap((block) => block.cases ?? [])).toEqual([0n, 3n, 6n, 9n, 12n, 15n]);
});

test('a class that a callee only reads is not copied', () => {
  const copiesIn = (body) =>
    after(`${PAIR} u32 f(Pair p) { ${body} return p.a; } void main() {}`, ({ program }) =>
      program.functions[0].body.blocks.flatMap(({ instructions }) => instructions.filter(({ op }) => op === 'copy')),
    );
  expect([copiesIn('').length, copiesIn('p.b = 1;').length]).toEqual([0, 1]);
});

describe('what is compiled', () => {
  const logOf = (source) => {
    const log = [];
    runOnVm(modulesOf(source), { log: (line) => log.push(line) });
    return log;
  };

  test('is the outermost warm loop, once', () => {
    const source = `u32 twice(u32 x) { return 2 * x; } void main() { u32 sum = 0;
      for (u32 i = 0; i < 9000; i++) {
        for (u32 j = 0; j < 5; j++) { sum += twice(j); } } }`;
    expect(logOf(source)).toEqual(['compiled main from its loop at line 3']);
  });

  test('is not compiled again with the loop around it, until that has turned often', () => {
    const source = (rows) => `void main() { u32 sum = 0; for (u32 i = 0; i < ${rows}; i++) {
      for (u32 j = 0; j < (i < 3 ? 9000 : 9); j++) { ${'sum = sum * j + i; '.repeat(200)} } } }`;
    expect([3000, 90_000].map((rows) => logOf(source(rows)).length)).toEqual([1, 2]);
  });

  test('has a plain version only once its quick one has been turned down', () => {
    const source = (target) => `class List { u32* items; u32 length; };
      unsafe void work(List* list) { for (u32 i = 0; i < 9000; i++) { *list->items = list->length + 1; } }
      unsafe void main() { u32 other; List list = { .items = &other; .length = 0; };
        work(&list); list.items = &${target}; work(&list); }`;
    expect(['other', 'list.length'].map((target) => logOf(source(target)).length)).toEqual([1, 2]);
  });

  test.each([
    'for (u32 i = 1; i <= 9000; i++) { sum += p[i - 1]; }',
    'for (u32 i = 2; i < 9000; i += 2) { sum += p[i - 2]; }',
    'for (u32 i = 1; i < 900; i++) { for (u32 j = i + 1; j < i + 20; j++) { sum += p[j - 2]; } }',
    'u32* last = p + 8999; for (u32 i = 0; i < 8999; i++) { p[i] = *last; }',
  ])('need not be compiled again, since what it assumes holds: %s', (loop) => {
    const source = `unsafe void main() { u32 sum = 0; u32* p = cast(u32*, calloc(9000u64, 4u64)); ${loop} }`;
    expect(logOf(source).length).toBe(1);
  });

  test('is all the targets of a pointer at once, if they are many', () => {
    const functions = range(40).map((n) => `u32 add${n}(u32 x) { return x + ${n}; }`);
    const table = range(40).map((n) => `table[${n}] = add${n};`);
    const source = `${functions.join(' ')} void main() { u32(*)(u32)[40] table; ${table.join(' ')}
      for (u32 i = 0; i < 99000; i++) { table[i % 40](i); } }`;
    expect(logOf(source).length).toBe(2);
  });
});

describe('memory', () => {
  const heapBlocks = ({ memory, arena }) => {
    const blocks = [];
    memory.allocations.forEach(
      (entry) => memory.isHeapBlock(entry) && blocks.push(arena.table.slice(entry, entry + 4)),
    );
    return blocks;
  };

  test('a large global gets no shadow', () => {
    const shadowOf = ({ memory, arena, program }) =>
      arena.shadowBytes[
        memory.statics.addresses[program.statics.find(({ kind }) => kind === 'global').id] + 900_000_000
      ];
    expect(after('u8[1000000000] huge; u32 main() { return huge[900000000] + 0; }', shadowOf)).toBe(0);
  });

  test('realloc grows a block in place while its size class has room', () => {
    const source = (grow) => `void main() { unsafe { void* p = malloc(1025u64); ${grow} } }`;
    const [[before], [grown]] = ['if (p == null) { realloc(p, 1100u64); }', 'realloc(p, 1100u64);'].map((grow) =>
      after(source(grow), heapBlocks),
    );
    expect([grown[BASE], grown[SIZE]]).toEqual([before[BASE], 1100]);
  });

  test.each([
    ['alone', ''],
    ['with a block that was made after it', 'malloc(9000000u64);'],
  ])('realloc from 900 MB to 1,000 MB has room %s, and keeps the bytes', (_, more) => {
    const source = `u32 main() { unsafe { u8* p = cast(u8*, malloc(900000000u64)); p[899999999] = 7u8; ${more}
      p = cast(u8*, realloc(p, 1000000000u64)); p[999999999] = 1u8; u32 kept = p[899999999] + 0; free(p); return kept; } }`;
    expect(runOnVm(modulesOf(source), { engine: 'interp', ignoresLeaks: true }).status).toBe(7);
  });
});
