// The values of a stopped program, as a tree that a user opens one level at a time.

import { locationOf } from '../../host/outcome.js';
import { isHiddenName, RECEIVER } from '../../mir/module.js';
import { isAggregate, isPointerOrReference, isScalar, PRIMITIVES } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import type { TypedOperation } from '../../verify/verified.js';
import { splitPointer } from '../../vm/cells.js';
import type { Machine } from '../../vm/machine.js';
import { SIZE } from '../../vm/memory/allocations.js';
import { handleOfStatic } from '../../vm/memory/handles.js';
import { AT_LENGTH, BRIEFLY, ValuePrinter } from '../value-printer.js';
import {
  addressOf,
  deadState,
  isCall,
  OUT_OF_BOUNDS,
  placeMadeBy,
  pointee,
  readScalar,
  type Value,
  valueMadeBy,
} from '../values.js';
import { showName } from '../wording.js';
import type { Format, History, Scope, ShownValue } from './data.js';
import { Evaluation, hasRun, receiverClass } from './evaluation.js';
import { parseExpression, quoteName } from './expression.js';
import type { Watched } from './points.js';
import { Refusal } from './refusal.js';
import { asPlace, dereference, elementOf, hasSize, memberOf, type Term } from './terms.js';
import type { Frame, Timeline } from './timeline.js';

interface Entry {
  /** A temporary may have nothing to look into. */
  readonly term: Term | undefined;
  readonly expression: string;
  readonly frame: Frame | undefined;
}

const LARGEST_WATCH = 65_536;

/** It serves one stop. */
export class Variables {
  private readonly entries: Entry[] = [];

  constructor(private readonly timeline: Timeline) {}

  private get machine(): Machine {
    return this.timeline.machine;
  }

  evaluate(text: string, frame: Frame | undefined, format: Format): ShownValue {
    // MIR's names may hold what would otherwise be operators.
    const expression = frame?.variables.has(text) ? ({ kind: 'name', name: text } as const) : parseExpression(text);
    return this.show(
      text,
      { term: new Evaluation(this.timeline, frame).term(expression), expression: text, frame },
      format,
    );
  }

  inScope(scope: Exclude<Scope, 'globals'>, frame: Frame, format: Format): ShownValue[] {
    const evaluation = new Evaluation(this.timeline, frame);
    const { defined } = frame.routine;
    if (scope === 'temporaries') return this.temporaries(frame, format);
    if (scope === 'members') {
      const receiver = frame.variables.get(RECEIVER);
      const object = receiver && evaluation.variable(frame, receiver);
      if (object === undefined || typeof readScalar(this.machine, object) === 'string') return [];
      return Array.from(receiverClass(defined)?.members.keys() ?? [], (name) => {
        const expression = (frame.variables.has(name) ? 'this.' : '') + quoteName(name);
        return this.show(name, { term: memberOf(this.machine, object, name), expression, frame }, format);
      });
    }
    return [...frame.variables.values()].flatMap((variable) => {
      const { name, index } = variable;
      if (
        (scope === 'arguments' && index >= defined.source.parameters.length) ||
        (frame.hasSource && isHiddenName(name))
      )
        return [];
      const term = evaluation.variable(frame, variable);
      return term ? this.show(name, { term, expression: quoteName(name), frame }, format) : [];
    });
  }

  globals(frame: Frame | undefined, format: Format): ShownValue[] {
    return this.machine.program.statics.flatMap((named) => {
      if (named.kind !== 'global' || isHiddenName(named.name)) return [];
      const term = asPlace(pointee(this.machine, this.machine.memory.pointerTo(handleOfStatic(named.id)), named.type));
      const mayBeHidden = frame?.variables.has(named.name) === true || frame?.routine.defined.name.includes('::');
      const expression = quoteName(mayBeHidden ? `::${named.name}` : named.name);
      return this.show(named.name, { term, expression, frame }, format);
    });
  }

  /** Those that the current block has assigned so far. */
  private temporaries(frame: Frame, format: Format): ShownValue[] {
    const { machine } = this;
    const printer = this.printer(frame, format);
    return frame.routine.defined.source.blocks[frame.operation.block].operations.flatMap((operation) => {
      const { source, variable, type, isRead } = operation;
      if (source.result === undefined || !hasRun(frame, operation)) return [];
      const isGone = variable && !isRead && frame.variables.get(variable.name) !== variable;
      const text = isGone ? '<out of scope>' : printer.result(frame, operation);
      if (text === undefined) return [];
      const term = isGone
        ? undefined
        : (valueMadeBy(machine, frame, operation) ?? placeMadeBy(machine, frame, operation));
      const shown = this.show(source.result, { term, expression: source.result, frame }, format);
      return { ...shown, type: showName(type.name), text };
    });
  }

  parts(id: number, start: number, count: number, format: Format): ShownValue[] {
    const { machine } = this;
    const { term, expression, frame } = this.entry(id);
    const parts = term && this.partsOf(term);
    if (term === undefined || parts === undefined) return [];
    const operand = /^[^\s*&@!~+(-](?:[^\s*&@+<>=|^/%?-]|->)*$/.test(expression) ? expression : `(${expression})`;
    const part = (name: string, child: Term, path: string): ShownValue =>
      this.show(name, { term: child, expression: path, frame }, format);
    if (parts.kind === 'elements') {
      const length = Math.max(0, Math.min(count, parts.count - start));
      const indexes = Array.from({ length }, (_, index) => start + index);
      return indexes.map((index) => part(`[${index}]`, elementOf(machine, term, index), `${operand}[${index}]`));
    }
    const whole = isPointerOrReference(term.type) ? dereference(machine, term) : term;
    if (whole.type.kind !== 'class') return [part(`*${operand}`, whole, `*${operand}`)];
    const dot = term.type.kind === 'pointer' ? '->' : '.';
    const names = [...whole.type.members.keys()].slice(start, start + count);
    return names.map((name) => part(name, memberOf(machine, whole, name), operand + dot + quoteName(name)));
  }

  history(id: number): History | undefined {
    const { machine } = this;
    const { term } = this.entry(id);
    if (term === undefined) return undefined;
    const { type, spot } = term;
    const bits = isPointerOrReference(type) ? readScalar(machine, term) : undefined;
    const isUnreadable = spot.kind === 'allocation' && typeof addressOf(machine, term) === 'string';
    const handle = typeof bits === 'bigint' ? splitPointer(bits)[0] : isUnreadable ? spot.handle : 0;
    const { state, description, notes } = machine.memory.diagnosis.targetOf(handle);
    if (state === 'null' || state === 'unknown') return undefined;
    const events = notes.map(({ event, site }) => ({ ...locationOf(machine.program.sites[site]), event }));
    return { relation: isUnreadable ? 'lies in' : 'points into', allocation: description, events };
  }

  watched(id: number): Watched {
    const { term, expression: name } = this.entry(id);
    if (term?.place === undefined) throw new Refusal(`${brief(name)} is a value, not a place, so it never changes`);
    if (term.place.type.size > LARGEST_WATCH) throw new Refusal('that is larger than 64 KiB; watch a part of it');
    return { name, place: term.place, owner: term.owner };
  }

  private entry(id: number): Entry {
    const entry = id > 0 ? this.entries.at(id - 1) : undefined;
    if (entry === undefined) throw new Refusal('the program has moved on since that value was shown');
    return entry;
  }

  private printer(frame: Frame | undefined, { radix, atLength }: Format): ValuePrinter {
    return new ValuePrinter(this.machine, atLength ? AT_LENGTH : BRIEFLY, { radix, forSource: frame?.hasSource });
  }

  private show(name: string, entry: Entry, format: Format): ShownValue {
    const { term, expression, frame } = entry;
    const id = this.entries.push(entry);
    if (term === undefined) return { id, name: showName(name), type: '', text: '', expression };
    const [type, text] = [showName(term.type.name), this.textOf(term, frame, format)];
    return { id, name: showName(name), type, text, flaw: this.flawOf(term), parts: this.partsOf(term), expression };
  }

  /** In source, a reference also shows what it refers to. */
  private textOf(term: Term, frame: Frame | undefined, format: Format): string {
    const printer = this.printer(frame, format);
    const isFollowed = frame?.hasSource && term.type.kind === 'reference' && this.partsOf(term) && !this.flawOf(term);
    return printer.value(term) + (isFollowed ? ` → ${printer.value(dereference(this.machine, term))}` : '');
  }

  private flawOf(term: Term): ShownValue['flaw'] {
    const { machine } = this;
    const { type } = term;
    const found = isScalar(type) ? readScalar(machine, term) : addressOf(machine, term);
    if (typeof found === 'string')
      return found === OUT_OF_BOUNDS ? 'out-of-bounds' : found.includes('uninitialized') ? 'unset' : 'dead';
    if (!isPointerOrReference(type) || found === 0n) return undefined;
    const [handle, offset] = machine.memory.split(BigInt(found));
    const size = this.sizeOf(handle);
    return size === undefined ? 'dead' : offset < 0 || offset > size ? 'out-of-bounds' : undefined;
  }

  private partsOf(term: Term): ShownValue['parts'] {
    const { type } = term;
    if (type.kind === 'array') return { kind: 'elements', count: type.length };
    if (type.kind === 'class') return type.members.size > 0 ? { kind: 'members', count: type.members.size } : undefined;
    if (!isPointerOrReference(type) || !hasSize(type.target)) return undefined;
    const bits = readScalar(this.machine, term);
    if (typeof bits !== 'bigint' || bits === 0n) return undefined;
    const { target } = type;
    const [handle, offset] = this.machine.memory.split(bits);
    // A pointer shows all the elements that it can reach. One to a class in the midst of a block is seldom an array's.
    const count = ((this.sizeOf(handle) ?? 0) - offset) / target.size;
    const mayBeArray = type.kind === 'pointer' && (isAggregate(target) ? offset === 0 : offset >= 0);
    if (mayBeArray && Number.isInteger(count) && count > 1) return { kind: 'elements', count };
    return { kind: 'members', count: target.kind === 'class' ? target.members.size : 1 };
  }

  private sizeOf(handle: number): number | undefined {
    const entry = this.machine.memory.allocations.find(handle);
    return entry < 0 ? undefined : this.machine.arena.table[entry + SIZE];
  }
}

/** The memory that is gone, and that the frame's faulting operation uses: as its place, or through an argument. */
export function deadPlaceOf(machine: Machine, frame: Frame): { place: Value; operation: TypedOperation } | undefined {
  const { operation: faulting } = frame;
  const isGone = ({ spot }: Value): boolean =>
    spot.kind === 'allocation' &&
    machine.memory.allocations.find(spot.handle) < 0 &&
    ['freed', 'ended'].includes(deadState(machine, spot.handle));
  if (!isCall(faulting)) {
    const operation = faulting.source.opcode === 'store' ? faulting.operands[0] : faulting;
    const place = operation.isPlace ? placeMadeBy(machine, frame, operation) : undefined;
    return place && isGone(place) && place.type.size <= LARGEST_WATCH ? { place, operation } : undefined;
  }
  for (const operation of faulting.operands.filter(({ type }) => isPointerOrReference(type))) {
    const pointer = valueMadeBy(machine, frame, operation);
    const bits = pointer && readScalar(machine, pointer);
    const place = typeof bits === 'bigint' ? pointee(machine, bits, PRIMITIVES.u8) : undefined;
    if (place && isGone(place)) return { place, operation };
  }
  return undefined;
}
