// Reads and changes the segments of an array.

import type { Range } from '../../analysis/ranges.js';
import type { Type } from '../../mir/types.js';
import { compact, joinClosed } from './join.js';
import { elementTypeOf } from './types.js';
import type { Elements, Segment, Value } from './values.js';

/** Both ends belong to it. */
export type Indexes = readonly [first: number, last: number];

/** The part of the range that lies in the array, which may be empty. */
export function indexesIn({ segments }: Elements, { low, high }: Range): Indexes {
  return [Math.max(Number(low), 0), Math.min(Number(high), segments[segments.length - 1].end - 1)];
}

/** What describes each of those elements. */
export function describeElements({ segments }: Elements, [first, last]: Indexes, type: Type): Value {
  let joined: Value | undefined;
  for (const { end, value } of segments) {
    if (end <= first) continue;
    joined = joined ? joinClosed(joined, value, elementTypeOf(type)) : value;
    if (end > last) break;
  }
  return joined ?? segments[0].value;
}

/** Gives back these very segments if nothing changes. */
export function changeElements(
  { segments }: Elements,
  [first, last]: Indexes,
  type: Type,
  change: (element: Value) => Value,
): readonly Segment[] {
  const changed: Segment[] = [];
  let [start, isSame] = [0, true];
  for (const segment of segments) {
    const { end, value } = segment;
    const next = end <= first || start > last || first > last ? value : change(value);
    if (next === value) {
      changed.push(segment);
    } else {
      isSame = false;
      if (start < first) changed.push({ end: first, value });
      changed.push({ end: Math.min(end, last + 1), value: next });
      if (end > last + 1) changed.push(segment);
    }
    start = end;
  }
  return isSame ? segments : compact(changed, elementTypeOf(type));
}
