// Makes the operation that gives a known value.

import type { Located } from './finding.js';
import { floatDigits } from './float-literal.js';
import type { Operation, Temporary } from './module.js';
import type { Type } from './types.js';

/** A bigint for an integer or an enum, a number for a float. */
export type Constant = bigint | number | boolean;

export function literalOf(value: Constant, type: Type, result: Temporary | undefined, at: Located): Operation {
  const common = { line: at.line, column: at.column, origin: at.origin, result, operands: [] };
  if (typeof value === 'boolean') return { ...common, opcode: 'literal-bool', value };
  if (typeof value === 'bigint') return { ...common, opcode: 'literal-int', value, type: type.name };
  const digits = floatDigits(value, type.size === 4 ? 'f32' : 'f64');
  return { ...common, opcode: 'literal-float', digits, type: type.name };
}
