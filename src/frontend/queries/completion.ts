// The names that can stand at a cursor.

import { byPosition } from '../../mir/finding.js';
import { membersOf, scopesAround } from '../semantics/lookup.js';
import type { Analysis } from '../compile.js';
import type { Macro } from '../preprocess/macros.js';
import { contains } from '../ranges.js';
import type { Item } from '../syntax.js';
import { KEYWORDS } from '../tokens.js';
import type { Declaration, Member, Scope } from '../typed.js';
import { describe } from './describe.js';
import type { Place } from './symbols.js';

export interface Completion {
  readonly name: string;
  readonly kind: Declaration['kind'] | 'method' | 'macro' | 'keyword';
  /** Its declaration, in Gyoji. */
  readonly detail: string;
}

/** Nearest first. `before` is the cursor's line up to the cursor. */
export function completionsAt(analysis: Analysis, at: Place, before: string): Completion[] {
  const { program, syntax, macroUses } = analysis;
  const code = before.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\/\*.*?\*\//g, ' ');
  if (/["']|\/[/*]|^\s*#\s*include|\b\d[\w.]*$/.test(code)) return [];
  const definition = program.definitions.find((each) => contains(each.syntax.range, at));
  const standing = scopeAt(program.root, syntax.items, at);
  const scopes = scopesAround({ scope: definition?.declaration.parent ?? standing, standing, horizon: Infinity });
  const isOffered = ({ name, access, parent }: Member): boolean =>
    !name.startsWith('~') &&
    (access === undefined || access === 'public' || parent?.kind !== 'class' || scopes.includes(parent));

  const selection = program.selections.findLast(({ range }) => contains(range, at) && byPosition(range, at) < 0);
  if (selection) {
    const members = [...membersOf(selection.scope)].filter(isOffered);
    const isOfObject = (member: Member): boolean =>
      member.kind === 'field' || (member.kind === 'function' && member.hasReceiver);
    return offer(members.filter((member) => (selection.isOfObject ? isOfObject(member) : member.kind !== 'field')));
  }
  // An editor also asks after the `>` of a comparison and the `:` of a case.
  if (/(?:\.|->|::)\s*\w*$|[>:]$/.test(code)) return [];
  const variables = definition?.variables.filter(
    ({ range, scope }) => contains(scope, at) && !contains(range, at) && byPosition(range, at) < 0,
  );
  const members = scopes.flatMap((scope) => [...membersOf(scope)]).filter(isOffered);
  const named = offer([...(variables ?? []).reverse(), ...members, ...macroUses.map(({ macro }) => macro)]);
  const keywords = [...KEYWORDS].filter((word) => word !== 'struct' && word !== 'union');
  return [...named, ...keywords.map((name): Completion => ({ name, kind: 'keyword', detail: '' }))];
}

/** The namespace or class between whose braces the cursor is. */
function scopeAt(outer: Scope, items: readonly Item[], at: Place): Scope {
  const item = items.find(({ range }) => contains(range, at));
  if (item?.kind !== 'namespace' && item?.kind !== 'class') return outer;
  let scope = outer;
  for (const { text } of item.kind === 'class' ? [item.name] : item.path.names) {
    const inner = scope.names.get(text);
    if (inner && 'names' in inner) scope = inner;
  }
  return scopeAt(scope, (item.kind === 'class' ? item.members : item.items) ?? [], at);
}

/** The first of each name. */
function offer(all: readonly (Declaration | Macro)[]): Completion[] {
  const byName = new Map<string, Completion>();
  for (const each of all) {
    const { name } = each;
    const kind = !('kind' in each) ? 'macro' : each.kind === 'function' && each.hasReceiver ? 'method' : each.kind;
    if (name !== '' && !byName.has(name)) byName.set(name, { name, kind, detail: describe(each) });
  }
  return [...byName.values()];
}
