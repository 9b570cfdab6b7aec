// Operations that give some value of a type, to take the place of ones that were removed.

import type { Located } from '../../mir/finding.js';
import { type Constant, literalOf } from '../../mir/literal.js';
import type { Operation, Temporary, TypeName } from '../../mir/module.js';
import { PRIMITIVES, type Type } from '../../mir/types.js';
import type { FunctionPlan } from './function-plan.js';
import type { IndexedFunction } from './subject.js';

/** The place and the origin of an operation, for a new one that does a part of its work. */
export function placeOf({ line, column, origin }: Located): Located {
  return { line, column, origin };
}

/** 0 or 1 as a value of the type, if it has literals. */
export function smallConstant(type: Type | undefined, value: 0 | 1): Constant | undefined {
  if (type?.kind === 'integer' || type?.kind === 'enum') return BigInt(value);
  return type?.kind === 'float' ? value : type?.kind === 'bool' ? value === 1 : undefined;
}

/** Zero, null, or a new variable. With only a type's name, as in a module that doesn't verify, it is a guess. */
export function blankValue(type: Type | TypeName, result: Temporary, at: Located, plan: FunctionPlan): Operation[] {
  const known = typeof type === 'string' ? Object.values(PRIMITIVES).find(({ name }) => name === type) : type;
  const zero = smallConstant(known, 0);
  if (known && zero !== undefined) return [literalOf(zero, known, result, at)];
  const typeName = typeof type === 'string' ? type : type.name;
  const common = { ...placeOf(at), operands: [] };
  if (known ? known.kind === 'pointer' || known.kind === 'function' : /[*)]$/.test(typeName)) {
    plan.statedTypes.set(result, typeName);
    return [{ ...common, opcode: 'literal-null', result }];
  }
  const variable = { ...common, name: plan.fresh('blank'), type: typeName };
  return [
    { ...variable, opcode: 'declare' },
    { ...variable, opcode: 'load', result },
  ];
}

export function blankReturn(body: IndexedFunction, at: Located, plan: FunctionPlan): Operation[] {
  const type = body.verified?.type.returns ?? body.source.returns;
  if (type === 'void' || type === PRIMITIVES.void) return [{ ...placeOf(at), opcode: 'return-void', operands: [] }];
  const value = plan.fresh('_');
  return [...blankValue(type, value, at, plan), { ...placeOf(at), opcode: 'return', operands: [value] }];
}

export function jumpTo(target: string, at: Located): Operation {
  return { ...placeOf(at), opcode: 'jump', operands: [], targets: [target] };
}
