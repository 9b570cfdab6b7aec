// Keeps a small class or array in nodes instead of the frame, and its shadow too.
//
// Copies of it then cost nothing, and each initialization check that can't fail folds away. Every slot is first tried
// like this. If its address turns out to be needed, or an access doesn't fit its parts, the translation starts again.

import { SIZE_OF } from '../../lower/operands.js';
import { LONGEST_UNROLLED, type Part, partsOf } from '../../lower/parts.js';
import type { Scalar } from '../../lower/program.js';
import type { Type } from '../../mir/types.js';
import type { Builder } from './builder.js';
import { bitsOf, fromBits, type Held, shadowTypeOf, wasmTypeOf, wasmTypesOf } from './scalars.js';
import type { Node } from './ssa.js';

export interface SlotState {
  readonly type: Type;
  /** Its index among the translation's variables. */
  readonly variable: number;
  /** From the start of the compiled function's frame. */
  readonly offset: number;
  isPromoted: boolean;
  /** Pointers to its variable get out, so that needs an entry in the table. */
  isListed: boolean;
}

/** One scalar's data and shadow. */
export interface Content {
  readonly data: Held;
  readonly shadow: Node;
}

/** A slot is held as a list of nodes: the shadow and then the data of each part. `first` is an index in that. */
export interface PlacedPart extends Part {
  readonly size: number;
  readonly first: number;
}

const LAYOUTS = new WeakMap<Type, readonly PlacedPart[]>();

export function hasFewParts({ size }: Type): boolean {
  return size <= LONGEST_UNROLLED;
}

export function layoutOf(type: Type): readonly PlacedPart[] {
  let layout = LAYOUTS.get(type);
  if (layout) return layout;
  let next = 0;
  layout = partsOf(type).map(({ offset, type: scalar }) => {
    const first = next;
    next += scalar === 'pointer' ? 3 : 2;
    return { offset, type: scalar, size: SIZE_OF[scalar], first };
  });
  LAYOUTS.set(type, layout);
  return layout;
}

export function uninitialized(builder: Builder, type: Type): Held {
  const nodes: Node[] = [];
  for (const part of layoutOf(type)) {
    nodes.push(builder.constant(wasmTypeOf(shadowTypeOf(part.size)), 0));
    for (const half of wasmTypesOf(part.type)) nodes.push(builder.constant(half, 0));
  }
  return nodes;
}

function partAround(type: Type, offset: number, size: number): PlacedPart | undefined {
  for (const part of layoutOf(type)) if (offset >= part.offset && offset + size <= part.offset + part.size) return part;
  return undefined;
}

export function contentOf(held: Held, { first, type }: PlacedPart): Content {
  return { shadow: held[first], data: type === 'pointer' ? [held[first + 1], held[first + 2]] : [held[first + 1]] };
}

function converted(builder: Builder, data: Held, from: Scalar, to: Scalar): Held {
  return from === to ? data : fromBits(builder, bitsOf(builder, data), to);
}

/** Nothing if the bytes are not all in one part. */
export function readPart(builder: Builder, slot: Type, held: Held, offset: number, type: Scalar): Content | undefined {
  const part = partAround(slot, offset, SIZE_OF[type]);
  if (part === undefined) return undefined;
  const { data, shadow } = contentOf(held, part);
  if (part.size === SIZE_OF[type]) return { data: converted(builder, data, part.type, type), shadow };
  const [skipped, shadowType] = [offset - part.offset, shadowTypeOf(SIZE_OF[type])];
  const isFull = shadow.kind === 'constant' && shadow.value === -1;
  return {
    data: fromBits(builder, bitsOf(builder, data), type, skipped),
    shadow: isFull ? builder.word(-1) : fromBits(builder, shadow, shadowType, skipped)[0],
  };
}

/** Changes `held`, and tells whether the bytes are exactly one part. */
export function writePart(
  builder: Builder,
  slot: Type,
  held: Node[],
  offset: number,
  type: Scalar,
  content: Content,
): boolean {
  const part = partAround(slot, offset, SIZE_OF[type]);
  if (part?.size !== SIZE_OF[type]) return false;
  const data = converted(builder, content.data, type, part.type);
  held[part.first] = content.shadow;
  held[part.first + 1] = data[0];
  if (data.length > 1) held[part.first + 2] = data[1];
  return true;
}
