// Statements that alias, allocate and pun. Most offer what they set up to a nested block, which uses it at random.

import type { Value, Variable } from '../../mir/builder/api.js';
import { isAggregate, PRIMITIVES, type Type } from '../../mir/types.js';
import { allocate, callLibrary, sizeArgument } from './c-library.js';
import { someInteger } from './constants.js';
import { ANY_RANK, type Context } from './context.js';
import { condition, expression, initialize, literal } from './expressions.js';
import { observe, observeParts } from './observe.js';
import { placeIn, plainPlace, someRoot, someUnsigned } from './places.js';
import { block, declaration, scoped, type StatementTable } from './statements.js';
import { INTEGER_TYPES, NUMERIC_TYPES } from './type-pool.js';

export function memoryStatements({ features, repeats }: Context): StatementTable {
  const { pointers, heap, punning, classes } = features;
  return [
    [pointers && 3, alias],
    [pointers && 7, scoped(maybeNull)],
    [pointers && 4, scoped(pointerWalk)],
    [heap && 6, scoped(heapBlock)],
    [heap && pointers && repeats < 10 && 1, scoped(linkedList)],
    [heap && 1, scoped(emptyOrHugeBlock)],
    [heap && 1, scoped(grownWithHole)],
    [punning && 4, scoped(overlappingViews)],
    [punning && 2, scoped(floatBits)],
    [punning && pointers && repeats < 10 && 1, scoped(pointerByBytes)],
    [classes && 1, scoped(partlySetCopy)],
    [features.arrays && 2, scoped(matrix)],
    [punning && repeats < 10 && 1, scoped(bytewiseCopy)],
    [heap && pointers && repeats < 10 && 2, scoped(aliasedInLoop)],
    [heap && pointers && repeats < 10 && 2, scoped(storeThroughMember)],
    [features.largeBlocks && repeats < 3 && 10, scoped(largeZeroedBlock)],
    [features.arrays && features.loops && repeats < 3 && 3, scoped(tallyInLoop)],
    [heap && features.globals && 1, scoped(keptInGlobal)],
  ];
}

/** A second way to some storage, through a pointer. It may be storage that holds pointers itself. */
function alias(context: Context): void {
  const { code, choices, types } = context;
  const root = someRoot(context, ({ isWritable }) => isWritable);
  if (root === undefined) return declaration(context);
  const type = choices.pick([...types.partsOf(root.type)]);
  const address = code.addressOf(placeIn(context, root, type), choices.pick(['pointer', 'reference']));
  const pointer = context.variable(address.type, address);
  context.offer(type, () => code.dereference(code.load(pointer)), { rank: root.rank, holds: root.holds });
}

/** A pointer that is tested before it is used. A global one starts as null, and keeps what an earlier call set. */
function maybeNull(context: Context): void {
  const { code, choices, program, types } = context;
  const target = choices.pick(types.numbers);
  const type = `${target.name}*`;
  const isGlobal = context.features.globals && choices.chance(0.5);
  const name = program.freshName('optional');
  const local = isGlobal ? undefined : context.variable(type, code.literal(type, null));
  if (isGlobal) program.draft.global(name, choices.chance(0.7) ? type : `${target.name}&`);
  const place = (): Value => (local ? code.load(local) : code.symbol(name));
  code.if(condition(context, 0), () => {
    const holder = place();
    code.store(holder, context.cast(code.addressOf(plainPlace(context, target, isGlobal ? 0 : ANY_RANK)), holder.type));
  });
  const pointer = context.cast(place(), type);
  code.if(code.apply('compare-not-equal', pointer, code.literal(type, null)), () => observe(context, pointer));
}

/** Moves a pointer by counts of every integer type. On the way it may be far outside its array, which is allowed. */
function pointerWalk(context: Context): void {
  const { code, choices, types } = context;
  const element = types.somePlain();
  const length = choices.between(2, 3);
  const array = context.variable(`${element.name}[${length}]`);
  initialize(context, code.load(array), 0);
  const at = (index: number): Value => code.addressOf(code.index(code.load(array), code.literal('u32', index)));
  const move = (pointer: Value, operator: 'add' | 'subtract', type: Type, count: bigint): Value =>
    code.apply(operator, pointer, context.disguised(type, count));
  const [start, end] = [choices.between(0, length - 1), choices.between(0, length - 1)];
  const type = choices.pick(INTEGER_TYPES);
  const out = someInteger(choices, type) % 70_000n;
  const operator = choices.pick(['add', 'subtract'] as const);
  const astray = move(at(start), operator, type, out);
  const back = BigInt(end - start) - (operator === 'add' ? out : -out);
  const arrived = move(astray, 'add', choices.pick([PRIMITIVES.i32, PRIMITIVES.i64]), back);
  observe(context, code.apply('compare-equal', arrived, at(choices.between(0, length - 1))));
  if (choices.chance(0.5)) code.store(code.dereference(arrived), expression(context, element, 1));
  observeParts(context, choices.chance(0.5) ? code.dereference(arrived) : code.load(array));
}

/** Writes and reads one element through two indices, each of which may or may not be a constant. */
function matrix(context: Context): void {
  const { code, choices, types } = context;
  const element = choices.pick(types.numbers);
  // Engines keep a variable of more than 64 KiB apart from its frame.
  const rows = context.repeats < 5 && choices.chance(0.2) ? Math.ceil(22_000 / element.size) : 2;
  const variable = context.variable(`${element.name}[3][${rows}]`);
  const [row, column] = [choices.between(0, Math.min(rows - 1, 255)), choices.between(0, 2)];
  const at = (array: Value, index: number): Value => code.index(array, context.disguised(someUnsigned(context), index));
  const place = (): Value => at(at(code.load(variable), row), column);
  code.store(place(), literal(context, element));
  observe(context, place());
}

/** An early exit from the nested block leaks it, as it would in C. */
function heapBlock(context: Context): void {
  const { code, choices, types } = context;
  const type = types.somePlain();
  const size = sizeArgument(context, type);
  const isZeroed = choices.chance(0.4);
  const made = isZeroed ? callLibrary(context, 'calloc', choices.between(1, 3), size) : allocate(context, type);
  const pointer = context.variable(`${type.name}&`, made);
  const place = (): Value => code.dereference(code.load(pointer));
  if (!isZeroed) initialize(context, place(), 1);
  if (choices.chance(0.4)) {
    const larger = sizeArgument(context, type, choices.pick([1, 2, 5, 100]));
    code.store(code.load(pointer), callLibrary(context, 'realloc', code.load(pointer), larger));
  }
  block(context, () => context.offer(type, place));
  if (choices.chance(0.9)) callLibrary(context, 'free', code.load(pointer));
}

/** Only the shadow knows that an element after an unset one is set, so `realloc` must move that too. */
function grownWithHole(context: Context): void {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const second = (block: Value): Value =>
    code.dereference(code.apply('add', context.cast(block, `${type.name}*`), code.literal('u32', 1)));
  const block = allocate(context, type, 2);
  code.store(second(block), literal(context, type));
  const grown = callLibrary(context, 'realloc', block, choices.between(2 * type.size, 100));
  observe(context, second(grown));
  callLibrary(context, 'free', grown);
}

function emptyOrHugeBlock(context: Context): void {
  const { code, choices } = context;
  const huge = (type: Type): Value => code.literal(type.name, type.size === 8 ? 2n ** 32n + 8n : 2n ** 31n - 1n);
  const block = choices.pick([
    () => callLibrary(context, 'malloc', huge),
    () => callLibrary(context, 'calloc', huge, huge),
    () => callLibrary(context, 'realloc', callLibrary(context, 'malloc', choices.between(0, 1)), 0),
    () => callLibrary(context, 'realloc', code.literal('u8*', null), 3),
  ])();
  observe(context, code.apply('compare-equal', block, code.literal(block.type, null)));
  callLibrary(context, 'free', block);
}

/** Builds a list on the heap, then walks it and frees it. */
function linkedList(context: Context): void {
  const { code, choices, program, types } = context;
  const payload = program.once('Node', () => {
    const type = choices.pick(types.numbers);
    program.draft.class('Node', [
      ['value', type.name],
      ['next', 'Node*'],
    ]);
    return type;
  });
  const node = types.named('Node');
  const length = choices.between(1, 5);
  const head = context.variable('Node*', code.literal('Node*', null));
  context.count(length, () => {
    const made = code.dereference(allocate(context, node));
    code.storeMembers(made, [
      ['next', code.load(head)],
      ['value', expression(context, payload, 1)],
    ]);
    code.store(code.load(head), code.addressOf(made));
  });
  const hasMore = (): Value => code.apply('compare-not-equal', code.load(head), code.literal('Node*', null));
  context.repeated(length, () => {
    code.while(hasMore, () => {
      const first = code.load(head);
      observe(context, code.dot(code.dereference(first), 'value'));
      code.store(first, code.dot(code.dereference(first), 'next'));
      callLibrary(context, 'free', first);
    });
  });
}

/** Integers of several types over the same bytes, at any alignment. Floats and bools only read them. */
function overlappingViews(context: Context): void {
  const { code, choices } = context;
  const bytes = context.variable('u64[2]');
  initialize(context, code.load(bytes), 0);
  const start = context.addressAs(code.load(bytes), 'u8*');
  const inside = (type: Type): Variable =>
    context.variable(
      `${type.name}&`,
      code.apply('add', start, code.literal('u32', choices.between(0, 16 - type.size))),
    );
  block(context, () => {
    for (const type of choices.several(1, 2, () => choices.pick(INTEGER_TYPES))) {
      const view = inside(type);
      code.store(code.dereference(code.load(view)), expression(context, type, 1));
      context.offer(type, () => code.dereference(code.load(view)));
    }
  });
  const readAs = choices.chance(0.3) ? PRIMITIVES.bool : choices.pick(NUMERIC_TYPES);
  observe(context, code.dereference(code.load(inside(readAs))));
  observeParts(context, code.load(bytes));
}

const NANS = { f32: [0x7fa00001n, 0xffc12345n], f64: [0x7ff4000000000001n, 0xfff8000012345678n] };

/** A float's bits are known if it is no NaN, or if it is a NaN that was only copied. */
function floatBits(context: Context): void {
  const { code, choices } = context;
  const [float, whole] = choices.pick([
    [PRIMITIVES.f32, PRIMITIVES.u32],
    [PRIMITIVES.f64, PRIMITIVES.u64],
  ] as const);
  const pun = (value: Value, type: Type): Value =>
    context.view(code.addressOf(code.load(context.variable(value.type, value))), type);
  if (choices.chance(0.5)) {
    const value = expression(context, float, 1);
    code.if(code.apply('compare-equal', value, value), () => observe(context, pun(value, whole)));
  } else {
    const bits = choices.chance(0.6)
      ? code.literal(whole.name, choices.pick(NANS[float.name as 'f32']))
      : literal(context, whole);
    observe(context, pun(code.load(context.variable(float, pun(bits, float))), whole));
  }
}

/** A pointer still belongs to its allocation after it is copied one byte at a time. */
function pointerByBytes(context: Context): void {
  const { code, choices, types } = context;
  const address = code.addressOf(plainPlace(context, choices.pick(types.numbers), ANY_RANK));
  const [original, copy] = [context.variable(address.type, address), context.variable(address.type)];
  const [from, to] = [original, copy].map((variable) => context.addressAs(code.load(variable), 'u8*'));
  context.count(8, (counter) => {
    const byteOf = (start: Value): Value => code.dereference(code.apply('add', start, code.load(counter)));
    code.store(byteOf(to), byteOf(from));
  });
  observe(context, code.load(copy));
}

/** Copying a class or an array is fine even if parts of it are unset. */
function partlySetCopy(context: Context): void {
  const { code, choices, types } = context;
  const type = types.some();
  if (!isAggregate(type) || type.size === 0) return;
  const name = type.kind === 'class' ? choices.pick([...type.members.keys()]) : undefined;
  const part = (whole: Value): Value => (name ? code.dot(whole, name) : code.index(whole, code.literal('u8', 0)));
  const original = context.variable(type);
  initialize(context, part(code.load(original)), 0);
  const copy = context.variable(type);
  const stored = code.store(code.load(copy), code.load(original));
  observe(context, part(choices.chance(0.5) ? stored : code.load(copy)));
}

/** A hand-written copy moves padding, and members that were never set. */
function bytewiseCopy(context: Context): void {
  const { code, choices, program } = context;
  program.once('Padded', () =>
    program.draft.class('Padded', [
      ['tag', 'u8'],
      ['value', 'u32'],
    ]),
  );
  const [original, copy] = [context.variable('Padded'), context.variable('Padded')];
  code.storeMembers(code.load(original), [['value', literal(context, PRIMITIVES.u32)]]);
  const [from, to] = [original, copy].map((variable) => context.addressAs(code.load(variable), 'u8*'));
  context.count(8, (counter) => {
    const byteOf = (start: Value): Value => code.dereference(code.apply('add', start, code.load(counter)));
    const byte = choices.chance(0.5) ? byteOf(from) : code.load(context.variable('u8', byteOf(from)));
    code.store(byteOf(to), byte);
  });
  observe(context, code.dot(code.load(copy), 'value'));
}

/** A loop reads what looks the same in each turn, and writes it by another way, which an engine may not see through. */
function aliasedInLoop(context: Context): void {
  const { code, choices } = context;
  const block = context.cast(callLibrary(context, 'calloc', 4, 4), 'u32*');
  const at = (start: Value, index: Value): Value => code.dereference(code.apply('add', start, index));
  const other = code.apply('add', block, context.disguised(PRIMITIVES.u32, 0));
  const watched = code.literal('u32', choices.between(0, 3));
  context.count(4, (counter) => {
    observe(context, at(block, watched));
    const target = at(choices.pick([block, other]), choices.chance(0.5) ? watched : code.load(counter));
    code.store(target, code.apply('add', code.load(counter), code.literal('u32', 1)));
    if (choices.chance(0.5)) observe(context, at(block, watched));
  });
  callLibrary(context, 'free', block);
}

/** A loop stores through a pointer that it reads from a class, and that may point into the class itself. */
function storeThroughMember(context: Context): void {
  const { code, choices, program, types } = context;
  program.once('Holder', () =>
    program.draft.class('Holder', [
      ['target', 'u32*'],
      ['count', 'u32'],
    ]),
  );
  const block = choices.chance(0.6) ? allocate(context, types.named('Holder')) : undefined;
  const holder = block ? code.dereference(block) : code.load(context.variable('Holder'));
  const other = code.load(context.variable('u32', code.literal('u32', 0)));
  code.storeMembers(holder, [
    ['target', code.addressOf(choices.chance(0.6) ? code.dot(holder, 'count') : other)],
    ['count', code.literal('u32', 1)],
  ]);
  context.count(3, () => {
    const count = code.dot(holder, 'count');
    code.store(code.dereference(code.dot(holder, 'target')), code.apply('add', count, count));
  });
  observe(context, code.dot(holder, 'count'));
  if (block) callLibrary(context, 'free', block);
}

/** The VM gives such a block no shadow, until unset bytes are copied into it. */
function largeZeroedBlock(context: Context): void {
  const { code, choices, types } = context;
  const block = callLibrary(context, 'calloc', 2 ** 18, 1);
  const at = (offset: number): Value => code.apply('add', context.cast(block, 'u8*'), code.literal('u32', offset));
  const pair = types.named('u32[2]');
  if (choices.chance(0.7)) code.store(context.view(at(8), pair), code.load(context.variable(pair)));
  const copy = context.variable(pair, context.view(at(4096), pair));
  observeParts(context, code.load(copy));
  observe(context, context.view(at(64), PRIMITIVES.u32));
  callLibrary(context, 'free', block);
}

/** Two blocks that are never freed. They leak only if a later turn drops them. */
function keptInGlobal(context: Context): void {
  const { code, program } = context;
  program.once('kept', () => program.draft.global('kept', 'u8**'));
  code.store(code.symbol('kept'), context.cast(callLibrary(context, 'malloc', 8), 'u8**'));
  code.store(code.dereference(code.symbol('kept')), context.cast(callLibrary(context, 'malloc', 3), 'u8*'));
}

/** A small array changes in a loop that may be compiled by itself, and is read after it. */
function tallyInLoop(context: Context): void {
  const { code } = context;
  const tally = context.variable('u32[2]');
  initialize(context, code.load(tally), 0);
  context.count(12, (counter) => {
    const element = code.index(code.load(tally), code.literal('u32', 1));
    code.store(element, code.apply('add', element, code.load(counter)));
  });
  observeParts(context, code.load(tally));
}
