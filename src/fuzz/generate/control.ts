// Statements that branch and loop. Every loop has a counter that nothing else may change, so every program ends.

import type { Case, Value, Variable } from '../../mir/builder/api.js';
import { PRIMITIVES, rangeOf } from '../../mir/types.js';
import { wrap } from '../reference/memory.js';
import { someInteger } from './constants.js';
import type { Context } from './context.js';
import { ending } from './endings.js';
import { COMPARISONS, condition, expression } from './expressions.js';
import { observe } from './observe.js';
import { block, type StatementTable } from './statements.js';
import { INTEGER_TYPES, NUMERIC_TYPES } from './type-pool.js';

const MOST_REPEATS = 30;

export function controlStatements({ features, repeats, exits }: Context): StatementTable {
  const mayLoop = repeats < MOST_REPEATS;
  return [
    [7, branch],
    [2, smallIf],
    [exits.length > 0 && Math.min(2 * exits.length, 9), earlyExit],
    [features.loops && mayLoop && 6, (context) => loop(context, context.choices.between(1, 5))],
    [features.loops && mayLoop && 2, countDown],
    [features.loops && mayLoop && 2, fixedTurns],
    [features.loops && mayLoop && 1, guardedDivision],
    [features.loops && mayLoop && 1, countAcrossSignBit],
    [features.switches && 5, selection],
    [features.gotos && 2, skip],
    [features.gotos && mayLoop && 4, tangle],
    [features.deadCode && 3, deadCode],
    [features.endings && 2, (context) => context.code.if(condition(context), () => ending(context))],
  ];
}

function branch(context: Context): void {
  const arm = (): void => block(context);
  context.code.if(condition(context), arm, context.choices.chance(0.5) ? arm : undefined);
}

/** Compilers turn it into code with no branch. The two sides are often equal, or differ in their top bits. */
function smallIf(context: Context): void {
  const { code, choices } = context;
  const [compared, type] = [choices.pick(INTEGER_TYPES), choices.pick(INTEGER_TYPES)];
  const first = someInteger(choices, compared);
  const [left, right] = [first, choices.chance(0.3) ? first : someInteger(choices, compared)].map((value) =>
    context.disguised(compared, value),
  );
  const changed = context.variable(type, context.disguised(type, someInteger(choices, type)));
  code.if(code.apply(choices.pick(COMPARISONS), left, right), () => context.change(changed, 'add'));
  observe(context, code.load(changed));
}

function earlyExit(context: Context): void {
  context.code.if(condition(context, 0), context.choices.pick(context.exits));
}

function loopBody(context: Context, counter: Variable, name: string): void {
  const { code } = context;
  context.withExits([() => code.break(name), () => code.continue(name)], () => {
    block(context, () => context.offerVariable(counter, { isWritable: false }));
  });
}

export function loop(context: Context, turns: number): void {
  const { choices, types, program } = context;
  const name = program.freshName('loop');
  const type = choices.pick(choices.chance(0.7) ? types.numbers : NUMERIC_TYPES);
  const fits = type.kind === 'float' || rangeOf(type)[1] >= turns;
  context.count(turns, (counter) => loopBody(context, counter, name), fits ? type : PRIMITIVES.i32, name);
}

/** A loop that is left only by `break`. */
function countDown(context: Context): void {
  const { code, choices, program } = context;
  const [type, turns, name] = [choices.pick(INTEGER_TYPES).name, choices.between(1, 4), program.freshName('loop')];
  const counter = code.variable('left', type, code.literal(type, turns + 1));
  const turn = (): void => {
    code.if(code.apply('compare-equal', context.change(counter, 'subtract'), code.literal(type, 0)), () =>
      code.break(),
    );
    loopBody(context, counter, name);
  };
  context.repeated(turns, () => code.while(true, turn, { name }));
}

/** The counter goes from one constant towards another, and may wrap on the way. A compiler may unroll it. */
function fixedTurns(context: Context): void {
  const { code, choices } = context;
  const [type, turns, stride] = [choices.pick(INTEGER_TYPES), choices.between(0, 4), choices.between(1, 3)];
  const [step, sign, strict, loose] = choices.pick([
    ['add', 1n, 'compare-less', 'compare-less-equal'],
    ['subtract', -1n, 'compare-greater', 'compare-greater-equal'],
  ] as const);
  const start = someInteger(choices, type);
  const [limit, next] = [turns, turns + 1].map((turn) => wrap(start + sign * BigInt(turn * stride), type));
  const comparison = choices.pick([strict, 'compare-not-equal', sign * (next - limit) > 0n ? loose : strict] as const);
  const counter = context.variable(type, code.literal(type.name, start));
  const test = (): Value => code.apply(comparison, code.load(counter), code.literal(type.name, limit));
  const turn = (): void => {
    const place = code.load(counter);
    code.store(place, code.apply(step, place, code.literal(type.name, stride)));
  };
  code.while(test, turn);
  observe(context, code.load(counter));
}

/** The counter starts below the sign bit and ends above it, where a signed test would be wrong. */
function countAcrossSignBit(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick([PRIMITIVES.u32, PRIMITIVES.u64]);
  const signBit = 1n << BigInt(8 * type.size - 1);
  const counter = context.variable(type, code.literal(type.name, signBit - 2n));
  const limit = context.variable(type, code.literal(type.name, signBit + 1n));
  const test = (): Value => code.apply('compare-less', code.load(counter), code.load(limit));
  const turn = (): void => {
    observe(context, code.load(counter));
    context.change(counter, 'add');
  };
  context.repeated(3, () => code.while(test, turn));
}

/** Each turn divides the same two values, unless the divisor is zero. So the division must not leave the loop. */
function guardedDivision(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(INTEGER_TYPES);
  const dividend = context.variable(type, expression(context, type, 0));
  const divisor = context.variable(
    type,
    context.disguised(type, choices.chance(0.5) ? 0n : someInteger(choices, type)),
  );
  const operator = choices.pick(['divide', 'modulo'] as const);
  context.count(2, () =>
    code.if(code.apply('compare-not-equal', code.load(divisor), code.literal(type.name, 0)), () =>
      observe(context, code.apply(operator, code.load(dividend), code.load(divisor))),
    ),
  );
}

/** Its values are close together or far apart, since a compiler treats the two differently. One of them often matches. */
function selection(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(INTEGER_TYPES);

  const first = choices.chance(0.5) ? 0n : someInteger(choices, type);
  const isDense = choices.chance(0.7);
  const someValue = (): bigint =>
    isDense ? wrap(first + BigInt(choices.between(0, 7)), type) : someInteger(choices, type);
  const lists = choices.several(2, 5, () => choices.several(1, 2, someValue));
  const mark = context.variable('u32', code.literal('u32', 0));
  const bodyOf = (index: number) => (): void => {
    code.store(code.load(mark), code.literal('u32', index + 1));
    if (choices.chance(0.25)) context.withExits([() => code.break()], () => block(context));
  };
  const cases: Case[] = lists.map((values, index) => ({ values, body: bodyOf(index) }));
  if (choices.chance(0.6)) cases.push({ body: bodyOf(cases.length) });
  const select = (offset: Value): void => {
    const near = code.apply('add', offset, code.literal(type.name, isDense ? first : choices.pick(lists)[0]));
    // On 64 bits, a value that matches only in its low half must not be taken for a case.
    const isFar = type.size === 8 && choices.chance(0.4);
    code.switch(isFar ? code.apply('add', near, code.literal(type.name, 2n ** 32n)) : near, cases);
  };
  const sweep = (counter: Variable): void => {
    select(code.load(counter));
    observe(context, code.load(mark));
  };
  if (isDense && context.repeats < MOST_REPEATS && choices.chance(0.6)) context.count(9, sweep, type);
  else select(code.apply('modulo', expression(context, type, 0), code.literal(type.name, isDense ? 9 : 2)));
  context.offerVariable(mark);
}

/** A goto out of any depth of scopes. */
function skip(context: Context): void {
  const { code } = context;
  const label = context.program.freshName('after');
  context.withExits([() => code.goto(label), () => code.goto(label)], () => block(context));
  code.label(label);
}

/** Blocks that jump among each other and can be entered at any one, so that the loop is irreducible. */
function tangle(context: Context): void {
  const { code, choices, program } = context;
  const turns = choices.between(2, 6);
  const labels = choices.several(2, 3, () => program.freshName('knot'));
  const end = program.freshName('untied');
  const fuel = code.variable('fuel', 'i32', code.literal('i32', turns));
  code.if(condition(context, 0), () => code.goto(choices.pick(labels.slice(1))));
  context.repeated(turns, () => {
    for (const label of labels) {
      code.label(label);
      const isSpent = code.apply('compare-less', context.change(fuel, 'subtract'), code.literal('i32', 0));
      code.if(isSpent, () => code.goto(end));
      const jumps = labels.map((target) => () => code.goto(target));
      context.withExits(jumps, () => block(context, () => context.offerVariable(fuel, { isWritable: false })));
    }
    code.goto(labels[0]);
  });
  code.label(end);
}

function deadCode(context: Context): void {
  const label = context.program.freshName('alive');
  context.code.goto(label);
  block(context);
  context.code.label(label);
}
