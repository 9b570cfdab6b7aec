// Looks up the names that a user types: those of globals, functions and types, and any that had to be escaped.

import type { Callee, DefinedFunction, Global, Program } from '../../lower/program.js';
import { printable } from '../../mir/bytes.js';
import { isPointerOrReference, PRIMITIVES, type Type } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { operationsOf, ownFunctions } from '../statements.js';
import { noSuch, Refusal } from './refusal.js';
import type { Timeline } from './timeline.js';

type NamedStatic = Callee | Global;

/** An enum's constant, or a macro that is one integer. */
interface NamedConstant {
  readonly kind: 'constant';
  readonly name: string;
  readonly site: { readonly file: string };
  readonly type: Type;
  readonly bits: bigint;
}

/** A name can be typed as it is, in quotes, or as it is shown. */
export function findNamed<T>(named: ReadonlyMap<string, T>, typed: string): T | undefined {
  const name = unquoted(typed);
  return (
    named.get(name) ?? (name.includes('\\') ? [...named].find(([each]) => printable(each) === name)?.[1] : undefined)
  );
}

function unquoted(typed: string): string {
  return /^".*"$/.test(typed) ? typed.slice(1, -1) : typed;
}

/** The globals, and the functions that the program defines or calls. */
export function staticsOf(program: Program): NamedStatic[] {
  const own = new Set(ownFunctions(program));
  return program.statics.flatMap((each) =>
    each.kind === 'string' || (each.kind === 'defined' && !own.has(each)) ? [] : each,
  );
}

/** What an expression can name in any function. */
export function globalNames({ machine, modules }: Timeline): (NamedStatic | NamedConstant)[] {
  const named = modules.flatMap(({ source: { file, constants = [] } }) =>
    Array.from(constants, ([name, { type, value }]): NamedConstant => {
      return { kind: 'constant', name, site: { file }, type: PRIMITIVES[type], bits: value };
    }),
  );
  return [...staticsOf(machine.program), ...named];
}

/**
 * Looks as the code of `here` would: in its class and namespaces, from the inside out. Failing that, the name may leave
 * out any namespaces, as long as it means one thing. Each file may have a global of one name, and its own comes first.
 */
export function findStatic<T extends { readonly name: string; readonly site?: { readonly file: string } }>(
  candidates: readonly T[],
  typed: string,
  here: DefinedFunction | undefined,
): T | undefined {
  const name = unquoted(typed);
  const scopes = name.startsWith('::') ? [] : (here?.name.split('::').slice(0, -1) ?? []);
  for (let count = scopes.length; count >= 0; count--) {
    const path = [...scopes.slice(0, count), name.replace(/^::/, '')].join('::');
    const found = candidates.filter((each) => each.name === path || printable(each.name) === path);
    if (found.length > 0) return found.find(({ site }) => site?.file === here?.site.file) ?? found[0];
  }
  const found = candidates.filter((each) => each.name.endsWith(`::${name}`));
  // An enum's constant has two names, with the enum's and without.
  const names = [...new Map(found.map((each) => ['bits' in each ? each.bits : each.name, brief(each.name)])).values()];
  if (names.length > 1) throw new Refusal(`${brief(name)} could be ${names.slice(0, 5).join(' or ')}`);
  return found.at(0);
}

/** A primitive, or a class that the program's code uses. */
export function findType(program: Program, typed: string, here: DefinedFunction | undefined): Type {
  const types = new Set<Type>(Object.values(PRIMITIVES));
  for (const defined of ownFunctions(program)) {
    for (const { type } of [...defined.source.variables, ...operationsOf(defined)]) types.add(type);
  }
  // A set's iteration also visits what is added meanwhile.
  for (const type of types) {
    if (isPointerOrReference(type)) types.add(type.target);
    else if (type.kind === 'array') types.add(type.element);
    else if (type.kind === 'class') for (const member of type.members.values()) types.add(member.type);
  }
  const named = [...types].filter((type) => /^[^*&[(]+$/.test(type.name) && !(type.kind === 'class' && type.isForward));
  const found = findStatic(named, typed, here);
  if (found) return found;
  throw noSuch(
    'type',
    typed,
    named.map(({ name }) => name),
  );
}
