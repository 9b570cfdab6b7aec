// Lowers conversions. MIR has no cast between pointers: only a `store` turns a reference into a pointer, or back.

import type { Temporary } from '../../mir/module.js';
import { familyOf, isNumber, isSame, layoutOf, type PointerType, type Type, underlying } from '../types.js';
import { type Code, NO_OPERANDS } from './code.js';

const WIDENINGS = { signed: 'widen-signed', unsigned: 'widen-unsigned', float: 'widen-float' } as const;

export function numberLiteral(code: Code, value: bigint, given: Type): Temporary {
  const { kind, name: type } = underlying(given);
  if (kind === 'float') return code.computeWith<'float'>('literal-float', NO_OPERANDS, { digits: String(value), type });
  return code.integer(value, type);
}

export function nullLiteral(code: Code, type: Type): Temporary {
  return code.stating(code.symbols.typeName(type), code.compute('literal-null', NO_OPERANDS));
}

/** For anything but a `bool` that becomes a number, which takes a branch. */
export function convertValue(code: Code, value: Temporary, from: Type, to: Type): Temporary {
  const type = code.symbols.typeName(to);
  if (code.symbols.typeName(from) === type) return value;
  if (from.kind === 'null') return nullLiteral(code, to);
  const [a, b] = [underlying(from), underlying(to)];
  if (isNumber(a) && isNumber(b)) {
    const isWidening = familyOf(a) === familyOf(b) && a.size < b.size;
    return code.computeWith<'type'>(isWidening ? WIDENINGS[familyOf(a)] : 'convert', [value], { type });
  }
  const [source, target] = [from as PointerType, to as PointerType];
  if (isSame(source.target, target.target) && layoutOf(source.target)) return code.stating(type, retake(code, value));
  return passThrough(code, storableAddress(code, value, source, target), type);
}

/** The address in a form that a `store` into the other type takes. */
export function storableAddress(code: Code, value: Temporary, from: PointerType, to: PointerType): Temporary {
  if (from.kind !== to.kind || code.symbols.typeName(from) === code.symbols.typeName(to)) return value;
  return layoutOf(from.target) ? retake(code, value) : passThrough(code, value, 'u8&');
}

/** `&*value`, which reads nothing and never faults. */
function retake(code: Code, value: Temporary): Temporary {
  return code.compute('addressof', [code.compute('dereference', [value])]);
}

/** The result of a store has the type of its place. */
function passThrough(code: Code, value: Temporary, type: string): Temporary {
  const { live } = code.scopes;
  const result = code.store(code.load(code.declareHidden('cast', type)), value);
  code.scopes.leave(live);
  return result;
}
