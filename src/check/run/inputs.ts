// What a callee is told: its arguments, the objects that they lead to, and the globals that it can touch.
//
// The caller's slots and symbols are numbered anew in the order in which they are met. So calls that differ only in
// names have equal inputs and share one analysis, and an input's size doesn't depend on the depth of the call.

import { forEach } from '../../analysis/int-map.js';
import type { Type } from '../../mir/types.js';
import { copyRelations, type Facts } from '../bounds/facts.js';
import { because, constant, plus, type Symbol, type Term, termOf } from '../bounds/integers.js';
import { close, settle } from '../initialization/regions.js';
import { joinClosed, shapeOf } from '../memory/join.js';
import { isForgettable } from '../memory/merge.js';
import { rename, type Renaming } from '../memory/rename.js';
import { State } from '../memory/state.js';
import {
  anyOf,
  EXPOSED,
  forEachTarget,
  has,
  HAS_ENDING,
  HAS_NULL,
  HAS_TARGET,
  HAS_UNSET,
  referenceTo,
  type Selector,
  type Slice,
  type Value,
} from '../memory/values.js';
import type { Procedure, Slot, SlotInfo } from '../program/procedure.js';
import type { Frame } from './frame.js';
import { expose } from './raw.js';

/** Past this many objects of a type, the others share a slot. That bounds the input of a list that is built by recursion. */
const [MOST_OF_A_TYPE, MOST_OF_A_TYPE_IN_RECURSION] = [16, 3];

export class Input implements Renaming {
  readonly facts: Facts;
  readonly state: State;
  readonly outside: SlotInfo[] = [];
  /** Parallel to `outside`: the caller's slots. */
  readonly origins: Slot[][] = [];
  /** By the callee's symbol: the caller's term. */
  readonly terms = new Map<Symbol, Term>();
  /** By the caller's slot: the callee's. */
  readonly passed = new Map<Slot, Slot>();
  readonly isWide: boolean;
  private readonly images = new Map<Symbol, Term>();
  private readonly counts = new Map<Type, { count: number; summary: Slot | undefined }>();
  private readonly mostOfAType: number;

  constructor(
    private readonly frame: Frame,
    private readonly caller: State,
    readonly procedure: Procedure,
    args: readonly Value[],
  ) {
    const { program } = frame.analysis;
    const { globals, isWide } = program.footprintOf(procedure);
    this.isWide = isWide;
    const isRecursive = program.componentOf(procedure) === program.componentOf(frame.procedure);
    this.mostOfAType = isRecursive ? MOST_OF_A_TYPE_IN_RECURSION : MOST_OF_A_TYPE;
    this.facts = caller.facts.blank();
    const state = (this.state = new State(this.facts));

    const foreign = args.map((value, at) => this.isForeign(value, procedure.slots[procedure.parameters[at]].type));
    for (const slot of globals) if (caller.get(slot)) this.passed.set(slot, slot);
    if (isWide) forEach(caller.globals, (key, value) => isForgettable(value) || this.passed.set(~key, ~key));
    const discover = (value: Value, isKeptApart: boolean): void =>
      forEachTarget(value, ({ slot }) => {
        if (!this.passed.has(slot))
          this.passed.set(slot, slot < 0 && (isWide || globals.has(slot)) ? slot : this.addOutside(slot, isKeptApart));
      });
    // A reference to one of several objects can gain another at each level of a recursion.
    args.forEach((value, at) => foreign[at] || discover(value, !isRecursive || countTargets(value) === 1));
    for (const slot of this.passed.keys()) discover(frame.contentsOf(caller, slot), false);

    procedure.parameters.forEach((slot, at) => {
      const { type } = procedure.slots[slot];
      state.set(slot, foreign[at] ? addForeign(procedure, state, this.outside, type) : this.carry(args[at], type));
      if (foreign[at]) this.origins.push([]);
    });
    for (const [from, to] of this.passed) {
      const { type } = frame.context.infoOf(from);
      const contents = frame.contentsOf(caller, from);
      const isSummary = to >= 0 && this.outside[to - procedure.slots.length].isSummary;
      const value = this.carry(isSummary ? close(contents, type, caller.facts) : contents, type);
      const others = state.get(to);
      state.set(to, others ? joinClosed(others, value, type) : value);
    }
    copyRelations(caller.facts, this.facts, this.images);
    frame.spend(this.passed.size + this.images.size);
  }

  infoOf(slot: Slot): SlotInfo {
    const { slots } = this.procedure;
    return slot < 0 ? this.frame.context.infoOf(slot) : (slots.at(slot) ?? this.outside[slot - slots.length]);
  }

  /** A reference to memory that the caller doesn't follow gets a slot in the callee, so that a test there is remembered. */
  private isForeign(value: Value, type: Type): boolean {
    const { frame, caller } = this;
    if (type.kind !== 'reference' || value.kind !== 'reference' || has(value, HAS_ENDING | HAS_NULL)) return false;
    if (value.targets.some(({ kind, slot }) => kind === 'reference' && caller.get(slot) !== EXPOSED)) return false;
    expose(frame, caller, value);
    return type.target.size > 0;
  }

  private addOutside(from: Slot, isKeptApart: boolean): Slot {
    const { type, isSummary = false, isForeign = false } = this.frame.context.infoOf(from);
    const first = this.procedure.slots.length;
    const ofType = this.counts.get(type) ?? { count: 0, summary: undefined };
    this.counts.set(type, ofType);
    if (!isSummary && (isKeptApart || ofType.count++ < this.mostOfAType)) {
      this.origins.push([from]);
      return first + this.outside.push({ type, isForeign }) - 1;
    }
    if (ofType.summary === undefined) {
      this.origins.push([]);
      ofType.summary = first + this.outside.push({ type, isSummary: true }) - 1;
    }
    this.origins[ofType.summary - first].push(from);
    if (isForeign) this.outside[ofType.summary - first] = { type, isSummary: true, isForeign };
    return ofType.summary;
  }

  private carry(value: Value, type: Type): Value {
    return value.kind === 'term' && !value.symbol
      ? constant(value.offset, 'caller')
      : rename(settle(value, type, this.caller.facts), this);
  }

  term(given: Term): Term {
    const { symbol, offset } = this.caller.facts.simplify(given);
    if (symbol === undefined) return constant(offset, 'caller');
    let image = this.images.get(symbol);
    if (image === undefined) {
      const bounds = this.caller.facts.boundsOf(termOf(symbol, offset));
      const own = this.facts.newSymbol(because(bounds, 'caller'));
      this.terms.set(own, termOf(symbol, offset));
      this.images.set(symbol, (image = termOf(own, -offset)));
    }
    return plus(image, offset);
  }

  isKnown({ symbol }: Term): boolean {
    return symbol === undefined || this.images.has(symbol);
  }

  slots(slot: Slot): readonly Slot[] {
    return [this.passed.get(slot) ?? slot];
  }

  /**
   * Inputs with equal keys have the same objects, which is enough to merge them; or also the same shape, which leaves out
   * only the numbers; or the same values.
   */
  key(detail: 'objects' | 'shape' | 'values'): string {
    const isShape = detail === 'shape';
    const numbers = new Map([...this.terms.keys()].map((symbol, number) => [symbol, number]));
    const describe = describer(isShape ? undefined : numbers);
    let key = `${this.procedure.id}`;
    for (const { type, isSummary, isForeign } of this.outside)
      key += ` ${this.frame.analysis.program.types.of(type)}${isSummary ? 's' : ''}${isForeign ? 'f' : ''}`;
    if (detail === 'objects') return key;
    forEach(this.state.locals, (_, value) => (key += `|${describe(value)}`));
    forEach(this.state.globals, (global, value) => {
      if (!isShape || !isForgettable(value)) key += `|${global}=${describe(value)}`;
    });
    if (isShape) return key;
    for (const symbol of numbers.keys()) {
      const { low, high } = this.facts.boundsOf(termOf(symbol));
      key += `|${low},${high}`;
      for (const { other, distance } of this.facts.relationsOf(symbol))
        key += ` ${numbers.get(other) ?? ''}:${distance.low},${distance.high}`;
    }
    return key;
  }
}

function countTargets(value: Value): number {
  let count = 0;
  forEachTarget(value, () => count++);
  return count;
}

/** Gives a reference to a new outside object, of which nothing is known. */
export function addForeign(procedure: Procedure, state: State, outside: SlotInfo[], reference: Type): Value {
  const type = reference.kind === 'reference' ? reference.target : reference;
  const slot = procedure.slots.length + outside.push({ type, isForeign: true }) - 1;
  state.set(slot, anyOf(type));
  return referenceTo(slot);
}

/** Without numbers for the symbols, it describes only the shape. */
function describer(numbers: ReadonlyMap<Symbol, number> | undefined): (value: Value) => string {
  const describePart = (part: Selector | Slice): string => {
    if (typeof part === 'number') return `${part}`;
    return 'from' in part ? `${describe(part.from)}:${describe(part.to)}` : describe(part);
  };
  const describe = (value: Value): string => {
    switch (value.kind) {
      case 'term':
        return numbers ? `${value.symbol ? `s${numbers.get(value.symbol) ?? ''}+` : ''}${value.offset}` : '';
      case 'interval':
        return numbers ? `${value.bounds.low}~${value.bounds.high}` : '';
      case 'maybe':
        return `?${describe(value.value)}`;
      case 'members':
        return `{${value.members.map(describe).join()}}`;
      case 'elements': {
        if (!numbers && !has(value, HAS_TARGET)) return has(value, HAS_UNSET | HAS_ENDING | HAS_NULL) ? '?' : '';
        if (!numbers) return `[${[...new Set(value.segments.map((each) => describe(each.value)))].sort().join()}]`;
        const segments = value.segments.map(({ end, value: each }) => `${end}=${describe(each)}`);
        return `[${segments.join()}${value.regions.map((region) => `;${region.map(describePart).join('.')}`).join('')}]`;
      }
      case 'reference': {
        const { targets, ending, mayBeNull, mayBeUnknown } = value;
        const each = targets.map((target) => `${shapeOf(target)}${target.path.map(describePart).join('/')}`);
        const ended = ending ? `e${ending.at.procedure.id}.${ending.at.operation.index}` : '';
        return `(${each.sort().join()})${ended}${mayBeNull ? 'n' : ''}${mayBeUnknown ? 'u' : ''}`;
      }
      case 'functions':
        return `f${value.callees?.map(({ kind, name }) => kind + JSON.stringify(name)).join() ?? '*'}`;
      default:
        return value.kind[0];
    }
  };
  return describe;
}
