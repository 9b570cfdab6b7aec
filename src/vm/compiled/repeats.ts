// Removes an instruction that repeats an earlier one, as the second `a[i]` of `if (a[i] < least) least = a[i]` does.
//
// The earlier one has made the same checks. V8 would share plain arithmetic by itself, but never a read. What is known
// is carried along a piece, and into each piece that can be reached from nowhere else.

import { destinationOf, inputsOf, mapInputs, stepsOf } from '../../lower/operands.js';
import type { Instruction, Operand } from '../../lower/program.js';
import { type FlatBody, graphOf } from './inline.js';

/** Repeats lie close together, and this keeps the pass linear. */
const MOST_REMEMBERED = 16;

type Computation = Instruction & { readonly op: 'move' | 'binary' | 'advance' | 'element' | 'read' };

/** A computation whose destination and inputs have not been assigned since. */
interface Fact {
  readonly instruction: Computation;
  readonly inputs: readonly Operand[];
}

const CHANGES_MEMORY = new Set(['write', 'copy', 'clear', 'begin-variable', 'end-variable', 'call', 'call-pointer']);

export function removeRepeats(body: FlatBody): FlatBody {
  const pieces = [...body.pieces];
  const { order, predecessors } = graphOf(pieces);
  const atEnd: (readonly Fact[])[] = [];
  for (const index of order) {
    const known = new Known(predecessors[index].length === 1 ? atEnd[predecessors[index][0]] : []);
    pieces[index] = { ...pieces[index], instructions: pieces[index].instructions.map(known.simplify) };
    atEnd[index] = known.facts;
  }
  const used = new Set<Operand>();
  for (const step of stepsOf(pieces)) for (const input of inputsOf(step)) used.add(input);
  const isNeeded = (instruction: Instruction): boolean => instruction.op !== 'move' || used.has(instruction.dest);
  return { ...body, pieces: pieces.map((piece) => ({ ...piece, instructions: piece.instructions.filter(isNeeded) })) };
}

class Known {
  constructor(public facts: readonly Fact[]) {}

  readonly simplify = (old: Instruction): Instruction => {
    const renamed = old.op === 'end-variable' ? old : mapInputs(old, this.originalOf);
    const instruction = isComputation(renamed) ? this.withoutRepeat(renamed) : renamed;
    const dest = destinationOf(instruction);
    const changesMemory = CHANGES_MEMORY.has(instruction.op);
    const holds = ({ instruction: { op, dest: result }, inputs }: Fact): boolean =>
      !(changesMemory && op === 'read') && !(dest && (result === dest || inputs.includes(dest)));
    const facts = this.facts.slice(-MOST_REMEMBERED).filter(holds);
    if (isComputation(instruction)) {
      const inputs = inputsOf(instruction);
      if (!inputs.includes(instruction.dest)) facts.push({ instruction, inputs });
    }
    this.facts = facts;
    return instruction;
  };

  private withoutRepeat(instruction: Computation): Computation {
    const { dest, site } = instruction;
    const inputs = inputsOf(instruction);
    const earlier = this.facts.find(
      (fact) =>
        isSameWork(fact.instruction, instruction) && inputs.every((input, at) => isSame(input, fact.inputs[at])),
    );
    return earlier ? { op: 'move', dest, a: earlier.instruction.dest, site } : instruction;
  }

  private readonly originalOf = (input: Operand): Operand => {
    const copy = this.facts.find(({ instruction }) => instruction.dest === input && instruction.op === 'move');
    return copy?.inputs[0].kind === 'register' ? copy.inputs[0] : input;
  };
}

function isComputation(instruction: Instruction): instruction is Computation {
  const { op } = instruction;
  return op === 'move' || op === 'binary' || op === 'advance' || op === 'element' || op === 'read';
}

/** Whether they are alike but for their inputs and destinations. */
function isSameWork(a: Computation, b: Computation): boolean {
  if (a.op !== b.op || a.dest.type !== b.dest.type) return false;
  if (a.op === 'binary' && b.op === 'binary') return a.operator === b.operator;
  if (a.op === 'advance' && b.op === 'advance') return a.stride === b.stride;
  if (a.op === 'element' && b.op === 'element') return a.stride === b.stride && a.length === b.length;
  if (a.op !== 'read' || b.op !== 'read') return false;
  return a.address.offset === b.address.offset && !a.address.index === !b.address.index;
}

function isSame(a: Operand, b: Operand): boolean {
  if (a.kind === 'constant' && b.kind === 'constant') return a.type === b.type && Object.is(a.value, b.value);
  if (a.kind === 'frame' && b.kind === 'frame') return a.slot === b.slot && a.offset === b.offset;
  return a.kind === 'static' && b.kind === 'static' ? a.target === b.target : a === b;
}
