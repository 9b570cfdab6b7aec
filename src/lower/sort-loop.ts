// Makes `qsort` call its comparator from a loop in the caller, so that no engine has to call back from its library.
//
//     qsort(base, count, size, compare)          only begins the sort
//     result = 0
//   head:
//     pair = qsort$next(result)
//     if pair == SORTED goto rest
//     result = compare(base + low(pair), base + high(pair))
//     goto head
//   rest:
//
// All of it has the call's site and no probe. So the sort adds no depth, steps or stops, and a fault is at the call.

import { PRIMITIVES } from '../mir/types.js';
import { COMPARATOR, NEXT_COMPARISON, SORTED } from './library.js';
import type { Linker } from './link.js';
import { constant, scalarOf } from './operands.js';
import type {
  BasicBlock,
  Callee,
  DefinedFunction,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Scalar,
  Terminator,
} from './program.js';

type Call = InstructionOf<'call' | 'call-pointer'>;

export function addSortLoops(linker: Linker): void {
  const sorts = linker.statics.filter((each): each is Callee => each.kind === 'library' && each.name === 'qsort');
  if (sorts.length === 0) return;
  const type = { ...sorts[0].type, returns: PRIMITIVES.i64, parameters: [PRIMITIVES.i32] };
  const { site } = sorts[0];
  const signature = linker.types.signatureOf(type);
  const next = linker.addStatic((id): Callee => ({
    kind: 'library',
    id,
    name: NEXT_COMPARISON,
    type,
    signature,
    site,
  }));
  const sortOf = (call: Call): Callee | undefined =>
    sorts.find((sort) => (call.op === 'call' ? call.callee === sort : call.signature === sort.signature));
  for (const defined of linker.functions) new SortLoops(defined, linker, next).add(sortOf);
}

class SortLoops {
  private readonly registers: Register[];
  private readonly blocks: BasicBlock[] = [];

  constructor(
    private readonly owner: DefinedFunction,
    private readonly linker: Linker,
    private readonly next: Callee,
  ) {
    this.registers = [...owner.body.registers];
  }

  add(sortOf: (call: Call) => Callee | undefined): void {
    const { body } = this.owner;
    const { blocks } = this;
    const starts: number[] = [];
    const ends: number[] = [];
    for (const { instructions, terminator } of body.blocks) {
      starts.push(blocks.length);
      let pending: Instruction[] = [];
      for (const instruction of instructions) {
        const sort = 'args' in instruction ? sortOf(instruction) : undefined;
        if (sort && 'args' in instruction) pending = this.addLoop(pending, instruction, sort);
        else pending.push(instruction);
      }
      ends.push(blocks.push({ instructions: pending, terminator }) - 1);
    }
    if (blocks.length === body.blocks.length) return;
    for (const end of ends) {
      const { instructions, terminator } = blocks[end];
      const targets = terminator.targets.map((target) => starts[target]);
      blocks[end] = { instructions, terminator: { ...terminator, targets } as unknown as Terminator };
    }
    Object.assign(this.owner, { body: { ...body, registers: this.registers, blocks } });
  }

  /** Ends the block that has these instructions so far. Gives the first instructions of the block after the loop. */
  private addLoop(before: Instruction[], call: Call, sort: Callee): Instruction[] {
    const { site, args } = call;
    const comparator = sort.type.parameters[COMPARATOR];
    if (comparator.kind !== 'function') throw new Error('qsort was linked without a comparator');
    const [head, turn, rest] = [1, 2, 3].map((distance) => this.blocks.length + distance);
    const [result, pair] = [this.register('i32'), this.register('i64')];
    // The loop still reads the arguments, and the call's destination may be one of them.
    const dest = call.dest && this.register(call.dest.type);

    before.push({ ...call, dest }, { op: 'move', dest: result, a: constant('i32', 0), site });
    const isSort = this.register('bool');
    if (call.op === 'call-pointer') {
      const b: Operand = { kind: 'static', type: 'pointer', target: sort };
      before.push({ op: 'compare', comparison: 'equal', dest: isSort, a: call.a, b, site });
    }
    const enter: Terminator =
      call.op === 'call'
        ? { op: 'jump', targets: [head], site }
        : { op: 'branch', a: isSort, targets: [head, rest], site };
    this.blocks.push({ instructions: before, terminator: enter });

    const goesOn = this.register('bool');
    this.blocks.push({
      instructions: [
        { op: 'call', dest: pair, callee: this.next, args: [result], site },
        { op: 'compare', comparison: 'not-equal', dest: goesOn, a: pair, b: constant('i64', SORTED), site },
      ],
      terminator: { op: 'branch', a: goesOn, targets: [turn, rest], site },
    });

    const [bits, shifted, answer] = [
      this.register('u64'),
      this.register('u64'),
      this.register(scalarOf(comparator.returns)),
    ];
    const [low, high] = [this.register('i32'), this.register('i32')];
    const [left, right] = [this.register('pointer'), this.register('pointer')];
    const signature = this.linker.types.signatureOf(comparator);
    this.blocks.push({
      instructions: [
        { op: 'convert', dest: bits, a: pair, site },
        { op: 'binary', operator: 'shift-right', dest: shifted, a: bits, b: constant('u32', 32), site },
        { op: 'convert', dest: low, a: bits, site },
        { op: 'convert', dest: high, a: shifted, site },
        { op: 'advance', dest: left, a: args[0], b: low, stride: 1, site },
        { op: 'advance', dest: right, a: args[0], b: high, stride: 1, site },
        { op: 'call-pointer', dest: answer, a: args[COMPARATOR], signature, args: [left, right], site },
        { op: 'convert', dest: result, a: answer, site },
      ],
      terminator: { op: 'jump', targets: [head], site },
    });
    return call.dest && dest ? [{ op: 'move', dest: call.dest, a: dest, site }] : [];
  }

  private register(type: Scalar): Register {
    const register: Register = { kind: 'register', type, id: this.registers.length };
    this.registers.push(register);
    return register;
  }
}
