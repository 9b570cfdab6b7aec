// A session's breakpoints and watchpoints, and whether any of them stops the run where it stands.

import type { Opcode } from '../../mir/opcodes.js';
import { isAggregate } from '../../mir/types.js';
import { spanOfOperation } from '../statements.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import { addressOf, calleeOf, isCall, readScalar, type Value } from '../values.js';
import type { BreakpointInfo, BreakpointRequest, Change, Hit, Point, Stop } from './data.js';
import { checkNames, Evaluation } from './evaluation.js';
import { type Expression, parseExpression } from './expression.js';
import { locationAt, type Target } from './locations.js';
import { Refusal } from './refusal.js';
import { isInScope, type Owner } from './terms.js';
import type { Frame, Timeline } from './timeline.js';

export interface Watched {
  readonly name: string;
  readonly place: Value;
  readonly owner?: Owner;
}

/** The operations after which a place can differ, or be gone. */
const CHANGES_PLACES: ReadonlySet<Opcode> = new Set([
  'store',
  'function-call',
  'destructor',
  'declare',
  'undeclare',
  'return',
  'return-void',
]);
const NO_CHANGES: readonly Change[] = [];

export class Points {
  private breakpoints: Breakpoint[] = [];
  private watchpoints: Watchpoint[] = [];
  private made = 0;

  constructor(private readonly timeline: Timeline) {}

  list(): Point[] {
    return [...this.breakpoints, ...this.watchpoints].map(({ info }) => info).sort((a, b) => a.number - b.number);
  }

  addBreakpoint(target: Target, { condition, isTemporary = false }: BreakpointRequest): BreakpointInfo {
    const test = condition === undefined ? undefined : parseExpression(condition);
    if (test && target.kind !== 'call') checkNames(test, this.timeline, target.defined);
    const info: BreakpointInfo = {
      kind: 'breakpoint',
      number: ++this.made,
      at: target.kind === 'call' ? { callee: target.name } : locationAt(target.defined, target.operation),
      isReachable: target.kind === 'call' || target.defined.source.graph.isReachable(target.operation.block),
      condition,
      isTemporary,
    };
    this.breakpoints.push(new Breakpoint(info, target, test));
    return info;
  }

  addWatchpoint(watched: Watched): Point {
    const point = new Watchpoint({ kind: 'watchpoint', number: ++this.made, name: watched.name }, watched);
    point.reset(this.timeline);
    this.watchpoints.push(point);
    return point.info;
  }

  remove(isUnwanted: (point: Point) => boolean): void {
    this.breakpoints = this.breakpoints.filter(({ info }) => !isUnwanted(info));
    this.watchpoints = this.watchpoints.filter(({ info }) => !isUnwanted(info));
  }

  /** Takes what each watched place holds now as the thing to compare with. */
  resetWatches(): void {
    for (const point of this.watchpoints) point.reset(this.timeline);
  }

  /** What the last operation did to the watched places. */
  changes(): readonly Change[] {
    const { timeline, watchpoints } = this;
    const { lastOperation, lastFrame } = timeline;
    if (watchpoints.length === 0 || !lastOperation || !lastFrame) return NO_CHANGES;
    if (!CHANGES_PLACES.has(lastOperation.source.opcode)) return NO_CHANGES;
    let changes = NO_CHANGES;
    for (const point of watchpoints) {
      const change = point.change(timeline);
      if (change === undefined) continue;
      const { defined } = lastFrame.routine;
      const location = { ...spanOfOperation(defined, lastOperation), function: defined.name };
      changes = [...changes, { watchpoint: point.info.number, name: point.info.name, location, ...change }];
    }
    return changes;
  }

  /** A stop for these changes and for the breakpoints at the operation that is about to run, if there are any. */
  stopHere(changes = NO_CHANGES): Stop | undefined {
    const { timeline } = this;
    const top = timeline.frames.at(-1);
    let hits: Hit[] | undefined;
    for (const point of this.breakpoints) {
      const hit = top && point.hit(timeline, top);
      if (hit) (hits ??= []).push(hit);
    }
    return hits || changes.length > 0 ? { reason: 'point', hits: hits ?? [], changes } : undefined;
  }
}

class Breakpoint {
  constructor(
    readonly info: BreakpointInfo,
    private readonly target: Target,
    private readonly condition: Expression | undefined,
  ) {}

  hit(timeline: Timeline, top: Frame): Hit | undefined {
    const { condition, info } = this;
    if (!this.isReached(timeline, top)) return undefined;
    try {
      return !condition || new Evaluation(timeline, top).isTrue(condition) ? { breakpoint: info.number } : undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { breakpoint: info.number, problem: error.message };
    }
  }

  private isReached({ step, machine }: Timeline, top: Frame): boolean {
    const { target } = this;
    const { operation } = top;
    if (target.kind === 'call') return isCall(operation) && calleeOf(machine, top, operation)?.name === target.name;
    if (top.routine.defined !== target.defined) return false;
    return target.operations.has(operation) && (target.kind === 'operation' || top.entered === step);
  }
}

/** It keeps to the place that its expression named when it was set, wherever the expression's pointers lead later. */
class Watchpoint {
  /** A scalar, why there is no value, or nothing for a class or an array that is all in `bytes`. */
  private state: bigint | number | string | undefined;
  /** -1 for an uninitialized byte. */
  private readonly bytes: Int16Array;
  private shown = '';

  constructor(
    readonly info: Point & { readonly kind: 'watchpoint' },
    private readonly watched: Watched,
  ) {
    this.bytes = new Int16Array(watched.place.type.size);
  }

  reset(timeline: Timeline): void {
    this.update(timeline);
    this.shown = this.show(timeline);
  }

  change(timeline: Timeline): { before: string; after: string } | undefined {
    if (!this.update(timeline)) return undefined;
    const before = this.shown;
    return { before, after: (this.shown = this.show(timeline)) };
  }

  private show({ machine, frames }: Timeline): string {
    if (typeof this.state === 'string') return `<${this.state}>`;
    return new ValuePrinter(machine, BRIEFLY, { forSource: frames.at(-1)?.hasSource }).value(this.watched.place);
  }

  /** Tells whether anything differs. */
  private update(timeline: Timeline): boolean {
    const { place, owner } = this.watched;
    const { machine } = timeline;
    const old = this.state;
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
