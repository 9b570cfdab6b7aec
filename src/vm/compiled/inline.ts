// Plans what is compiled as one WebAssembly function: a function or one of its loops, with small callees inlined.
//
// An inlined call keeps its place on the stack. Its frame lies where the interpreter would have put it, so faults
// show the same calls, and the stack overflows at the same one.

import { blocksIn, findLoops, type LoopNest } from '../../analysis/loops.js';
import { type Switch, switchAt } from '../../analysis/lowered/switches.js';
import type { BasicBlock, Body, Instruction, InstructionOf, Register, Terminator } from '../../lower/program.js';
import { Graph } from '../../mir/graph.js';
import { CELL, type Routine } from '../routine.js';
import type { HotSpots } from './hot-spots.js';
import type { Scope } from './linkage.js';
import type { Survey } from './survey.js';
import type { Unroller } from './unroll.js';

/** The largest callees that are inlined, in instructions. */
const LARGEST = { whenInDoubt: 20, anywhere: 30, inItself: 80, inLoop: 100, ifOnlyCall: 300 };
const LARGEST_INLINED_FRAME = 65_536;
const EARLY_RETURN_SIZE = 5;
const MOST_GROWTH = 1000;
const DEEPEST = 6;
/** Loops that are nested deeper are compiled as irreducible ones are, which needs no recursion. */
const DEEPEST_NEST = 64;

/** Where a call is: in a loop, in a function that has none, or outside those that it has. */
type Heat = 'loop' | 'hot' | 'cold';

export type SegmentExit =
  /** A jump, a branch, or the return of any scope. */
  | Terminator
  | { readonly op: 'switch'; readonly found: Switch }
  | { readonly op: 'enter'; readonly call: InstructionOf<'call'>; readonly callee: Scope }
  /** Passes on the result of a call that was made after all, as if its inlined part had returned that. */
  | { readonly op: 'pass'; readonly result: Register | undefined; readonly callee: Scope }
  /** Leaves the loop that is compiled. The interpreter goes on at this block. */
  | { readonly op: 'resume'; readonly block: number }
  /** Between the two versions of a loop. */
  | { readonly op: 'choose' }
  | { readonly op: 'go' };

/** A block, or the part of one between inlined calls. */
export interface Segment {
  readonly scope: Scope;
  /** The inlined call that has just returned, if any. */
  readonly after: { readonly callee: Scope; readonly dest: Register | undefined } | undefined;
  instructions: readonly Instruction[];
  exit: SegmentExit;
  targets: readonly number[];
  /** It is the head of a loop that has so far made only a few turns at a time. */
  isBrief: boolean;
}

export interface Plan {
  /** The first is the entry, and nothing jumps to it. */
  readonly segments: readonly Segment[];
  readonly scopes: readonly Scope[];
  readonly graph: Graph;
  /** Missing if the graph is not a nest of loops with one entry each. */
  readonly nest: LoopNest | undefined;
  /** The block at which it takes a call over from the interpreter, or 0 for a whole call. */
  readonly head: number;
  /** The function's blocks that it covers, unless that is all. */
  readonly region: ReadonlySet<number> | undefined;
  /** The bytes of stack, and the calls, that the inlined frames need at most. */
  readonly extent: number;
  readonly levels: number;
}

export interface InliningContext {
  readonly routines: readonly Routine[];
  readonly survey: Survey;
  readonly profile: Pick<HotSpots, 'hasRun' | 'isBrief'>;
}

/** The blocks of the loop with this head. A cycle with several entries is compiled with all that follows it. */
export function regionAt({ loops }: Routine, head: number): ReadonlySet<number> | undefined {
  const loop = loops?.nest.loopOf[head];
  return loop?.head === head ? new Set(blocksIn(loop)) : undefined;
}

export function planBody(routine: Routine, head: number, context: InliningContext, unroller: Unroller): Plan {
  return new Inliner(context, unroller).plan(routine, head);
}

export function shapeOf(segments: readonly Segment[]): Pick<Plan, 'graph' | 'nest'> {
  const graph = new Graph(
    segments.map(({ targets }) => targets),
    0,
  );
  const nest = graph.isReducible() ? findLoops(graph) : undefined;
  return { graph, nest: nest && nest.depth <= DEEPEST_NEST ? nest : undefined };
}

export const GO: SegmentExit = { op: 'go' };

class Inliner {
  private readonly segments: Segment[] = [];
  private readonly scopes: Scope[] = [];
  /** The inlined calls that may have been passed the address of a variable. */
  private readonly borrowers = new Set<Scope>();
  private growthLeft = MOST_GROWTH;
  private extent = 0;
  private levels = 0;

  constructor(
    private readonly context: InliningContext,
    private readonly unroller: Unroller,
  ) {}

  plan(routine: Routine, head: number): Plan {
    if (this.context.survey.factsOf(routine.defined).hasLargeVariable) this.growthLeft = 0;
    const scope = { routine, offset: 0, level: 0, firstVariable: 0, call: undefined };
    const region = head === 0 ? undefined : regionAt(routine, head);
    const outside = (block: number): number | undefined =>
      region?.has(block) === false ? this.add(scope, { op: 'resume', block }) : undefined;
    const entry = this.add(scope, GO);
    this.segments[entry].targets = [this.copy(scope, head, outside, [], false)];

    const { segments, scopes, extent, levels } = this;
    return { segments, scopes, ...shapeOf(segments), head, region, extent, levels };
  }

  private add(scope: Scope, exit: SegmentExit, targets: readonly number[] = [], after?: Segment['after']): number {
    return this.segments.push({ scope, after, instructions: [], exit, targets, isBrief: false }) - 1;
  }

  /**
   * Adds the blocks that `first` leads to, and gives its segment. `outside` gives a segment in place of a block that is
   * left out. A return goes to `continuation`.
   */
  private copy(
    scope: Scope,
    first: number,
    outside: (block: number) => number | undefined,
    continuation: readonly number[],
    isInLoop: boolean,
  ): number {
    const { routine } = scope;
    const { body } = routine.defined;
    this.extent = Math.max(this.extent, scope.offset + routine.frameBytes);
    this.scopes.push(scope);
    this.levels = Math.max(this.levels, scope.level);
    const unrolling = this.unroller.unroll(routine, first);
    const starts = new Map<number, number>();
    const pending: number[] = [];
    const segmentOf = (copy: number): number => {
      let start = starts.get(copy);
      if (start !== undefined) return start;
      start = outside(unrolling.blockOf(copy));
      if (start === undefined) pending.push(copy);
      starts.set(copy, (start ??= this.add(scope, GO)));
      return start;
    };
    const entry = segmentOf(first);
    for (const copy of pending) {
      const block = unrolling.blockOf(copy);
      const segmentAfter = (target: number): number => segmentOf(unrolling.after(copy, target));
      const { instructions } = body.blocks[block];
      const terminator = unrolling.terminatorOf(copy);
      const ownHeat = routine.inLoop[block] ? 'loop' : routine.loopHeads.size === 0 ? 'hot' : 'cold';
      const heat = isInLoop ? 'loop' : ownHeat;
      let [segment, from] = [this.segments[segmentOf(copy)], 0];
      segment.isBrief = routine.loopHeads.has(block) && this.context.profile.isBrief(routine.defined.id, block);
      instructions.forEach((instruction, at) => {
        const next = instruction.op === 'call' ? this.inline(instruction, segment, heat, ownHeat) : undefined;
        if (next === undefined) return;
        segment.instructions = instructions.slice(from, at);
        [segment, from] = [next, at + 1];
      });
      const found = terminator.op === 'branch' ? switchAt(body, block, routine.isLongLived) : undefined;
      segment.instructions = instructions.slice(from, found ? -1 : undefined);
      segment.exit = found ? { op: 'switch', found } : terminator;
      // Each edge of a switch gets a segment of its own, where the moves for its target's phis can go.
      const cases = found && [...found.cases.map(({ target }) => target), found.otherwise];
      if (cases) segment.targets = cases.map((target) => this.add(scope, GO, [segmentAfter(target)]));
      else if (terminator.op === 'return') segment.targets = continuation;
      else {
        // So does an edge from a branch into a loop, for the work that is moved out of that loop.
        segment.targets = terminator.targets.map((target) =>
          terminator.op === 'branch' && target > block && routine.loopHeads.has(target)
            ? this.add(scope, GO, [segmentAfter(target)])
            : segmentAfter(target),
        );
      }
    }
    return entry;
  }

  /** Ends the segment with the call, and gives the one that goes on after it. Gives nothing if it isn't inlined. */
  private inline(call: InstructionOf<'call'>, segment: Segment, heat: Heat, ownHeat: Heat): Segment | undefined {
    const { callee: defined, dest, site } = call;
    const { scope } = segment;
    const { routines, survey } = this.context;
    if (defined.kind !== 'defined' || defined.body.frameBytes > LARGEST_INLINED_FRAME || this.growthLeft <= 0)
      return undefined;
    const routine = routines[defined.id];
    const { localPointers } = survey.factsOf(scope.routine.defined);
    const borrows = this.borrowers.has(scope) || call.args.some((each) => localPointers.has(each));
    // Only inlining keeps a borrowed variable out of memory, which is worth much code.
    const largest = borrows || this.isWorthCopy(routine, ownHeat) ? this.largestAt(routine, scope, heat) : 0;
    const isWhole = survey.sizes[defined.id] <= Math.min(largest, this.growthLeft);
    const blocks = isWhole || heat === 'cold' ? undefined : earlyReturnOf(defined.body);
    if (
      (!isWhole && !blocks) ||
      survey.factsOf(defined).hasLargeVariable ||
      routine.loops?.graph.isReducible() === false
    )
      return undefined;
    this.growthLeft -= isWhole ? survey.sizes[defined.id] : EARLY_RETURN_SIZE;

    const variables = scope.routine.scratch / CELL + survey.factsOf(scope.routine.defined).slots.length;
    const callee: Scope = {
      routine,
      offset: scope.offset + scope.routine.frameBytes,
      level: scope.level + 1,
      firstVariable: scope.firstVariable + variables,
      call: { site, caller: scope },
    };
    if (borrows) this.borrowers.add(callee);
    const next = this.add(scope, GO, [], { callee, dest });
    const real = blocks && this.add(scope, { op: 'pass', result: dest, callee }, [next]);
    if (real !== undefined) this.segments[real].instructions = [call];
    const outside = (block: number): number | undefined => (blocks?.includes(block) === false ? real : undefined);
    segment.exit = { op: 'enter', call, callee };
    segment.targets = [this.copy(callee, 0, outside, [next], heat === 'loop')];
    return this.segments[next];
  }

  /** The program waits while each copy is compiled, so those that add much code and save little are left out. */
  private isWorthCopy(routine: Routine, ownHeat: Heat): boolean {
    const { isBulky, callsItself } = this.context.survey.factsOf(routine.defined);
    // It needs a function of its own in any case.
    if (callsItself) return routine === this.scopes[0].routine && !isBulky && routine.loopHeads.size === 0;
    return !isBulky || ownHeat !== 'cold';
  }

  private largestAt(routine: Routine, scope: Scope, heat: Heat): number {
    const { id } = routine.defined;
    if (scope.level >= DEEPEST) return 0;
    let recursions = 0;
    for (let outer: Scope | undefined = scope; outer; outer = outer.call?.caller)
      if (outer.routine === routine) recursions++;
    // Recursion mustn't use up the room for growth.
    if (recursions > 0) return heat === 'cold' || recursions > 2 ? 0 : LARGEST.inItself >> Math.min(scope.level, 2);
    if (!this.context.profile.hasRun(id)) return LARGEST.whenInDoubt;
    if (heat !== 'cold' && this.context.survey.callSites[id] === 1 && scope.level === 0) return LARGEST.ifOnlyCall;
    if (this.callsMuchInLoop(routine)) return LARGEST.whenInDoubt;
    return heat === 'loop' && routine.loopHeads.size === 0 ? LARGEST.inLoop : LARGEST.anywhere;
  }

  /** Whether each copy of the routine would bring a copy of a long callee of its own. */
  private callsMuchInLoop({ defined, inLoop }: Routine): boolean {
    const { routines, survey } = this.context;
    const isLong = (each: Instruction): boolean =>
      each.op === 'call' &&
      each.callee.kind === 'defined' &&
      routines[each.callee.id].loopHeads.size === 0 &&
      survey.sizes[each.callee.id] > LARGEST.anywhere;
    return defined.body.blocks.some(({ instructions }, block) => inLoop[block] && instructions.some(isLong));
  }
}

/**
 * The blocks of a function that begins with a test and may return at once, as recursion does in its base case. They
 * only compute, so the real call can do the test again.
 */
function earlyReturnOf({ blocks, homes }: Body): number[] | undefined {
  const onlyComputes = ({ instructions }: BasicBlock): boolean =>
    instructions.length <= 3 && instructions.every(({ op }) => ['move', 'compare', 'convert', 'binary'].includes(op));
  const { targets } = blocks[1].terminator;
  const exit = targets.find((target) => blocks[target].terminator.op === 'return' && onlyComputes(blocks[target]));
  const isTest = targets.length === 2 && !targets.includes(1) && blocks.slice(0, 2).every(onlyComputes);
  return isTest && exit !== undefined && homes.length === 0 ? [0, 1, exit] : undefined;
}
