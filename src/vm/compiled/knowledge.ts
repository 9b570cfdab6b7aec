// Carries facts about memory along the blocks of a function, and tells what a loop leaves alone.

import { isWithin, type Loop, outermost } from '../../analysis/loops.js';
import { changesMemory, type Fact, survives } from './facts.js';
import { type Block, type Edge, type Node, resolveInputs } from './ssa.js';
import type { Translation } from './translate.js';

/** Accesses that share a check lie close together, and these keep the pass linear. */
const MOST_FACTS = 48;
const MOST_CHANGES = 200;

/** Lets work be done once, before a loop. */
export interface Preheader {
  readonly loop: Loop;
  /** The one block that enters the loop. */
  readonly block: Block;
  /** What has been put there. It holds in all of the loop. */
  readonly facts: Fact[];
}

export class Knowledge {
  facts: readonly Fact[] = [];
  /** The innermost loop around the current block, or else the root of the nest. */
  loop: Loop | undefined;
  private readonly atEnd: (readonly Fact[] | undefined)[] = [];
  /** What changes memory in each loop. A loop with too much of that has none. */
  private readonly changes = new Map<Loop, Node[] | undefined>();
  private readonly preheaders = new Map<Loop, Preheader>();

  constructor(private readonly translation: Translation) {
    const { plan, blockAt } = translation;
    for (const loop of plan.nest?.all ?? []) {
      const changes: Node[] = [];
      let isKnown = true;
      for (const item of loop.items) {
        const inner = typeof item === 'number' ? blockAt[item]?.nodes.filter(changesMemory) : this.changes.get(item);
        isKnown &&= inner !== undefined || typeof item === 'number';
        for (const change of inner ?? []) changes.push(change);
      }
      changes.forEach(resolveInputs);
      this.changes.set(loop, isKnown && changes.length <= MOST_CHANGES ? changes : undefined);
    }
  }

  /** Blocks must be entered in reverse postorder, and each left before the next. */
  enter(block: Block): void {
    const loop = (this.loop = this.translation.plan.nest?.loopOf[block.index]);
    const entries = block.incoming.filter(({ from }) => this.atEnd[from.index]);
    let facts = entries.length > 0 ? this.arriving(entries[0]) : [];
    for (let at = 1; at < entries.length; at++) {
      const other = this.arriving(entries[at]);
      if (other !== facts) facts = facts.filter((fact) => other.includes(fact));
    }
    if (entries.length < block.incoming.length) {
      facts = loop ? facts.filter((fact) => this.holdsThrough(fact, loop)) : [];
      if (loop && entries.length === 1) this.preheaders.set(loop, { loop, block: entries[0].from, facts: [] });
    }
    this.facts = facts;
  }

  /** What was put before a loop still holds on the way out of it. */
  private arriving({ from, to }: Edge): readonly Fact[] {
    const { nest } = this.translation.plan;
    let facts = this.atEnd[from.index] ?? [];
    if (nest === undefined) return facts;
    const target = nest.loopOf[to.index];
    for (
      let loop = nest.loopOf[from.index];
      loop !== target && loop.parent && !isWithin(target, loop);
      loop = loop.parent
    )
      facts = (this.preheaders.get(loop)?.facts ?? []).concat(facts);
    return facts;
  }

  leave(block: Block): void {
    this.atEnd[block.index] = this.facts;
  }

  learn(fact: Fact): void {
    const facts = this.facts.slice(1 - MOST_FACTS);
    facts.push(fact);
    this.facts = facts;
  }

  /** Only if it holds in all of the loop. */
  addBefore({ loop, facts }: Preheader, fact: Fact): void {
    if (this.holdsThrough(fact, loop)) facts.push(fact);
  }

  noteChange(change: Node): void {
    this.facts = this.facts.filter((fact) => survives(fact, change));
  }

  find(test: (fact: Fact) => boolean): Fact | undefined {
    const { facts } = this;
    for (let at = facts.length - 1; at >= 0; at--) if (test(facts[at])) return facts[at];
    return this.findHoisted(test, 0);
  }

  /** Looks only before the loops around here that are deeper than `floor`. */
  findHoisted(test: (fact: Fact) => boolean, floor: number): Fact | undefined {
    for (let loop = this.loop; loop && loop.depth > floor; loop = loop.parent) {
      const found = this.preheaders.get(loop)?.facts.findLast(test);
      if (found) return found;
    }
    return undefined;
  }

  /** Of the outermost loop, deeper than `floor`, that computes none of the nodes and in which the fact holds. */
  preheaderFor(nodes: readonly Node[], fact?: Fact, floor = 0): Preheader | undefined {
    const { nest } = this.translation.plan;
    if (nest === undefined || this.loop === undefined || this.loop.depth <= floor) return undefined;
    const found = outermost(
      this.loop,
      (loop) =>
        loop.depth > floor &&
        !nodes.some(({ block }) => isWithin(nest.loopOf[block.index], loop)) &&
        (fact === undefined || this.holdsThrough(fact, loop)),
    );
    return found && this.preheaders.get(found);
  }

  /** Does the work at the end of the preheader, with what is known there. */
  within<Result>({ block, loop: inner }: Preheader, work: () => Result): Result {
    const { builder } = this.translation;
    const { facts, loop } = this;
    const current = builder.block;
    this.facts = this.atEnd[block.index] ?? [];
    this.loop = inner.parent;
    builder.block = block;
    const result = work();
    this.atEnd[block.index] = this.facts;
    this.facts = facts;
    this.loop = loop;
    builder.block = current;
    return result;
  }

  private holdsThrough(fact: Fact, loop: Loop): boolean {
    return this.changes.get(loop)?.every((change) => survives(fact, change)) ?? false;
  }
}
