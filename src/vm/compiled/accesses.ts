// Translates reads, writes and copies, and the beginning and end of variables.
//
// An access through a pointer that is known to name a live variable of this very function, as many do after inlining,
// goes straight to the slot. If nothing else wants the pointer, the variable needs no entry in the table either.

import { Effect } from '../../analysis/lowered/effects.js';
import { SIZE_OF } from '../../lower/operands.js';
import type { Address, InstructionOf, Operand, Scalar, Site } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';
import { alignUp } from '../../mir/types.js';
import { pointerBits } from '../cells.js';
import { MISSES_TO_NEED_SHADOW } from '../machine.js';
import { exactAddress, MIDDLE } from '../memory/arena.js';
import { VARIABLE_BIT } from '../memory/handles.js';
import { type Code, drop, i32, i64, memory, rarely, type Value, when } from '../wasm/code.js';
import { ADVANCE, type Builder } from './builder.js';
import type { Context, OwnVariable } from './context.js';
import { lowerGauge } from './gauge.js';
import type { Point } from './linkage.js';
import { fromMiddle, isTooFar } from './pointers.js';
import { hasUnsetByte, type Held, shadowTypeOf, transferOf, wasmTypeOf, wasmTypesOf } from './scalars.js';
import {
  type Content,
  contentOf,
  hasFewParts,
  layoutOf,
  type PlacedPart,
  readPart,
  type SlotState,
  uninitialized,
  writePart,
} from './slots.js';
import type { Access, Node } from './ssa.js';
import { Strings } from './strings.js';
import { literalAt } from './views.js';

/** An `Address`, resolved as far as can be. */
interface Place {
  readonly owner: Node;
  /** The address half of a pointer, and otherwise 0. */
  readonly pointer: Node;
  readonly index: Node;
  readonly start: number;
  readonly region: Access['region'];
  readonly slot: SlotState | undefined;
  /** If the program names the slot by a pointer. A fault must still be worded so. */
  readonly variable: OwnVariable | undefined;
}

const NO_PARTS: Access['parts'] = [];

export class Accesses {
  /** Some slot has had to go back to memory, so this attempt is of no use. */
  hasDemoted = false;
  private readonly builder: Builder;
  private readonly shadow: number;

  constructor(private readonly context: Context) {
    this.builder = context.builder;
    this.shadow = context.machine.arena.dataBytes;
  }

  /** `advance` is the site of the instruction before, if that has left its check to this one. */
  read({ dest, address }: InstructionOf<'read'>, advance: Site | undefined): Held {
    const { builder } = this;
    const type = dest.type === 'bool' ? 'u32' : dest.type;
    const size = SIZE_OF[type];
    const place = this.resolve(address, size, false);
    const content = this.readPromoted(place, 0, type);
    const point =
      place.region === 'pointer' ? this.accessFault(place, size, 'readable', advance) : this.unsetFault(place, size);
    if (content === undefined) {
      if (!this.context.isProved('reads')) this.add('read', place, 0, size, [], NO_PARTS, point, advance);
    } else if (content.shadow.value !== -1 || content.shadow.kind !== 'constant') {
      const bits = size === 8 ? content.shadow : builder.apply(i64.extend_u, content.shadow);
      builder.guard(hasUnsetByte(builder, content.shadow), point, undefined, bits);
    }
    const data = content?.data ?? this.load(place, 0, type);
    return dest.type === 'bool' ? [builder.apply(i32.ne, data[0], builder.word(0))] : data;
  }

  write({ address, a }: InstructionOf<'write'>, advance: Site | undefined): void {
    const size = SIZE_OF[a.type];
    const content = { data: this.context.held(a), shadow: this.builder.constant(size === 8 ? 'i64' : 'i32', -1) };
    this.put(
      this.resolve(address, size, false),
      size,
      [{ offset: 0, type: a.type, size, first: 0 }],
      [content],
      advance,
    );
  }

  copy({ to, from, size, type }: InstructionOf<'copy'>, advance: Site | undefined): void {
    const [source, target] = [this.resolve(from, size, false), this.resolve(to, size, true)];
    if (!hasFewParts(type)) return this.copyInBulk(target, source, size);
    const parts = layoutOf(type);
    this.put(target, size, parts, this.get(source, size, parts, advance), advance);
  }

  clear(slot: SlotState): void {
    const { builder, context, shadow } = this;
    if (slot.isPromoted) {
      context.variables[slot.variable] = uninitialized(builder, slot.type);
      return;
    }
    // Slots are padded to a multiple of 8 bytes.
    const size = alignUp(slot.type.size, 8);
    const parts = Array.from({ length: hasFewParts(slot.type) ? size / 8 : 0 }, (_, at) => ({
      offset: 8 * at,
      size: 8,
    }));
    const place = this.inSlot(slot, builder.word(0), 0, undefined);
    this.add(
      'write',
      place,
      0,
      size,
      parts.map(() => builder.wide(0)),
      parts,
    );
    if (!hasFewParts(slot.type))
      builder.code(undefined, [place.owner], ([at]) => memory.fill(i32.add(at, shadow), 0, size));
  }

  beginVariable({ dest, slot: address, size, site }: InstructionOf<'begin-variable'>): Held {
    const { builder, context } = this;
    const { machine } = context;
    const { frameBytes } = context.scope.routine;
    if (address === undefined) {
      const point = context.point(() => machine.memory.beginLargeVariable(size, machine.frame + frameBytes, site.id));
      const made = builder.code('i32', [], (_, linkage, handle) => [
        handle.set(linkage.slowly(point) as Value<never>),
        lowerGauge(frameBytes),
      ]);
      return [
        builder.code('i32', [made], ([handle], { runtime }, base) => base.set(runtime.baseOf(handle) as Value<never>)),
        made,
      ];
    }
    const slot = context.slotOf(address.slot);
    const point = context.point((at) => machine.memory.beginVariable(at, size, site.id));
    this.clear(slot);
    const handle = slot.isListed
      ? builder.code('i32', [context.addressOf(slot)], ([at], linkage, result) => [
          result.set(linkage.runtime.beginVariable.call<never>(at, size, site.id)),
          rarely(i32.eqz(result), result.set(linkage.slowly(point, at) as Value<never>)),
        ])
      : builder.make('virtual', 'i32', []);
    context.ownVariables.set(handle, { slot, home: context.variableOf(dest), site });
    return [context.addressOf(slot), handle];
  }

  endVariable(home: Operand): Held {
    const { builder, context } = this;
    const { site, machine } = context;
    const handle = context.held(home)[1];
    if (handle.kind !== 'constant' && handle.kind !== 'virtual') {
      const point = context.point((ending) => machine.memory.endVariable(ending, site.id));
      const node = builder.code(undefined, [handle], ([ending], linkage) =>
        when(
          ending,
          rarely(i32.eqz(linkage.runtime.endVariable.call(ending, site.id)), drop(linkage.slowly(point, ending))),
        ),
      );
      if (handle.kind === 'code') node.ends = handle;
      else node.effects = Effect.Frees;
    }
    return [builder.word(0), builder.word(0)];
  }

  /** The address to give a callee, with the slot's content in the frame unless the callee `fills` it. */
  lend(address: Operand, fills: boolean): Node {
    const { context } = this;
    const { slot, start } = this.resolve({ base: address, offset: 0 }, 0, false);
    if (!slot?.isPromoted) return context.node(address);
    if (!fills) this.spill(slot);
    return this.builder.apply(i32.add, context.frame, this.builder.word(slot.offset + start));
  }

  /** A callee may have written to what it was lent. */
  takeBack(address: Operand): void {
    if (address.kind !== 'frame') return;
    const slot = this.context.slotOf(address.slot);
    if (slot.isPromoted) this.fill(slot);
    else this.add('write', this.inSlot(slot, this.builder.word(0), 0, undefined), 0, slot.type.size, []);
  }

  /** Stores a promoted slot in the frame. */
  spill({ isPromoted, variable, type, offset }: SlotState): void {
    const { builder, context } = this;
    const held = context.variables[variable];
    if (held === undefined || !isPromoted) return;
    for (const part of layoutOf(type)) {
      const [at, { data, shadow }] = [offset + part.offset, contentOf(held, part)];
      builder.store(transferOf(shadowTypeOf(part.size)).store, context.frame, at + this.shadow, shadow);
      data.forEach((node, half) => builder.store(transferOf(part.type).store, context.frame, at + 4 * half, node));
    }
  }

  /** Loads a promoted slot from the frame. */
  fill({ isPromoted, variable, type, offset }: SlotState): void {
    const { builder, context } = this;
    if (!isPromoted) return;
    context.variables[variable] = flatMap(layoutOf(type), (part) => {
      const at = offset + part.offset;
      const data = wasmTypesOf(part.type).map((_, half) =>
        builder.load(transferOf(part.type).load, context.frame, at + 4 * half),
      );
      return [builder.load(transferOf(shadowTypeOf(part.size)).load, context.frame, at + this.shadow), ...data];
    });
  }

  private resolve({ base, index: indexOperand, offset: start }: Address, size: number, isCopiedInto: boolean): Place {
    const { builder, context } = this;
    const index = indexOperand ? context.node(indexOperand) : builder.word(0);
    if (base.kind === 'frame')
      return this.inSlot(context.slotOf(base.slot), index, base.offset - base.slot.offset + start, undefined);
    const [pointer, handle] = context.held(base);
    if (base.type !== 'pointer') {
      const isMember = pointer.operator === i32.add && pointer.inputs[1].kind === 'constant';
      const slot = context.slotAddresses.get(isMember ? pointer.inputs[0] : pointer);
      if (slot) return this.inSlot(slot, index, start + (isMember ? Number(pointer.inputs[1].value) : 0), undefined);
      return {
        owner: pointer,
        pointer: builder.word(0),
        index,
        start,
        region: 'private',
        slot: undefined,
        variable: undefined,
      };
    }
    const variable = context.liveVariable(handle);
    const moved = variable && this.distanceFrom(context.addressOf(variable.slot), pointer);
    const isInside = moved && builder.mostOf(moved) + builder.mostOf(index) + start + size <= variable.slot.type.size;
    // A copy can make bytes uninitialized again, which the variable's entry must hear of.
    if (isInside && !(isCopiedInto && variable.slot.isListed))
      return this.inSlot(variable.slot, builder.apply(i32.add, index, moved), start, variable);
    return { owner: handle, pointer, index, start, region: 'pointer', slot: undefined, variable: undefined };
  }

  /** Nothing unless one move forward at most has led from the one address to the other. */
  private distanceFrom(base: Node, address: Node): Node | undefined {
    const zero = this.builder.word(0);
    if (address.operator !== ADVANCE) return address === base ? zero : undefined;
    return address.inputs[0] === base ? this.builder.apply(ADVANCE, zero, address.inputs[1]) : undefined;
  }

  private inSlot(slot: SlotState, index: Node, start: number, variable: OwnVariable | undefined): Place {
    const zero = this.builder.word(0);
    if (index.kind === 'constant') [start, index] = [start + Number(index.value), zero];
    else this.demote(slot);
    const region = slot.isListed ? 'listed' : 'private';
    return { owner: this.context.addressOf(slot), pointer: zero, index, start, region, slot, variable };
  }

  private demote(slot: SlotState): void {
    this.hasDemoted ||= slot.isPromoted;
    slot.isPromoted = false;
  }

  private readPromoted({ slot, start }: Place, offset: number, type: Scalar): Content | undefined {
    if (!slot?.isPromoted) return undefined;
    const held = this.context.variables[slot.variable];
    const content = held && readPart(this.builder, slot.type, held, start + offset, type);
    if (content === undefined) this.demote(slot);
    return content;
  }

  /** The parts of a copy's source. */
  private get(place: Place, size: number, parts: readonly PlacedPart[], advance: Site | undefined): Content[] {
    const contents: Content[] = [];
    const isLiteral = place.region === 'pointer' && literalAt(this.context.machine, place.owner) !== undefined;
    let shadows: Node | undefined;
    for (const { offset, type, size: bytes } of parts) {
      const promoted = this.readPromoted(place, offset, type);
      if (promoted) {
        contents.push(promoted);
        continue;
      }
      shadows ??= this.add(
        'source',
        place,
        0,
        size,
        [],
        NO_PARTS,
        this.accessFault(place, size, 'source', advance),
        advance,
      );
      const shadow = isLiteral
        ? this.builder.constant(bytes === 8 ? 'i64' : 'i32', -1)
        : this.builder.load(transferOf(shadowTypeOf(bytes)).load, shadows, offset);
      contents.push({ data: this.load(place, offset, type), shadow });
    }
    return contents;
  }

  private put(
    place: Place,
    size: number,
    parts: readonly PlacedPart[],
    contents: readonly Content[],
    advance: Site | undefined,
  ): void {
    const { builder, context } = this;
    const { slot, start } = place;
    if (slot?.isPromoted) {
      const held = [...(context.variables[slot.variable] ?? uninitialized(builder, slot.type))];
      context.variables[slot.variable] = held;
      const fits = parts.every((part, at) =>
        writePart(builder, slot.type, held, start + part.offset, part.type, contents[at]),
      );
      if (fits) return;
      this.demote(slot);
    }
    const shadows = contents.map(({ shadow }) => shadow);
    this.add('write', place, 0, size, shadows, parts, this.accessFault(place, size, 'writable', advance), advance);
    parts.forEach(({ offset, type, size: bytes }, at) => {
      const { data } = contents[at];
      data.forEach((value, half) => {
        this.add('store', place, offset + 4 * half, bytes / data.length, [value]).operator = transferOf(type).store;
      });
    });
  }

  private load(place: Place, offset: number, type: Scalar): Held {
    const half = (at: number, size: number): Node => {
      const node = this.add(
        'load',
        place,
        at,
        size,
        [],
        NO_PARTS,
        undefined,
        undefined,
        type === 'pointer' ? 'i32' : wasmTypeOf(type),
      );
      node.operator = transferOf(type).load;
      return node;
    };
    return type === 'pointer' ? [half(offset, 4), half(offset + 4, 4)] : [half(offset, SIZE_OF[type])];
  }

  private add(
    mode: Access['mode'],
    { owner, pointer, index, start, region, variable }: Place,
    further: number,
    size: number,
    values: readonly Node[],
    parts = NO_PARTS,
    point?: Point,
    advance?: Site,
    type = mode === 'source' ? ('i32' as Node['type']) : undefined,
  ): Node {
    const { builder } = this;
    const node = builder.add('access', type, [owner, pointer, index, ...values]);
    const reach = index.kind === 'constant' ? Number(index.value) : builder.mostOf(index);
    const { machine, site } = this.context;
    const needsShadow = machine.missedReady[site.id] >= MISSES_TO_NEED_SHADOW;
    const checksMove = advance !== undefined && pointer.operator === ADVANCE;
    const handle = variable && this.context.variables[variable.home]?.[1];
    node.access = {
      mode,
      isEarly: false,
      handle,
      start: start + further,
      size,
      reach,
      region,
      parts,
      checksMove,
      needsShadow,
      fills: machine.extendedReady[site.id] > 1,
    };
    node.point = point;
    return node;
  }

  private copyInBulk(to: Place, from: Place, size: number): void {
    const { builder, context, shadow } = this;
    const { memory: checked } = context.machine;
    const addressOf = ({ owner, index, start }: Place): Node =>
      builder.apply(i32.add, builder.apply(i32.add, owner, index), builder.word(start));
    if (to.region !== 'pointer') this.add('write', to, 0, size, []);
    if (to.region !== 'pointer' && from.region !== 'pointer') {
      builder.code(undefined, [addressOf(to), addressOf(from)], ([target, source]) =>
        [0, shadow].map((plane) => memory.copy(i32.add(target, plane), i32.add(source, plane), size)),
      );
      return;
    }
    const isInto = to.region === 'pointer';
    const [{ owner, pointer, index, start }, other] = isInto ? [to, from] : [from, to];
    const point = context.point((handle, at, address) => {
      if (isInto) checked.copyInto(handle, checked.offsetOf(handle, at), address, size);
      else checked.copy(address, checked.source(handle, checked.offsetOf(handle, at), size), size);
    });
    const fault = this.accessFault(isInto ? to : from, size, isInto ? 'writable' : 'source', undefined);
    const distance = builder.apply(i64.extend_u, builder.apply(i32.add, index, builder.word(start)));
    const exact = builder.apply(i64.add, fromMiddle(builder, pointer, distance), builder.wide(MIDDLE));
    builder.guard(isTooFar(builder, pointer, distance), fault, owner, exact);
    const node = builder.code(
      undefined,
      [owner, builder.apply(ADVANCE, pointer, distance), addressOf(other)],
      (inputs, linkage): Code => {
        const strings = new Strings(linkage.runtime);
        const isDone = isInto ? strings.copyInto.call(...inputs, size, 0) : strings.copyOut.call(...inputs, size);
        return rarely(i32.eqz(isDone), drop(linkage.slowly(point, ...inputs)));
      },
    );
    if (isInto) node.effects = Effect.Writes | Effect.Unsets;
  }

  /** Faults by repeating a failed check in JavaScript, so that both tiers word the fault alike. It is given the exact address. */
  private accessFault(
    { start }: Place,
    size: number,
    check: 'readable' | 'writable' | 'source',
    advance: Site | undefined,
  ): Point {
    const { machine } = this.context;
    return this.context.point((handle, low, high) => {
      const exact = high * 2 ** 32 + (low >>> 0);
      const wrapped = advance ? exactAddress(low - start) + start : exact;
      if (advance === undefined || handle === 0 || wrapped === exact)
        return machine.memory[check](handle, wrapped - (machine.memory.baseOf(handle) ?? 0), size);
      machine.site = advance.id;
      throw machine.memory.diagnosis.astray(handle);
    });
  }

  /** It is given the index and the shadow. */
  private unsetFault({ variable, start }: Place, size: number): Point {
    const { context } = this;
    const { machine, scope } = context;
    if (variable === undefined) return context.fault(() => machine.unsetVariable());
    // The message comes from the variable's entry and its shadow, which may not have been kept until now.
    return context.point((index, low, high) => {
      const base = machine.frame - scope.offset + variable.slot.offset;
      const bytes = new Uint8Array(BigUint64Array.of(pointerBits(high, low)).buffer, 0, size);
      machine.arena.shadowBytes.set(bytes, base + start + index);
      const handle = machine.memory.allocations.add(VARIABLE_BIT, base, variable.slot.type.size, 0, variable.site.id);
      machine.memory.readable(handle, start + index, size);
    });
  }
}
