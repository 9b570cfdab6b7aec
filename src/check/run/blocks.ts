// Runs one block on one state, and sends what comes out along the edges that it can take.

import type { Meeting } from '../memory/partitions.js';
import type { State } from '../memory/state.js';
import type { Value } from '../memory/values.js';
import type { Step } from '../program/procedure.js';
import { isLive } from '../program/steps.js';
import { call, type Task } from './calls.js';
import type { Frame } from './frame.js';
import { type PlainOpcode, TRANSFERS } from './operations.js';
import { leave } from './outputs.js';

export type Send = (block: number, state: State) => void;

/** A call's outputs stay apart only if the rest of its block is short, and only this many times in one block. */
const [LONGEST_FORKED, MOST_FORKS] = [64, 6];

export function meetingAt({ context, procedure }: Frame, block: number): Meeting {
  const { haste } = context;
  return { haste, infoOf: (slot) => context.infoOf(slot), isLive: (slot) => isLive(procedure, slot, block) };
}

export function* runBlock(frame: Frame, block: number, entering: State, send: Send): Task<void> {
  const steps = frame.procedure.blocks[block];
  // A fork goes on after its call. The temporaries from before it are still there, since the latest fork runs first.
  const forks: { at: number; state: State; result?: Value }[] = [{ at: -1, state: entering }];
  let forksLeft = MOST_FORKS;
  for (let fork = forks.pop(); fork !== undefined; fork = forks.pop()) {
    const { state, result } = fork;
    if (result) frame.setValue(state, steps[fork.at], result);
    const at = runPlainSteps(frame, state, steps, fork.at + 1);
    if (at < 0) continue;
    if (at === steps.length - 1) {
      terminate(frame, state, steps[at], send);
      continue;
    }
    const ends = yield* call(frame, state, steps[at], steps.length - at > LONGEST_FORKED ? 1 : 1 + forksLeft);
    forksLeft -= Math.max(ends.length - 1, 0);
    for (const end of ends) forks.push({ at, state: end.state, result: end.result });
  }
}

/** Gives the position of the call or terminator that it stops at, or -1 if no run gets that far. */
function runPlainSteps(frame: Frame, state: State, steps: readonly Step[], start: number): number {
  let at = start;
  for (; at < steps.length - 1 && steps[at].opcode !== 'function-call' && steps[at].opcode !== 'destructor'; at++) {
    const step = steps[at];
    const value = TRANSFERS[step.opcode as PlainOpcode](frame, state, step);
    if (value === undefined) return -1;
    frame.setValue(state, step, value);
  }
  frame.spend(at - start + 1);
  return at;
}

function terminate(frame: Frame, state: State, step: Step, send: Send): void {
  const successors = frame.procedure.callee.source.graph.successors[step.operation.block];
  if (successors.length === 0) return leave(frame, state, step);
  if (successors.length === 1) return send(successors[0], state);
  const condition = frame.termOf(state, step.operands[0]);
  const sides = [state.fork(), state];
  const [test] = step.operands;
  const isUsedOnce = test.opcode.startsWith('compare') && test.valueSlot < 0;
  const isTaken = sides.map(({ facts }, edge) =>
    isUsedOnce ? facts.assumeTest(condition, edge === 0, step) : facts.assumeBool(condition, edge === 0, step),
  );
  sides.forEach((side, edge) => {
    if (isTaken[0] && isTaken[1]) side.turn = { step, edge };
    if (isTaken[edge]) send(successors[edge], side);
  });
}
