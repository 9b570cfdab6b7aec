// The type rules of operations that make, take apart and store into places.

import { hasShape } from '../mir/module.js';
import { type ClassType, isPointerOrReference, isUnsigned, PRIMITIVES, type Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { Declaration, Node } from './body.js';
import type { Check, OperationWith, Rule } from './rule.js';

export const load: Rule<OperationWith<'load'>> = (check, source) => {
  const { node } = check;
  node.isPlace = true;
  if (node.variable) return declaredType(check, source, node.variable);
  // Only unreachable code gets here.
  const type = source.type === undefined ? check.stated : check.resolve(source.type);
  if (type) return check.isComplete(type) ? type : undefined;
  return source.type === undefined
    ? check.fail('out-of-scope', `no variable is named ${brief(source.name)}`)
    : undefined;
};

export const undeclare: Rule<OperationWith<'undeclare'>> = (check, source) => {
  if (check.node.variable) declaredType(check, source, check.node.variable);
  return PRIMITIVES.void;
};

/** The variable's type, which must be the one that the operation repeats, if it does. */
function declaredType(check: Check, source: OperationWith<'load'>, { type, at }: Declaration): Type | undefined {
  if (type === undefined || source.type === undefined) return type;
  const written = check.resolve(source.type);
  if (written === undefined || written === type) return written;
  const declared = `${brief(source.name)} is declared as ${brief(type.name)} at line ${at.line}`;
  return check.fail('type-mismatch', `${declared}, but this ${source.opcode} says ${brief(written.name)}`);
}

export const symbol: Rule<OperationWith<'symbol'>> = (check, { name }) => {
  const { context, node } = check;
  node.symbol = context.symbolNamed(name);
  node.isPlace = node.symbol?.kind === 'global';
  if (node.symbol) return node.symbol.type;
  if (context.brokenSymbols.has(name) || context.damage.mayHaveDefined(name)) return undefined;
  context.brokenSymbols.add(name);
  const hint = context.hints.didYouMean(name, context.symbols.keys()) || '; define it, or list it in the symbol table';
  return check.fail('unknown-symbol', `no function or global is named ${brief(name)}${hint}`);
};

export const dereference: Rule = (check) => {
  const [pointer] = check.types;
  if (!isPointerOrReference(pointer)) return check.needs('a pointer or a reference', check.is(0));
  check.node.isPlace = true;
  return check.isComplete(pointer.target) ? pointer.target : undefined;
};

function isPlace(check: Check): boolean {
  const { source, operands } = check.node;
  if (operands[0].isPlace) return true;
  const found = `${check.nameOf(0)} is only the value of the ${operands[0].source.opcode} at line ${operands[0].source.line}`;
  check.fail('not-an-lvalue', `${source.opcode} needs a place, such as a variable or a dereference, but ${found}`);
  return false;
}

export const addressOf: Rule = (check) => {
  if (!isPlace(check)) return undefined;
  const { variable } = check.node.operands[0];
  if (variable) variable.isAddressTaken = true;
  return check.context.types.pointerTo(check.types[0], check.stated?.kind === 'pointer' ? 'pointer' : 'reference');
};

/** A part of a place is a place, in the same variable. */
function becomePart(node: Node): void {
  node.isPlace = node.operands[0].isPlace;
  node.variable = node.operands[0].variable;
}

export const dot: Rule<OperationWith<'dot'>> = (check, { name }) => {
  const { context, node } = check;
  const [owner] = check.types;
  if (owner.kind !== 'class') {
    const advice = isPointerOrReference(owner) && owner.target.kind === 'class' ? '; dereference it first' : '';
    return check.needs('a class', check.is(0) + advice);
  }
  const member = owner.members.get(name);
  if (member) {
    becomePart(node);
    return member.type;
  }
  const fullName = `${owner.name}::${name}`;
  const method = context.symbolNamed(fullName);
  if (method?.kind !== 'function') {
    return context.brokenSymbols.has(fullName) ? undefined : noSuchMember(check, owner, name);
  }
  node.symbol = method;
  node.variable = undefined;
  return method.type;
};

function noSuchMember(check: Check, owner: ClassType, name: string): undefined {
  const { damage, hints } = check.context;
  if (damage.words.has(name)) return undefined;
  const hint = hints.didYouMean(name, owner.members.keys());
  return check.fail('unknown-member', `${brief(owner.name)} has no member ${brief(name)}${hint}`);
}

export const arrayIndex: Rule = (check) => {
  const [array, index] = check.types;
  if (array.kind !== 'array') {
    return check.needs(
      'an array',
      check.is(0) + (array.kind === 'pointer' ? '; use add and dereference on a pointer' : ''),
    );
  }
  if (!isUnsigned(index)) return check.needs('an unsigned index', check.is(1));
  becomePart(check.node);
  return array.element;
};

export const anonymousStructure: Rule<OperationWith<'anonymous-structure'>> = (check, { fields }) => {
  const seen = new Set<string>();
  const repeated = fields.find((field) => seen.size === seen.add(field).size);
  if (repeated !== undefined) return check.fail('duplicate-definition', `the field ${brief(repeated)} is given twice`);
  return check.context.types.anonymousOf(check.types);
};

/** Gyoji's only cast is a store between a pointer and a reference. */
function canStore(place: Type, value: Type): boolean {
  return place === value || (isPointerOrReference(place) && isPointerOrReference(value) && place.kind !== value.kind);
}

export const store: Rule = (check) => {
  const [place, value] = check.types;
  const structure = check.node.operands[1];
  if (!isPlace(check)) return undefined;
  if (value.kind === 'anonymous' && place.kind === 'class' && hasShape(structure.source, 'fields')) {
    return storeFields(check, place, structure.source.fields, structure.operands);
  }
  if (canStore(place, value)) return place;
  const advice = place.kind === 'pointer' && value.kind === 'pointer' ? '; a cast goes through a reference' : '';
  return check.needs("a value of the place's type", `${check.is(0)} and ${check.is(1)}${advice}`);
};

function storeFields(
  check: Check,
  owner: ClassType,
  fields: readonly string[],
  values: readonly Node[],
): Type | undefined {
  for (const [index, field] of fields.entries()) {
    const member = owner.members.get(field);
    const { type } = values[index];
    if (member === undefined) return noSuchMember(check, owner, field);
    if (type && !canStore(member.type, type)) {
      const wanted = `${brief(member.type.name)} for the member ${brief(field)} of ${brief(owner.name)}`;
      return check.needs(wanted, `${check.nameOf(1)} has ${brief(type.name)} there`);
    }
  }
  return owner;
}
