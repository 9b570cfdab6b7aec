// Breakpoints and watchpoints.

import { isAggregate } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import { addressOf, calleeOf, isCall, readScalar, type Value } from '../values.js';
import { showName } from '../wording.js';
import { isInScope, type Owner, type Term } from './expressions.js';
import { type Location, showLocation } from './locations.js';
import { Refusal } from './refusal.js';
import type { Timeline } from './timeline.js';

const LARGEST_WATCH = 65_536;
/** The operations after which a place can differ, or be gone. */
const CHANGES_PLACES = /^(?:store|function-call|destructor|declare|undeclare|return|return-void)$/;

export class Breakpoint {
  constructor(
    readonly number: number,
    private readonly location: Location,
  ) {}

  describe(): string {
    const { location } = this;
    const where =
      location.kind === 'call'
        ? `each call of ${showName(location.name)}`
        : showLocation(location.defined, location.operation);
    return `Breakpoint ${this.number}: ${where}`;
  }

  isReached({ frames, step, machine }: Timeline): boolean {
    const { location } = this;
    const frame = frames.at(-1);
    if (frame === undefined) return false;
    const { operation } = frame;
    if (location.kind === 'call')
      return isCall(operation) && calleeOf(machine, frame, operation)?.name === location.name;
    return operation === location.operation && (location.kind === 'operation' || frame.entered === step);
  }
}

/** It keeps to the place that its expression named when it was set, wherever the expression's pointers lead later. */
export class Watchpoint {
  private readonly place: Value;
  private readonly owner: Owner | undefined;
  /** A scalar, why there is no value, or nothing for a class or an array that is all in `bytes`. */
  private state: bigint | number | string | undefined;
  /** -1 for an uninitialized byte. */
  private readonly bytes: Int16Array;
  private shown = '';

  constructor(
    readonly number: number,
    private readonly text: string,
    { place, owner }: Term,
  ) {
    if (place === undefined) throw new Refusal(`${brief(text)} is a value, not a place, so it never changes`);
    if (place.type.size > LARGEST_WATCH) throw new Refusal('that is larger than 64 KiB; watch a part of it');
    this.place = place;
    this.owner = owner;
    this.bytes = new Int16Array(place.type.size);
  }

  describe(): string {
    return `Watchpoint ${this.number}: ${showName(this.text)}`;
  }

  /** Takes what the place holds now as the thing to compare with. */
  reset(timeline: Timeline): void {
    this.update(timeline);
    this.shown = this.show(timeline);
  }

  /** What the last operation did to the place, if anything. */
  change(timeline: Timeline): { before: string; after: string } | undefined {
    const opcode = timeline.previous?.operation.source.opcode ?? '';
    if (!CHANGES_PLACES.test(opcode) || !this.update(timeline)) return undefined;
    const before = this.shown;
    return { before, after: (this.shown = this.show(timeline)) };
  }

  private show({ machine }: Timeline): string {
    return typeof this.state === 'string' ? `<${this.state}>` : new ValuePrinter(machine, BRIEFLY).value(this.place);
  }

  /** Tells whether anything differs. */
  private update(timeline: Timeline): boolean {
    const { place, owner, state: old } = this;
    const { machine } = timeline;
    if (owner && !isInScope(timeline, owner)) this.state = 'out of scope';
    else if (!isAggregate(place.type)) this.state = readScalar(machine, place);
    else {
      const address = addressOf(machine, place);
      this.state = typeof address === 'string' ? address : undefined;
      if (typeof address === 'number' && this.copyBytes(timeline, address)) return true;
    }
    return !Object.is(old, this.state);
  }

  private copyBytes({ machine: { arena } }: Timeline, address: number): boolean {
    const { bytes } = this;
    let differs = false;
    for (let index = 0; index < bytes.length; index++) {
      const byte = arena.shadowBytes[address + index] === 0 ? -1 : arena.bytes[address + index];
      differs ||= byte !== bytes[index];
      bytes[index] = byte;
    }
    return differs;
  }
}
