// Single operators on edge values, which seldom survive the way through a longer expression.

import type { Operator, Value } from '../../mir/builder/api.js';
import { type FloatType, type IntegerType, rangeOf, type Type } from '../../mir/types.js';
import type { Context } from './context.js';
import { COMPARISONS, literal, operate } from './expressions.js';
import { observe } from './observe.js';
import { NUMERIC_TYPES, widenableTo } from './type-pool.js';

/** A result that is stored first takes another path through an engine than one that is used at once. */
function show(context: Context, value: Value): void {
  observe(context, context.choices.chance(0.25) ? context.code.load(context.variable(value.type, value)) : value);
}

export function operatorsOnEdges(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(NUMERIC_TYPES);
  const variables = [context.opaque(literal(context, type)), literal(context, type)].map((value) =>
    context.variable(type, value),
  );
  const operand = (wanted: Type): Value =>
    wanted === type && choices.chance(0.8) ? code.load(choices.pick(variables)) : literal(context, wanted);
  const compare = (): Value => code.apply(choices.pick(COMPARISONS), operand(type), operand(type));
  for (let left = choices.between(2, 4); left > 0; left--) {
    const make = choices.weighted<() => Value>([
      [6, () => operate(context, type, operand)],
      [4, compare],
      [1, () => code.apply(choices.pick(['logical-and', 'logical-or']), compare(), compare())],
      [type.kind === 'float' ? 4 : 1, () => code.widen(operand(choices.pick(widenableTo(type))), type.name)],
      [4, () => code.convert(operand(type), choices.pick(NUMERIC_TYPES).name)],
    ]);
    show(context, make());
  }
}

type Corner = readonly [operators: readonly Operator[], a: bigint | number, b: bigint | number];

/** Pairs that matter only together, and only to some operators. Chance alone would take too long to combine all three. */
function cornersOf(type: IntegerType | FloatType): Corner[] {
  if (type.kind === 'float') {
    return [
      [COMPARISONS, NaN, 1],
      [COMPARISONS, 1, NaN],
      [COMPARISONS, NaN, NaN],
      [[...COMPARISONS, 'add', 'subtract', 'multiply', 'divide'], -0, 0],
      [['subtract', 'divide'], Infinity, Infinity],
      [['divide', 'multiply'], 1, -0],
    ];
  }
  const [least, most] = rangeOf(type);
  const either: Corner[] = [
    [['add', 'multiply'], most, most],
    [['subtract', ...COMPARISONS], least, most],
  ];
  if (type.signed) {
    return [
      ...either,
      [['divide'], least, -1],
      [['divide', 'modulo', 'multiply'], least, -1],
      [['divide', 'modulo'], -7, 4],
    ];
  }
  const shifts = ['bitwise-shift-left', 'bitwise-shift-right'] as const;
  return [
    ...either,
    [shifts, most, 8 * type.size],
    [shifts, most, 8 * type.size - 1],
    [['divide', 'modulo'], most, most / 2n + 2n],
  ];
}

/** An unknown value with 0 or 1 on either side, which tempts an engine or the optimizer to take a short cut. */
export function nearIdentity(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(NUMERIC_TYPES);
  const unknown = context.opaque(literal(context, type));
  for (const neutral of [0, 1]) {
    const operands = [unknown, code.literal(type.name, neutral)];
    if (choices.chance(0.5)) operands.reverse();
    show(
      context,
      operate(
        context,
        type,
        (wanted) => (wanted === type ? operands.pop() : undefined) ?? code.literal(wanted.name, neutral),
      ),
    );
  }
}

export function cornerCase(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(NUMERIC_TYPES);
  const [operators, ...pair] = choices.pick(cornersOf(type));
  const [a, b] = pair.map((value) => context.disguised(type, value));
  const chosen = new Set(choices.several(1, 3, () => choices.pick(operators)));
  for (const operator of chosen) show(context, code.apply(operator, a, b));
}
