// Resolves a path, records it for editors, and explains why one is not found.

import { byPosition } from '../../mir/finding.js';
import { LIBC_HEADER } from '../libc-header.js';
import { endOf, replace, startOf, startOfFile } from '../ranges.js';
import { also } from '../reporter.js';
import type { Name, Path } from '../syntax.js';
import type { Declaration, Member, Scope } from '../typed.js';
import { type Context, type Explanation, quote } from './context.js';
import { isOfKind, lookUp, membersOf, scopeOf, scopesAround, visibleMembers, type Wanted } from './lookup.js';

/** Gives nothing if the path has an error, which it then reports. */
export function resolve(context: Context, path: Path, wanted: Wanted): Declaration | undefined {
  const { file, locals } = context;
  const { names } = path;
  const mayBeLocal = wanted === 'value' && names.length === 1 && !path.isAbsolute;
  const local = mayBeLocal ? locals?.inScope.get(names[0].text) : undefined;
  if (local) {
    file.refer(names[0], local);
    return local;
  }
  const { members, rivals } = lookUp(context, path, wanted);
  if (path.isAbsolute) file.select(startOf(path.range), names[0], file.root, false);
  let isContested = false;
  for (let index = 0; index < members.length; index++) {
    const member = members[index];
    isContested ||= member.range.line > 0 && file.contested.has(member);
    useMember(context, names[index], member);
    const scope = index + 1 < names.length ? scopeOf(member) : undefined;
    if (scope) file.select(endOf(names[index].range), names[index + 1], scope, false);
  }
  if (isContested) return undefined;
  if (members.length === names.length) return members[members.length - 1];
  const name = names[members.length];
  if (rivals) {
    context.reporter.error('ambiguous-name', name.range, `${quote(name.text)} can mean more than one thing here`, {
      related: rivals.map(({ range, fullName }) => ({ ...range, message: `it can be ${quote(fullName)}` })),
      help: `write ${rivals.map(({ fullName }) => quote(fullName)).join(' or ')}`,
    });
    return undefined;
  }
  const revived = mayBeLocal ? locals?.revive(name.text) : undefined;
  if (revived) file.refer(name, revived);
  else noteUnknown(context, path, members, wanted);
  return revived;
}

/** Records the use, and warns if the member is not for here. */
export function useMember(context: Context, name: Name, member: Member): void {
  context.file.refer(name, member);
  const { access, parent } = member;
  if (access === undefined || access === 'public' || parent?.kind !== 'class') return;
  if (scopesAround(context).includes(parent)) return;
  context.reporter.warn('private-member', name.range, `${quote(name.text)} is ${access} in ${quote(parent.fullName)}`, {
    related: also(member.range, `it is declared ${access} here`),
    help: 'reach it through a method of the class, or make it public',
  });
}

function noteUnknown(context: Context, path: Path, found: readonly Member[], wanted: Wanted): void {
  const { text, range } = path.names[found.length];
  const prefix = found.at(-1);
  const owner = prefix && scopeOf(prefix);
  const isInDoubt =
    owner?.kind === 'class' ? owner.definition?.isDamaged : prefix?.kind === 'typedef' && prefix.type.kind === 'error';
  const isInDamagedClass =
    !prefix && scopesAround(context).some((scope) => scope.kind === 'class' && scope.definition?.isDamaged);
  if (context.file.mayBeDeclared(text) || isInDoubt || isInDamagedClass) return;
  const isLast = found.length === path.names.length - 1;
  const within = prefix?.fullName ?? (wanted === 'value' && isLast && !isOfLibrary(text) ? context.locals?.owner : '');
  context.file.noteUnknown(`${wanted} ${within ?? ''} ${text}`, range, () => {
    const code = wanted === 'type' ? 'unknown-type' : owner?.kind === 'class' ? 'unknown-member' : 'unknown-name';
    const noun =
      !isLast || wanted === 'scope'
        ? 'namespace or class'
        : wanted === 'type'
          ? 'type'
          : owner?.kind === 'class'
            ? 'member'
            : '';
    const message = prefix
      ? `${quote(prefix.fullName)} has no ${noun || 'name'} ${quote(text)}`
      : `${noun ? `no ${noun}` : 'nothing'} is named ${quote(text)}${noun ? '' : ' here'}`;
    const start = { ...path, names: path.names.slice(0, found.length + 1) };
    return { code, message, ...advise(context, start, owner, isLast ? wanted : 'scope') };
  });
}

type Hint = Partial<Explanation>;

/** The last of the path's names is the unknown one. */
function advise(context: Context, path: Path, owner: Scope | undefined, wanted: Wanted): Hint {
  const { text } = path.names[path.names.length - 1];
  const anywhere = { scope: context.scope, standing: context.standing, horizon: Infinity };
  const find = (kind: Wanted): Member | undefined => lookUp(anywhere, path, kind).members.at(path.names.length - 1);
  const later = find(wanted);
  if (later) {
    const help = later.kind === 'class' ? `move it up, or write 'class ${text};' above` : 'move it up';
    return {
      message: `${quote(text)} is used before it is declared`,
      related: also(later.range, 'it is declared here'),
      help,
    };
  }
  const other = (owner ? undefined : context.locals?.inScope.get(text)) ?? find('value') ?? find('scope');
  const { statement } = context;
  if (
    other &&
    wanted === 'value' &&
    isOfKind(other, 'type') &&
    statement &&
    'expression' in statement &&
    byPosition(statement.range, path.range) === 0
  ) {
    return { code: 'syntax', message: `${quote(text)} is a type, so a variable's name must follow it here` };
  }
  if (other) return wrongKind(other, wanted);
  if (owner) return nearName(context, text, membersOf(owner), wanted);
  const ofC = (wanted === 'type' ? TYPES_OF_C : NAMES_OF_C).get(text);
  if (ofC) return ofC;
  if (wanted === 'value' && isOfLibrary(text) && !context.file.root.names.has('print_value')) {
    const fix = replace(startOfFile(path.range.file), '#include <libc.gh>\n');
    return { help: 'it is in the C library: add #include <libc.gh>', fix };
  }
  const ended = wanted === 'value' ? context.locals?.all.findLast(({ name }) => name === text) : undefined;
  if (ended) {
    return { related: also(ended.range, 'this one has ended with its block'), help: 'declare it before that block' };
  }
  const elsewhere = findAnywhere(context.file.root, text, wanted);
  if (elsewhere) return { help: `did you mean ${quote(elsewhere.fullName)}?`, replacement: elsewhere.fullName };
  return nearName(context, text, [...(context.locals?.inScope.values() ?? []), ...visibleMembers(context)], wanted);
}

const KIND_NAMES: Readonly<Record<Declaration['kind'], string>> = {
  namespace: 'a namespace',
  class: 'a type',
  enum: 'a type',
  typedef: 'a type',
  constant: 'a constant',
  field: 'a member',
  global: 'a global',
  function: 'a function',
  variable: 'a variable',
  label: 'a label',
};

export function kindNameOf({ kind }: Declaration): string {
  return KIND_NAMES[kind];
}

function wrongKind(found: Declaration, wanted: Wanted): Hint {
  const { name } = found;
  const help = {
    type: isOfKind(found, 'value') ? `its type is typeof(${name})` : undefined,
    value: isOfKind(found, 'type') ? `to convert a value, write cast(${name}, value)` : undefined,
    scope: isOfKind(found, 'value') ? `a member of a value is written ${name}.member` : undefined,
  }[wanted];
  const message = `${quote(name)} is ${kindNameOf(found)}, not a ${wanted === 'scope' ? 'namespace or class' : wanted}`;
  return { message, help, related: also(found.range, 'it is declared here') };
}

export function nearName(context: Context, text: string, among: Iterable<Declaration>, wanted: Wanted): Hint {
  const names = Array.from(among, (each) => (isOfKind(each, wanted) ? [each.name] : [])).flat();
  const near = context.reporter.suggest(text, names);
  return near === undefined ? {} : { help: `did you mean ${quote(near)}?`, replacement: near };
}

/** A name in some namespace that is not around the place. */
function findAnywhere(root: Scope, text: string, wanted: Wanted): Member | undefined {
  const scopes = [root];
  for (const { names } of scopes) {
    const member = names.get(text);
    if (member && isOfKind(member, wanted)) return member;
    for (const inner of names.values()) if (inner.kind === 'namespace') scopes.push(inner);
  }
  return undefined;
}

function isOfLibrary(name: string): boolean {
  return LIBC_HEADER.includes(` ${name}(`) || LIBC_HEADER.includes(`#define ${name} `);
}

function respellings(table: Record<string, string>): [string, Hint][] {
  return Object.entries(table).flatMap(([replacement, names]) =>
    names.split(', ').map((name): [string, Hint] => [name, { help: `Gyoji writes ${replacement}`, replacement }]),
  );
}

const TYPES_OF_C: ReadonlyMap<string, Hint> = new Map([
  ...respellings({
    u8: 'char, unsigned char, uint8_t, byte',
    u16: 'unsigned short, unsigned short int, uint16_t',
    u32: 'unsigned, unsigned int, uint32_t, uint',
    u64: 'unsigned long, unsigned long int, unsigned long long, uint64_t, size_t, uintptr_t, usize',
    i8: 'signed char, int8_t',
    i16: 'short, short int, int16_t',
    i32: 'int, signed, signed int, int32_t',
    i64: 'long, long int, long long, long long int, int64_t, ssize_t, ptrdiff_t, off_t, isize',
    f32: 'float',
    f64: 'double, long double',
    bool: '_Bool, boolean',
    'u8*': 'string',
  }),
  ['auto', { help: 'write the type itself, or typeof(value)' }],
  ['FILE', { help: 'a file is an i32 descriptor from open; dprintf prints to one' }],
]);

const NAMES_OF_C: ReadonlyMap<string, Hint> = new Map([
  ...respellings({ null: 'NULL, nullptr', true: 'TRUE', false: 'FALSE', '-1': 'EOF' }),
  ['this', { help: "Gyoji has no 'this': inside a method, name a member directly" }],
  ['fprintf', { help: 'dprintf prints to a descriptor; 2 is standard error' }],
  ['sprintf', { help: "use snprintf, which also takes the buffer's size" }],
  ['stdout', { help: 'standard output is the descriptor 1' }],
  ['stderr', { help: 'standard error is the descriptor 2' }],
  ['stdin', { help: 'standard input is the descriptor 0' }],
  ['scanf', { help: 'read with getchar or read, and convert with strtol or strtod' }],
  ['assert', { help: 'write if (!(condition)) { abort(); }' }],
]);
