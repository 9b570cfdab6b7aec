// Checks the type table, the symbol table and each function's signature.

import { Problem } from '../mir/finding.js';
import type { Binding, FunctionDefinition, Method, Module, TypeEntry } from '../mir/module.js';
import { type ClassType, type FunctionType, type Member, PRIMITIVES, type Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { ModuleContext } from './context.js';

const FORWARD = 'class (forward declaration)';

export function checkTypes(module: Module, context: ModuleContext): void {
  const entries = distinctEntries(module.types, context);
  const classes = entries.map((entry) => (isOwnName(entry.name) ? context.types.define(entry) : undefined));
  context.excuseDamagedTypes();
  entries.forEach((entry, index) => {
    const type = classes[index];
    if (type && 'members' in entry) fillClass(type, entry, context);
  });
  entries.forEach((entry, index) => {
    const type = classes[index];
    if (!type) checkDescription(entry, context);
    else if (entry.kind === 'class') checkLayout(type, entry, context);
  });
}

/** Whether an entry gives its name a meaning; those of primitive and derived types only restate one. */
function isOwnName(name: string): boolean {
  return !/[*&[({]/.test(name) && !Object.hasOwn(PRIMITIVES, name);
}

function distinctEntries(all: readonly TypeEntry[], { findings }: ModuleContext): TypeEntry[] {
  const byName = new Map<string, TypeEntry>();
  for (const entry of all) {
    const earlier = byName.get(entry.name);
    if (earlier === undefined || (earlier.kind === FORWARD && entry.kind === 'class')) {
      byName.set(entry.name, entry);
    } else if (earlier.kind !== 'class' || entry.kind !== FORWARD) {
      findings.error('duplicate-definition', entry, alreadyDefined(`the type ${brief(entry.name)}`, earlier));
    }
  }
  return [...byName.values()];
}

export function alreadyDefined(what: string, earlier: { line: number }): string {
  return `${what} is already defined at line ${earlier.line}`;
}

function fillClass(type: ClassType, entry: Extract<TypeEntry, { members: unknown }>, context: ModuleContext): void {
  const members = new Map<string, Member>();
  const methods = new Map<string, FunctionType>();
  const seen = new Map<string, Binding | Method>();
  for (const part of [...entry.members, ...entry.methods]) {
    const { name } = part;
    const earlier = seen.get(name);
    if (earlier) {
      context.findings.error('duplicate-definition', part, alreadyDefined(`the member ${brief(name)}`, earlier));
      continue;
    }
    seen.set(name, part);
    const isMember = 'type' in part;
    const resolved = context.types.resolve(isMember ? part.type : `${part.returns}(*)(${part.parameters.join()})`);
    if (resolved instanceof Problem) {
      context.report(resolved, part);
      context.layouts.spoil(type, resolved);
    } else if (isMember) {
      members.set(name, { name, type: resolved, offset: 0 });
    } else if (resolved.kind === 'function') {
      methods.set(name, resolved);
    }
  }
  Object.assign(type, { members, methods });
}

function checkLayout(type: ClassType, entry: Extract<TypeEntry, { members: unknown }>, context: ModuleContext): void {
  const problem = context.layouts.complete(type);
  if (problem === undefined) return;
  const culprit = entry.members.find(({ name }) => {
    const member = type.members.get(name);
    return member !== undefined && context.layouts.complete(member.type) !== undefined;
  });
  context.report(problem, culprit ?? entry);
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
  const described = context.types.describedBy(entry);
  if (described instanceof Problem && described.code !== 'lossy-dump') {
    context.report(described, entry);
  } else if (described !== named) {
    context.findings.error('type-mismatch', entry, `this entry describes some other type than ${brief(entry.name)}`);
  }
}

export function checkSymbols(module: Module, context: ModuleContext): void {
  const seen = new Map<string, Binding>();
  for (const entry of module.symbols) {
    const { name, line, column } = entry;
    const earlier = seen.get(name);
    if (earlier) {
      context.findings.error('duplicate-definition', entry, alreadyDefined(`the symbol ${brief(name)}`, earlier));
      continue;
    }
    seen.set(name, entry);
    const isGlobal = entry.kind === 'global';
    const type = isGlobal ? context.resolveComplete(entry.type, entry) : context.resolve(entry.type, entry);
    if (type && isGlobal) {
      context.symbols.set(name, { kind: 'global', name, type, line, column });
    } else if (type?.kind === 'function') {
      context.symbols.set(name, { kind: 'function', name, type, line, column });
    } else {
      const message = `${brief(name)} is a function, so it needs a type like u32(*)(u8*), but has ${brief(entry.type)}`;
      if (type) context.findings.error('type-mismatch', entry, message);
      context.spoiledSymbols.add(name);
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
    } else {
      seen.set(definition.name, definition);
      enterFunction(definition, signature.type, context);
    }
    return signature;
  });
}

function resolveSignature(definition: FunctionDefinition, context: ModuleContext): Signature {
  let returns = context.resolve(definition.returns, definition);
  if (returns && returns.kind !== 'void' && !context.isComplete(returns, definition)) returns = undefined;
  const parameters = definition.parameters.map((parameter) => context.resolveComplete(parameter.type, parameter));
  const known = parameters.filter((parameter) => parameter !== undefined);
  const type = returns && known.length === parameters.length ? context.types.functionOf(returns, known) : undefined;
  return { returns, parameters, type };
}

function enterFunction(definition: FunctionDefinition, type: FunctionType | undefined, context: ModuleContext): void {
  const { name, line, column } = definition;
  const symbol = context.symbols.get(name);
  if (type === undefined) {
    context.symbols.delete(name);
    context.spoiledSymbols.add(name);
  } else if (symbol === undefined) {
    context.symbols.set(name, { kind: 'function', name, type, line, column });
  } else if (
    symbol.kind === 'global' ||
    context.types.functionOf(symbol.type.returns, symbol.type.parameters) !== type
  ) {
    // A definition has no place to say `unsafe`, so that alone is no disagreement.
    const listed = `${symbol.kind === 'global' ? 'a global ' : ''}${brief(symbol.type.name)}`;
    const message = `${brief(name)} is defined as ${brief(type.name)}, but its symbol at line ${symbol.line} says ${listed}`;
    context.findings.error('type-mismatch', definition, message);
  }
}
