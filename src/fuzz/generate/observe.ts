// Makes a value reach the output, so that a wrong one is seen.

import type { Value } from '../../mir/builder/api.js';
import { type FloatType, type IntegerType, isAggregate, PRIMITIVES, type Type } from '../../mir/types.js';
import type { Context, Root } from './context.js';
import { indexInto, placeIn } from './places.js';

/** In a loop of more turns than this, values are folded into a global, which `main` prints at its end. */
const MOST_PRINTED_TURNS = 12;
const COST_OF_PRINTING = 15;

export function observe(context: Context, value: Value): void {
  const { code, choices } = context;
  const type = context.typeOf(value);
  switch (type.kind) {
    case 'integer':
    case 'float':
      return context.repeats > MOST_PRINTED_TURNS ? fold(context, value, type) : print(context, value, type);
    case 'bool':
      return observe(context, choose(context, value));
    case 'enum':
      return observe(context, code.apply('compare-equal', value, code.literal(type.name, choices.between(0, 2))));
    case 'function': {
      const names = context.program.callables.find((each) => each.type === type)?.names ?? [];
      return observe(context, code.apply('compare-equal', value, code.symbol(choices.pick(names))));
    }
    case 'pointer':
    case 'reference':
      return observeParts(context, code.dereference(value));
    case 'class':
    case 'array':
      // A part of a place is read anew, so only a copy shows the value as it was.
      return code.scope(() => observeParts(context, code.load(code.variable('seen', type.name, value))));
    default:
      return;
  }
}

/** Observes what the place holds now. */
export function observeParts(context: Context, place: Value): void {
  const { code, choices } = context;
  const type = context.typeOf(place);
  if (!isAggregate(type)) {
    observe(context, place);
  } else if (type.kind === 'class') {
    for (const name of type.members.keys()) if (choices.chance(0.7)) observeParts(context, code.dot(place, name));
  } else if (choices.chance(0.4)) {
    context.count(type.length, (counter) => observeParts(context, code.index(place, code.load(counter))));
  } else {
    observeParts(context, code.index(place, indexInto(context, type, 0)));
  }
}

export function observeRoots(context: Context, roots: readonly Root[]): void {
  for (const root of roots) observeParts(context, placeIn(context, root, root.type));
}

/** 1 or 0 for a bool, by a branch or by its stored bytes. */
function choose(context: Context, truth: Value): Value {
  const { code, choices } = context;
  return code.scope(() => {
    if (context.features.punning && choices.chance(0.3)) {
      const stored = code.variable('truth', 'bool', truth);
      return context.view(code.addressOf(code.load(stored)), PRIMITIVES.u32);
    }
    const chosen = code.variable('chosen', 'u32', code.literal('u32', 0));
    code.if(truth, () => code.store(code.load(chosen), code.literal('u32', 1)));
    return code.load(chosen);
  });
}

function widest(type: IntegerType | FloatType): Type {
  return type.kind === 'float' ? PRIMITIVES.f64 : type.signed ? PRIMITIVES.i64 : PRIMITIVES.u64;
}

function print(context: Context, value: Value, type: IntegerType | FloatType): void {
  const { code, choices, program } = context;
  const wide = type.size < 4 && choices.chance(0.6) ? `${type.name[0]}32` : widest(type).name;
  const shown = type.size < 4 || choices.chance(0.1) ? code.widen(value, wide) : value;
  const name = shown.type === 'u32' && choices.chance(0.2) ? 'print_value' : `print_${shown.type}`;
  program.once(name, () => program.draft.declare(name, 'void', [shown.type]));
  context.extraCost += COST_OF_PRINTING * context.repeats;
  code.call(name, shown);
}

function fold(context: Context, value: Value, type: IntegerType | FloatType): void {
  const { code, program } = context;
  const wide = widest(type);
  const sum = program.once(`sum of ${wide.name}`, () => program.addGlobal(wide)).place(code);
  const scaled = code.apply('multiply', sum, code.literal(wide.name, type.kind === 'float' ? 0.5 : 31));
  code.store(sum, code.apply('add', scaled, code.widen(value, wide.name)));
}
