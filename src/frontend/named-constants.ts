// The integers that a program has given names to. Nothing of them is left in its MIR, but a debugger wants them.

import type { IntegerName } from '../mir/types.js';
import { ownTypeOf } from './semantics/literals.js';
import { Cursor } from './parse/cursor.js';
import { parseNumber } from './parse/literals.js';
import type { MacroUse } from './preprocess/macros.js';
import { Reporter } from './reporter.js';
import type { Program, Scope } from './typed.js';

interface NamedConstant {
  readonly value: bigint;
  readonly type: IntegerName;
}

/** An enum's constant is listed under both of its full names, such as `a::RED` and `a::Colour::RED`. */
export function constantsOf({ root }: Program, macroUses: readonly MacroUse[]): Map<string, NamedConstant> {
  const constants = new Map<string, NamedConstant>();
  const scopes: Scope[] = [root];
  for (const scope of scopes) {
    for (const member of scope.names.values()) {
      if ('names' in member) scopes.push(member);
      if (member.kind !== 'constant' || member.value === undefined || member.type.kind !== 'enum') continue;
      const name = scope.parent ? `${scope.fullName}::${member.name}` : member.name;
      constants.set(name, { value: member.value, type: member.type.base.name });
    }
  }
  for (const { name, parameters, body } of new Set(macroUses.map(({ macro }) => macro))) {
    const minus = body.at(0)?.text === '-' ? body[0] : undefined;
    const digits = body.slice(minus ? 1 : 0);
    if (parameters || digits.length !== 1 || digits[0].kind !== 'number') continue;
    const number = parseNumber(new Cursor(digits, new Reporter()), minus);
    if (number.kind === 'integer')
      constants.set(name, { value: number.value, type: number.suffix ?? ownTypeOf(number.value).name });
  }
  return constants;
}
