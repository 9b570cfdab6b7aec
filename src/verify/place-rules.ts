// The type rules of operations that make, take apart and store into places.

import { hasShape } from '../mir/module.js';
import { type ClassType, isPointerOrReference, isUnsigned, type Type } from '../mir/types.js';
import { brief, didYouMean } from '../mir/wording.js';
import type { Node } from './body.js';
import type { Check, OperationWith, Rule } from './rule.js';

export const load: Rule<OperationWith<'load'>> = (check, source) => {
  const { node } = check;
  const name = brief(source.name);
  const written = source.type === undefined ? undefined : check.resolve(source.type);
  node.isPlace = true;
  if (source.type !== undefined && written === undefined) return undefined;
  if (node.variable === undefined) {
    // Only unreachable code gets here.
    const type = written ?? check.stated ?? check.fail('out-of-scope', `no variable is named ${name}`);
    return type && check.isComplete(type) ? type : undefined;
  }
  const { type, at } = node.variable;
  if (type === undefined || written === undefined || written === type) return type;
  const declared = `${name} is declared as ${brief(type.name)} at line ${at.line}`;
  return check.fail('type-mismatch', `${declared}, but is loaded as ${brief(written.name)}`);
};

export const symbol: Rule<OperationWith<'symbol'>> = ({ context, node }, source) => {
  const { name } = source;
  node.symbol = context.symbols.get(name);
  node.isPlace = node.symbol?.kind === 'global';
  if (node.symbol === undefined && !context.spoiledSymbols.has(name)) {
    const hint = didYouMean(name, context.symbols.keys()) || '; define it, or list it in the symbol table';
    context.reportMissing('unknown-symbol', name, source, `no function or global is named ${brief(name)}${hint}`);
    context.spoiledSymbols.add(name);
  }
  return node.symbol?.type;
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

export const dot: Rule<OperationWith<'dot'>> = (check, { name, line, column }) => {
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
  const method = owner.methods.get(name);
  const fullName = `${owner.name}::${name}`;
  if (method && !context.symbols.has(fullName)) {
    context.symbols.set(fullName, { kind: 'function', name: fullName, type: method, line, column });
  }
  const found = context.symbols.get(fullName);
  if (found?.kind !== 'function')
    return context.spoiledSymbols.has(fullName) ? undefined : noSuchMember(check, owner, name);
  node.symbol = found;
  node.variable = undefined;
  return found.type;
};

function noSuchMember({ context, node }: Check, owner: ClassType, name: string): undefined {
  const message = `${brief(owner.name)} has no member ${brief(name)}${didYouMean(name, owner.members.keys())}`;
  context.reportMissing('unknown-member', name, node.source, message);
  return undefined;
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
  if (hasShape(structure.source, 'fields') && place.kind === 'class') {
    structure.source.fields.forEach((field, index) => {
      storeField(check, place, field, structure.operands[index]);
    });
  } else if (!canStore(place, value)) {
    check.needs("a value of the place's type", `${check.is(0)} and ${check.is(1)}`);
  }
  return place;
};

function storeField(check: Check, owner: ClassType, field: string, value: Node): void {
  const member = owner.members.get(field);
  if (member === undefined) {
    noSuchMember(check, owner, field);
  } else if (value.type && !canStore(member.type, value.type)) {
    const wanted = `${brief(member.type.name)} for the member ${brief(field)} of ${brief(owner.name)}`;
    check.needs(wanted, `${check.nameOf(1)} has ${brief(value.type.name)} there`);
  }
}
