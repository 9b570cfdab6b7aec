// Generates a mistake that may or may not come to a fault, depending on the values at hand.

import { addressOf, assignment, binary, dereference, type Expression, literal, type Statement } from '../tree.js';
import { arrayOf, BOOL, referenceTo, type Type, U32 } from '../types.js';
import { someValue } from './expressions.js';
import { inner, newLocal, type Scope, type Variable } from './scope.js';

type Place = Variable['place'];

export function someMistake(outer: Scope): Statement {
  const scope = inner(outer);
  const { choices, numbers } = scope.draft;
  const type = choices.pick(numbers);
  const value = (of: Type): Expression => someValue(outer, of, 1);
  const local = (of: Type): Place => {
    const place = newLocal(scope, of);
    scope.variables.push({ place });
    return place;
  };
  const declare = ({ id, type: own }: Place, start?: Expression): Statement => ({
    kind: 'declare',
    id,
    type: own,
    value: start,
  });
  const sometimes = (...body: Statement[]): Statement => ({ kind: 'if', condition: value(BOOL), body });
  const print = (printed: Expression): Statement => ({ kind: 'print', value: printed });

  const unset = (): Statement[] => {
    const place = local(type);
    return [declare(place), sometimes(assignment({ ...place }, value(type))), print(place)];
  };
  const pastTheEnd = (): Statement[] => {
    const array = local(arrayOf(type, 2));
    const element = (index: Expression): Expression => ({ kind: 'index', type, array: { ...array }, index });
    const filling = [0, 1].map((index) => assignment(element(literal(U32, index)), value(type)));
    return [declare(array), ...filling, print(element(binary('%', value(U32), literal(U32, choices.between(3, 5)))))];
  };
  const dangling = (): Statement[] => {
    const [lasting, reference, brief] = [local(type), local(referenceTo(type)), local(type)];
    return [
      declare(lasting, value(type)),
      declare(reference, addressOf(lasting)),
      sometimes(declare(brief, value(type)), assignment({ ...reference }, addressOf(brief))),
      print(dereference(reference)),
    ];
  };
  const division = (): Statement[] => [
    print(binary(choices.pick(['/', '%']), value(U32), binary('%', value(U32), literal(U32, 2)))),
  ];
  return { kind: 'block', isUnsafe: false, body: choices.pick([unset, pastTheEnd, dangling, division])() };
}
