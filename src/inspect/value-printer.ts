// Writes values as text, the same way for the trace and for the debugger.

import { decodeText, printable, toByteString } from '../mir/bytes.js';
import type { FloatName } from '../mir/float-literal.js';
import { isHiddenName } from '../mir/module.js';
import { type ArrayType, type ClassType, isAggregate, PRIMITIVES, type Type } from '../mir/types.js';
import type { TypedOperation, Variable } from '../verify/verified.js';
import type { Machine } from '../vm/machine.js';
import { BASE, SIZE } from '../vm/memory/allocations.js';
import { INITIALIZED } from '../vm/memory/arena.js';
import { serialOf, staticIdOf } from '../vm/memory/handles.js';
import type { Radix } from './debug/data.js';
import {
  addressOf,
  type Call,
  deadState,
  fieldsOf,
  OUT_OF_BOUNDS,
  partOf,
  placeMadeBy,
  readScalar,
  type Value,
  valueMadeBy,
  valueOfVariable,
} from './values.js';
import { showName } from './wording.js';

/** How many members and elements a value shows: as part of a line, or when it is asked for by itself. */
export const BRIEFLY = 16;
export const AT_LENGTH = 200;

const CHARACTERS_PER_PART = 3;
/** A longer array is not searched to see whether all of it is uninitialized. */
const LONGEST_SEARCH = 65_536;

export interface PrintStyle {
  /** For integers, which then show as nothing else. */
  readonly radix?: Radix;
  /** Leaves out what a compiler added, and shows the text in an array of bytes. */
  readonly forSource?: boolean;
}

const PREFIXES = { 2: '0b', 8: '0o', 16: '0x' } as const;

export class ValuePrinter {
  private partsLeft = 0;

  constructor(
    private readonly machine: Machine,
    private readonly mostParts: number,
    private readonly style: PrintStyle = {},
  ) {}

  value(value: Value): string {
    this.partsLeft = this.mostParts;
    const text = this.part(value);
    const isCharacter =
      value.type === PRIMITIVES.u8 && !this.style.radix && Number(text) >= 0x20 && Number(text) < 0x7f;
    return isCharacter ? `${text} '${String.fromCharCode(Number(text))}'` : text;
  }

  /** The result of an operation that has run, if it has one. */
  result(call: Call, operation: TypedOperation): string | undefined {
    const fields = fieldsOf(operation);
    if (fields) {
      const shown = fields.slice(0, this.mostParts);
      const parts = shown.map(([name, field]) => `${showName(name)} = ${this.result(call, field) ?? ''}`);
      return `{${joinParts(parts, fields.length - parts.length)}}`;
    }
    const value = valueMadeBy(this.machine, call, operation);
    if (value) return this.value(value);
    const place = placeMadeBy(this.machine, call, operation);
    return place && (operation.isPlace ? this.place(place) : this.value(place));
  }

  /** Such as `gcd(a = 12, b = 18)`. Without `inScope`, every argument is. */
  call(call: Call, inScope?: ReadonlyMap<string, Variable>): string {
    const { name, source } = call.routine.defined;
    const parameters = source.parameters.filter((each) => !(this.style.forSource && isHiddenName(each.name)));
    const args = parameters.slice(0, this.mostParts).map((parameter) => {
      const isThere = inScope === undefined || inScope.get(parameter.name) === parameter;
      const value = isThere ? valueOfVariable(this.machine, call, parameter) : undefined;
      return `${showName(parameter.name)} = ${value ? this.value(value) : '<out of scope>'}`;
    });
    return `${showName(name)}(${joinParts(args, parameters.length - args.length)})`;
  }

  private place(place: Value): string {
    const { spot } = place;
    const at = spot.kind === 'allocation' ? ` ${this.position(spot.handle, spot.offset)}` : '';
    return `place${at} holding ${this.value(place)}`;
  }

  private part(value: Value): string {
    const { type } = value;
    if (!isAggregate(type)) return this.scalar(value);
    const address = addressOf(this.machine, value);
    // Something that is only partly out of bounds has parts to show.
    if (typeof address === 'string' && address !== OUT_OF_BOUNDS) return `<${address}>`;
    if (type.kind === 'class') return this.members(value, type);
    const isSearched = typeof address === 'number' && type.size > 0 && type.size <= LONGEST_SEARCH;
    const isBlank =
      isSearched && !this.machine.arena.shadowBytes.subarray(address, address + type.size).includes(INITIALIZED);
    if (isBlank) return '<uninitialized>';
    const mayBeText = isSearched && type.element === PRIMITIVES.u8 && this.style.forSource && !this.style.radix;
    return (mayBeText ? this.textInArray(value, type, address) : undefined) ?? this.elements(value, type);
  }

  /** If the array starts with a readable string: that, and its elements too unless the rest is zero or unset. */
  private textInArray(whole: Value, type: ArrayType, address: number): string | undefined {
    const { bytes, shadowBytes } = this.machine.arena;
    const known = bytes.slice(address, address + type.size).map((byte, index) => byte & shadowBytes[address + index]);
    const length = known.indexOf(0);
    const text = decodeText(toByteString(known.subarray(0, length < 0 ? undefined : length)));
    if (text === '' || /[^\P{Cc}\t\n\r]|\p{Cs}/u.test(text)) return undefined;
    const quoted = this.text(address, type.size).trimStart();
    const isAll = length < 0 || known.subarray(length).every((byte) => byte === 0);
    return isAll ? quoted : `${quoted} ${this.elements(whole, type)}`;
  }

  private members(whole: Value, { members }: ClassType): string {
    const parts: string[] = [];
    for (const { name, type, offset } of members.values()) {
      if (this.partsLeft-- <= 0) break;
      parts.push(`${showName(name)} = ${this.part(partOf(whole, offset, type))}`);
    }
    return `{${joinParts(parts, members.size - parts.length)}}`;
  }

  private elements(whole: Value, { element, length }: ArrayType): string {
    const parts: string[] = [];
    while (parts.length < length && this.partsLeft-- > 0) {
      parts.push(this.part(partOf(whole, parts.length * element.size, element)));
    }
    return `[${joinParts(foldAbsences(parts), length - parts.length)}]`;
  }

  private scalar(value: Value): string {
    const { type } = value;
    const bits = readScalar(this.machine, value);
    if (typeof bits === 'string') return `<${bits}>`;
    if (typeof bits === 'number') return shortestDigits(bits, type.name === 'f32' ? 'f32' : 'f64');
    if (type.kind === 'bool') return String(bits !== 0n);
    if (type.kind !== 'integer' && type.kind !== 'enum') return this.pointer(bits, type);
    const { radix = 10 } = this.style;
    return radix === 10 ? String(bits) : PREFIXES[radix] + BigInt.asUintN(8 * type.size, bits).toString(radix);
  }

  private pointer(bits: bigint, type: Type): string {
    const { machine } = this;
    const [handle, offset] = machine.memory.split(bits);
    const position = this.position(handle, offset);
    const entry = machine.memory.allocations.find(handle);
    if (entry < 0) {
      const state = deadState(machine, handle);
      if (state === 'unknown') return `<not a pointer: 0x${bits.toString(16)}>`;
      return state === 'null' ? position : `&${position} (${state === 'freed' ? state : 'out of scope'})`;
    }
    const size = machine.arena.table[entry + SIZE];
    if (offset < 0 || offset > size) return `&${position} (${OUT_OF_BOUNDS})`;
    const isText = type.kind === 'pointer' && type.target === PRIMITIVES.u8;
    const text = isText && offset < size ? this.text(machine.arena.table[entry + BASE] + offset, size - offset) : '';
    const isLiteral = offset === 0 && machine.program.statics.at(staticIdOf(handle))?.kind === 'string';
    return isLiteral && text && this.style.forSource ? text.trimStart() : `&${position}${text}`;
  }

  /** The string at an address, after a space. One that is cut short, or has no end, is followed by an ellipsis. */
  private text(start: number, room: number): string {
    const { bytes, shadowBytes } = this.machine.arena;
    if (shadowBytes[start] === 0) return '';
    const limit = start + Math.min(room, CHARACTERS_PER_PART * this.mostParts);
    let end = start;
    while (end < limit && shadowBytes[end] !== 0 && bytes[end] !== 0) end++;
    const isWhole = end < limit && shadowBytes[end] !== 0;
    const text = decodeText(toByteString(bytes.subarray(start, end)));
    return ` "${printable(text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n'))}"${isWhole ? '' : '…'}`;
  }

  /** Such as `heap#3+16`. */
  private position(handle: number, offset: number): string {
    return this.allocationName(handle) + (offset === 0 ? '' : `${offset > 0 ? '+' : ''}${offset}`);
  }

  /** Heap blocks and variables are numbered in the order of their making, which tells two of one name apart. */
  private allocationName(handle: number): string {
    const { program, memory } = this.machine;
    const { allocations, statics } = memory;
    const entry = allocations.find(handle);
    if (handle === 0) return 'null';
    if (entry < 0 && !allocations.wasIssued(handle)) return 'nowhere';
    const serial = serialOf(handle) - serialOf(statics.argvHandle);
    if (handle < 0) {
      const site = entry < 0 ? allocations.graveOf(handle)?.madeAt : allocations.siteOf(entry);
      const name = site === undefined ? undefined : program.sites[site].variable;
      const isUnnamed = name === undefined || (this.style.forSource && isHiddenName(name));
      return `${isUnnamed ? 'variable' : showName(name)}#${serial}`;
    }
    if (serial >= 0) return serial === 0 ? 'argv' : `heap#${serial}`;
    const id = staticIdOf(handle);
    if (id > serialOf(statics.argvHandle)) return 'nowhere';
    const named = program.statics.at(id);
    if (named === undefined) return `argv[${id - program.statics.length}]`;
    return named.kind === 'string' ? `literal@${named.site.line}` : showName(named.name);
  }
}

export function joinParts(parts: readonly string[], leftOut: number): string {
  return (leftOut > 0 ? [...parts, `… ${leftOut} more`] : parts).join(', ');
}

/** Neighbours that are missing for the same reason become one part, such as `<uninitialized> × 12`. */
function foldAbsences(parts: readonly string[]): string[] {
  const runs: { text: string; count: number }[] = [];
  for (const text of parts) {
    const last = runs.at(-1);
    if (last?.text === text && text.startsWith('<')) last.count++;
    else runs.push({ text, count: 1 });
  }
  return runs.map(({ text, count }) => (count > 1 ? `${text} × ${count}` : text));
}

/** The fewest digits that read back as the same value. */
function shortestDigits(value: number, type: FloatName): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  if (Object.is(value, -0)) return '-0.0';
  let shortest = value;
  for (let digits = 9; type === 'f32' && digits > 0; digits--) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) shortest = candidate;
  }
  return String(shortest).replace(/^-?\d+$/, '$&.0');
}
