// Tidies a routine's blocks: skips those that only jump, and turns chains of equality tests into switches.

import { countArrivals } from '../mir/graph.js';
import { type Block, type Exit, type Expression, int, invoke, type Local, type Routine } from './routine.js';
import { CHECKS } from './runtime-methods.js';

const FEWEST_CASES = 3;
/** A switch can't be cut between methods, so a longer chain becomes several. */
const MOST_CASES = 128;

export function tidyControlFlow(routine: Routine): Routine {
  return { ...routine, blocks: reachable(withSwitches(reachable(withoutDetours(routine.blocks)))) };
}

function retarget({ statements, exit }: Block, replace: (target: number) => number): Block {
  return { statements, exit: { ...exit, targets: exit.targets.map(replace) } };
}

function withoutDetours(blocks: readonly Block[]): Block[] {
  const destinations = blocks.map((_, index) => index);
  // Going backwards resolves a run of forward jumps in one pass. A backward jump gets no further than its own target,
  // so an empty loop stays a loop.
  for (let index = blocks.length - 1; index > 0; index--) {
    const { statements, exit } = blocks[index];
    if (statements.length === 0 && exit.kind === 'jump') destinations[index] = destinations[exit.targets[0]];
  }
  return blocks.map((block) => retarget(block, (target) => destinations[target]));
}

function reachable(blocks: readonly Block[]): Block[] {
  const found = new Set([0]);
  for (const index of found) for (const target of blocks[index].exit.targets) found.add(target);
  let count = 0;
  const renumbered = blocks.map((_, index) => (found.has(index) ? count++ : -1));
  return blocks.filter((_, index) => found.has(index)).map((block) => retarget(block, (target) => renumbered[target]));
}

interface EqualityTest {
  readonly subject: Local;
  readonly key: number;
  readonly whenEqual: number;
  readonly otherwise: number;
}

function withSwitches(blocks: readonly Block[]): Block[] {
  const arrivals = countArrivals(blocks.map(({ exit }) => exit.targets));
  const absorbed = new Set<number>();

  return blocks.map((block, index) => {
    const first = absorbed.has(index) ? undefined : equalityTest(block.exit);
    if (first === undefined) return block;
    const cases = new Map([[first.key, first.whenEqual]]);
    // The lowering tests a variable itself in the block that loads it, and a copy in the blocks after that.
    const last = block.statements.at(-1);
    const copy = last?.value === first.subject ? last.dest : undefined;
    const chain: number[] = [];
    let { otherwise } = first;
    while (chain.length + 1 < MOST_CASES && arrivals[otherwise] === 1 && blocks[otherwise].statements.length === 0) {
      const next = equalityTest(blocks[otherwise].exit);
      if (next === undefined || (next.subject !== first.subject && next.subject !== copy)) break;
      if (!cases.has(next.key)) cases.set(next.key, next.whenEqual);
      chain.push(otherwise);
      otherwise = next.otherwise;
    }
    if (cases.size < FEWEST_CASES) return block;
    for (const link of chain) absorbed.add(link);
    const [keys, targets] = [[...cases.keys()], [...cases.values(), otherwise]];
    const exit: Exit = { kind: 'switch', value: switchKey(first.subject, cases), keys, targets, site: block.exit.site };
    return { statements: block.statements, exit };
  });
}

function switchKey(subject: Local, cases: ReadonlyMap<number, number>): Expression {
  if (subject.type === 'I') return subject;
  let noCase = -1;
  while (cases.has(noCase)) noCase--;
  return invoke(CHECKS.switchKey, subject, int(noCase));
}

/** Recognizes a branch on whether an integer local equals a constant that fits an int. */
function equalityTest({ kind, value, targets }: Exit): EqualityTest | undefined {
  const test = value?.kind === 'from' ? value.inputs[0] : value;
  if (kind !== 'branch' || test?.kind !== 'test' || (test.condition !== 'eq' && test.condition !== 'ne'))
    return undefined;
  const [left, right = int(0)] = test.inputs;
  const compared = left.kind === 'simple' && left.opcode === 'lcmp' ? left.inputs : [left, right];
  const subject = compared.find((side) => side.kind === 'local');
  const key = Number(compared.find((side) => side.kind === 'literal')?.value);
  if (subject === undefined || key !== (key | 0)) return undefined;
  const [whenEqual, otherwise] = test.condition === 'eq' ? targets : targets.toReversed();
  return { subject, key, whenEqual, otherwise };
}
