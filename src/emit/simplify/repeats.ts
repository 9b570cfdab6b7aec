// Replaces a read, or the check of an index, by the result of an earlier one on the only path to it.
//
// To HotSpot all of memory is one array, so any write makes it forget every read. And it takes long over each access.

import { destinationOf, inputsOf, SIZE_OF } from '../../lower/operands.js';
import type { Address, Body, Instruction, Operand, Register, Scalar } from '../../lower/program.js';
import { countArrivals } from '../../mir/graph.js';

/** Two operands that have the same number hold the same bits. */
type ValueNumber = number;

interface Result {
  readonly holder: Operand;
  readonly value: ValueNumber;
}

interface Content extends Result {
  /** The numbers of the address's base and index. */
  readonly start: string;
  readonly offset: number;
}

/** Each path has a copy of its own, so it forgets everything rather than grow past this. */
const MOST_KNOWN = 200;
// prettier-ignore
const CHANGES_MEMORY: ReadonlySet<Instruction['op']> = new Set(['copy', 'call', 'call-pointer', 'begin-variable', 'end-variable']);

export function withoutRepeats(body: Body): Body {
  const arrivals = countArrivals(body.blocks.map(({ terminator }) => terminator.targets));
  const numbers = new Map<string, ValueNumber>();
  const paths = new Map<number, Path>();
  const blocks = body.blocks.map(({ instructions, terminator }, at) => {
    const path = new Path(numbers, paths.get(at));
    for (const target of terminator.targets) if (arrivals[target] === 1) paths.set(target, path);
    return { instructions: instructions.map((instruction) => path.follow(instruction)), terminator };
  });
  const isSame = blocks.every(({ instructions }, at) =>
    instructions.every((each, index) => each === body.blocks[at].instructions[index]),
  );
  return isSame ? body : { ...body, blocks };
}

class Path {
  private readonly registers: Map<Operand, ValueNumber>;
  private readonly elements: Map<ValueNumber, Result>;
  private contents: readonly Content[];

  /** `numbers` has one for each formula in the function. */
  constructor(
    private readonly numbers: Map<string, ValueNumber>,
    before: Path | undefined,
  ) {
    const kept = before && before.registers.size + before.elements.size <= MOST_KNOWN ? before : undefined;
    this.registers = new Map(kept?.registers);
    this.elements = new Map(kept?.elements);
    this.contents = kept?.contents ?? [];
  }

  /** Takes note of the instruction, and gives what should run in its place. */
  follow(instruction: Instruction): Instruction {
    if (instruction.op === 'write') this.write(instruction.address, instruction.a);
    if (CHANGES_MEMORY.has(instruction.op)) this.contents = [];
    const dest = destinationOf(instruction);
    if (dest === undefined) return instruction;
    const earlier = instruction.op === 'read' ? this.read(instruction.address, dest) : this.compute(instruction, dest);
    return earlier ? { op: 'move', dest, a: earlier, site: instruction.site } : instruction;
  }

  private read(address: Address, dest: Register): Operand | undefined {
    const [start, { offset }] = [this.startOf(address), address];
    const known = this.contents.find(
      (each) => each.start === start && each.offset === offset && each.holder.type === dest.type && this.holds(each),
    );
    const value = known?.value ?? this.fresh();
    this.registers.set(dest, value);
    if (!known) this.remember({ start, offset, holder: dest, value });
    return known?.holder;
  }

  private write(address: Address, holder: Operand): void {
    const [start, { offset }] = [this.startOf(address), address];
    const written = { start, offset, holder, value: this.valueOf(holder) };
    this.contents = this.contents.filter((other) => endsBefore(other, written) || endsBefore(written, other));
    this.remember(written);
  }

  private remember(content: Content): void {
    this.contents = [content, ...this.contents.slice(0, MOST_KNOWN)];
  }

  private compute(instruction: Instruction, dest: Register): Operand | undefined {
    const value = instruction.op === 'move' ? this.valueOf(instruction.a) : this.resultOf(instruction, dest.type);
    const known = this.elements.get(value);
    const earlier = instruction.op === 'element' && known && this.holds(known) ? known.holder : undefined;
    this.registers.set(dest, value);
    if (instruction.op === 'element' && !earlier) this.elements.set(value, { holder: dest, value });
    return earlier;
  }

  private resultOf(instruction: Instruction, type: Scalar): ValueNumber {
    const formula = formulaOf(instruction);
    if (formula === undefined) return this.fresh();
    const inputs = inputsOf(instruction).map((input) => this.valueOf(input));
    return this.numberFor(`${type} ${formula} ${inputs.join()}`);
  }

  private startOf({ base, index }: Address): string {
    return `${this.valueOf(base)} ${index ? this.valueOf(index) : ''}`;
  }

  private holds({ holder, value }: Result): boolean {
    return this.valueOf(holder) === value;
  }

  private valueOf(operand: Operand): ValueNumber {
    if (operand.kind === 'constant')
      return this.numberFor(`${operand.type} ${Object.is(operand.value, -0) ? '-0' : operand.value}`);
    if (operand.kind === 'static') return this.numberFor(`static ${operand.target.id}`);
    if (operand.kind === 'frame') return this.numberFor(`frame ${operand.offset}`);
    const value = this.registers.get(operand) ?? this.fresh();
    this.registers.set(operand, value);
    return value;
  }

  private fresh(): ValueNumber {
    return this.numberFor(`unknown ${this.numbers.size}`);
  }

  private numberFor(formula: string): ValueNumber {
    const value = this.numbers.get(formula) ?? this.numbers.size;
    this.numbers.set(formula, value);
    return value;
  }
}

function endsBefore(first: Content, second: Content): boolean {
  return first.start === second.start && first.offset + SIZE_OF[first.holder.type] <= second.offset;
}

/** What decides the result, besides the inputs and its type. Only what an address can be made of has a formula. */
function formulaOf(instruction: Instruction): string | undefined {
  if (instruction.op === 'binary') return instruction.operator;
  if (instruction.op === 'convert') return `convert ${instruction.a.type}`;
  if (instruction.op === 'advance') return `advance ${instruction.stride}`;
  if (instruction.op === 'element') return `element ${instruction.stride} ${instruction.length}`;
  return instruction.op === 'locate' ? `locate ${instruction.address.offset}` : undefined;
}
