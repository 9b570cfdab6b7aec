// Declares the C library's functions, each program in its own way, and calls them.

import { LIBRARY, type LibraryName } from '../../lower/library.js';
import type { Scalar } from '../../lower/program.js';
import type { Value } from '../../mir/builder/api.js';
import type { TypeName } from '../../mir/module.js';
import type { Type } from '../../mir/types.js';
import type { Context } from './context.js';
import { expression } from './expressions.js';
import { INTEGER_TYPES } from './type-pool.js';

/** A pointer of any type, a constant, or a function that makes a value of whichever type the program declared. */
export type LibraryArgument = Value | number | ((type: Type) => Value);

/** These hold any size that a program asks for, and any descriptor. */
const ROOMY_TYPES = ['u32', 'i32', 'u64', 'i64'];

export function callLibrary(context: Context, name: LibraryName, ...args: LibraryArgument[]): Value {
  const { code, choices, program, types } = context;
  const { parameters } = program.once(name, () => {
    const own = LIBRARY[name];
    const declared = (type: Scalar, integers: readonly TypeName[]): TypeName => {
      if (type === 'pointer') return choices.pick(['u8*', 'u8*', 'u8*', 'void*']);
      return type === 'f64' || choices.chance(0.5) ? type : choices.pick(integers);
    };
    const returns = own.returns
      ? declared(
          own.returns,
          INTEGER_TYPES.map((type) => type.name),
        )
      : 'void';
    return program.draft.declarations.declareFunction(
      name,
      returns,
      own.parameters.map((type) => declared(type, ROOMY_TYPES)),
    );
  });
  const values = args.map((argument, index) => {
    const { name: type } = parameters[index];
    if (typeof argument === 'function') return argument(types.named(type));
    return typeof argument === 'number' ? code.literal(type, argument) : context.cast(argument, type);
  });
  context.extraCost += 10 * context.repeats;
  return code.call(name, ...values);
}

export function integerArgument(context: Context): LibraryArgument {
  return (type) => expression(context, type, 1);
}

/** The size of that many of the type. */
export function sizeArgument({ code }: Context, of: Type, count = 1): LibraryArgument {
  return (type) =>
    type.name === 'u64' && count === 1 ? code.sizeOf(of.name) : code.literal(type.name, of.size * count);
}
