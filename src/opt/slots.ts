// A row of facts, one for each variable. It is a persistent tree, so 100,000 blocks can each have one: a change
// copies a single path, and a merge skips the subtrees that both sides share.

const STEP = 4;
const WIDTH = 1 << STEP;

export class Slots<Fact> {
  private constructor(
    private readonly shift: number,
    /** Facts if `shift` is 0, and otherwise subtrees. */
    private readonly children: readonly unknown[],
  ) {}

  static filled<Fact>(count: number, fact: Fact): Slots<Fact> {
    let slots = new Slots<Fact>(0, new Array(Math.min(count, WIDTH)).fill(fact));
    while (WIDTH << slots.shift < count) slots = new Slots(slots.shift + STEP, new Array(WIDTH).fill(slots));
    return slots;
  }

  get(slot: number): Fact {
    const child = this.children[(slot >> this.shift) % WIDTH];
    return this.shift === 0 ? (child as Fact) : (child as Slots<Fact>).get(slot);
  }

  with(slot: number, fact: Fact): Slots<Fact> {
    const at = (slot >> this.shift) % WIDTH;
    const child = this.shift === 0 ? fact : (this.children[at] as Slots<Fact>).with(slot, fact);
    if (Object.is(child, this.children[at])) return this;
    const children = this.children.slice();
    children[at] = child;
    return new Slots(this.shift, children);
  }

  /** `resolve` sees only facts that differ. Gives back this very tree if nothing changes. */
  merge(other: Slots<Fact>, resolve: (ours: Fact, theirs: Fact) => Fact): Slots<Fact> {
    if (other === this) return this;
    let children: unknown[] | undefined;
    for (let at = 0; at < this.children.length; at++) {
      const [ours, theirs] = [this.children[at], other.children[at]];
      if (Object.is(ours, theirs)) continue;
      const child =
        this.shift === 0
          ? resolve(ours as Fact, theirs as Fact)
          : (ours as Slots<Fact>).merge(theirs as Slots<Fact>, resolve);
      if (!Object.is(child, ours)) (children ??= this.children.slice())[at] = child;
    }
    if (children === undefined) return this;
    return children.every((child, at) => Object.is(child, other.children[at]))
      ? other
      : new Slots(this.shift, children);
  }
}
