// Makes the body that is compiled for a function: its own blocks, with those of small callees copied in.
//
// An inlined call keeps its place on the stack. Its frame lies where the interpreter would have put it, so faults
// show the same calls, and the stack overflows at the same one.

import { destinationOf, mapInputs } from '../../lower/operands.js';
import type {
  BasicBlock,
  Body,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Site,
  Slot,
  Terminator,
} from '../../lower/program.js';
import { Graph } from '../../mir/graph.js';
import type { Routine } from '../routine.js';

const ALWAYS_INLINED = 12;
const LARGEST_INLINED = 80;
const LARGEST_INLINED_FRAME = 65_536;
const EARLY_RETURN_SIZE = 5;
const MOST_GROWTH = 500;
const DEEPEST = 3;

/** The function itself, or one inlined call. */
export interface Scope {
  readonly routine: Routine;
  /** Of its frame, from the function's own. */
  readonly offset: number;
  /** How many inlined calls deep it is. */
  readonly level: number;
  readonly call?: { readonly site: Site; readonly caller: Scope };
}

export interface Piece extends BasicBlock {
  readonly scope: Scope;
}

/** Frame addresses count from the start of the function's own frame, and returns no longer end variables. */
export interface FlatBody {
  /** The function's own registers keep their ids. */
  readonly registers: readonly Register[];
  /** The first is the entry. The function's own blocks keep their numbers. */
  readonly pieces: readonly Piece[];
  /** The bytes of stack, and the calls, that the inlined frames need at most. */
  readonly extent: number;
  readonly levels: number;
}

/** Compiled code leaves the call sites out of inlined frames. This fills them in, once something wants to read them. */
export function markInlinedFrames(words: Int32Array, frame: number, innermost: Scope): void {
  for (let scope = innermost; scope.call; scope = scope.call.caller)
    words[(frame + scope.offset) >> 2] = scope.call.site.id;
}

export function graphOf(pieces: readonly Piece[]): Graph {
  return new Graph(
    pieces.map(({ terminator }) => terminator.targets),
    0,
  );
}

export function sizeOf({ blocks, homes }: Pick<Body, 'blocks' | 'homes'>): number {
  const sizeOfBlock = ({ instructions, terminator }: BasicBlock): number =>
    instructions.reduce(
      (sum, each) => sum + ('args' in each ? 1 + each.args.length / 4 : 1),
      terminator.op === 'return' ? 1 + homes.length : 1,
    );
  return Math.ceil(blocks.reduce((sum, block) => sum + sizeOfBlock(block), 0));
}

/** Such a variable moves the stack's limit while the function runs, so one check at its entry wouldn't be enough. */
export function hasLargeVariable({ blocks }: Body): boolean {
  return blocks.some(({ instructions }) => instructions.some((each) => each.op === 'begin-variable' && !each.slot));
}

export function flatten(routine: Routine, routines: readonly Routine[], sizes: readonly number[]): FlatBody {
  return new Inliner(routines, sizes).flatten(routine);
}

/** Where an inlined call's returns go. */
interface Continuation {
  readonly dest: Register | undefined;
  readonly piece: number;
  /** If only the callee's early return is inlined: its blocks, and the piece that makes the real call otherwise. */
  readonly partly?: { readonly blocks: readonly number[]; readonly call: number };
}

class Inliner {
  private readonly registers: Register[] = [];
  private readonly pieces: Piece[] = [];
  private pieceCount = 0;
  private growthLeft = MOST_GROWTH;
  private extent = 0;
  private levels = 0;

  constructor(
    private readonly routines: readonly Routine[],
    private readonly sizes: readonly number[],
  ) {}

  flatten(routine: Routine): FlatBody {
    if (hasLargeVariable(routine.defined.body)) this.growthLeft = 0;
    this.copy({ routine, offset: 0, level: 0 }, undefined);
    const { registers, pieces, extent, levels } = this;
    return { registers, pieces, extent, levels };
  }

  private newRegister(like: Pick<Register, 'type'>): Register {
    const register: Register = { kind: 'register', type: like.type, id: this.registers.length };
    this.registers.push(register);
    return register;
  }

  /** Copies a function's blocks. Gives the number of its first piece, and its parameters. */
  private copy(scope: Scope, continuation: Continuation | undefined): { first: number; parameters: Register[] } {
    const { routine, offset, level } = scope;
    const { body } = routine.defined;
    const registers = body.registers.map((register) => this.newRegister(register));
    const first = this.pieceCount;
    const partly = continuation?.partly;
    const kept = partly?.blocks ?? [...body.blocks.keys()];
    const pieceOf = (block: number): number =>
      !partly ? first + block : kept.includes(block) ? first + kept.indexOf(block) : partly.call;
    this.pieceCount += kept.length;
    this.extent = Math.max(this.extent, offset + routine.frameBytes);
    this.levels = Math.max(this.levels, level);

    const slots = new Map<Slot, Slot>();
    const rename = (operand: Operand): Operand => {
      if (operand.kind !== 'frame') return operand.kind === 'register' ? registers[operand.id] : operand;
      const slot = slots.get(operand.slot) ?? { ...operand.slot };
      slots.set(operand.slot, slot);
      return { ...operand, slot, offset: offset + routine.variablesOffset + operand.offset };
    };
    const renamed = <T extends Instruction | Terminator>(old: T): T => {
      const dest = destinationOf(old);
      return dest ? { ...mapInputs(old, rename), dest: registers[dest.id] } : mapInputs(old, rename);
    };
    const homes = body.homes.map(({ id }) => registers[id]);

    for (const index of kept) {
      const block = body.blocks[index];
      const mayBeHot = routine.inLoop[index] || routine.loopHeads.size === 0;
      let piece = pieceOf(index);
      let instructions: Instruction[] = [];
      for (const instruction of block.instructions.map(renamed)) {
        const inlined = instruction.op === 'call' ? this.inline(instruction, scope, mayBeHot) : undefined;
        if (inlined === undefined) {
          instructions.push(instruction);
          continue;
        }
        const terminator: Terminator = { op: 'jump', targets: [inlined.first], site: instruction.site };
        this.pieces[piece] = { scope, instructions: [...instructions, ...inlined.moves], terminator };
        [piece, instructions] = [inlined.next, []];
      }
      const old = renamed(block.terminator);
      const terminator =
        old.op === 'return' ? this.leave(old, homes, instructions, continuation) : retarget(old, pieceOf);
      this.pieces[piece] = { scope, instructions, terminator };
    }
    return { first, parameters: body.parameters.map(({ id }) => registers[id]) };
  }

  /** Gives the moves that pass the arguments, the callee's first piece, and the piece that goes on after it. */
  private inline(
    call: InstructionOf<'call'>,
    scope: Scope,
    mayBeHot: boolean,
  ): { moves: Instruction[]; first: number; next: number } | undefined {
    const { callee, dest, args, site } = call;
    if (callee.kind !== 'defined' || callee.body.frameBytes > LARGEST_INLINED_FRAME || hasLargeVariable(callee.body))
      return undefined;
    const size = this.sizes[callee.id];
    // Deeper levels take smaller callees, so that recursion doesn't use up the room for growth.
    const largest = mayBeHot ? LARGEST_INLINED >> Math.min(scope.level, 2) : ALWAYS_INLINED;
    const isWhole = scope.level < DEEPEST && size <= Math.min(largest, this.growthLeft);
    const blocks = isWhole || !mayBeHot || this.growthLeft <= 0 ? undefined : earlyReturnOf(callee.body);
    if (!isWhole && !blocks) return undefined;
    this.growthLeft -= isWhole ? size : EARLY_RETURN_SIZE;

    const next = this.pieceCount++;
    const partly = blocks && { blocks, call: this.pieceCount++ };
    if (partly)
      this.pieces[partly.call] = { scope, instructions: [call], terminator: { op: 'jump', targets: [next], site } };
    const offset = scope.offset + scope.routine.frameBytes;
    const inner = { routine: this.routines[callee.id], offset, level: scope.level + 1, call: { site, caller: scope } };
    const { first, parameters } = this.copy(inner, { dest, piece: next, partly });
    return {
      moves: parameters.map((parameter, at) => ({ op: 'move', dest: parameter, a: args[at], site })),
      first,
      next,
    };
  }

  private leave(
    { a, site }: Terminator & { op: 'return' },
    homes: readonly Register[],
    instructions: Instruction[],
    continuation?: Continuation,
  ): Terminator {
    // The result is set aside first, because it may be one of the homes.
    const result = a && (continuation?.dest ?? this.newRegister(a));
    if (a && result) instructions.push({ op: 'move', dest: result, a, site });
    for (const home of homes) instructions.push({ op: 'end-variable', dest: home, a: home, site });
    return continuation
      ? { op: 'jump', targets: [continuation.piece], site }
      : { op: 'return', a: result, targets: [], site };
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

export function retarget(terminator: Terminator, map: (target: number) => number): Terminator {
  if (terminator.op === 'jump') return { ...terminator, targets: [map(terminator.targets[0])] };
  if (terminator.op === 'return') return terminator;
  return { ...terminator, targets: [map(terminator.targets[0]), map(terminator.targets[1])] };
}
