// What is known of memory at a point of compiled code, and what makes it unknown again.

import { Effect } from '../../analysis/lowered/effects.js';
import { ADVANCE } from './builder.js';
import type { Access, Node } from './ssa.js';

/** What the table says of a handle. A dead one has a negative limit, and any base. */
export interface View {
  readonly base: Node;
  /** The size for an access that `needsShadow`, and otherwise the ready length. It is negative for a literal. */
  readonly limit: Node;
}

export interface Fact {
  /**
   * A `view` is of the owner, and is also a `fresh view` until an array may have been filled further. Bytes that are
   * `checked` are in bounds and initialized, and `written` ones are writable too. Those with a `value` hold that node.
   */
  readonly kind: 'view' | 'fresh view' | 'checked' | 'written' | 'value';
  readonly owner: Node;
  /** The access that showed it, whose place it is about. */
  readonly source: Node;
  readonly view: View | undefined;
  readonly value: Node | undefined;
}

export function factOf(kind: Fact['kind'], source: Node, value?: Node): Fact {
  return { kind, owner: source.inputs[0], source, view: undefined, value };
}

export function accessOf({ access }: Node): Access {
  if (access === undefined) throw new Error('the node is no access');
  return access;
}

/** Whether it can make any fact untrue. */
export function changesMemory({ access, effects, ends }: Node): boolean {
  return access ? access.mode === 'write' : effects !== Effect.None || ends !== undefined;
}

/** Whether a `write` stores only full shadows. */
export function initializes({ inputs }: Node): boolean {
  for (let at = 3; at < inputs.length; at++)
    if (inputs[at].kind !== 'constant' || inputs[at].value !== -1) return false;
  return inputs.length > 3;
}

export function isIndexed({ inputs, access }: Node): boolean {
  const pointer = inputs[1];
  return (
    access?.mode === 'span' ||
    inputs[2].kind !== 'constant' ||
    (pointer.operator === ADVANCE && pointer.inputs[1].kind !== 'constant') ||
    pointer.kind === 'phi'
  );
}

export function survives({ kind, owner, source }: Fact, change: Node): boolean {
  const { region, needsShadow } = accessOf(source);
  const isView = kind === 'view' || kind === 'fresh view';
  const isOfSize = isView && needsShadow;
  if (kind === 'fresh view' && (change.access ? isIndexed(change) : (change.effects & Effect.Writes) !== 0))
    return false;
  if (change.access) {
    if (kind !== 'value' && (isOfSize || initializes(change))) return true;
    // Only a write through a pointer can shorten a ready length.
    if (isView) return change.access.region !== 'pointer' || areApart(owner, change.inputs[0]);
    return !mayOverlap(source, change);
  }
  if (region === 'private') return true;
  // What was computed before a variable began can't name it.
  if (change.ends) return owner.kind === 'constant' || (owner.id < change.ends.id && region === 'pointer');
  const mayBeFreed = region === 'pointer' && owner.kind !== 'constant';
  const harmful =
    (isOfSize ? 0 : Effect.Unsets) | (mayBeFreed ? Effect.Frees : 0) | (kind === 'value' ? Effect.Writes : 0);
  return (change.effects & harmful) === 0;
}

function areApart(a: Node, b: Node): boolean {
  return a !== b && a.kind === b.kind && (a.kind === 'constant' || a.kind === 'frame');
}

export function mayOverlap(a: Node, b: Node): boolean {
  const [first, second] = [accessOf(a), accessOf(b)];
  if (a.inputs[0] !== b.inputs[0]) {
    return first.region !== 'private' && second.region !== 'private' && !areApart(a.inputs[0], b.inputs[0]);
  }
  if (a.inputs[1] !== b.inputs[1]) return true;
  const isSameIndex = a.inputs[2] === b.inputs[2];
  const endOf = ({ start, reach, size }: Access): number => start + (isSameIndex ? 0 : reach) + size;
  return first.start < endOf(second) && second.start < endOf(first);
}

/** Whether two accesses count their starts from one address. */
export function haveOneBase({ inputs: a }: Node, { inputs: b }: Node): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
}

/** Whether the first access holds every byte of the second. */
export function covers(outer: Node, inner: Node): boolean {
  if (!haveOneBase(outer, inner)) return false;
  const [first, second] = [accessOf(outer), accessOf(inner)];
  return first.start <= second.start && second.start + second.size <= first.start + first.size;
}
