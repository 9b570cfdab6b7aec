// Looks handles up in the table, as seldom as it can.
//
// A view is shared by all pointers into the allocation, and is taken before a loop that can't free it. One whose ready
// length has grown since is still right, but sends the accesses past its own length the slow way.

import type { StringLiteral } from '../../lower/program.js';
import type { Machine } from '../machine.js';
import { BASE, HANDLE, READ_ONLY, READY, SIZE } from '../memory/allocations.js';
import { staticIdOf } from '../memory/handles.js';
import { i32, rarely, type Value } from '../wasm/code.js';
import type { Builder } from './builder.js';
import { accessOf, type Fact, factOf, isIndexed, type View } from './facts.js';
import type { Knowledge } from './knowledge.js';
import type { Node, Template } from './ssa.js';

/** The view of an array is taken anew this many loops further out at most, to pick up a ready length that has grown. */
const ARRAY_VIEW_LOOPS = 2;

export function literalAt({ program }: Machine, handle: Node): StringLiteral | undefined {
  const target = handle.kind === 'constant' ? program.statics.at(staticIdOf(Number(handle.value))) : undefined;
  return target?.kind === 'string' ? target : undefined;
}

/** A handle that isn't live gets the entry of slot 0, in which no access fits. */
const findEntry: Template = ([handle], { runtime }, entry) => [
  entry.set(runtime.entryOf(handle) as Value<never>),
  rarely(i32.ne(runtime.field(entry, HANDLE), handle), entry.set(runtime.entryAt(0) as Value<never>)),
];

export class Views {
  constructor(
    private readonly builder: Builder,
    private readonly known: Knowledge,
    private readonly machine: Machine,
  ) {}

  of(source: Node): View {
    const { known } = this;
    const owner = source.inputs[0];
    const { needsShadow } = accessOf(source);
    const isOwn = (fact: Fact): boolean =>
      fact.owner === owner && fact.view !== undefined && accessOf(fact.source).needsShadow === needsShadow;
    const nearby = known.find(isOwn);
    const mayBeStale = !needsShadow && isIndexed(source);
    if (nearby?.view && (!mayBeStale || nearby.kind === 'fresh view')) return nearby.view;
    const floor = mayBeStale ? Math.max((known.loop?.depth ?? 0) - ARRAY_VIEW_LOOPS, 0) : 0;
    const hoisted = known.findHoisted(isOwn, floor)?.view;
    if (hoisted) return hoisted;
    const fact = factOf('view', source);
    const preheader = known.preheaderFor([owner], fact, floor);
    if (preheader === undefined) return nearby?.view ?? this.take(fact);
    const view = known.within(preheader, () => this.take(fact));
    known.addBefore(preheader, { ...fact, view });
    known.addBefore(preheader, { ...fact, kind: 'fresh view', view });
    return view;
  }

  private take(fact: Fact): View {
    const view = this.lookUp(fact.owner, accessOf(fact.source).needsShadow);
    this.known.learn({ ...fact, view });
    this.known.learn({ ...fact, kind: 'fresh view', view });
    return view;
  }

  /** A global or a literal never moves or dies, so at most its ready length has to be fetched. */
  private lookUp(handle: Node, wantsSize: boolean): View {
    const { builder, machine } = this;
    const id = handle.kind === 'constant' ? staticIdOf(Number(handle.value)) : -1;
    const address = id >= 0 ? (machine.memory.statics.addresses.at(id) ?? 0) : 0;
    if (literalAt(machine, handle)) return { base: builder.word(address), limit: builder.word(READ_ONLY) };
    const entry = builder.code('i32', [handle], findEntry);
    const field = (word: number): Node => builder.load(i32.load, entry, 4 * word);
    const ready = field(READY);
    return {
      base: address === 0 ? field(BASE) : builder.word(address),
      limit: wantsSize ? builder.apply(i32.or, field(SIZE), builder.apply(i32.shr_s, ready, builder.word(31))) : ready,
    };
  }
}
