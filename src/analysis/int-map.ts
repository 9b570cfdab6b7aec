// A persistent map from small integers, for states that 100,000 blocks each have a version of. A change copies one
// path, and a comparison skips every subtree that both sides share. It is Okasaki and Gill's Patricia tree.

/** A leaf has a `bit` of 0. The keys under a branch agree with its `key` above `bit`, and have that bit on the right. */
interface Node<Value> {
  readonly key: number;
  readonly bit: number;
  readonly value: Value | undefined;
  readonly left: IntMap<Value>;
  readonly right: IntMap<Value>;
}

/** Keys are from 0 to 2^31 - 1. The empty map is `undefined`. */
export type IntMap<Value> = Node<Value> | undefined;

function isUnder(key: number, node: Node<unknown>): boolean {
  return node.bit === 0 ? key === node.key : ((key ^ node.key) & -(node.bit << 1)) === 0;
}

function branch<Value>(key: number, bit: number, left: IntMap<Value>, right: IntMap<Value>): IntMap<Value> {
  return left && right ? { key, bit, value: undefined, left, right } : (left ?? right);
}

export function get<Value>(map: IntMap<Value>, key: number): Value | undefined {
  while (map !== undefined && map.bit !== 0) map = key & map.bit ? map.right : map.left;
  return map?.key === key ? map.value : undefined;
}

/** A value of `undefined` removes the key. Gives back this very map if nothing changes. */
export function set<Value>(map: IntMap<Value>, key: number, value: Value | undefined): IntMap<Value> {
  if (map !== undefined && map.bit !== 0 && isUnder(key, map)) {
    const left = key & map.bit ? map.left : set(map.left, key, value);
    const right = key & map.bit ? set(map.right, key, value) : map.right;
    return left === map.left && right === map.right ? map : branch(map.key, map.bit, left, right);
  }
  const leaf = value === undefined ? undefined : { key, bit: 0, value, left: undefined, right: undefined };
  if (map === undefined) return leaf;
  if (isUnder(key, map)) return Object.is(map.value, value) ? map : leaf;
  const bit = 1 << (31 - Math.clz32(key ^ map.key));
  return key & bit ? branch(key, bit, map, leaf) : branch(key, bit, leaf, map);
}

/** In the order of the keys. */
export function forEach<Value>(map: IntMap<Value>, visit: (key: number, value: Value) => void): void {
  if (map === undefined) return;
  if (map.value !== undefined) return visit(map.key, map.value);
  forEach(map.left, visit);
  forEach(map.right, visit);
}

type Difference<Value> = (key: number, inA: Value | undefined, inB: Value | undefined) => void;

/** Visits each key whose value is not the very same in both maps. */
export function forEachDifference<Value>(a: IntMap<Value>, b: IntMap<Value>, visit: Difference<Value>): void {
  if (a === b) return;
  if (a && b && a.bit === b.bit && isUnder(b.key, a)) {
    if (a.bit === 0) return Object.is(a.value, b.value) ? undefined : visit(a.key, a.value, b.value);
    forEachDifference(a.left, b.left, visit);
    forEachDifference(a.right, b.right, visit);
  } else if (a && b && a.bit > b.bit && isUnder(b.key, a)) {
    forEachDifference(a.left, b.key & a.bit ? undefined : b, visit);
    forEachDifference(a.right, b.key & a.bit ? b : undefined, visit);
  } else if (a && b && b.bit > a.bit && isUnder(a.key, b)) {
    forEachDifference(a.key & b.bit ? undefined : a, b.left, visit);
    forEachDifference(a.key & b.bit ? a : undefined, b.right, visit);
  } else {
    visitSide(a, true, visit);
    visitSide(b, false, visit);
  }
}

function visitSide<Value>(map: IntMap<Value>, isA: boolean, visit: Difference<Value>): void {
  if (map === undefined) return;
  if (map.bit === 0) return isA ? visit(map.key, map.value, undefined) : visit(map.key, undefined, map.value);
  visitSide(map.left, isA, visit);
  visitSide(map.right, isA, visit);
}

/** `resolve` sees only the keys that differ. Gives back `a` itself if nothing changes, and else `b` if that will do. */
export function merge<Value>(
  a: IntMap<Value>,
  b: IntMap<Value>,
  resolve: (inA: Value | undefined, inB: Value | undefined, key: number) => Value | undefined,
): IntMap<Value> {
  let merged = a;
  let unlikeB = 0;
  forEachDifference(a, b, (key, inA, inB) => {
    const value = resolve(inA, inB, key);
    if (!Object.is(value, inA)) merged = set(merged, key, value);
    if (!Object.is(value, inB)) unlikeB++;
  });
  return merged !== a && unlikeB === 0 ? b : merged;
}

/** The keys of both, with the values of `a` where they clash. Gives back `a` itself if `b` adds nothing. */
export function union<Value>(a: IntMap<Value>, b: IntMap<Value>): IntMap<Value> {
  if (a === b || a === undefined || b === undefined) return a ?? b;
  const [outer, inner] = a.bit >= b.bit ? [a, b] : [b, a];
  if (!isUnder(inner.key, outer)) {
    const bit = 1 << (31 - Math.clz32(a.key ^ b.key));
    return a.key & bit ? branch(a.key, bit, b, a) : branch(a.key, bit, a, b);
  }
  if (outer.bit === 0) return a;
  const half = (node: Node<Value>, isRight: boolean): IntMap<Value> => {
    if (node.bit === outer.bit) return isRight ? node.right : node.left;
    return ((node.key & outer.bit) !== 0) === isRight ? node : undefined;
  };
  const [left, right] = [union(half(a, false), half(b, false)), union(half(a, true), half(b, true))];
  return left === outer.left && right === outer.right ? outer : branch(outer.key, outer.bit, left, right);
}

/** The keys from `first` to `last`. */
export function keysBetween(map: IntMap<unknown>, first: number, last: number, keys: number[] = []): number[] {
  if (map === undefined) return keys;
  const span = map.bit === 0 ? 0 : 2 * map.bit - 1;
  if ((map.key | span) < first || (map.key & ~span) > last) return keys;
  if (map.bit === 0) keys.push(map.key);
  return keysBetween(map.right, first, last, keysBetween(map.left, first, last, keys));
}
