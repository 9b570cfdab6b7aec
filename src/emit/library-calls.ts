// Calls of the C library, whose functions are static methods of the runtime with their C names.

import { DEFAULT_MODE } from '../host/host.js';
import { LIBRARY, type LibraryName, NEXT_COMPARISON } from '../lower/library.js';
import { isFloat, scalarOf } from '../lower/operands.js';
import type { Scalar } from '../lower/program.js';
import { type FunctionType, isPointerOrReference, type Type } from '../mir/types.js';
import { convert, jvmTypeOf } from './arithmetic.js';
import type { Method } from './class-file/descriptors.js';
import { type Expression, int, invoke, number } from './routine.js';
import { PRINTF, RUNTIME_PACKAGE } from './runtime-methods.js';

/** Any other function is in `Library`. */
// prettier-ignore
const CLASSES: Readonly<Record<string, readonly LibraryName[]>> = {
  Heap: ['malloc', 'calloc', 'realloc', 'free'],
  Strings: [
    'memcpy', 'memmove', 'memset', 'memcmp', 'memchr', 'strlen', 'strcmp', 'strncmp', 'strcpy', 'strncpy', 'strcat',
    'strchr', 'strrchr', 'strstr', 'strdup',
  ],
  Numbers: ['atoi', 'strtol', 'strtoul', 'strtod', 'isdigit', 'isalpha', 'isalnum', 'isspace', 'toupper', 'tolower'],
  Sort: ['qsort', NEXT_COMPARISON],
  Printf: ['printf', 'dprintf', 'snprintf'],
  Descriptors: ['open', 'close', 'read', 'write', 'lseek'],
  Exponential: ['exp', 'log', 'pow'],
  Trigonometry: ['sin', 'cos', 'atan2'],
};

/** The method for `open` always takes a mode. */
function parametersOf(name: LibraryName): readonly Scalar[] {
  return name === 'open' ? [...LIBRARY.open.parameters, 'i32'] : LIBRARY[name].parameters;
}

export function libraryMethod(name: LibraryName): Method {
  const { returns } = LIBRARY[name];
  const owner = `${RUNTIME_PACKAGE}/${Object.keys(CLASSES).find((each) => CLASSES[each].includes(name)) ?? 'Library'}`;
  return { owner, name, parameters: parametersOf(name).map(jvmTypeOf), returns: returns ? jvmTypeOf(returns) : 'V' };
}

/** What to evaluate, in order. The last gives the call's result. */
export function callLibrary(name: LibraryName, declared: FunctionType, args: readonly Expression[]): Expression[] {
  const { returns } = LIBRARY[name];
  const fixed = parametersOf(name).map((type, index) =>
    index < args.length ? convert(args[index], scalarOf(declared.parameters[index]), type) : int(DEFAULT_MODE),
  );
  const rest = name === 'open' ? [] : args.slice(fixed.length);
  const variadic = rest.map((arg, index) => addPrintfArgument(arg, declared.parameters[fixed.length + index]));
  const call = invoke(libraryMethod(name), ...fixed);
  if (declared.returns.kind === 'void') return [...variadic, call];
  const result = scalarOf(declared.returns);
  return returns ? [...variadic, convert(call, returns, result)] : [call, number(jvmTypeOf(result), 0)];
}

function addPrintfArgument(arg: Expression, type: Type): Expression {
  const scalar = scalarOf(type);
  if (type.kind === 'integer') return invoke(PRINTF.addInteger, convert(arg, scalar, 'i64'));
  if (isFloat(scalar)) return invoke(PRINTF.addFloat, convert(arg, scalar, 'f64'));
  return isPointerOrReference(type) ? invoke(PRINTF.addPointer, arg) : invoke(PRINTF.addOther);
}
