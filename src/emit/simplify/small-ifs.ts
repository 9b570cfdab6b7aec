// Turns an `if` that only changes one integer into arithmetic, so that the processor has no branch to mispredict.
//
//     if (a < b) x = y          x += (y - x) & mask, where the mask is all ones if a - b is negative
//
// HotSpot has conditional moves, but uses none for a branch that goes one way in five turns of six.

import { countUses } from '../../lower/moves.js';
import { constant, destinationOf, isInteger, isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type {
  BinaryOperator,
  Body,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Scalar,
  Site,
} from '../../lower/program.js';
import { countArrivals } from '../../mir/graph.js';
import { addRegister, blocksOf, draftsOf } from './draft.js';

/** So many instructions may run although their `if` is false. */
const LONGEST_ARM = 3;
// prettier-ignore
const CHEAP: ReadonlySet<BinaryOperator> = new Set(['add', 'subtract', 'and', 'or', 'xor', 'shift-left', 'shift-right']);

export function withoutSmallIfs(body: Body): Body {
  const { writes } = countUses(body);
  const drafts = draftsOf(body.blocks);
  const arrivals = countArrivals(body.blocks.map(({ terminator }) => terminator.targets));
  const registers = [...body.registers];

  for (const draft of drafts) {
    const { instructions, terminator, targets } = draft;
    const test = instructions.at(-1);
    if (terminator.op !== 'branch' || test?.op !== 'compare' || test.dest !== terminator.a) continue;
    const [arm, after] = targets;
    const last = arm.instructions.at(-1);
    const variable = last && destinationOf(last);
    if (!variable || !isInteger(variable.type) || !isInteger(test.a.type)) continue;
    if (arrivals[terminator.targets[0]] !== 1 || arm.targets.length !== 1 || arm.targets[0] !== after) continue;
    const steps = arm.instructions.slice(0, -1);
    if (steps.length >= LONGEST_ARM || !arm.instructions.every(isCheap)) continue;
    if (steps.some((step) => writes[destinationOf(step)?.id ?? -1] !== 1)) continue;

    const out = new Arithmetic(registers, instructions, test.site);
    const mask = out.maskOf(test, variable.type);
    const changed = addRegister(registers, variable.type);
    instructions.push(...steps, Object.assign({ ...last }, { dest: changed }));
    out.binary('add', variable, out.binary('and', out.binary('subtract', changed, variable), mask), variable);
    Object.assign(draft, { terminator: arm.terminator, targets: [after] });
  }
  return registers.length === body.registers.length ? body : { ...body, registers, blocks: blocksOf(drafts) };
}

function isCheap(instruction: Instruction): boolean {
  return instruction.op === 'binary'
    ? CHEAP.has(instruction.operator)
    : instruction.op === 'move' || instruction.op === 'convert';
}

class Arithmetic {
  constructor(
    private readonly registers: Register[],
    private readonly instructions: Instruction[],
    private readonly site: Site,
  ) {}

  /** All ones if the comparison holds, or else zero. */
  maskOf({ comparison, a, b }: InstructionOf<'compare'>, type: Scalar): Operand {
    const isSwapped = comparison === 'greater' || comparison === 'less-equal';
    const [left, right] = (isSwapped ? [b, a] : [a, b]).map((side) => this.convert(side, 'u64'));
    let sign = this.binary('subtract', left, right);
    if (comparison === 'equal' || comparison === 'not-equal') {
      sign = this.binary('or', sign, this.binary('subtract', right, left));
    } else if (SIZE_OF[a.type] === 8) {
      // Where the top bits differ, the difference may overflow, and one of them has the answer.
      const answer = isSignedInteger(a.type) ? left : right;
      const correction = this.binary('and', this.binary('xor', left, right), this.binary('xor', sign, answer));
      sign = this.binary('xor', sign, correction);
    }
    const bit = this.binary('shift-right', sign, constant('u32', 63));
    const isOpposite = comparison === 'equal' || comparison === 'less-equal' || comparison === 'greater-equal';
    const mask = isOpposite
      ? this.binary('subtract', bit, constant('u64', 1))
      : this.binary('subtract', constant('u64', 0), bit);
    return this.convert(mask, type);
  }

  binary(operator: BinaryOperator, a: Operand, b: Operand, dest = addRegister(this.registers, a.type)): Operand {
    this.instructions.push({ op: 'binary', operator, dest, a, b, site: this.site });
    return dest;
  }

  private convert(a: Operand, type: Scalar): Operand {
    const dest = addRegister(this.registers, type);
    this.instructions.push({ op: 'convert', dest, a, site: this.site });
    return dest;
  }
}
