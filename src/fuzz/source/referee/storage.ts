// The referee's storage: a cell for each variable, member and element, and no bytes or addresses at all.

import { type Binding, itemsOf, type Program, type Scalar } from '../tree.js';
import { isNumber, type Type } from '../types.js';

/** An address, which may have been moved along its array. */
export class Address {
  constructor(
    readonly cell: Cell,
    readonly offset = 0,
  ) {}
}

/** A string is the id of a function. An array holds the cells of a class or an array. */
export type Value = Scalar | string | Address | null | Cell[];

export interface Cell {
  /** None until it is set. */
  value: Value | undefined;
  /** The cells of one variable share this. */
  readonly lifetime: { isOver: boolean };
  /** The array that it is in. */
  readonly row?: readonly Cell[];
  readonly index?: number;
}

export type FaultCode =
  'division-by-zero' | 'index-out-of-bounds' | 'null-dereference' | 'uninitialized-read' | 'use-after-scope';

/** Without a code, the program did something to which the referee gives no one meaning. */
export class Stop extends Error {
  constructor(readonly code?: FaultCode) {
    super(code);
  }
}

export class Storage {
  private readonly classes: ReadonlyMap<string, readonly Binding[]>;

  constructor(program: Program) {
    this.classes = new Map(itemsOf(program, 'define class').map(({ id, members }) => [id, members]));
  }

  allocate(type: Type, isZeroed = false, lifetime = { isOver: false }): Cell {
    if (type.family === 'array') {
      const row: Cell[] = [];
      for (let index = 0; index < type.length; index++)
        row.push({ value: this.allocate(type.element, isZeroed, lifetime).value, lifetime, row, index });
      return { value: row, lifetime };
    }
    if (type.family === 'class')
      return { value: this.membersOf(type).map((each) => this.allocate(each.type, isZeroed, lifetime)), lifetime };
    return { value: isZeroed ? zeroOf(type) : undefined, lifetime };
  }

  member(object: Cell, type: Type, id: string): Cell {
    return (object.value as Cell[])[this.membersOf(type).findIndex((member) => member.id === id)];
  }

  layoutOf(type: Type): { size: number; align: number } {
    if (type.family === 'array') {
      const { size, align } = this.layoutOf(type.element);
      return { size: size * type.length, align };
    }
    if (type.family === 'enum') return this.layoutOf(type.base);
    if (type.family !== 'class') {
      const size = isNumber(type) ? type.bits / 8 : type.family === 'bool' ? 4 : 8;
      return { size, align: size };
    }
    let [end, widest] = [0, 1];
    for (const member of this.membersOf(type)) {
      const { size, align } = this.layoutOf(member.type);
      [end, widest] = [Math.ceil(end / align) * align + size, Math.max(widest, align)];
    }
    return { size: Math.ceil(end / widest) * widest, align: widest };
  }

  private membersOf({ name }: Type): readonly Binding[] {
    return this.classes.get(name) ?? [];
  }
}

function zeroOf(type: Type): Value {
  if (type.family === 'float') return 0;
  if (type.family === 'bool') return false;
  return isNumber(type) || type.family === 'enum' ? 0n : null;
}

export function follow(address: Value): Cell {
  if (!(address instanceof Address)) throw new Stop('null-dereference');
  const { cell, offset } = address;
  const target = offset === 0 ? cell : cell.row?.[(cell.index ?? 0) + offset];
  if (target === undefined) throw new Stop();
  return target;
}

/** A copy of a class or an array keeps what is unset in it. */
export function read(cell: Cell): Value {
  if (cell.lifetime.isOver) throw new Stop('use-after-scope');
  if (cell.value === undefined) throw new Stop('uninitialized-read');
  return Array.isArray(cell.value) ? copyOf(cell.value) : cell.value;
}

function copyOf(cells: readonly Cell[]): Cell[] {
  return cells.map(({ value }) => temporary(Array.isArray(value) ? copyOf(value) : value));
}

export function temporary(value: Value | undefined): Cell {
  return { value, lifetime: { isOver: false } };
}

export function write(cell: Cell, value: Value | undefined): void {
  if (cell.lifetime.isOver) throw new Stop('use-after-scope');
  if (Array.isArray(value)) (cell.value as Cell[]).forEach((part, index) => write(part, value[index].value));
  else cell.value = value;
}

export function isSameAddress(a: Value, b: Value): boolean {
  const [first, second] = [a, b].map((value) => {
    if (!(value instanceof Address)) return value;
    if (value.cell.lifetime.isOver) throw new Stop();
    return follow(value);
  });
  return first === second;
}
