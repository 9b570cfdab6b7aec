// Gives a loop two versions: a quick one that assumes what invariants.ts and predication.ts ask for, and a plain one.
//
// A store through one pointer may change what another points to, so a plain loop reads `list.items` anew in each turn.
// One comparison of the two handles before the loop rules that out, but only at run time.
//
// A loop that the interpreter enters needs no plain version until that is wanted, since it can be handed back untouched.

import { blocksIn, isWithin, type Loop } from '../../analysis/loops.js';
import { flatMap } from '../../mir/lists.js';
import { DECLINED } from '../interpreter/slow-step.js';
import { constant, i32, leave, rarely } from '../wasm/code.js';
import type { CallContext } from './calls.js';
import type { SlotStates } from './context.js';
import { GO, type Plan, type Segment, shapeOf } from './inline.js';
import { Invariants } from './invariants.js';
import { Predication } from './predication.js';
import type { Block, Node, Template } from './ssa.js';
import { translate, type Translation } from './translate.js';

/** How many nodes the copies may add to one function, and how many a loop may have that needs none. */
const [MOST_COPIED, LARGEST_ENTERED] = [2000, 4000];

/** With `mayDecline`, the loop that the plan is of may give `DECLINED`, and has no plain version. */
export function translateWithVersions(plan: Plan, calling: CallContext, mayDecline = false): Translation {
  const slots: SlotStates = new Map();
  const plain = translate(plan, calling, slots);
  const entered = mayDecline ? quickVersionOfEntered(plain) : undefined;
  const chosen = loopsToCopy(plain, entered);
  if (chosen.length === 0) {
    if (entered) declineUnless(entered, plain);
    return plain;
  }

  const segments = plan.segments.map((segment) => ({ ...segment }));
  const heads = chosen.map((loop) => addVersion(segments, loop));
  const versioned = translate({ ...plan, segments, ...shapeOf(segments) }, calling, slots);
  const outer = entered && quickVersionOfEntered(versioned);
  if (outer) declineUnless(outer, versioned);
  const { nest } = versioned.plan;
  if (nest) for (const head of heads) chooseVersion(versioned, nest.loopOf[head]);
  return versioned;
}

interface QuickVersion {
  readonly loop: Loop;
  /** The accesses that it makes cheaper. */
  readonly spared: ReadonlySet<Node>;
  /** Makes the loop into it. Gives the test, in `choice`, of whether `entry` must not lead there. */
  assume(choice: Block, entry: Block): Node;
}

function quickVersionOf(translation: Translation, loop: Loop): QuickVersion {
  const { builder } = translation;
  const invariants = new Invariants(translation, loop);
  const predication = new Predication(translation, invariants);
  const assume = (choice: Block, entry: Block): Node => {
    const failures = new Set([...invariants.assume(choice, entry), ...predication.assume()]);
    return [...failures].reduce((a, b) => builder.apply(i32.or, a, b), builder.word(0));
  };
  return { loop, spared: new Set([...invariants.spared, ...predication.spared]), assume };
}

/** Nothing unless the plan is of a loop, and that has something to gain. */
function quickVersionOfEntered(translation: Translation): QuickVersion | undefined {
  const { segments, nest, region } = translation.plan;
  const loop = region && nest?.loopOf[segments[0].targets[0]];
  const isFit = loop && loop.depth > 0 && nodesIn(translation, loop).length <= LARGEST_ENTERED;
  const version = isFit ? quickVersionOf(translation, loop) : undefined;
  return version?.spared.size === 0 ? undefined : version;
}

function declineUnless(version: QuickVersion, { builder, blocks: [first] }: Translation): void {
  const decline: Template = ([fails]) => rarely(fails, leave(constant('i32', DECLINED)));
  builder.code(undefined, [version.assume(first, first)], decline);
}

function chooseVersion(translation: Translation, quick: Loop): void {
  const entry = translation.blockAt[quick.head]?.incoming[0].from;
  if (entry === undefined) throw new Error('a version of a loop has no block before it');
  const choice = entry.incoming[0].from;
  choice.operand = translation.builder.apply(i32.eqz, quickVersionOf(translation, quick).assume(choice, entry));
}

/** A loop takes the place of those in it, if it spares all that they do and more. So none is copied twice. */
function loopsToCopy(translation: Translation, entered: QuickVersion | undefined): Loop[] {
  let chosen: { loop: Loop; size: number; spared: readonly Node[] }[] = [];
  // Inner loops come first.
  for (const loop of translation.plan.nest?.all ?? []) {
    const nodes = nodesIn(translation, loop);
    const others = chosen.filter((each) => !isWithin(each.loop, loop));
    const room = others.reduce((left, { size }) => left - size, MOST_COPIED);
    if (loop === entered?.loop || nodes.length > room || !nodes.some(({ access }) => access?.region === 'pointer'))
      continue;
    const spared = [...quickVersionOf(translation, loop).spared].filter((node) => !entered?.spared.has(node));
    const sparedInside = flatMap(chosen, (each) => (others.includes(each) ? [] : each.spared));
    if (spared.length > sparedInside.length && sparedInside.every((node) => spared.includes(node)))
      chosen = [...others, { loop, size: nodes.length, spared }];
  }
  return chosen.map(({ loop }) => loop);
}

function nodesIn({ blockAt }: Translation, loop: Loop): Node[] {
  return flatMap(blocksIn(loop), (index) => blockAt[index]?.nodes ?? []);
}

/** Copies the loop's segments, and puts a choice before both versions. Gives the head of the copy, which comes first. */
function addVersion(segments: Segment[], loop: Loop): number {
  const add = (like: number, exit: Segment['exit'], targets: readonly number[]): number =>
    segments.push({ scope: segments[like].scope, after: undefined, instructions: [], exit, targets, isBrief: false }) -
    1;
  const { head } = loop;
  const originals = blocksIn(loop);
  const entering = segments.filter(({ targets }, index) => targets.includes(head) && !originals.includes(index));
  const copies = new Map(originals.map((index) => [index, segments.push({ ...segments[index] }) - 1]));
  for (const [index, copy] of copies) {
    // An edge of a switch must lead to a segment of its own.
    const out = (target: number): number => (segments[index].exit.op === 'switch' ? add(index, GO, [target]) : target);
    const { targets } = segments[index];
    segments[copy].targets = targets.map((target) => copies.get(target) ?? out(target));
    segments[index].targets = targets.map((target) => (copies.has(target) ? target : out(target)));
  }
  const quick = copies.get(head) ?? head;
  const choice = add(head, { op: 'choose' }, [add(head, GO, [quick]), add(head, GO, [head])]);
  for (const segment of entering)
    segment.targets = segment.targets.map((target) => (target === head ? choice : target));
  return quick;
}
