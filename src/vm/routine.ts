// The layout of a function's frame, which both tiers keep to so that the stack overflows at the same call in each.
//
//   | call site, return point | arguments and other registers | loop constants | scratch | variables in memory |
//
// Registers take 8-byte cells. A caller writes the arguments just past its own frame, and finds the result in the
// callee's first argument cell. Compiled code keeps registers to itself, and leaves their cells unused.

import { findLoops, type LoopNest } from '../analysis/loops.js';
import { destinationOf, inputsOf, stepsOf } from '../lower/operands.js';
import type { Body, Constant, DefinedFunction, Instruction, StaticPointer } from '../lower/program.js';
import { Graph } from '../mir/graph.js';
import { flatMap } from '../mir/lists.js';

export const CELL = 8;
/** The first word of a frame is the id of the site that called it, or this. */
export const NO_CALLER = -1;
export const FIRST_ARGUMENT = CELL;
export const RESULT = FIRST_ARGUMENT;
const SCRATCH_CELLS = 4;
const MOST_LOOP_CONSTANTS = 32;

export interface Routine {
  readonly defined: DefinedFunction;
  /** By register id: the byte offset of its cell in the frame. */
  readonly cells: Int32Array;
  /** By register id: whether it can hold a value from one block to the next. The others share cells. */
  readonly isLongLived: Uint8Array;
  /** Constants that loops use, which the interpreter loads once on entry, by `keyOf`. */
  readonly loopConstants: ReadonlyMap<string, { readonly operand: Constant | StaticPointer; readonly cell: number }>;
  /** The blocks that a backward edge leads to. */
  readonly loopHeads: ReadonlySet<number>;
  /** Missing if it has none of those. */
  readonly loops: { readonly graph: Graph; readonly nest: LoopNest } | undefined;
  /** By block. */
  readonly inLoop: readonly boolean[];
  readonly scratch: number;
  /** What to add to a `FrameAddress`. */
  readonly variablesOffset: number;
  readonly frameBytes: number;
}

export function keyOf(operand: Constant | StaticPointer): string {
  if (operand.kind === 'static') return `static ${operand.target.id}`;
  return `${operand.type} ${Object.is(operand.value, -0) ? '-0' : operand.value}`;
}

export function layOutRoutine(defined: DefinedFunction): Routine {
  const { body } = defined;
  // An observer may look at any temporary at any time.
  const isLongLived = defined.layout ? new Uint8Array(body.registers.length).fill(1) : findLongLived(body);
  const cells = new Int32Array(body.registers.length);
  let end = FIRST_ARGUMENT;
  const nextCell = (): number => (end += CELL) - CELL;
  for (const { id } of body.parameters) cells[id] = nextCell();
  for (const { id } of body.registers) if (isLongLived[id] && cells[id] === 0) cells[id] = nextCell();
  shareCells(body, cells, isLongLived, nextCell);

  const { loopHeads, loops, inLoop } = loopsIn(body);
  const loopConstants = new Map<string, { operand: Constant | StaticPointer; cell: number }>();
  for (const { instructions } of body.blocks.filter((_, block) => inLoop[block])) {
    for (const operand of loopConstants.size < MOST_LOOP_CONSTANTS ? flatMap(instructions, computedInputs) : []) {
      if (operand.kind !== 'constant' && operand.kind !== 'static') continue;
      const key = keyOf(operand);
      if (loopConstants.size < MOST_LOOP_CONSTANTS && !loopConstants.has(key))
        loopConstants.set(key, { operand, cell: nextCell() });
    }
  }
  const variablesOffset = end + SCRATCH_CELLS * CELL;
  const frameBytes = variablesOffset + body.frameBytes;
  return {
    defined,
    cells,
    isLongLived,
    loopConstants,
    loopHeads,
    loops,
    inLoop,
    scratch: end,
    variablesOffset,
    frameBytes,
  };
}

/** A constant that is only moved or passed costs the same wherever it is loaded. */
function computedInputs(instruction: Instruction): ReturnType<typeof inputsOf> {
  return instruction.op === 'move' || 'args' in instruction ? [] : inputsOf(instruction);
}

function findLongLived({ registers, parameters, homes, blocks }: Body): Uint8Array {
  const isLongLived = new Uint8Array(registers.length);
  const assignedIn = new Int32Array(registers.length).fill(-1);
  for (const { id } of [...parameters, ...homes]) isLongLived[id] = 1;
  blocks.forEach(({ instructions, terminator }, block) => {
    for (const instruction of [...instructions, terminator]) {
      for (const input of inputsOf(instruction)) {
        if (input.kind === 'register' && assignedIn[input.id] !== block) isLongLived[input.id] = 1;
      }
      const dest = destinationOf(instruction);
      if (dest) assignedIn[dest.id] = block;
      // The compiled tier looks at a home from the scopes of inlined calls, to see that its variable is still live.
      if (instruction.op === 'begin-variable') isLongLived[instruction.dest.id] = 1;
    }
  });
  return isLongLived;
}

/** Gives a short-lived register a cell from its first assignment in a block to its last mention there. */
function shareCells({ blocks }: Body, cells: Int32Array, isLongLived: Uint8Array, nextCell: () => number): void {
  const mentions = stepsOf(blocks).map((step) => {
    const ids: number[] = [];
    for (const input of inputsOf(step)) if (input.kind === 'register' && !isLongLived[input.id]) ids.push(input.id);
    const dest = destinationOf(step);
    if (dest && !isLongLived[dest.id]) ids.push(dest.id);
    return ids;
  });
  const lastMention = new Int32Array(cells.length);
  mentions.forEach((ids, step) => ids.forEach((id) => (lastMention[id] = step)));
  const free: number[] = [];
  mentions.forEach((ids, step) => {
    for (const id of ids) cells[id] ||= free.pop() ?? nextCell();
    for (const id of ids) {
      if (lastMention[id] !== step) continue;
      lastMention[id] = -1;
      free.push(cells[id]);
    }
  });
}

function loopsIn({ blocks }: Body): Pick<Routine, 'loopHeads' | 'loops' | 'inLoop'> {
  const successors = blocks.map(({ terminator }) => terminator.targets);
  const loopHeads = new Set<number>();
  successors.forEach((targets, block) => {
    for (const target of targets) if (target <= block) loopHeads.add(target);
  });
  if (loopHeads.size === 0) return { loopHeads, loops: undefined, inLoop: blocks.map(() => false) };
  const graph = new Graph(successors, 0);
  const nest = findLoops(graph);
  // A cycle with several entries is no loop of the nest, and may be anywhere.
  const isTangled = nest.all.length < loopHeads.size;
  return { loopHeads, loops: { graph, nest }, inLoop: nest.loopOf.map(({ depth }) => isTangled || depth > 0) };
}
