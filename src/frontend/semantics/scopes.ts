// Enters declarations into namespaces, classes and enums.

import { also } from '../reporter.js';
import type { Access, Name } from '../syntax.js';
import type { Member, Namespace, Scope } from '../typed.js';
import { type FileContext, quote } from './context.js';
import { kindNameOf } from './names.js';

/** What all members have in common. */
export function memberFields(
  file: FileContext,
  parent: Scope,
  { text, range }: Name,
  access?: Access,
): Pick<Member, 'name' | 'fullName' | 'range' | 'parent' | 'order' | 'access'> {
  const fullName = parent.parent ? `${parent.fullName}::${text}` : text;
  return { name: text, fullName, range, parent, order: file.order++, access };
}

/** A program's own declaration takes the place of the library's. */
export function isReplaceable(member: Member): boolean {
  return member.kind === 'function' && member.isLibrary;
}

/** Tells whether the name was free. */
export function enter(file: FileContext, scope: Scope, member: Member, written: Name): boolean {
  const { name, range } = member;
  const earlier = scope.names.get(name);
  if (scope === member.parent) file.refer(written, member, true);
  if (name === '') return false;
  if (earlier === undefined || isReplaceable(earlier)) {
    scope.names.set(name, member);
    return true;
  }
  const what = earlier.range.line === 0 ? 'a built-in type' : kindNameOf(earlier);
  file.reporter.error('duplicate-definition', range, `${quote(name)} is already the name of ${what}`, {
    related: also(earlier.range, 'it is first declared here'),
    help:
      earlier.kind === 'constant' && member.kind === 'constant' && earlier.parent !== member.parent
        ? "an enum's constants also belong to the scope around it"
        : undefined,
  });
  file.contested.add(earlier);
  return false;
}

/** Opens a namespace, for the first time or again. */
export function openNamespace(file: FileContext, parent: Scope, name: Name): Namespace {
  const earlier = parent.names.get(name.text);
  if (earlier?.kind === 'namespace') {
    file.refer(name, earlier, true);
    return earlier;
  }
  const namespace: Namespace = { kind: 'namespace', ...memberFields(file, parent, name), names: new Map(), usings: [] };
  enter(file, parent, namespace, name);
  return namespace;
}
