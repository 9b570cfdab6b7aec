// The grammar of a type's name. The parser reads it into jcc's spelling, and the type table into a type.

import { LIMITS } from './limits.js';
import type { TypeName } from './module.js';
import type { Scanner } from './scanner.js';

export const ANONYMOUS = '<anonymous_structure>';
export const NESTED_TOO_DEEP = `this type is nested more than ${LIMITS.typeNesting} deep`;

/** What to make of each form of type. */
export interface TypeForms<T> {
  named(name: string): T;
  pointer(target: T): T;
  reference(target: T): T;
  array(element: T, length: bigint): T;
  function(returns: T, parameters: readonly T[], unsafe: boolean): T;
  anonymous(fields: readonly T[]): T;
}

export const SPELLING: TypeForms<TypeName> = {
  named: (name) => name,
  pointer: (target) => `${target}*`,
  reference: (target) => `${target}&`,
  array: (element, length) => `${element}[${length}]`,
  function: (returns, parameters, unsafe) => `${returns}(${unsafe ? 'unsafe' : ''}*)(${parameters.join(',')})`,
  anonymous: (fields) => `${ANONYMOUS}{${fields.join(', ')}}`,
};

export function readTypeName(scanner: Scanner): TypeName {
  return readType(scanner, SPELLING);
}

export function readType<T>(scanner: Scanner, forms: TypeForms<T>, depth = 0): T {
  let type = readBase(scanner, forms, depth);
  for (let suffixes = 0; ; suffixes++) {
    checkDepth(scanner, suffixes);
    const suffix = scanner.peek();
    if (suffix !== '*' && suffix !== '&' && suffix !== '[' && suffix !== '(') return type;
    scanner.offset++;
    if (suffix === '*') {
      type = forms.pointer(type);
    } else if (suffix === '&') {
      type = forms.reference(type);
    } else if (suffix === '[') {
      const length = scanner.match(/0x[\da-f]{1,100}|\d{1,100}/iy) ?? scanner.expected("the array's length");
      scanner.expect(']');
      type = forms.array(type, BigInt(length));
    } else {
      const unsafe = scanner.skip(/unsafe/y);
      for (const character of '*)(') scanner.expect(character);
      type = forms.function(type, readList(scanner, forms, ')', depth + 1), unsafe);
    }
  }
}

function readBase<T>(scanner: Scanner, forms: TypeForms<T>, depth: number): T {
  checkDepth(scanner, depth);
  if (scanner.accept('(')) {
    const inner = readType(scanner, forms, depth + 1);
    scanner.expect(')');
    return inner;
  }
  const name = scanner.word();
  if (name === '') scanner.expected('a type');
  if (name !== ANONYMOUS) return forms.named(name);
  scanner.expect('{');
  return forms.anonymous(readList(scanner, forms, '}', depth + 1));
}

function readList<T>(scanner: Scanner, forms: TypeForms<T>, close: string, depth: number): T[] {
  const list: T[] = [];
  if (scanner.accept(close)) return list;
  do list.push(readType(scanner, forms, depth));
  while (scanner.accept(','));
  scanner.expect(close);
  return list;
}

function checkDepth(scanner: Scanner, depth: number): void {
  if (depth > LIMITS.typeNesting) scanner.fail(NESTED_TOO_DEEP, 'limit-exceeded');
}
