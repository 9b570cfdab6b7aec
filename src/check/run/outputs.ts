// What a callee hands back, and what that does to its caller's state.

import { forEach } from '../../analysis/int-map.js';
import { anyWithin } from '../bounds/arithmetic.js';
import { copyRelations, type Facts } from '../bounds/facts.js';
import { type Bounds, hint, plus, type Symbol, type Term, termOf } from '../bounds/integers.js';
import { settle } from '../initialization/regions.js';
import { checkEscapes, checkStoreOutside } from '../lifetimes/lifetimes.js';
import { isForgettable } from '../memory/merge.js';
import { writePart } from '../memory/paths.js';
import { rename, type Renaming } from '../memory/rename.js';
import { State } from '../memory/state.js';
import { EXPOSED, has, HAS_ENDING, HAS_TARGET, OPAQUE, type Value } from '../memory/values.js';
import type { Slot, Step } from '../program/procedure.js';
import type { Context, Written } from './context.js';
import type { Frame } from './frame.js';
import type { Input } from './inputs.js';
import { expose, wroteUnknown } from './raw.js';

/** Keeps of the state at a `return` what the caller can see. */
export function leave(frame: Frame, state: State, step: Step): void {
  const { context, procedure } = frame;
  const output = new State(state.facts, undefined, state.globals);
  output.turn = { step, edge: 0 };
  context.outside.forEach(({ type }, at) => {
    const slot = procedure.slots.length + at;
    output.set(slot, settle(frame.contentsOf(state, slot), type, state.facts));
  });
  const isProgramEnd = context.role === 'entry' && procedure === frame.analysis.program.main;
  for (const slot of isProgramEnd ? [] : frame.sharedHolders) {
    const value = output.get(slot);
    if (value && has(value, HAS_TARGET | HAS_ENDING)) output.set(slot, checkEscapes(frame, value, slot, step));
  }
  const operand = step.operands.at(0);
  if (operand?.type.kind !== 'bool') {
    const result = operand && settle(frame.valueOf(state, operand), operand.type, state.facts);
    output.set(procedure.resultSlot, result ? checkEscapes(frame, result, procedure.resultSlot, step) : OPAQUE);
    frame.returns.push(output);
    return;
  }
  // The caller is about to branch on it, and wants to know what each answer means.
  const answer = frame.termOf(state, operand);
  for (const isTrue of [true, false]) {
    const each = output.fork();
    each.set(
      procedure.resultSlot,
      anyWithin(each.facts, { ...each.facts.boundsOf(answer), low: BigInt(isTrue), high: BigInt(isTrue) }),
    );
    if (each.facts.assumeBool(answer, isTrue)) frame.returns.push(each);
  }
}

/** One way for a call to end. */
export interface Continuation {
  readonly state: State;
  readonly result: Value;
}

export class Return implements Renaming {
  readonly facts: Facts;
  private readonly state: State;
  /** By the callee's symbol: the caller's term. */
  private readonly images: Map<Symbol, Term>;

  constructor(
    private readonly frame: Frame,
    private readonly step: Step,
    before: State,
    private readonly input: Input,
    private readonly context: Context,
    terms: ReadonlyMap<Symbol, Term>,
    private readonly output: State,
  ) {
    this.state = before.fork();
    this.facts = this.state.facts;
    this.images = new Map(terms);
  }

  /** Nothing if this caller's arguments rule the output out. */
  apply(): Continuation | undefined {
    const { frame, state, input, context, output } = this;
    for (const [symbol, term] of this.images) {
      hint(term, symbol);
      if (!this.facts.restrict(term, this.boundsOf(symbol))) return undefined;
    }
    if (input.isWide) this.forgetGlobals();
    const result = rename(output.get(context.procedure.resultSlot) ?? OPAQUE, this);
    const leaving: Value[] = [];
    for (const [slot, written] of context.written) {
      const value = output.get(slot);
      const origins = this.slots(slot);
      if (value && origins.length === 0) leaving.push(rename(value, this));
      for (const origin of origins) this.takeOver(origin, [], written, value, context.infoOf(slot).isSummary !== true);
    }

    if (!copyRelations(output.facts, this.facts, this.images)) return undefined;
    for (const value of leaving) {
      checkStoreOutside(frame, value, this.step);
      expose(frame, state, value);
    }
    if (context.writesUnknown) wroteUnknown(frame, state, (slot) => input.passed.has(slot));
    if (context.outputs.all.length > 1) state.parting = state.turn = output.parting ?? output.turn;
    frame.spend(context.written.size + this.images.size);
    return { state, result };
  }

  /** The callee may have written any global that it wasn't given. */
  private forgetGlobals(): void {
    const { state, input } = this;
    const before = state.globals;
    state.globals = undefined;
    forEach(before, (key, value) => {
      if (input.passed.has(~key)) state.set(~key, value);
      else this.frame.context.noteWrite(~key, []);
    });
  }

  private takeOver(
    slot: Slot,
    path: readonly number[],
    written: Written,
    value: Value | undefined,
    isCertain: boolean,
  ): void {
    const { frame, state } = this;
    if (written !== true && value?.kind === 'members') {
      for (const [member, inner] of written)
        this.takeOver(slot, [...path, member], inner, value.members[member], isCertain);
      return;
    }
    const before = frame.contentsOf(state, slot);
    const renamed = value && rename(value, this);
    if (before === EXPOSED) return renamed && expose(frame, state, renamed);
    // A wide function's caller forgets such a global anyway, and keeping them all would make a deep chain quadratic.
    const isLeftOut =
      slot < 0 && this.input.isWide && !this.input.passed.has(slot) && (!renamed || isForgettable(renamed));
    if (isLeftOut) return;
    frame.context.noteWrite(slot, renamed === EXPOSED ? [] : path);
    if (renamed === EXPOSED) expose(frame, state, before);
    if (renamed === undefined || renamed === EXPOSED) state.set(slot, renamed);
    else
      frame.put(
        state,
        slot,
        writePart(before, frame.context.infoOf(slot).type, path, renamed, isCertain, this.facts),
        renamed,
      );
  }

  private boundsOf(symbol: Symbol): Bounds {
    const bounds = this.output.facts.boundsOf(termOf(symbol));
    const { lowCause, highCause } = bounds;
    if (lowCause !== 'caller' && highCause !== 'caller') return bounds;
    return {
      ...bounds,
      lowCause: lowCause === 'caller' ? this.step : lowCause,
      highCause: highCause === 'caller' ? this.step : highCause,
    };
  }

  term(given: Term): Term {
    const { symbol, offset } = this.output.facts.simplify(given);
    if (symbol === undefined) return given;
    let image = this.images.get(symbol);
    if (image === undefined) {
      this.images.set(symbol, (image = anyWithin(this.facts, this.boundsOf(symbol))));
      hint(image, symbol);
    }
    return plus(image, offset);
  }

  isKnown({ symbol }: Term): boolean {
    return symbol === undefined || this.images.has(symbol);
  }

  slots(slot: Slot): readonly Slot[] {
    return slot < 0 ? [slot] : this.input.origins[slot - this.context.procedure.slots.length];
  }
}
