// Plants one memory error, of a known kind and at a known operation, at the end of an otherwise correct program.
//
// Each scenario has a use of memory that is fine, and a way to damage it. Running the use before and after, or in
// every turn of a loop that damages it for the last, catches a check that was wrongly merged with another or hoisted.

import type { FaultCode } from '../../host/outcome.js';
import type { Value, Variable } from '../../mir/builder/api.js';
import type { Module } from '../../mir/module.js';
import { isScalar, PRIMITIVES, type Type } from '../../mir/types.js';
import { allocate, callLibrary } from './c-library.js';
import type { Choices, Weighted } from './choices.js';
import type { Context } from './context.js';
import { expression, initialize, literal } from './expressions.js';
import { flawedSweep } from './flawed-sweep.js';
import { nearlyProved } from './nearly-proved.js';
import { observe } from './observe.js';
import { generateProgram } from './program.js';

export interface PlantedError {
  readonly module: Module;
  readonly code: FaultCode;
  /** The `line` of the operation that must fault. */
  readonly line: number;
}

interface Scenario {
  readonly code: FaultCode;
  /** Gives the line of the operation that faults once it is damaged. */
  readonly use: () => number;
  readonly damage: () => void;
  /** Runs before each use that may be damaged. */
  readonly prepare?: () => void;
}

const QUICK = { endings: false, hotLoop: false, warmLoop: false, longFunction: false, hugeFunction: false };

export function plantMemoryError(choices: Choices): PlantedError {
  let planted: Omit<PlantedError, 'module'> | undefined;
  const plant = (context: Context): void => {
    const turns = choices.pick([0, 0, 2, 3, 70]);
    const write = choices.weighted(SCENARIOS);
    planted = write(context, turns);
  };
  const finale = (context: Context): void => {
    if (choices.chance(0.5)) return plant(context);
    context.program.define('culprit', 'void', [], plant);
    context.code.call('culprit');
  };
  const features = { ...QUICK, recursion: false, functionPointers: false, heap: false, library: false };
  const module = generateProgram(choices, { features, size: choices.between(0, 20), finale });
  if (planted === undefined) throw new Error('main has no finale');
  return { module, ...planted };
}

/** With no turns, there is no loop. */
type Planter = (context: Context, turns: number) => Omit<PlantedError, 'module'>;

function staged(make: (context: Context) => Scenario): Planter {
  return (context, turns) => {
    const { code, choices } = context;
    const scenario = make(context);
    const { use, damage, prepare } = scenario;
    let line = 0;
    const turn = (damageIfDue: () => void): void => {
      prepare?.();
      if (!prepare && choices.chance(0.85)) use();
      damageIfDue();
      line = use();
    };
    const damageIn = (counter: Variable, due: number): void =>
      code.if(code.apply('compare-equal', code.load(counter), code.literal('u32', due)), damage);
    if (turns === 0) {
      turn(damage);
    } else if (prepare || choices.chance(0.4)) {
      context.count(turns, (counter) => turn(() => damageIn(counter, turns - 1)));
    } else {
      // Only the way round the loop leads from the damage to the use.
      context.count(turns, (counter) => {
        line = use();
        damageIn(counter, turns - 2);
      });
    }
    return { code: scenario.code, line };
  };
}

type Storage = 'heap' | 'holed' | 'variable' | 'global';

function someStorage({ choices }: Context, mayHaveHole = true): Storage {
  return choices.pick<Storage>(['heap', 'variable', 'global', ...(mayHaveHole ? ['holed' as const] : [])]);
}

/** A variable that points to the first of that many initialized elements, with which an allocation ends. */
function pointerTo(context: Context, type: Type, storage: Storage, count = 1): Variable {
  const { code, types, program } = context;
  const first = (): Value => {
    const whole = count > 1 ? types.named(`${type.name}[${count}]`) : type;
    const place = storage === 'global' ? program.addGlobal(whole).place(code) : code.load(context.variable(whole));
    return code.addressOf(count > 1 ? code.index(place, code.literal('u32', 0)) : place);
  };
  // A block with an unset byte before the elements is never ready, so engines must go by its shadow.
  const afterHole = (): Value => code.apply('add', allocate(context, type, count + 1), code.literal('u32', 1));
  const pointer = storage === 'heap' ? allocate(context, type, count) : storage === 'holed' ? afterHole() : first();
  if (count > 1 || context.choices.chance(0.3)) callLibrary(context, 'memset', pointer, 1, count * type.size);
  else initialize(context, code.dereference(pointer), 0);
  return context.variable(pointer.type, pointer);
}

type Access = (context: Context, pointer: Value) => number;

const read: Access = (context, pointer) => {
  const place = context.code.dereference(pointer);
  const line = context.program.size;
  observe(context, context.code.load(context.variable(place.type, place)));
  return line;
};

const write: Access = (context, pointer) => {
  const place = context.code.dereference(pointer);
  const type = context.typeOf(place);
  context.code.store(place, isScalar(type) ? literal(context, type) : expression(context, type, 0));
  return context.program.size;
};

/** A read shows that the bytes are there, but not that they may be written. */
const update: Access = (context, pointer) => {
  read(context, pointer);
  return write(context, pointer);
};

function library(name: 'memset' | 'memmove'): Access {
  return (context, pointer) => {
    const type = context.typeOf(pointer);
    const size = 'target' in type ? type.target.size : 0;
    const spare = (): Value => context.code.addressOf(context.code.load(context.variable(`u8[${size}]`)));
    if (name === 'memset') callLibrary(context, name, pointer, 0, size);
    else callLibrary(context, name, spare(), pointer, size);
    return context.program.size;
  };
}

/** A large frame does that in fewer operations than a long body would, so the program still reduces well. */
function resistInlining(context: Context): void {
  const { code } = context;
  code.store(code.index(code.load(context.variable('u8[70000]')), code.literal('u8', 0)), code.character(0));
}

/** One of the accesses, made here or in a small function that an engine may inline. */
function someUse(
  context: Context,
  type: Type,
  accesses = [read, read, read, write, write, write, library('memset'), library('memmove')],
): (pointer: Value) => number {
  const { choices, program, code } = context;
  const access = choices.pick(accesses);
  if (choices.chance(0.75)) return (pointer) => access(context, pointer);
  let line = 0;
  program.define('touch', 'void', [['p', `${type.name}*`]], (inner, p) => {
    line = access(inner, inner.code.load(p));
    if (choices.chance(0.1)) resistInlining(inner);
  });
  return (pointer) => {
    code.call('touch', pointer);
    return line;
  };
}

/** A scenario in which only what the pointer points to changes. */
function through(
  context: Context,
  code: FaultCode,
  type: Type,
  pointer: Variable,
  damage: () => unknown,
  accesses?: Access[],
): Scenario {
  const use = someUse(context, type, accesses);
  return { code, use: () => use(context.code.load(pointer)), damage };
}

function assign(context: Context, pointer: Variable, value: Value): void {
  context.code.store(context.code.load(pointer), context.cast(value, pointer.type));
}

function moveBytes(context: Context, pointer: Variable, bytes: number): void {
  const { code } = context;
  assign(context, pointer, code.apply('add', context.cast(code.load(pointer), 'u8*'), code.literal('i32', bytes)));
}

const walkOffTheEnd: Planter = (context, turns) => {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const length = Math.max(turns, 1);
  const isDownward = choices.chance(0.3);
  const pointer = pointerTo(context, type, someStorage(context, !isDownward), length);
  const use = someUse(context, type);
  if (isDownward) moveBytes(context, pointer, (length - 1) * type.size);
  const at = (index: Value): number => use(code.apply(isDownward ? 'subtract' : 'add', code.load(pointer), index));
  let line = 0;
  if (turns > 0) context.count(length + 1, (counter) => (line = at(code.load(counter))));
  else for (const index of [0, 1]) line = at(code.literal('u32', index));
  return { code: 'out-of-bounds', line };
};

/** Each write starts where the initialized bytes end, and so does the one too many. */
const fillPastTheEnd: Planter = (context, turns) => {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const length = Math.max(turns, 1);
  const block = allocate(context, type, length);
  const pointer = context.variable(block.type, block);
  let line = 0;
  context.count(
    length + 1,
    (counter) => (line = write(context, code.apply('add', code.load(pointer), code.load(counter)))),
  );
  return { code: 'out-of-bounds', line };
};

function strayPointer(context: Context): Scenario {
  const type = context.types.somePlain();
  const bytes = context.choices.pick([1, 1, -1, type.size, -type.size, 4096, 2 ** 29]);
  const pointer = pointerTo(context, type, someStorage(context, bytes > 0));
  return through(context, 'out-of-bounds', type, pointer, () => moveBytes(context, pointer, bytes));
}

function useAfterFree(context: Context): Scenario {
  const { code, choices, types, program } = context;
  const type = types.somePlain();
  const pointer = pointerTo(context, type, 'heap');
  const release = (): Value => {
    program.define('release', 'void', [['p', pointer.type]], (inner, p) => {
      callLibrary(inner, 'free', inner.code.load(p));
      if (choices.chance(0.7)) resistInlining(inner);
    });
    const callee = code.symbol('release');
    return code.call(
      choices.chance(0.2) ? code.load(context.variable(callee.type, callee)) : callee,
      code.load(pointer),
    );
  };
  return through(context, 'use-after-free', type, pointer, () => {
    choices.pick([
      () => callLibrary(context, 'free', code.load(pointer)),
      () => callLibrary(context, 'realloc', code.load(pointer), type.size),
      release,
    ])();
    // The same memory is then likely to be in use again.
    if (choices.chance(0.5)) pointerTo(context, type, 'heap');
  });
}

/** A loop reads the same pointer from a block in each turn, and stores through it. An engine may check that read before the loop. */
function freedHolder(context: Context): Scenario {
  const { code } = context;
  const target = pointerTo(context, PRIMITIVES.u32, someStorage(context));
  const holder = context.variable('u32**', allocate(context, context.types.named('u32*')));
  code.store(code.dereference(code.load(holder)), code.load(target));
  const use = (): number => {
    let line = 0;
    context.count(2, (counter) => {
      const held = code.dereference(code.load(holder));
      line = context.program.size;
      code.store(code.dereference(held), code.load(counter));
    });
    return line;
  };
  return { code: 'use-after-free', use, damage: () => callLibrary(context, 'free', code.load(holder)) };
}

function useAfterScope(context: Context): Scenario {
  const { code, choices, types, program } = context;
  const type = types.somePlain();
  const pointer = pointerTo(context, type, someStorage(context));
  const dying = (inner: Context): Value => inner.code.load(pointerTo(inner, type, 'variable'));
  const returned = (): Value => {
    const parameter = (inner: Context, p: Variable): void =>
      inner.code.return(choices.chance(0.5) ? dying(inner) : inner.code.addressOf(inner.code.load(p)));
    program.define('dangle', pointer.type, [['p', type.name]], parameter);
    return code.call('dangle', code.dereference(code.load(pointer)));
  };
  return through(context, 'use-after-scope', type, pointer, () => {
    assign(context, pointer, choices.chance(0.5) ? code.scope(() => dying(context)) : returned());
    if (choices.chance(0.5)) pointerTo(context, type, 'variable');
  });
}

function badFree(context: Context): Scenario {
  const { code, choices } = context;
  const pointer = context.variable('u8*');
  const [fault, damage] = choices.pick<[FaultCode, () => unknown]>([
    ['double-free', () => callLibrary(context, 'free', code.load(pointer))],
    ['double-free', () => callLibrary(context, 'realloc', code.load(pointer), 64)],
    ['invalid-free', () => moveBytes(context, pointer, choices.pick([1, 8]))],
    ['invalid-free', () => assign(context, pointer, code.string('text'))],
    ['invalid-free', () => assign(context, pointer, code.addressOf(code.load(pointer)))],
  ]);
  const use = (): number => {
    callLibrary(context, 'free', code.load(pointer));
    return context.program.size;
  };
  return { code: fault, prepare: () => assign(context, pointer, callLibrary(context, 'malloc', 16)), damage, use };
}

/** One byte becomes unset, by a copy of a byte that is; or all do, by a move to a fresh block. */
function unsetMemory(context: Context): Scenario {
  const { code, choices, types } = context;
  const type = choices.pick([...types.numbers, PRIMITIVES.bool]);
  const pointer = pointerTo(context, type, someStorage(context));
  const byte = (): Value =>
    code.apply('add', context.cast(code.load(pointer), 'u8*'), code.literal('u32', choices.between(0, type.size - 1)));
  const unset = (): Value => code.load(context.variable('u8[1]'));
  const damage = choices.pick([
    () => callLibrary(context, 'memcpy', byte(), code.addressOf(unset()), 1),
    () => code.store(context.view(byte(), types.named('u8[1]')), unset()),
    () => code.store(code.dereference(byte()), code.dereference(allocate(context, PRIMITIVES.u8))),
    () => code.call(unsetter(context), byte()),
    () => assign(context, pointer, allocate(context, type)),
  ]);
  return through(context, 'uninitialized-read', type, pointer, damage, [read]);
}

/** The last byte is cut off by `realloc`, and comes back unset: in place, or in a block that moves. */
function unsetTail(context: Context): Scenario {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers.filter(({ size }) => size > 1).concat(PRIMITIVES.u32));
  const pointer = pointerTo(context, type, 'heap');
  const resize = (size: number): void =>
    assign(context, pointer, callLibrary(context, 'realloc', code.load(pointer), size));
  const damage = (): void => [type.size - 1, choices.pick([type.size, 40])].forEach(resize);
  return through(context, 'uninitialized-read', type, pointer, damage, [read]);
}

/** The pointer steps back from an element that is set to one that never was, perhaps in a block that has moved. */
function backIntoHole(context: Context): Scenario {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const pointer = pointerTo(context, type, 'holed');
  if (choices.chance(0.5)) {
    moveBytes(context, pointer, -type.size);
    assign(context, pointer, callLibrary(context, 'realloc', code.load(pointer), 40));
    moveBytes(context, pointer, type.size);
  }
  return through(context, 'uninitialized-read', type, pointer, () => moveBytes(context, pointer, -type.size), [read]);
}

/** Defines a function that makes one byte unset, and gives its name. */
function unsetter({ program, choices }: Context): string {
  program.define('unset', 'void', [['p', 'u8*']], (inner, p) => {
    inner.code.store(
      inner.view(inner.code.load(p), inner.types.named('u8[1]')),
      inner.code.load(inner.variable('u8[1]')),
    );
    if (choices.chance(0.7)) resistInlining(inner);
  });
  return 'unset';
}

/** A variable, or an element of one, that is declared anew in each turn and set in all but the last. */
const unsetVariable: Planter = (context, turns) => {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const [isArray, isAddressTaken] = [choices.chance(0.4), choices.chance(0.3)];
  let line = 0;
  context.count(turns + 1, (counter) => {
    const variable = context.variable(isArray ? `${type.name}[2]` : type);
    const place = (): Value =>
      isArray ? code.index(code.load(variable), code.literal('u32', 1)) : code.load(variable);
    if (isAddressTaken) code.addressOf(place());
    const isEarly = code.apply('compare-less', code.load(counter), code.literal('u32', turns));
    code.if(isEarly, () => code.store(place(), literal(context, type)));
    const value = place();
    line = context.program.size;
    observe(context, value);
  });
  return { code: 'uninitialized-read', line };
};

/** An index that a test, a mask or a remainder keeps nearly in range, and that reaches the length in the last turn. */
const indexJustPastBound: Planter = (context, turns) => {
  const { code, choices } = context;
  const length = choices.pick([1, 3, 7]);
  const array = context.variable(`u32[${length}]`);
  const number = (value: number): Value => code.literal('u32', value);
  let line = 0;
  context.count(turns + length + 1, (counter) => {
    const use = (index: Value): void => {
      const element = code.index(code.load(array), index);
      line = context.program.size;
      code.store(element, number(1));
    };
    const turn = code.load(counter);
    choices.pick([
      () => use(code.apply('bitwise-and', turn, number(length))),
      () => use(code.apply('modulo', turn, number(length + 1))),
      () => code.if(code.apply('compare-less', turn, number(length + 1)), () => use(turn)),
      () => code.if(code.apply('compare-less-equal', turn, number(length)), () => use(turn)),
    ])();
  });
  return { code: 'index-out-of-bounds', line };
};

/** The variable ends between two uses of a pointer to it, in one function. */
const useAfterOwnScope: Planter = (context) => {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const use = someUse(context, type);
  const pointer = code.scope(() => {
    const start = code.load(pointerTo(context, type, 'variable'));
    // An engine that can't tell where it points must check it like any other pointer.
    const own = choices.chance(0.6) ? code.apply('add', start, context.disguised(PRIMITIVES.u32, 0)) : start;
    use(own);
    return own;
  });
  return { code: 'use-after-scope', line: use(pointer) };
};

function overlappingCopy(context: Context): Scenario {
  const { code, choices } = context;
  const from = pointerTo(context, PRIMITIVES.u8, someStorage(context), 16);
  const to = context.variable('u8*', code.apply('add', code.load(from), code.literal('u32', 8)));
  const pointers = choices.chance(0.5) ? [to, from] : [from, to];
  const use = (): number => {
    callLibrary(context, 'memcpy', ...pointers.map((pointer) => code.load(pointer)), 8);
    return context.program.size;
  };
  return { code: 'overlapping-copy', use, damage: () => moveBytes(context, to, -choices.pick([1, 7])) };
}

function writeToConstant(context: Context): Scenario {
  const type = context.choices.pick(context.types.numbers);
  const pointer = pointerTo(context, type, someStorage(context));
  const damage = (): void => assign(context, pointer, context.code.string('a constant'));
  return through(context, 'write-to-constant', type, pointer, damage, [write, update, update, library('memset')]);
}

function forgedPointer(context: Context): Scenario {
  const { code, types } = context;
  const type = types.somePlain();
  const pointer = pointerTo(context, type, someStorage(context));
  const damage = (): Value => callLibrary(context, 'memset', code.addressOf(code.load(pointer)), 0x7a, 8);
  return through(context, 'invalid-pointer', type, pointer, damage);
}

function invalidCall(context: Context): Scenario {
  const { code, choices, program } = context;
  program.define('right', 'void', [], () => undefined);
  program.define('wrong', 'void', [['n', 'u32']], () => undefined);
  const callee = context.variable('void(*)()', code.symbol('right'));
  const damage = (): void => {
    const other = choices.chance(0.6) ? code.symbol('wrong') : code.string('data');
    code.store(context.view(code.addressOf(code.load(callee)), context.typeOf(other)), other);
  };
  const use = (): number => {
    code.call(code.load(callee));
    return program.size;
  };
  return { code: 'invalid-call', use, damage };
}

// Freeing comes up most, since it is what makes an earlier check of the same pointer worthless.
const SCENARIOS: Weighted<Planter> = [
  [2, walkOffTheEnd],
  [2, fillPastTheEnd],
  [1, unsetVariable],
  [1, indexJustPastBound],
  [2, useAfterOwnScope],
  [2, nearlyProved],
  [3, flawedSweep],
  [2, staged(writeToConstant)],
  [2, staged(strayPointer)],
  [7, staged(useAfterFree)],
  [3, staged(useAfterScope)],
  [4, staged(unsetMemory)],
  ...[unsetTail, backIntoHole, freedHolder, badFree, overlappingCopy, forgedPointer, invalidCall].map(
    (make) => [1, staged(make)] as const,
  ),
];
