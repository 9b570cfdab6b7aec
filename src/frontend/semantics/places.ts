// The rules of expressions that make, take apart and change places.

import type { SourceRange } from '../../mir/finding.js';
import { replace, surround } from '../ranges.js';
import { also } from '../reporter.js';
import type * as syntax from '../syntax.js';
import { type Class, type DeclaredFunction, type Expression, type Field, isPlace, wholeOf } from '../typed.js';
import { hasError, isAddress, pointerTo, type Type, underlying } from '../types.js';
import { type Context, failed, quote, spell } from './context.js';
import { converted } from './conversions.js';
import { nearName, useMember } from './names.js';
import { isComplete, withinLimits } from './type-names.js';

/** `use` is such as "be assigned to". */
function requirePlace(context: Context, node: Expression, use: string): boolean {
  if (hasError(node.type) || wholeOf(node).kind === 'error') return false;
  if (isPlace(node)) return true;
  const whole = wholeOf(node);
  const help =
    whole.kind === 'function'
      ? "a function's name is its pointer already"
      : whole.kind === 'call'
        ? isAddress(node.type)
          ? 'to reach what it points to, write * in front'
          : "keep the call's result in a variable first"
        : 'a place is a variable, a member, an element or a dereference';
  context.reporter.error('not-an-lvalue', node.range, `this is a value and not a place, so it can't ${use}`, { help });
  return false;
}

function isConstant(type: Type): boolean {
  return type.isConst ?? (type.kind === 'array' && isConstant(type.element));
}

export function requireWritable(context: Context, node: Expression): boolean {
  if (!requirePlace(context, node, 'be assigned to')) return false;
  const whole = wholeOf(node);
  if (!isConstant(whole.type)) return true;
  if (whole.kind !== 'variable' && whole.kind !== 'global') {
    context.reporter.warn(
      'assign-to-const',
      node.range,
      `this writes through a pointer or reference to const ${spell(whole.type)}`,
    );
  } else if (whole.kind === 'variable' ? whole.declaration.hasInitializer : whole.declaration.syntax.initializer) {
    context.reporter.warn(
      'assign-to-const',
      node.range,
      `${quote(whole.declaration.name)} is const, but is written here`,
      {
        related: also(whole.declaration.range, 'it is declared const here'),
        help: "remove 'const' if it is meant to change",
      },
    );
  }
  return true;
}

export function addressOf(context: Context, operand: Expression, range: SourceRange): Expression {
  if (!requirePlace(context, operand, 'have its address taken')) return failed(range, operand);
  const type = withinLimits(context, range, pointerTo(operand.type, 'reference'));
  return { kind: 'address', range, type, operand, isImplicit: false };
}

export function dereference(context: Context, operand: Expression, range: SourceRange, isImplicit = false): Expression {
  const { type } = operand;
  if (hasError(type)) return failed(range, operand);
  if (!isAddress(type)) {
    const help = type.kind === 'array' ? 'its first element is array[0]' : undefined;
    return context.fail(
      'type-mismatch',
      range,
      `'*' needs a pointer or a reference, but this is ${spell(type)}`,
      { help },
      operand,
    );
  }
  if (type.kind === 'pointer') context.requireUnsafe(range, 'following a pointer');
  if (!isComplete(context, type.target, range, `following a ${type.kind}`)) return failed(range, operand);
  return { kind: 'dereference', range, type: type.target, operand, isImplicit };
}

export function element(context: Context, array: Expression, given: Expression, range: SourceRange): Expression {
  const { type } = array;
  const index = converted(given, underlying(given.type));
  if (!hasError(index.type) && index.type.kind !== 'integer') {
    context.reporter.error('type-mismatch', index.range, `an index must be an integer, but is ${spell(index.type)}`);
  }
  if (type.kind === 'array') return { kind: 'index', range, type: type.element, array, index };
  if (type.kind === 'pointer') {
    context.requireUnsafe(range, 'indexing a pointer');
    if (isComplete(context, type.target, range, 'indexing a pointer'))
      return { kind: 'index', range, type: type.target, array, index };
  } else if (!hasError(type)) {
    const isToArray = type.kind === 'reference' && type.target.kind === 'array';
    const advice = isToArray
      ? { help: 'follow the reference first: (*reference)[i]', fix: surround(array.range, '(*', ')') }
      : {};
    context.reporter.error(
      'type-mismatch',
      array.range,
      `only an array or a pointer can be indexed, but this is ${spell(type)}`,
      advice,
    );
  }
  return failed(range, array, index);
}

/** The class that stands before a `.` or `->`, with any pointer or reference followed. */
export function objectOf(context: Context, given: Expression, node: syntax.ExpressionOf<'member'>): Expression {
  const { type } = given;
  const { operator, operatorRange, range } = node;
  if (hasError(type)) return failed(range, given);
  const held = isAddress(type) ? type.target : type;
  if (held.kind !== 'class') {
    const help = type.kind === 'array' ? 'an array has no members; keep its length in a constant' : undefined;
    return context.fail(
      'type-mismatch',
      given.range,
      `'${operator}' needs a class, but this is ${spell(type)}`,
      { help },
      given,
    );
  }
  context.file.select(operatorRange, node.name, held.declaration, true);
  const right = type.kind === 'pointer' ? '->' : '.';
  if (operator !== right) {
    const what = isAddress(type) ? `a ${type.kind}` : 'a class';
    const advice = { label: `${spell(type)} is ${what}`, help: `write '${right}'`, fix: replace(operatorRange, right) };
    context.reporter.error(
      'type-mismatch',
      operatorRange,
      `a member of ${what} is reached with '${right}', not '${operator}'`,
      advice,
    );
    return isAddress(type) ? { kind: 'dereference', range, type: held, operand: given, isImplicit: true } : given;
  }
  return isAddress(type) ? dereference(context, given, range, true) : given;
}

/** A data member or a method. */
export function memberNamed(context: Context, owner: Class, name: syntax.Name): Field | DeclaredFunction | undefined {
  const { text, range } = name;
  const member = owner.names.get(text);
  if (text.startsWith('~')) {
    refuseDestructor(context, range);
    return undefined;
  }
  if (member?.kind === 'field' || member?.kind === 'function') {
    useMember(context, name, member);
    return context.file.contested.has(member) ? undefined : member;
  }
  if (context.file.mayBeDeclared(text) || owner.definition?.isDamaged !== false) return undefined;
  context.file.noteUnknown(`member ${owner.fullName} ${text}`, range, () => {
    const own = [...owner.names.values()].filter(
      ({ kind, name }) => (kind === 'field' || kind === 'function') && !name.startsWith('~'),
    );
    const listed =
      own.length > 0 && own.length <= 8 ? `its members are ${own.map(({ name }) => name).join(', ')}` : undefined;
    return {
      code: 'unknown-member',
      message: `${quote(owner.fullName)} has no member ${quote(text)}`,
      related: also(owner.definition?.name.range ?? owner.range, 'the class is defined here'),
      help: member ? `write ${owner.fullName}::${text}` : listed,
      ...nearName(context, text, own, 'value'),
    };
  });
  return undefined;
}

export function refuseDestructor(context: Context, range: SourceRange): Expression {
  const help = "it runs by itself at the end of each variable's scope";
  return context.fail('unknown-member', range, "a destructor can't be named in an expression", { help });
}
