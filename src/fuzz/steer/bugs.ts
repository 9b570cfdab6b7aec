// Learns what each bug needs, from the programs that fail and those that pass. That tells a repeat from a new bug.

import { complexityOf, type Traits } from './traits.js';

export interface Bug {
  /** How it shows. Failures that show differently are never the same bug. */
  readonly signature: string;
  /** It shows only when the program runs, so a program may have all that it needs and still pass. */
  readonly dependsOnValues: boolean;
  /** What all of its reduced programs have in common. */
  traits: readonly string[];
  /** The few of those that set it apart from programs that pass. A program that has them all is not worth trying. */
  needs: readonly string[];
}

type TraitSet = ReadonlySet<string>;

export interface Failure extends Pick<Bug, 'signature' | 'dependsOnValues'> {
  readonly isOfBackEnd: boolean;
  /** What the reduced program has in common with its variations that fail too. */
  readonly traits: readonly string[];
  /** Programs close to it that passed. */
  readonly neighbours: readonly TraitSet[];
}

/** Programs that passed: some close to each reduced program of a bug, and others from the whole campaign. */
interface Evidence {
  readonly near: readonly (readonly TraitSet[])[];
  readonly far: readonly TraitSet[];
}

/** Only if they suffice do they set the failure apart from the evidence. */
interface Explanation {
  readonly needs: readonly string[];
  readonly suffice: boolean;
}

/** So many of the latest programs that passed are remembered. */
const MEMORY = 600;
/**
 * The share of passing programs that may have a bug's needs all the same. A wrong value goes unseen in dead code or where
 * nothing prints it, and that is just what many programs close to one that shows it are like.
 */
const TOLERANCE = { compiling: { near: 0, far: 0.02 }, running: { near: 0.5, far: 0.1 } };
/** What a trait of each complexity must gain to be blamed for a wrong value. */
const HANDICAPS = [0, 0.1, 0.35];
/** A trait that more than this share of all programs have is the last to be blamed. */
const COMMON = 0.65;

export class Bugs {
  readonly all: Bug[] = [];
  private readonly passed: { readonly traits: TraitSet; readonly wasBuilt: boolean }[] = [];
  private readonly neighbours = new Map<Bug, readonly TraitSet[]>();
  /** How many generated programs had each trait, before any steering. */
  private readonly frequencies = new Map<string, number>();
  private generated = 0;

  noteGenerated(traits: Traits): void {
    this.generated++;
    for (const trait of traits.keys()) this.frequencies.set(trait, this.frequencyOf(trait) + 1);
  }

  /** A program that was not built says nothing of the back end. */
  notePassed(traits: TraitSet, wasBuilt: boolean): void {
    if (this.passed.push({ traits, wasBuilt }) > MEMORY) this.passed.shift();
  }

  /** A bug that a program with these traits would probably run into. */
  expectedIn(traits: Pick<TraitSet, 'has'>, excepted?: Bug): Bug | undefined {
    return this.all.find((bug) => bug !== excepted && hasAll(traits, bug.needs));
  }

  /** A program with the bug's needs has passed, so it needs more than those. */
  refute(bug: Bug, traits: TraitSet): void {
    if (hasAll(traits, bug.traits)) return;
    const near = [...(this.neighbours.get(bug) ?? []), traits];
    this.neighbours.set(bug, near);
    const far = this.passed.flatMap((each) => (each.wasBuilt && !hasAll(each.traits, bug.traits) ? each.traits : []));
    bug.needs = this.cover(bug.traits, { near: [near], far }, TOLERANCE.compiling).needs;
  }

  /** Gives the bug that the failure belongs to, which may be a new one. */
  learn(failure: Failure): { readonly bug: Bug; readonly isNew: boolean } {
    const { signature, traits, isOfBackEnd, dependsOnValues } = failure;
    // A program that passes with every one of the traits differs only in its values, and teaches nothing.
    const lacking = (sets: readonly TraitSet[], all: readonly string[]): TraitSet[] =>
      sets.filter((set) => !hasAll(set, all));
    const neighbours = lacking(failure.neighbours, traits);
    const explain = (some: readonly string[], evidence: Evidence): Explanation =>
      dependsOnValues ? this.blameOne(some, evidence) : this.cover(some, evidence, TOLERANCE.compiling);
    const passed = lacking(
      this.passed.flatMap((each) => (each.wasBuilt || !isOfBackEnd ? each.traits : [])),
      traits,
    );
    const own = new Set(traits);
    const { needs: ownNeeds } = explain(traits, { near: [neighbours], far: passed });

    // Two failures are one bug if what they share is still something that passing programs lack.
    for (const bug of this.all.filter((each) => each.signature === signature)) {
      // Where each is blamed on a construct that the other lacks, whatever else they share is chance.
      const blamed = [bug.needs[0], ...ownNeeds.slice(0, 1)];
      const areApart = blamed.every((need) => complexityOf(need) === 0 && own.has(need) !== bug.traits.includes(need));
      if (areApart && ownNeeds.length > 0) continue;
      const shared = bug.traits.filter((trait) => own.has(trait));
      const earlier = this.neighbours.get(bug) ?? [];
      const { needs, suffice } = explain(shared, { near: [neighbours, earlier], far: lacking(passed, bug.traits) });
      const hasMainNeed = own.has(bug.needs[0]) && !this.isCommon(bug.needs[0]);
      if (!suffice && !hasMainNeed) continue;
      [bug.traits, bug.needs] = [shared, suffice ? needs : bug.needs.filter((need) => own.has(need))];
      this.neighbours.set(bug, [...earlier, ...neighbours]);
      return { bug, isNew: false };
    }
    // With nothing to compare it to, only its whole self is known to fail.
    const bug = { signature, dependsOnValues, traits, needs: ownNeeds.length > 0 ? ownNeeds : traits };
    this.all.push(bug);
    this.neighbours.set(bug, neighbours);
    return { bug, isNew: true };
  }

  private frequencyOf(trait: string): number {
    return this.frequencies.get(trait) ?? 0;
  }

  /**
   * Blames the one trait that passing programs have least. Asking that none has it would lead to the way in which the
   * wrong value happens to be printed, and each other way would then count as a new bug.
   */
  private blameOne(traits: readonly string[], evidence: Evidence): Explanation {
    // The fewer traits a passing program lacks, the more it says against each of those.
    const near = evidence.near
      .flat()
      .map((set) => ({ set, weight: 1 / Math.max(1, traits.filter((each) => !set.has(each)).length) }));
    const weightOf = (some: typeof near): number => some.reduce((sum, { weight }) => sum + weight, 0);
    const costOf = (trait: string): number =>
      weightOf(near.filter(({ set }) => set.has(trait))) / (weightOf(near) || 1) +
      3 * shareOf(evidence.far, [trait]) +
      HANDICAPS[complexityOf(trait)] +
      this.rarityCost(trait);
    const costs = traits.map(costOf);
    const blamed = traits.filter((_, index) => index === costs.indexOf(Math.min(...costs)));
    const { needs } = this.cover(traits, evidence, TOLERANCE.running, blamed);
    const isRare = blamed.every((trait) => !this.isCommon(trait));
    return { needs, suffice: blamed.length > 0 && isRare && excessOf(blamed, evidence, TOLERANCE.running) === 0 };
  }

  /** It breaks ties in favour of the trait that covers the most, short of one that nearly every program has. */
  private rarityCost(trait: string): number {
    return this.isCommon(trait) ? 0.2 : 0.05 * (1 - this.frequencyOf(trait) / Math.max(1, this.generated));
  }

  private isCommon(trait: string): boolean {
    return this.frequencyOf(trait) > COMMON * this.generated;
  }

  /** A greedy set cover: few traits, such that each passing program lacks one. Of equals, the plainest and commonest wins. */
  private cover(
    traits: readonly string[],
    evidence: Evidence,
    tolerance: Tolerance,
    first: readonly string[] = [],
  ): Explanation {
    const plainest = traits.toSorted(
      (a, b) => complexityOf(a) - complexityOf(b) || this.frequencyOf(b) - this.frequencyOf(a) || a.length - b.length,
    );
    // Needs that say too much only cost a repeat. Needs that say too little would hide other bugs for good.
    const rareFirst = plainest.toSorted((a, b) => Number(this.isCommon(a)) - Number(this.isCommon(b)));
    const needs = [...first];
    for (let excess = excessOf(needs, evidence, tolerance); excess > 0;) {
      const preferred = needs.length === 0 ? rareFirst : plainest;
      const scores = preferred.map((trait) => excessOf([...needs, trait], evidence, tolerance));
      const best = Math.min(...scores);
      if (best >= excess) return { needs, suffice: false };
      needs.push(preferred[scores.indexOf(best)]);
      excess = best;
    }
    return { needs, suffice: needs.length > 0 };
  }
}

type Tolerance = typeof TOLERANCE.running;

/** By how much too many passing programs have the needs. */
function excessOf(needs: readonly string[], { near, far }: Evidence, tolerance: Tolerance): number {
  const excesses = [...near.map((sets) => shareOf(sets, needs) - tolerance.near), shareOf(far, needs) - tolerance.far];
  return excesses.reduce((sum, excess) => sum + Math.max(0, excess), 0);
}

function shareOf(sets: readonly TraitSet[], traits: readonly string[]): number {
  return sets.filter((set) => hasAll(set, traits)).length / Math.max(1, sets.length);
}

function hasAll(set: Pick<TraitSet, 'has'>, traits: readonly string[]): boolean {
  return traits.every((trait) => set.has(trait));
}
