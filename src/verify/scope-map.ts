// What is known of each variable name at one point of a function.
//
// A function may have 100,000 blocks and as many names, so blocks can't each own a full copy. The map is a
// persistent tree: a change copies one path, and a join skips every subtree that both sides share.

/** On some path the name is not in scope. */
export const ABSENT = 1;
/** On some path it is in scope by a `declare`, not as an argument. */
export const DECLARED = 2;
/** Different paths bring different declarations. */
export const CONFLICTING = 4;
/** On some path nothing has been stored into it. */
export const UNSET = 8;
const FLAG_BITS = 4;
const FLAGS = (1 << FLAG_BITS) - 1;

/** Those flags, and above them one more than the index of a declaration that reaches this point. */
export type ScopeFact = number;

export function factOf(declaration: number, flags: number): ScopeFact {
  return ((declaration + 1) << FLAG_BITS) | flags;
}

/** -1 if no declaration reaches. */
export function declarationOf(fact: ScopeFact): number {
  return (fact >> FLAG_BITS) - 1;
}

function joinFacts(a: ScopeFact, b: ScopeFact): ScopeFact {
  const first = declarationOf(a);
  const second = declarationOf(b);
  const conflict = first !== second && first >= 0 && second >= 0 ? CONFLICTING : 0;
  // Keeping the known declaration bounds how often a fact can change.
  return factOf(first >= 0 ? first : second, ((a | b) & FLAGS) | conflict);
}

const STEP = 3;
const WIDTH = 1 << STEP;

type Child = ScopeMap | ScopeFact;

export class ScopeMap {
  /** How many names have the flag `DECLARED`. */
  readonly declaredCount: number;
  /** The last tree joined into this one. Many edges into one block bring much the same tree. */
  private absorbed: ScopeMap | undefined;
  /** The last tree that this one was joined into, and what came of it. Nested loops meet the same subtrees again. */
  private joinedTo: ScopeMap | undefined;
  private joinResult: ScopeMap = this;

  private constructor(
    private readonly shift: number,
    private readonly children: readonly Child[],
  ) {
    let count = 0;
    for (const child of children) count += declaredIn(child);
    this.declaredCount = count;
  }

  /** A map with room for this many names, all absent. */
  static empty(names: number): ScopeMap {
    let map = new ScopeMap(0, new Array<Child>(WIDTH).fill(ABSENT));
    while (WIDTH << map.shift < names) map = new ScopeMap(map.shift + STEP, new Array<Child>(WIDTH).fill(map));
    return map;
  }

  get(name: number): ScopeFact {
    const child = this.children[(name >> this.shift) % WIDTH];
    return typeof child === 'number' ? child : child.get(name);
  }

  with(name: number, fact: ScopeFact): ScopeMap {
    const slot = (name >> this.shift) % WIDTH;
    const child = this.children[slot];
    const changed = typeof child === 'number' ? fact : child.with(name, fact);
    return changed === child ? this : new ScopeMap(this.shift, this.children.with(slot, changed));
  }

  /** Gives back this very map if `other` adds nothing to it. */
  join(other: ScopeMap): ScopeMap {
    if (other === this || other === this.absorbed) return this;
    if (other.joinedTo === this) return other.joinResult;
    const children = this.children.slice();
    let addsNothing = true;
    let isOther = true;
    for (let slot = 0; slot < WIDTH; slot++) {
      const mine = children[slot];
      const theirs = other.children[slot];
      if (mine === theirs) continue;
      children[slot] = typeof mine === 'number' ? joinFacts(mine, theirs as ScopeFact) : mine.join(theirs as ScopeMap);
      addsNothing &&= children[slot] === mine;
      isOther &&= children[slot] === theirs;
    }
    const joined = addsNothing ? this : isOther ? other : new ScopeMap(this.shift, children);
    joined.absorbed = other;
    other.joinedTo = this;
    other.joinResult = joined;
    return joined;
  }

  /** The facts with the flag `DECLARED`, up to `most` of them. */
  declared(most: number, found: ScopeFact[] = []): ScopeFact[] {
    for (const child of this.children) {
      if (found.length >= most || declaredIn(child) === 0) continue;
      if (typeof child === 'number') found.push(child);
      else child.declared(most, found);
    }
    return found;
  }
}

function declaredIn(child: Child): number {
  return typeof child === 'number' ? Number((child & DECLARED) !== 0) : child.declaredCount;
}
