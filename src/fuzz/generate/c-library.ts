// Declares the C library's functions, each program in its own way, and calls them.

import { LIBRARY, type LibraryName } from '../../lower/library.js';
import type { Scalar } from '../../lower/program.js';
import type { Value } from '../../mir/builder/api.js';
import type { TypeName } from '../../mir/module.js';
import type { FunctionType, Type } from '../../mir/types.js';
import type { Context } from './context.js';
import { expression } from './expressions.js';
import { INTEGER_TYPES } from './type-pool.js';

/** A pointer of any type, a constant, or a function that makes a value of whichever type the program declared. */
export type LibraryArgument = Value | number | ((type: Type) => Value);

/** These hold any size that a program asks for, and any descriptor. */
const ROOMY_TYPES = ['u32', 'i32', 'u64', 'i64'];

/** As users do, a program mostly declares a function with the pointer type that it first has a use for. */
function declare(
  { choices, program }: Context,
  name: LibraryName,
  args: readonly LibraryArgument[],
  wanted?: TypeName,
): FunctionType {
  const own = LIBRARY[name];
  const declared = (type: Scalar, pointer: TypeName | undefined, integers: readonly TypeName[]): TypeName => {
    if (type === 'pointer') return pointer ?? choices.pick(['u8*', 'void*']);
    return type === 'f64' || choices.chance(0.5) ? type : choices.pick(integers);
  };
  const given = args.map((argument) => (typeof argument === 'object' ? argument.type : undefined));
  const parameters = own.parameters.map((type, index) => declared(type, given[index], ROOMY_TYPES));
  const pointer = wanted ?? given.find((type) => type?.endsWith('*'));
  const returns = own.returns
    ? declared(
        own.returns,
        pointer,
        INTEGER_TYPES.map((type) => type.name),
      )
    : 'void';
  return program.draft.declarations.declareFunction(name, returns, parameters);
}

/** A pointer to a new, uninitialized block of that many of the type. */
export function allocate(context: Context, type: Type, count = 1): Value {
  context.program.once('malloc', () => declare(context, 'malloc', [], `${type.name}*`));
  return context.cast(callLibrary(context, 'malloc', sizeArgument(context, type, count)), `${type.name}*`);
}

export function callLibrary(context: Context, name: LibraryName, ...args: LibraryArgument[]): Value {
  const { code, program, types } = context;
  const { parameters } = program.once(name, () => declare(context, name, args));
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
