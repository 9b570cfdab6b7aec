// Reads and writes the part of a value that a path of members and indexes leads to.

import type { Type } from '../../mir/types.js';
import type { Facts } from '../bounds/facts.js';
import { type Integer, isSameTerm } from '../bounds/integers.js';
import { addRegion, close, elementsBetween, excludes, regionsSetBy } from '../initialization/regions.js';
import { joinClosed } from './join.js';
import { changeElements, indexesIn } from './segments.js';
import { elementTypeOf, memberTypesOf } from './types.js';
import {
  type Elements,
  elementsOf,
  has,
  HAS_UNSET,
  membersOf,
  type Recent,
  type Selector,
  type Value,
} from './values.js';

const MOST_RECENT = 3;

export function typeAt(type: Type, path: readonly Selector[]): Type {
  for (const selector of path)
    type = typeof selector === 'number' ? memberTypesOf(type)[selector] : elementTypeOf(type);
  return type;
}

function isSamePath(recent: readonly Selector[], path: readonly Selector[], start: number): boolean {
  if (recent.length !== path.length - start) return false;
  return recent.every((a, at) => {
    const b = path[start + at];
    return typeof a === 'number' || typeof b === 'number'
      ? a === b
      : a.kind === 'term' && b.kind === 'term' && isSameTerm(a, b);
  });
}

export function readPart(value: Value, type: Type, path: readonly Selector[], facts: Facts): Value {
  for (let at = 0; at < path.length; at++) {
    const selector = path[at];
    if (value.kind === 'members' && typeof selector === 'number') {
      value = value.members[selector];
      type = memberTypesOf(type)[selector];
    } else if (value.kind === 'elements' && typeof selector !== 'number') {
      for (const recent of value.recent) if (isSamePath(recent.path, path, at)) return recent.value;
      value = elementsBetween(value, selector, selector, type, facts);
      type = elementTypeOf(type);
    }
  }
  return value;
}

/** Changes what the path's leading members lead to: its end, or the first array on it, with the rest of the path. */
function changeOutsideArrays(
  value: Value,
  type: Type,
  path: readonly Selector[],
  change: (part: Value, type: Type, rest: readonly Selector[]) => Value,
): Value {
  const [member] = path;
  if (value.kind !== 'members' || typeof member !== 'number') return change(value, type, path);
  const changed = changeOutsideArrays(value.members[member], memberTypesOf(type)[member], path.slice(1), change);
  return changed === value.members[member] ? value : membersOf(value.members.with(member, changed));
}

/** A write is certain if it goes to this value for sure, and not perhaps to another. */
export function writePart(
  value: Value,
  type: Type,
  path: readonly Selector[],
  written: Value,
  isCertain: boolean,
  facts: Facts,
): Value {
  return changeOutsideArrays(value, type, path, (part, partType, rest) => {
    if (part.kind === 'elements' && rest.length > 0)
      return writeElement(part, partType, rest, written, isCertain, facts);
    return isCertain ? written : joinClosed(close(part, partType, facts), close(written, partType, facts), partType);
  });
}

function writeElement(
  array: Elements,
  type: Type,
  path: readonly Selector[],
  written: Value,
  isCertain: boolean,
  facts: Facts,
): Value {
  const closed = close(written, typeAt(type, path), facts);
  const { segments } = writeClosed(array, type, path, closed, isCertain, facts) as Elements;
  let { regions } = array;
  if (has(written, HAS_UNSET)) regions = regions.filter((region) => excludes(region, path[0] as Integer, facts));
  if (isCertain && segments.some(({ value }) => has(value, HAS_UNSET))) {
    for (const region of regionsSetBy(path, written)) regions = addRegion(regions, region, facts);
  }
  const recent = array.recent.filter((each) => areApart(each.path, path, facts));
  return elementsOf(
    segments,
    regions,
    isCertain && written.kind === 'term' ? withRecent(recent, path, written) : recent,
  );
}

function writeClosed(
  value: Value,
  type: Type,
  path: readonly Selector[],
  written: Value,
  isCertain: boolean,
  facts: Facts,
): Value {
  return changeOutsideArrays(value, type, path, (part, partType, rest) => {
    if (part.kind !== 'elements' || rest.length === 0) return isCertain ? written : joinClosed(part, written, partType);
    const indexes = indexesIn(part, facts.boundsOf(rest[0] as Integer));
    const isOne = isCertain && indexes[0] === indexes[1];
    const segments = changeElements(part, indexes, partType, (element) =>
      writeClosed(element, elementTypeOf(partType), rest.slice(1), written, isOne, facts),
    );
    return segments === part.segments ? part : elementsOf(segments);
  });
}

function areApart(a: readonly Selector[], b: readonly Selector[], facts: Facts): boolean {
  return b.some((y, at) => {
    const x = a[at];
    if (typeof x === 'number' || typeof y === 'number') return x !== y;
    const { low, high } = facts.difference(x, y);
    return low > 0n || high < 0n;
  });
}

function withRecent(recent: readonly Recent[], path: readonly Selector[], value: Value): readonly Recent[] {
  if (path.some((selector) => typeof selector !== 'number' && selector.kind === 'interval')) return recent;
  return [{ path, value }, ...recent.slice(0, MOST_RECENT - 1)];
}

/** Notes what a read of this scalar gave, so that the next one gives the same. */
export function rememberPart(value: Value, type: Type, path: readonly Selector[], scalar: Value): Value {
  return changeOutsideArrays(value, type, path, (part, _, rest) =>
    part.kind === 'elements' ? elementsOf(part.segments, part.regions, withRecent(part.recent, rest, scalar)) : scalar,
  );
}
