// Learns what each bug needs, from the programs that fail and those that pass. That tells a repeat from a new bug.

import { complexityOf, type Traits } from './traits.js';

export interface Bug {
  /** How it shows. Failures that show differently are never the same bug. */
  readonly signature: string;
  /** What all of its reduced programs have in common. */
  traits: readonly string[];
  /** The few of those that set it apart from programs that pass. A program that has them all is not worth trying. */
  needs: readonly string[];
}

type TraitSet = ReadonlySet<string>;

export interface Failure {
  readonly signature: string;
  readonly isOfBackEnd: boolean;
  /** It shows only when the program runs, so a program may have all that it needs and still pass. */
  readonly dependsOnValues: boolean;
  /** What the reduced program has in common with its variations that fail too. */
  readonly traits: readonly string[];
  /** Programs close to it that passed. */
  readonly neighbours: readonly TraitSet[];
}

/** Programs that passed, and the share of each group that may have a bug's needs all the same. */
type Evidence = readonly { readonly sets: readonly TraitSet[]; readonly tolerance: number }[];

/** So many of the latest programs that passed are remembered. */
const MEMORY = 600;
/** A bug may hide in dead code or behind harmless values, and is likeliest to in programs close to one that shows it. */
const TOLERANCE = { far: 0.02, nearAtRunTime: 0.3 };
/** A trait that more than this share of all programs have is the last to be blamed. */
const COMMON = 0.55;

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
  expectedIn(traits: Pick<TraitSet, 'has'>): Bug | undefined {
    return this.all.find(({ needs }) => hasAll(traits, needs));
  }

  /** Gives the bug that the failure belongs to, which may be a new one. */
  learn(failure: Failure): { readonly bug: Bug; readonly isNew: boolean } {
    const { signature, traits, isOfBackEnd, dependsOnValues } = failure;
    // A program that passes with every one of the traits differs only in its values, and teaches nothing.
    const lacking = (sets: readonly TraitSet[], all: readonly string[]): TraitSet[] =>
      sets.filter((set) => !hasAll(set, all));
    const neighbours = lacking(failure.neighbours, traits);
    const near = (sets: readonly TraitSet[]): Evidence[number] => ({
      sets,
      tolerance: dependsOnValues ? TOLERANCE.nearAtRunTime : 0,
    });
    const passed = lacking(
      this.passed.flatMap((each) => (each.wasBuilt || !isOfBackEnd ? each.traits : [])),
      traits,
    );
    const own = new Set(traits);

    // Two failures are one bug if what they share is still something that passing programs lack.
    for (const bug of this.all.filter((each) => each.signature === signature)) {
      const shared = bug.traits.filter((trait) => own.has(trait));
      const earlier = this.neighbours.get(bug) ?? [];
      const far = { sets: lacking(passed, bug.traits), tolerance: TOLERANCE.far };
      const { needs, suffice } = this.chooseNeeds(shared, [near(neighbours), near(earlier), far]);
      if (!suffice) continue;
      [bug.traits, bug.needs] = [shared, needs];
      this.neighbours.set(bug, [...earlier, ...neighbours]);
      return { bug, isNew: false };
    }
    const { needs } = this.chooseNeeds(traits, [near(neighbours), { sets: passed, tolerance: TOLERANCE.far }]);
    // With nothing to compare it to, only its whole self is known to fail.
    const bug = { signature, traits, needs: needs.length > 0 ? needs : traits };
    this.all.push(bug);
    this.neighbours.set(bug, neighbours);
    return { bug, isNew: true };
  }

  private frequencyOf(trait: string): number {
    return this.frequencies.get(trait) ?? 0;
  }

  /** A greedy set cover: few traits, such that each passing program lacks one. Of equals, the plainest and commonest wins. */
  private chooseNeeds(traits: readonly string[], evidence: Evidence): { needs: string[]; suffice: boolean } {
    const excessOf = (needs: readonly string[]): number =>
      evidence.reduce((sum, { sets, tolerance }) => {
        const share = sets.filter((set) => hasAll(set, needs)).length / Math.max(1, sets.length);
        return sum + Math.max(0, share - tolerance);
      }, 0);
    const plainest = traits.toSorted(
      (a, b) => complexityOf(a) - complexityOf(b) || this.frequencyOf(b) - this.frequencyOf(a) || a.length - b.length,
    );
    // Needs that say too much only cost a repeat. Needs that say too little would hide other bugs for good.
    const isCommon = (trait: string): boolean => this.frequencyOf(trait) > COMMON * this.generated;
    const rareFirst = plainest.toSorted((a, b) => Number(isCommon(a)) - Number(isCommon(b)));
    const needs: string[] = [];
    for (let excess = excessOf([]); excess > 0;) {
      const preferred = needs.length === 0 ? rareFirst : plainest;
      const scores = preferred.map((trait) => excessOf([...needs, trait]));
      const best = Math.min(...scores);
      if (best >= excess) return { needs, suffice: false };
      needs.push(preferred[scores.indexOf(best)]);
      excess = best;
    }
    return { needs, suffice: needs.length > 0 };
  }
}

function hasAll(set: Pick<TraitSet, 'has'>, traits: readonly string[]): boolean {
  return traits.every((trait) => set.has(trait));
}
