// Bounds on the bytes of code that a routine will take, before its slots and constants have their numbers.

import type { Exit, Expression, Routine, Statement } from './routine.js';

/** HotSpot never compiles a larger method, which then runs many times slower. */
export const LARGEST_METHOD = 8000;

/** The bytes of each kind of node. A local costs the same to store as to load. */
type Costs = Readonly<Record<Expression['kind'] | 'exit' | 'target' | 'case', number>>;

export const AT_LEAST: Costs = {
  local: 1,
  literal: 1,
  simple: 1,
  invoke: 3,
  test: 0,
  from: 0,
  exit: 0,
  target: 0,
  case: 4,
};

/** In a split function, a local may be in the shared array, and a target may be an entry of another part. */
export const AT_MOST: Costs = {
  local: 9,
  literal: 3,
  simple: 1,
  invoke: 3,
  test: 8,
  from: 1,
  exit: 20,
  target: 26,
  case: 12,
};

export function expressionSize(expression: Expression | undefined, costs: Costs): number {
  if (expression === undefined) return 0;
  if (expression.kind === 'local' || expression.kind === 'literal') return costs[expression.kind];
  return expression.inputs.reduce((sum, input) => sum + expressionSize(input, costs), costs[expression.kind]);
}

export function statementSize({ dest, value }: Statement, costs: Costs): number {
  return expressionSize(value, costs) + (dest ? costs.local : value.type === 'V' ? 0 : 1);
}

export function exitSize({ kind, value, targets }: Exit, costs: Costs): number {
  return (
    expressionSize(value, costs) + costs.exit + targets.length * (costs.target + (kind === 'switch' ? costs.case : 0))
  );
}

export function routineSize({ blocks }: Routine, costs: Costs): number {
  let size = 0;
  for (const { statements, exit } of blocks) {
    for (const statement of statements) size += statementSize(statement, costs);
    size += exitSize(exit, costs);
  }
  return size;
}
