// Turns a verified function into steps, and works out what the proofs want to know of its variables beforehand.

import { get, type IntMap, set, union } from '../../analysis/int-map.js';
import { findLoops } from '../../analysis/loops.js';
import { solveBackward } from '../../analysis/solver.js';
import type { Callee, DefinedFunction } from '../../lower/program.js';
import { append } from '../../mir/lists.js';
import { hasShape } from '../../mir/module.js';
import { OPCODES, readsOperand } from '../../mir/opcodes.js';
import { isAggregate, isPointerOrReference, isScalar, PRIMITIVES, type Type } from '../../mir/types.js';
import type { ModuleSymbol, TypedOperation, Variable } from '../../verify/verified.js';
import type { Procedure, Slot, Step } from './procedure.js';

/** The type of a slot that holds a place. */
const PLACE: Type = { kind: 'reference', name: 'void&', size: 8, align: 8, target: PRIMITIVES.void };

let procedureCount = 0;

export function procedureOf(callee: DefinedFunction, resolve: (symbol: ModuleSymbol) => Callee | Slot): Procedure {
  const { blocks, graph, variables, parameters, type } = callee.source;
  const procedure: Procedure = {
    id: procedureCount++,
    callee,
    blocks: blocks.map(() => []),
    slots: [],
    parameters: [],
    namesakes: [],
    resultSlot: -1,
    size: 0,
    loops: findLoops(graph),
    live: [],
  };
  const slotOf = placeVariables(procedure, variables);
  for (const { index } of parameters) procedure.parameters.push(slotOf[index]);
  procedure.resultSlot = procedure.slots.push({ type: type.returns, isFlag: true }) - 1;
  const steps = new Array<Step>(blocks.reduce((count, { operations }) => count + operations.length, 0));
  procedure.size = steps.length;
  for (const block of graph.order) {
    let lastEnd = -1;
    for (const operation of blocks[block].operations) {
      const named = operation.symbol
        ? resolve(operation.symbol)
        : operation.variable && slotOf[operation.variable.index];
      const step = (steps[operation.index] = stepOf(operation, procedure, named, steps));
      procedure.blocks[block].push(step);
      noteUses(step, lastEnd);
      if (OPCODES[step.opcode].family === 'scope' && operation.variable?.isAddressTaken) lastEnd = operation.index;
      else if (step.opcode === 'declare' && hasNamesakes(procedure, step.slot)) lastEnd = operation.index;
    }
  }
  classifyVariables(procedure);
  return procedure;
}

/** Variables of one name get neighbouring slots, because a `declare` ends whichever of them is still there. */
function placeVariables({ slots, namesakes }: Procedure, variables: readonly Variable[]): Slot[] {
  const byName = new Map<string, Variable[]>();
  for (const variable of variables) append(byName, variable.name, variable);
  const slotOf = new Array<Slot>(variables.length);
  for (const group of byName.values()) {
    const range = [slots.length, slots.length + group.length - 1] as const;
    for (const { index, type, name, at, isAddressTaken } of group) {
      slotOf[index] = slots.push({ type, variable: { name, at, isAddressTaken } }) - 1;
      namesakes.push(range);
    }
  }
  return slotOf;
}

function hasNamesakes({ namesakes }: Procedure, slot: Slot | undefined): boolean {
  return slot !== undefined && namesakes[slot][0] !== namesakes[slot][1];
}

function stepOf(
  operation: TypedOperation,
  procedure: Procedure,
  named: Callee | Slot | undefined,
  steps: Step[],
): Step {
  const { source, type } = operation;
  const { opcode } = source;
  let operands = operation.symbol ? [] : operation.operands.map(({ index }) => steps[index]);
  let members: number[] | undefined;
  if (source.opcode === 'dot' && !operation.symbol) members = [positionOf(operands[0].type, source.name)];
  const stored = opcode === 'store' ? operands[1].operation.source : undefined;
  if (stored && hasShape(stored, 'fields')) {
    members = stored.fields.map((name) => positionOf(type, name));
    operands = [operands[0], ...operands[1].operands];
  }
  const whole = operation.isPlace && (opcode === 'dot' || opcode === 'array-index') ? operands[0] : undefined;
  return {
    operation,
    opcode,
    type,
    procedure,
    operands,
    slot: typeof named === 'number' ? named : whole?.slot,
    callee: typeof named === 'object' ? named : undefined,
    members,
    isRaw: opcode === 'dereference' ? operands[0].type.kind === 'pointer' : (whole?.isRaw ?? false),
    isCompared: false,
    valueSlot: -1,
    placeSlot: -1,
  };
}

const POSITIONS = new WeakMap<Type, ReadonlyMap<string, number>>();

function positionOf(owner: Type, name: string): number {
  let positions = POSITIONS.get(owner);
  if (positions === undefined) {
    const names = owner.kind === 'class' ? [...owner.members.keys()] : [];
    POSITIONS.set(owner, (positions = new Map(names.map((each, position) => [each, position]))));
  }
  return positions.get(name) ?? 0;
}

/** `lastEnd` is the latest operation of the step's block that may end a variable that something refers to. */
function noteUses(step: Step, lastEnd: number): void {
  const { opcode, operands, operation, procedure } = step;
  const { family } = OPCODES[opcode];
  operands.forEach((operand, position) => {
    const isPlace = operand.operation.isPlace && !readsOperand(opcode, position);
    const holdsAddress = isPlace || isAggregate(operand.type) || isPointerOrReference(operand.type);
    const isKept = operand.operation.block !== operation.block || (holdsAddress && operand.operation.index < lastEnd);
    if (isKept && isPlace && operand.placeSlot < 0) operand.placeSlot = procedure.slots.push({ type: PLACE }) - 1;
    if (isKept && !isPlace && operand.valueSlot < 0)
      operand.valueSlot = procedure.slots.push({ type: operand.type }) - 1;
    if (family !== 'order' && family !== 'equality') return;
    for (let source = operand; ; source = source.operands[0]) {
      source.isCompared = true;
      if (OPCODES[source.opcode].family !== 'conversion') break;
    }
  });
}

/** The scalar variable that the step loads or stores as a whole. */
function scalarVariableOf({ opcode, operands, slot, type }: Step): Slot | undefined {
  if (!isScalar(type)) return undefined;
  if (opcode === 'store') return operands[0].opcode === 'load' ? operands[0].slot : undefined;
  return opcode === 'load' ? slot : undefined;
}

function isComputedFrom(step: Step, slot: Slot, depth: number): boolean {
  if (step.opcode === 'load') return step.slot === slot;
  const { family } = OPCODES[step.opcode];
  const isComputed = family === 'arithmetic' || family === 'shift' || family === 'bitwise' || family === 'conversion';
  return isComputed && depth > 0 && step.operands.some((operand) => isComputedFrom(operand, slot, depth - 1));
}

function classifyVariables(procedure: Procedure): void {
  const { slots, blocks } = procedure;
  for (const steps of blocks) {
    for (const step of steps) {
      const slot = scalarVariableOf(step);
      if (slot === undefined) continue;
      const info = slots[slot];
      if (step.opcode === 'load') {
        info.hasLiveness ||= step.type.kind === 'reference' || (step.operation.isRead && step.operation.mayBeUnset);
        continue;
      }
      const value = step.operands[1];
      const isOutcome = value.opcode === 'literal-int' || value.opcode === 'function-call';
      info.isFlag = step.type.kind === 'bool' || (info.isFlag !== false && isOutcome && step.type.kind === 'integer');
      info.isCounter ||= step.type.kind === 'integer' && isComputedFrom(value, slot, 4);
    }
  }
  for (const info of slots) {
    if (info.variable) info.hasLiveness = !info.variable.isAddressTaken && (info.hasLiveness === true || info.isFlag);
  }
  if (blocks.length > 1 && slots.some(({ hasLiveness }) => hasLiveness)) procedure.live = findLive(procedure);
}

function findLive({ blocks, slots, callee }: Procedure): IntMap<true>[] {
  const before = new Array<IntMap<true>>(blocks.length).fill(undefined);
  solveBackward<IntMap<true>>(callee.source.graph, {
    atExit: undefined,
    join: union,
    transfer(block, live) {
      for (const step of blocks[block].toReversed()) {
        const slot = step.opcode === 'declare' ? step.slot : scalarVariableOf(step);
        if (slot === undefined || !slots[slot].hasLiveness) continue;
        if (step.opcode !== 'load') live = set(live, slot, undefined);
        else if (step.operation.isRead) live = set(live, slot, true);
      }
      return (before[block] = live);
    },
  });
  return before;
}

/** Whether the slot's value at the start of the block can matter. */
export function isLive({ slots, live }: Procedure, slot: Slot, block: number): boolean {
  return slots.at(slot)?.hasLiveness !== true || slot < 0 || get(live[block], slot) === true;
}
