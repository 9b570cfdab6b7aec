// Turns a type as it is written into a type, and says where one has no size.

import type { SourceRange } from '../../mir/finding.js';
import { LIMITS } from '../../mir/limits.js';
import { NESTED_TOO_DEEP } from '../../mir/type-syntax.js';
import { SOURCE_LIMITS } from '../limits.js';
import { replace } from '../ranges.js';
import { also, type Reporter } from '../reporter.js';
import type { Expression, Suffix, TypeSyntax } from '../syntax.js';
import type { Declaration } from '../typed.js';
import { arrayOf, asConst, ERROR, functionOf, hasError, layoutOf, pointerTo, type Type, VOID } from '../types.js';
import { integerConstant } from './constants.js';
import { type Context, quote, spell } from './context.js';
import { checkValue } from './expressions.js';
import { resolve } from './names.js';

export function typeOf(declaration: Declaration | undefined): Type {
  if (declaration?.kind === 'class')
    return (declaration.type ??= { kind: 'class', name: declaration.fullName, declaration });
  if (declaration?.kind === 'typedef') return declaration.type;
  if (declaration?.kind !== 'enum' || declaration.base.kind !== 'integer') return ERROR;
  return { kind: 'enum', name: declaration.fullName, declaration, base: declaration.base };
}

export function resolveType(context: Context, { qualifier, base, suffixes, range }: TypeSyntax): Type {
  let type = ERROR;
  if (base.kind === 'path') type = typeOf(resolve(context, base, 'type'));
  if (base.kind === 'typeof') {
    // Its operand never runs.
    const { isUnsafe } = context;
    context.isUnsafe = true;
    type = checkValue(context, base.operand).type;
    context.isUnsafe = isUnsafe;
    if (type.kind === 'null') type = pointerTo(VOID);
  }
  if (qualifier === 'const') type = asConst(type);
  for (const suffix of suffixes) type = withinLimits(context, range, withSuffix(context, type, suffix, range));
  return hasError(type) ? ERROR : type;
}

function withSuffix(context: Context, type: Type, suffix: Suffix, whole: SourceRange): Type {
  switch (suffix.kind) {
    case 'array': {
      const length = lengthOf(context, suffix.length);
      const array = length === undefined ? ERROR : arrayOf(type, length);
      if (!layoutOf(array)) context.file.unsizedArrays.push({ type: array, range: whole });
      return fitsInMemory(context.reporter, array, whole) ? array : ERROR;
    }
    case 'function': {
      const parameters = suffix.parameters.map((parameter) => resolveParameterType(context, parameter));
      return functionOf(type, parameters, suffix.isUnsafe);
    }
    default: {
      const pointer = pointerTo(type, suffix.kind);
      return suffix.qualifier === 'const' ? asConst(pointer) : pointer;
    }
  }
}

export function resolveParameterType(context: Context, syntax: TypeSyntax): Type {
  const type = resolveType(context, syntax);
  if (type.kind !== 'void') return type;
  const advice = { help: 'a function without parameters has (), with nothing inside', fix: replace(syntax.range, '') };
  context.reporter.error('incomplete-type', syntax.range, "a parameter can't be void", advice);
  return ERROR;
}

function lengthOf(context: Context, syntax: Expression): number | undefined {
  const length = integerConstant(context, checkValue(context, syntax), "an array's length");
  if (length === undefined) return undefined;
  if (length >= 0n && length <= LIMITS.arrayLength) return Number(length);
  if (length < 0n) context.reporter.error('literal-range', syntax.range, `an array can't have ${length} elements`);
  else context.reporter.error('limit-exceeded', syntax.range, `an array has at most ${LIMITS.arrayLength} elements`);
  return undefined;
}

export function withinLimits(context: Context, range: SourceRange, type: Type): Type {
  const { typeSpelling } = SOURCE_LIMITS;
  if (type.name.length <= LIMITS.typeNesting) return type;
  const isTooLong = type.name.length > typeSpelling;
  if (!isTooLong && depthOf(type) <= LIMITS.typeNesting) return type;
  const message = isTooLong ? `without typedefs, this type is over ${typeSpelling} characters long` : NESTED_TOO_DEEP;
  context.reporter.error('limit-exceeded', range, message);
  return ERROR;
}

function depthOf(type: Type): number {
  if (type.kind === 'function') return 1 + Math.max(depthOf(type.returns), ...type.parameters.map(depthOf));
  return 'target' in type ? 1 + depthOf(type.target) : type.kind === 'array' ? 1 + depthOf(type.element) : 0;
}

export function fitsInMemory(reporter: Reporter, type: Type, range: SourceRange): boolean {
  if ((layoutOf(type)?.size ?? 0) <= LIMITS.typeBytes) return true;
  reporter.error('limit-exceeded', range, `${spell(type)} is larger than the 1 GiB that a type may take`);
  return false;
}

/** Reports a type that has no size here. `need` says what needs one, such as "a variable". */
export function isComplete(context: Context, type: Type, range: SourceRange, need: string): boolean {
  if (layoutOf(type)) return true;
  let part = type;
  while (part.kind === 'array') part = part.element;
  if (part.kind === 'void') {
    const help = need.includes('pointer') ? 'cast it to a pointer to what it points to, such as u8*' : undefined;
    context.reporter.error('incomplete-type', range, `${need} needs a size, but void has none`, { help });
  } else if (part.kind === 'class') {
    const { declaration } = part;
    const isOpen = declaration.definition !== undefined;
    const why = isOpen ? 'has none until its closing brace' : 'is only declared';
    context.reporter.error('incomplete-type', range, `${need} needs a size, but ${quote(part.name)} ${why}`, {
      related: also(declaration.range, isOpen ? 'the class starts here' : 'it is declared here, without members'),
      help: `${isOpen ? "a class can't contain itself;" : 'define the class first, or'} use ${spell(part)}* or ${spell(part)}&`,
    });
  }
  return false;
}

/** The type of something that takes memory. */
export function resolveCompleteType(context: Context, syntax: TypeSyntax, need: string): Type {
  const type = resolveType(context, syntax);
  return isComplete(context, type, syntax.range, need) ? type : ERROR;
}
