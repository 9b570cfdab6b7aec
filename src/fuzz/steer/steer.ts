// Makes programs that keep clear of the bugs found so far, and that have traits which were seldom tried.

import type { Choices } from '../generate/choices.js';
import { generateProgram, type Recipe } from '../source/generate/program.js';
import { printProgram } from '../source/print/program.js';
import { evaluate } from '../source/referee/evaluate.js';
import { repair } from '../source/repair.js';
import { constant } from '../source/shrink/edits.js';
import type { Candidate } from '../source/shrink/shrink.js';
import {
  childrenOf,
  isExpression,
  literal,
  type Node,
  type Program,
  type Replacements,
  rewrite,
} from '../source/tree.js';
import { BOOL, isNumber } from '../source/types.js';
import type { Bug, Bugs } from './bugs.js';
import { type Traits, traitsOf } from './traits.js';

/** Generating is far cheaper than compiling, so the best of several is tried. */
const DRAFTS = 4;
const TESTING_SHARE = 0.4;
/** So many programs are generated first, only to see how common each trait is. */
const SURVEY = 40;
const MOST_CUTS = 40;
const MOST_STEPS = 20_000;
const MOST_STEPS_OF_LONG_LOOP = 4_000_000;

export class Steering {
  /** How many of the programs that it gave had each trait. */
  private readonly tried = new Map<string, number>();
  private surveyed = 0;

  constructor(private readonly bugs: Bugs) {}

  /** Gives nothing if no draft survives. */
  next(choices: Choices, recipe: Recipe): Candidate | undefined {
    for (; this.surveyed < SURVEY; this.surveyed++) this.bugs.noteGenerated(traitsOf(generateProgram(choices, recipe)));
    // Needs that say too little would keep much of the language from being tried, so now and then some are put to the test.
    const testable = this.bugs.all.filter(({ dependsOnValues }) => !dependsOnValues);
    const excepted = testable.length > 0 && choices.chance(TESTING_SHARE) ? choices.pick(testable) : undefined;
    const drafts = Array.from({ length: DRAFTS }, () => generateProgram(choices, recipe)).flatMap((draft) => {
      const traits = traitsOf(draft);
      this.bugs.noteGenerated(traits);
      return this.clear(draft, traits, choices, excepted) ?? [];
    });
    const novelty = ({ traits }: { traits: Traits }): number =>
      [...traits.keys()].reduce((sum, trait) => sum + 1 / (1 + (this.tried.get(trait) ?? 0)), 0);
    for (const { program, traits } of drafts.sort((a, b) => novelty(b) - novelty(a))) {
      const expected = evaluate(program, recipe.hasLongLoop ? MOST_STEPS_OF_LONG_LOOP : MOST_STEPS);
      if (expected === undefined || expected.fault) continue;
      for (const trait of traits.keys()) this.tried.set(trait, (this.tried.get(trait) ?? 0) + 1);
      return { program, text: printProgram(program).text, expected };
    }
    return undefined;
  }

  /** Of each bug that the program would run into, it takes out one need, and most often the one that costs least. */
  private clear(
    draft: Program,
    first: Traits,
    choices: Choices,
    excepted: Bug | undefined,
  ): { program: Program; traits: Traits } | undefined {
    let [program, traits]: [Program | undefined, Traits] = [draft, first];
    for (let cuts = 0; program && cuts < MOST_CUTS; cuts++) {
      const bug = this.bugs.expectedIn(traits, excepted);
      if (bug === undefined) return { program, traits };
      const holders = bug.needs.map((need) => traits.get(need) ?? []);
      const doomed = choices.weighted(holders.map((nodes) => [Math.ceil(1000 / nodes.length ** 2), nodes]));
      program = cutOut(program, doomed, choices);
      if (program) traits = traitsOf(program);
    }
    return undefined;
  }
}

/** Takes out the nodes, each with as little as must go with it. */
export function cutOut(program: Program, doomed: readonly Node[], choices: Choices): Program | undefined {
  const parents = new Map<Node, Node>();
  const pending: Node[] = [program];
  for (const node of pending) {
    for (const child of childrenOf(node)) {
      parents.set(child, node);
      pending.push(child);
    }
  }
  const replacements: Replacements = new Map();
  const cut = (node: Node): void => {
    const parent = parents.get(node);
    const standIn = parent && isExpression(node) ? standInFor(node, choices) : undefined;
    const isOptional =
      !isExpression(node) &&
      node.kind !== 'field value' &&
      !(node.kind === 'binding' && parent?.kind === 'define function');
    if ('style' in node && node.style && choices.chance(0.7)) replacements.set(node, [{ ...node, style: undefined }]);
    else if (standIn) replacements.set(node, [standIn]);
    else if (isOptional) replacements.set(node, []);
    else if (parent) cut(parent);
  };
  doomed.forEach(cut);
  return repair(rewrite(program, replacements));
}

function standInFor(node: Node, choices: Choices): Node | undefined {
  if (!isExpression(node)) return undefined;
  const operand = childrenOf(node).find((child) => isExpression(child) && child.type.name === node.type.name);
  if (operand) return operand;
  if (node.type.family === 'bool')
    return node.kind === 'binary' && node.operator === '==' ? undefined : constant(BOOL, choices.chance(0.7));
  if (node.kind === 'literal')
    return node.type.name === 'u8' && !node.style
      ? literal(node.type, choices.between(97, 122), 'character')
      : undefined;
  return isNumber(node.type) ? literal(node.type, choices.between(1, 9)) : undefined;
}
