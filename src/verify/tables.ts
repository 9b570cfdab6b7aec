// Checks the type table, the symbol table and each function's signature.

import { byPosition, type Position, Problem } from '../mir/finding.js';
import { type Binding, type FunctionDefinition, INITIALIZER, type Module, type TypeEntry } from '../mir/module.js';
import { SPELLING } from '../mir/type-syntax.js';
import { type ClassType, type FunctionType, type Member, PRIMITIVES, type Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { ModuleContext } from './context.js';

const FORWARD = 'class (forward declaration)';

type ClassEntry = Extract<TypeEntry, { members: unknown }>;

export function checkTypes(module: Module, context: ModuleContext): void {
  const { types, layouts } = context;
  const entries = distinctEntries(module.types, context);
  const classes = entries.map((entry) => (isOwnName(entry.name) ? types.define(entry) : undefined));
  types.resolveTypedefs();
  entries.forEach((entry, index) => {
    const type = classes[index];
    if (type && 'members' in entry) fillClass(type, entry, context);
  });
  entries.forEach((entry, index) => {
    const type = classes[index];
    if (!type) checkDescription(entry, context);
    else if (!type.isForward) context.isComplete(type, entry);
  });
  for (const problem of layouts.memberProblems) if (problem.at) context.report(problem, problem.at);
}

/** Whether an entry gives its name a meaning; those of primitive and derived types only restate one. */
function isOwnName(name: string): boolean {
  return !/[*&[({]/.test(name) && !Object.hasOwn(PRIMITIVES, name);
}

function distinctEntries(all: readonly TypeEntry[], { findings, damage }: ModuleContext): TypeEntry[] {
  const byName = new Map<string, TypeEntry>();
  for (const entry of all) {
    const earlier = byName.get(entry.name);
    if (earlier === undefined || (earlier.kind === FORWARD && entry.kind === 'class')) {
      byName.set(entry.name, entry);
    } else if (entry.kind !== FORWARD || (earlier.kind !== 'class' && earlier.kind !== FORWARD)) {
      findings.error('duplicate-definition', entry, alreadyDefined(`the type ${brief(entry.name)}`, earlier));
      // A use of the second one's members is no new mistake.
      if ('members' in entry) for (const { name } of entry.members) damage.words.add(name);
    }
  }
  return [...byName.values()];
}

export function alreadyDefined(what: string, earlier: { line: number }): string {
  return `${what} is already defined at line ${earlier.line}`;
}

function fillClass(type: ClassType, entry: ClassEntry, context: ModuleContext): void {
  const { layouts } = context;
  const members = new Map<string, Member>();
  const seen = new Map<string, Position>();
  layouts.positions.set(type, entry);
  for (const part of [...entry.members, ...entry.methods]) {
    const { name, line, column } = part;
    const other = seen.get(name);
    if (other) {
      const [earlier, later] = [other, part].sort(byPosition);
      context.findings.error('duplicate-definition', later, alreadyDefined(`the member ${brief(name)}`, earlier));
      continue;
    }
    seen.set(name, part);
    const isMember = 'type' in part;
    const resolved = context.types.resolve(
      isMember ? part.type : SPELLING.function(part.returns, part.parameters, false),
    );
    if (!isMember) context.resolve(part.owner, part);
    if (resolved instanceof Problem) {
      context.report(resolved, part);
      layouts.markBroken(type);
    } else if (isMember) {
      const member = { name, type: resolved, offset: 0 };
      members.set(name, member);
      layouts.positions.set(member, part);
    } else if (resolved.kind === 'function') {
      const fullName = `${type.name}::${name}`;
      context.methods.set(fullName, { kind: 'function', name: fullName, type: resolved, line, column });
    }
  }
  Object.assign(type, { members });
}

function checkDescription(entry: TypeEntry, context: ModuleContext): void {
  const named = context.types.resolve(entry.name);
  // jcc lists `myint*` along with `myint`. Neither entry is a use of the typedef.
  if (named instanceof Problem) {
    if (named.code !== 'lossy-dump') context.report(named, entry);
    return;
  }
  const tooLarge = named.kind === 'array' ? context.layouts.complete(named) : undefined;
  if (tooLarge?.code === 'limit-exceeded') context.report(tooLarge, entry);
  if (isOwnName(entry.name)) return;
  const isPrimitive = Object.hasOwn(PRIMITIVES, entry.name);
  if (entry.kind === 'primitive' && isPrimitive && (entry.target ?? entry.name) === entry.name) return;
  if (isPrimitive) {
    context.findings.error('duplicate-definition', entry, `${entry.name} is a primitive type and can't be redefined`);
    return;
  }
  const { words, lostEnd } = context.damage;
  // The entry may have lost one of its fields.
  if ('members' in entry && (words.size > 0 || lostEnd)) return;
  const described = context.types.describedBy(entry);
  if (described instanceof Problem && described.code !== 'lossy-dump') {
    context.report(described, entry);
  } else if (described !== named && described !== withoutUnsafe(named, context)) {
    context.findings.error('type-mismatch', entry, `this entry describes some other type than ${brief(entry.name)}`);
  }
}

/** jcc leaves the word out of a function type's own entry, and a definition has no place for it. */
function withoutUnsafe(type: Type, { types }: ModuleContext): Type {
  return type.kind === 'function' ? types.functionOf(type.returns, type.parameters) : type;
}

export function checkSymbols(module: Module, context: ModuleContext): void {
  const seen = new Map<string, Binding>();
  for (const entry of module.symbols) {
    const { name, line, column, origin } = entry;
    const earlier = seen.get(name);
    if (earlier) {
      context.findings.error('duplicate-definition', entry, alreadyDefined(`the symbol ${brief(name)}`, earlier));
      if (entry.type !== earlier.type) context.brokenSymbols.add(name);
      continue;
    }
    seen.set(name, entry);
    const isPrivate = entry.kind === 'private global';
    const isGlobal = entry.kind === 'global' || isPrivate;
    const type = isGlobal ? context.resolveComplete(entry.type, entry) : context.resolve(entry.type, entry);
    if (type && isGlobal) {
      context.symbols.set(name, { kind: 'global', name, type, isPrivate, line, column, origin });
    } else if (type?.kind === 'function') {
      context.symbols.set(name, { kind: 'function', name, type, line, column, origin });
    } else {
      const message = `${brief(name)} is a function, so it needs a type like u32(*)(u8*), but has ${brief(entry.type)}`;
      if (type) context.findings.error('type-mismatch', entry, message);
      context.brokenSymbols.add(name);
    }
  }
}

/** A function's types, where they could be made out. */
export interface Signature {
  readonly returns: Type | undefined;
  readonly parameters: readonly (Type | undefined)[];
  readonly type: FunctionType | undefined;
}

/** Also enters each function that has no symbol yet. */
export function checkSignatures(module: Module, context: ModuleContext): Signature[] {
  const seen = new Map<string, FunctionDefinition>();
  return module.functions.map((definition) => {
    const signature = resolveSignature(definition, context);
    const earlier = seen.get(definition.name);
    if (earlier) {
      const message = alreadyDefined(`the function ${brief(definition.name)}`, earlier);
      context.findings.error('duplicate-definition', definition, message);
      if (signature.type !== context.symbols.get(definition.name)?.type) context.brokenSymbols.add(definition.name);
    } else {
      seen.set(definition.name, definition);
      enterFunction(definition, signature.type, context);
    }
    if (definition.name === INITIALIZER && signature.type && signature.type.name !== 'void(*)()') {
      context.findings.error('type-mismatch', definition, `${INITIALIZER} must take nothing and return void`);
    }
    return signature;
  });
}

function resolveSignature(definition: FunctionDefinition, context: ModuleContext): Signature {
  const at = definition.returnsAt ?? definition;
  let returns = context.resolve(definition.returns, at);
  if (returns && returns.kind !== 'void' && !context.isComplete(returns, at)) returns = undefined;
  const parameters = definition.parameters.map((parameter) => context.resolveComplete(parameter.type, parameter));
  const known = parameters.filter((parameter) => parameter !== undefined);
  const type = returns && known.length === parameters.length ? context.types.functionOf(returns, known) : undefined;
  return { returns, parameters, type };
}

function enterFunction(definition: FunctionDefinition, type: FunctionType | undefined, context: ModuleContext): void {
  const { name, line, column, origin } = definition;
  const symbol = context.symbols.get(name);
  if (type === undefined || context.brokenSymbols.has(name)) {
    context.brokenSymbols.add(name);
  } else if (symbol === undefined) {
    context.symbols.set(name, { kind: 'function', name, type, line, column, origin });
  } else if (symbol.kind === 'global' || withoutUnsafe(symbol.type, context) !== type) {
    const listed = `${symbol.kind === 'global' ? 'a global ' : ''}${brief(symbol.type.name)}`;
    const message = `${brief(name)} is defined as ${brief(type.name)}, but its symbol at line ${symbol.line} says ${listed}`;
    context.findings.error('type-mismatch', definition, message);
    context.brokenSymbols.add(name);
  }
}
