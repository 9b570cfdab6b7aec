// Learns what each bug needs, from the programs that fail and those that pass. That tells a repeat from a new bug.

import { isRelation, type Traits } from './traits.js';

export interface Bug {
  /** How it shows. Failures that show differently are never the same bug. */
  readonly signature: string;
  /** It shows only when the program runs. */
  readonly dependsOnValues: boolean;
  /** What all of its reduced programs have in common. */
  traits: readonly string[];
  /** The few of those that set it apart from programs that pass. A program that has them all is not worth trying. */
  needs: readonly string[];
}

type TraitSet = ReadonlySet<string>;

/** A reduced program that fails, and the programs near it that passed. */
export interface Failure extends Pick<Bug, 'signature' | 'dependsOnValues'> {
  readonly traits: TraitSet;
  readonly neighbours: readonly TraitSet[];
}

/** So many of the latest programs that passed are remembered. */
const MEMORY = 600;
/** A bug may hide in dead code or behind harmless values, so this share of the passing programs may have its needs. */
const TOLERANCE = 0.02;

const CONFIRMATIONS = 4;

export class Bugs {
  readonly all: Bug[] = [];
  private readonly passed: TraitSet[] = [];
  private readonly neighbours = new Map<Bug, readonly TraitSet[]>();
  private readonly confirmations = new Map<Bug, number>();
  /** How many generated programs had each trait, before any steering. */
  private readonly frequencies = new Map<string, number>();

  noteGenerated(traits: Traits): void {
    for (const trait of traits.keys()) this.frequencies.set(trait, this.frequencyOf(trait) + 1);
  }

  notePassed(traits: TraitSet): void {
    if (this.passed.push(traits) > MEMORY) this.passed.shift();
  }

  /** A bug that a program with these traits would probably run into. */
  expectedIn(traits: Pick<TraitSet, 'has'>, excepted?: Bug): Bug | undefined {
    return this.all.find((bug) => bug !== excepted && bug.needs.every((need) => traits.has(need)));
  }

  /**
   * A bug whose needs are worth putting to the test, by trying a program that has them. Needs that say too little
   * would keep much of the language from ever being tried. Where values decide, a pass would prove nothing.
   */
  inDoubt(): Bug[] {
    return this.all.filter((bug) => !bug.dependsOnValues && (this.confirmations.get(bug) ?? 0) < CONFIRMATIONS);
  }

  /** A program with the bug's needs has failed, or could not be made. */
  confirm(bug: Bug, weight = 1): void {
    this.confirmations.set(bug, (this.confirmations.get(bug) ?? 0) + weight);
  }

  /** A program with the bug's needs has passed, so it needs more than those. */
  refute(bug: Bug, traits: TraitSet): void {
    if (hasAll(traits, bug.traits)) return this.confirm(bug);
    const near = [...(this.neighbours.get(bug) ?? []), traits];
    this.neighbours.set(bug, near);
    this.confirmations.delete(bug);
    bug.needs = this.chooseNeeds(
      bug.traits,
      near,
      this.passed.filter((set) => !hasAll(set, bug.traits)),
    );
  }

  /** Gives the bug that the failure belongs to, which may be a new one. */
  learn(failure: Failure): { readonly bug: Bug; readonly isNew: boolean } {
    const { signature, dependsOnValues, traits } = failure;
    // A program that passes with every one of the traits differs only in its values, and teaches nothing.
    const informative = (sets: readonly TraitSet[], all: readonly string[]): TraitSet[] =>
      sets.filter((set) => !hasAll(set, all));
    const [own, neighbours] = [[...traits], informative(failure.neighbours, [...traits])];
    const passed = informative(this.passed, own);
    for (const bug of this.all.filter((each) => each.signature === signature)) {
      // Two failures are one bug if what they share is still something that passing programs lack.
      const shared = bug.traits.filter((trait) => traits.has(trait));
      const near = [...neighbours, ...(this.neighbours.get(bug) ?? [])];
      const far = informative(passed, bug.traits);
      const isExplained = hasAll(traits, bug.needs);
      const isTelling =
        near.length > 0 &&
        !near.some((set) => hasAll(set, shared)) &&
        far.filter((set) => hasAll(set, shared)).length <= TOLERANCE * far.length;
      if (!isExplained && !isTelling) continue;
      if (!isExplained) bug.needs = this.chooseNeeds(shared, near, far);
      bug.traits = shared;
      this.neighbours.set(bug, near);
      return { bug, isNew: false };
    }
    const bug = { signature, dependsOnValues, traits: own, needs: this.chooseNeeds(own, neighbours, passed) };
    this.all.push(bug);
    this.neighbours.set(bug, neighbours);
    return { bug, isNew: true };
  }

  private frequencyOf(trait: string): number {
    return this.frequencies.get(trait) ?? 0;
  }

  /** A greedy set cover: few traits, such that each passing program lacks one. Of equals, the plainest and commonest wins. */
  private chooseNeeds(traits: readonly string[], near: readonly TraitSet[], far: readonly TraitSet[]): string[] {
    const needs: string[] = [];
    const slack = TOLERANCE * far.length;
    for (let [nearLeft, farLeft] = [near, far]; nearLeft.length > 0 || farLeft.length > slack;) {
      const share = (sets: readonly TraitSet[], trait: string, excused: number, whole: number): number =>
        Math.max(0, sets.filter((set) => set.has(trait)).length - excused) / Math.max(1, whole);
      const [{ trait }] = traits
        .map((each) => ({
          trait: each,
          left: share(nearLeft, each, 0, near.length) + share(farLeft, each, slack, far.length),
        }))
        .sort(
          (a, b) =>
            a.left - b.left ||
            Number(isRelation(a.trait)) - Number(isRelation(b.trait)) ||
            this.frequencyOf(b.trait) - this.frequencyOf(a.trait) ||
            a.trait.length - b.trait.length,
        );
      if (needs.includes(trait) || [...nearLeft, ...farLeft].every((set) => set.has(trait))) break;
      needs.push(trait);
      [nearLeft, farLeft] = [nearLeft, farLeft].map((sets) => sets.filter((set) => set.has(trait)));
    }
    // With nothing to compare it to, only its whole self is known to fail.
    return needs.length > 0 ? needs : [...traits];
  }
}

function hasAll(set: TraitSet, traits: readonly string[]): boolean {
  return traits.every((trait) => set.has(trait));
}
