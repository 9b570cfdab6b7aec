// Finds what a name or a path means at a place, and reports nothing.

import type { Path } from '../syntax.js';
import type { Declaration, Member, Scope } from '../typed.js';

/** Where a search starts. `standing` is searched after `scope`, and declarations from `horizon` on are still to come. */
export interface Viewpoint {
  readonly scope: Scope;
  readonly standing: Scope | undefined;
  readonly horizon: number;
}

export type Wanted = 'value' | 'type' | 'scope';

/** The scope that `member::` opens, which a typedef passes on. */
export function scopeOf(member: Declaration): Scope | undefined {
  if (member.kind === 'namespace' || member.kind === 'class' || member.kind === 'enum') return member;
  return member.kind === 'typedef' && 'declaration' in member.type ? member.type.declaration : undefined;
}

export function isOfKind(member: Declaration, wanted: Wanted): boolean {
  const { kind } = member;
  const isType = kind === 'class' || kind === 'enum' || kind === 'typedef';
  if (wanted === 'scope') return isType || kind === 'namespace';
  return wanted === 'type' ? isType : !isType && kind !== 'namespace';
}

/** Functions, globals and members can be used anywhere in their file; types and constants only further down. */
function own(scope: Scope, name: string, wanted: Wanted, horizon: number): Member | undefined {
  const member = scope.names.get(name);
  if (member === undefined || !isOfKind(member, wanted)) return undefined;
  const isOrdered = member.kind === 'constant' || isOfKind(member, 'type');
  return isOrdered && member.order >= horizon ? undefined : member;
}

/** What the scope's usings supply under the name. More than one is ambiguous. */
export function supplied(scope: Scope, name: string, wanted: Wanted, horizon: number, isAliased: boolean): Member[] {
  const found: Member[] = [];
  if (scope.kind !== 'namespace') return found;
  for (const using of scope.usings) {
    if (using.isAliased !== isAliased || using.order >= horizon) continue;
    const member = own(using.namespace, name, wanted, horizon);
    if (member && !found.includes(member)) found.push(member);
  }
  return found;
}

function inScope(scope: Scope, name: string, wanted: Wanted, horizon: number): Member[] {
  const member = own(scope, name, wanted, horizon);
  return member ? [member] : supplied(scope, name, wanted, horizon, false);
}

/** The scopes around a place, from the inside out. */
export function scopesAround({ scope, standing }: Viewpoint): Scope[] {
  const scopes: Scope[] = [];
  for (let each: Scope | undefined = scope; each; each = each.parent) scopes.push(each);
  for (let each = standing; each && !scopes.includes(each); each = each.parent) scopes.push(each);
  return scopes;
}

export interface Trail {
  /** What each of the path's names means, as far as they are found. */
  readonly members: readonly Member[];
  /** Several meanings of the next name, if that is why the trail ends. */
  readonly rivals?: readonly Member[];
}

/** Tries the whole path from each scope in turn. If none has all of it, gives the nearest that has its start. */
export function lookUp(from: Viewpoint, { names, isAbsolute }: Path, wanted: Wanted): Trail {
  const { horizon } = from;
  // Most names are plain, and are found before any using matters.
  for (let scope: Scope | undefined = from.scope; scope && names.length === 1 && !isAbsolute; scope = scope.parent) {
    const member = own(scope, names[0].text, wanted, horizon);
    if (member) return { members: [member] };
    if (scope.kind === 'namespace' && scope.usings.length > 0) break;
  }
  const all = scopesAround(from);
  const scopes = isAbsolute ? all.filter(({ parent }) => parent === undefined) : all;
  const wantedAt = (index: number): Wanted => (index === names.length - 1 ? wanted : 'scope');
  const { text } = names[0];
  let nearest: Trail | undefined;
  for (const isAliased of [false, true]) {
    for (const scope of scopes) {
      let found = isAliased
        ? supplied(scope, text, wantedAt(0), horizon, true)
        : inScope(scope, text, wantedAt(0), horizon);
      if (found.length === 0) continue;
      const members: Member[] = [];
      while (found.length === 1 && members.push(found[0]) < names.length) {
        const inner = scopeOf(found[0]);
        found = inner ? inScope(inner, names[members.length].text, wantedAt(members.length), horizon) : [];
      }
      if (found.length > 1) return { members, rivals: found };
      if (members.length === names.length) return { members };
      nearest ??= { members };
    }
  }
  return nearest ?? { members: [] };
}

/** Everything that can be named without a path, nearest first. */
export function* visibleMembers(from: Viewpoint): Generator<Member> {
  for (const scope of scopesAround(from)) yield* membersOf(scope);
}

/** A scope's own names, and those that its usings add. */
export function* membersOf(scope: Scope): Generator<Member> {
  yield* scope.names.values();
  if (scope.kind === 'namespace') for (const { namespace } of scope.usings) yield* namespace.names.values();
}
