// Which numbers each operator takes.

import { isNumber, type Type } from '../types.js';

export type OperandRule = readonly [description: string, allows: (type: Type) => boolean];

const NUMBERS: OperandRule = ['numbers', isNumber];
const INTEGERS: OperandRule = ['integers', (type) => type.kind === 'integer'];
const UNSIGNED: OperandRule = ['unsigned integers', (type) => type.kind === 'integer' && !type.signed];
const NEGATABLE: OperandRule = ['a signed integer or a float', (type) => isNumber(type) && !UNSIGNED[1](type)];

export function operandRule(operator: string, isUnary: boolean): OperandRule {
  switch (operator) {
    case '%':
      return INTEGERS;
    case '&':
    case '|':
    case '^':
    case '~':
    case '<<':
    case '>>':
      return UNSIGNED;
    default:
      return isUnary && operator === '-' ? NEGATABLE : NUMBERS;
  }
}
