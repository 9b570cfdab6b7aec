// Helpers for lists, and for maps of them.

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** For hot paths: the method of this name is about ten times slower in Node 20. */
export function flatMap<From, To>(items: readonly From[], expand: (item: From) => readonly To[]): To[] {
  const all: To[] = [];
  for (const item of items) for (const each of expand(item)) all.push(each);
  return all;
}
