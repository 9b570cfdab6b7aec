// The type rules of calls and terminators.

import { PRIMITIVES } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { Rule } from './rule.js';

export const noResult: Rule = () => PRIMITIVES.void;

export const call: Rule = (check) => {
  const [callee, ...given] = check.types;
  if (callee.kind !== 'function') return check.needs('a function pointer first', check.is(0));
  const { parameters, returns } = callee;
  const wrong = given.findIndex((type, index) => type !== parameters[index]);
  if (given.length === parameters.length && wrong < 0) {
    return returns.kind === 'void' || check.isComplete(returns) ? returns : undefined;
  }
  const name = brief(check.node.operands[0].symbol?.name ?? check.nameOf(0));
  if (given.length === parameters.length) {
    return check.needs(`${brief(parameters[wrong].name)} as argument ${wrong + 1} of ${name}`, check.is(wrong + 1));
  }
  const takes = plural(parameters.length, 'argument');
  return check.fail('argument-count', `${name} takes ${takes}, but is given ${given.length}`);
};

export const jumpConditional: Rule = (check) =>
  check.types[0].kind === 'bool' ? PRIMITIVES.void : check.needs('a bool', check.is(0));

export const returnValue: Rule = (check) => {
  const { returns } = check;
  if (returns === undefined || returns === check.types[0]) return PRIMITIVES.void;
  if (returns.kind === 'void')
    return check.fail('type-mismatch', 'this function returns void, so it needs return-void');
  return check.needs(`the function's return type, ${brief(returns.name)}`, check.is(0));
};

export const returnVoid: Rule = (check) =>
  check.returns === undefined || check.returns.kind === 'void'
    ? PRIMITIVES.void
    : check.fail(
        'type-mismatch',
        `this function returns ${brief(check.returns.name)}, so it needs return with a value`,
      );
