// Copies a function into its caller when the call passes the address of something in the caller's frame.
//
// HotSpot inlines such a call too, but still goes through memory. Here the addresses become plain places in the
// caller's frame, which aggregates.ts can then move to registers.

import { destinationOf, mapInputs } from '../../lower/operands.js';
import type {
  Body,
  Callee,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Site,
  Slot,
  Terminator,
} from '../../lower/program.js';
import { addRegister, blocksOf, type DraftBlock, draftsOf, loopHeadsOf, sizeOf } from './draft.js';

/** In instructions. A larger method takes HotSpot too long to compile, and soon isn't compiled at all. */
const [LARGEST_CALLEE, LARGEST_CALLER] = [200, 700];
/** HotSpot inlines a recursive call only once, so a function this small is first copied into itself. */
const TINY_CALLEE = 40;
/** The deepest recursion allowed still fits the stack with frames of this size. */
const LARGEST_FRAME = 2048;

/** The site of a call, on code that was copied in its place. */
export interface InlinedSite extends Site {
  /** Where that code was, and the calls that it had itself been copied into, innermost first. */
  readonly inlined?: readonly Site[];
}

/** `bodies` are those of the functions that may be copied. */
export function inlineCalls(caller: Callee, body: Body, bodies: ReadonlyMap<Callee, Body>): Body {
  const inliner = new Inliner(caller, body, bodies);
  const drafts = draftsOf(body.blocks).flatMap((draft) => inliner.expand(draft));
  if (drafts.length === body.blocks.length) return body;
  return { ...body, registers: inliner.registers, frameBytes: inliner.frameBytes, blocks: blocksOf(drafts) };
}

class Inliner {
  readonly registers: Register[];
  frameBytes: number;
  private size: number;

  constructor(
    private readonly caller: Callee,
    body: Body,
    private readonly bodies: ReadonlyMap<Callee, Body>,
  ) {
    this.registers = [...body.registers];
    this.frameBytes = body.frameBytes;
    this.size = sizeOf(body);
  }

  /** The blocks that take the place of one, starting with that one itself. */
  expand(first: DraftBlock): DraftBlock[] {
    const { instructions, terminator, targets } = first;
    const drafts = [first];
    let current = Object.assign(first, { instructions: [] as Instruction[] });
    for (const instruction of instructions) {
      const callee = instruction.op === 'call' ? this.worthCopying(instruction) : undefined;
      if (instruction.op !== 'call' || callee === undefined) {
        current.instructions.push(instruction);
        continue;
      }
      const rest: DraftBlock = { instructions: [], terminator, targets };
      const copied = this.copy(instruction, callee, rest);
      Object.assign(current, jumpTo(copied[0], instruction.site));
      drafts.push(...copied, (current = rest));
    }
    return drafts;
  }

  private worthCopying({ callee, args }: InstructionOf<'call'>): Body | undefined {
    const body = this.bodies.get(callee);
    if (body === undefined || body.homes.length > 0 || body.blocks.length > LARGEST_CALLEE) return undefined;
    // A loop outweighs its call. And HotSpot compiles a method again for each loop that it has to enter midway.
    if (loopHeadsOf(body).size > 0) return undefined;
    const size = sizeOf(body);
    const gains = args.some(({ kind }) => kind === 'frame') && callee !== this.caller;
    if (size > (gains ? LARGEST_CALLEE : callee === this.caller ? TINY_CALLEE : 0)) return undefined;
    const fitsFrame = body.frameBytes === 0 || this.frameBytes + body.frameBytes <= LARGEST_FRAME;
    if (this.size + size > LARGEST_CALLER || !fitsFrame) return undefined;
    this.size += size;
    return body;
  }

  /** The callee's blocks, with registers and a stretch of the frame of their own. Each return goes on to `rest`. */
  private copy({ dest, args, site: call }: InstructionOf<'call'>, callee: Body, rest: DraftBlock): DraftBlock[] {
    const own = callee.registers.map(({ type }) => addRegister(this.registers, type));
    const start = this.frameBytes;
    this.frameBytes += callee.frameBytes;
    const slots = new Map<Slot, Slot>();
    const rename = (operand: Operand): Operand => {
      if (operand.kind !== 'frame') return operand.kind === 'register' ? own[operand.id] : operand;
      const slot = slots.get(operand.slot) ?? { ...operand.slot };
      slots.set(operand.slot, slot);
      return { ...operand, offset: start + operand.offset, slot };
    };
    const sites = new Map<Site, InlinedSite>();
    const move = <Step extends Instruction | Terminator>(step: Step): Step => {
      const inner: InlinedSite = step.site;
      const site = sites.get(inner) ?? { ...call, inlined: [...(inner.inlined ?? []), inner] };
      sites.set(inner, site);
      const assigned = destinationOf(step);
      return Object.assign(mapInputs(step, rename), { site }, assigned && { dest: own[assigned.id] });
    };

    const drafts = draftsOf(callee.blocks);
    for (const draft of drafts) {
      draft.instructions = draft.instructions.map(move);
      const terminator = (draft.terminator = move(draft.terminator));
      if (terminator.op !== 'return') continue;
      if (dest && terminator.a) draft.instructions.push({ op: 'move', dest, a: terminator.a, site: call });
      Object.assign(draft, jumpTo(rest, call));
    }
    const arriving = callee.parameters.map(({ id }, at): Instruction => ({
      op: 'move',
      dest: own[id],
      a: args[at],
      site: call,
    }));
    drafts[0].instructions.unshift(...arriving);
    return drafts;
  }
}

function jumpTo(target: DraftBlock, site: Site): Pick<DraftBlock, 'terminator' | 'targets'> {
  return { terminator: { op: 'jump', targets: [0], site }, targets: [target] };
}
