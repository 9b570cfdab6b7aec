// Finds the bytes that a function only moves, as a hand-written copy or swap does.
//
// Such a byte may be uninitialized, like the padding of a class. It is lowered as a class of one byte would be, so that
// its state is carried along, and the fault comes when something uses it.

import { readsOperand } from '../mir/opcodes.js';
import type { TypedOperation, Variable, VerifiedFunction } from '../verify/verified.js';

export interface CarriedBytes {
  /** The places whose reading doesn't fault on an uninitialized byte. */
  readonly reads: ReadonlySet<TypedOperation>;
  /** The variables that such a byte may be stored in. */
  readonly variables: ReadonlySet<Variable>;
}

export const NO_CARRIED_BYTES: CarriedBytes = { reads: new Set(), variables: new Set() };

function isByte({ type }: Pick<Variable, 'type'>): boolean {
  return type.kind === 'integer' && type.size === 1;
}

export function findCarriedBytes(source: VerifiedFunction): CarriedBytes {
  const stores: TypedOperation[] = [];
  for (const { operations } of source.blocks) {
    for (const each of operations) if (each.source.opcode === 'store' && isByte(each)) stores.push(each);
  }
  const moves = stores.filter((store) => store.operands[1].isPlace || store.operands[1].source.opcode === 'store');
  if (moves.length === 0) return NO_CARRIED_BYTES;

  const used = findUsed(source, stores);
  const [reads, variables] = [new Set<TypedOperation>(), new Set<Variable>()];
  for (let count = -1; count < variables.size;) {
    count = variables.size;
    for (const store of moves) {
      const read = originOf(store);
      if (!read.isPlace || used.has(read) || (read.variable && !variables.has(read.variable))) continue;
      reads.add(read);
      const { variable } = store.operands[0];
      if (variable) variables.add(variable);
    }
  }
  return { reads, variables };
}

/** The value of a `store` is that of its second operand. */
function originOf(value: TypedOperation): TypedOperation {
  while (value.source.opcode === 'store') value = value.operands[1];
  return value;
}

/** The bytes whose value matters: those that anything but a store takes, and those stored in a variable on the way. */
function findUsed(source: VerifiedFunction, stores: readonly TypedOperation[]): Set<TypedOperation> {
  const { blocks, graph } = source;
  const used = new Set<TypedOperation>();
  for (const { operations } of blocks) {
    for (const {
      source: { opcode },
      operands,
    } of operations) {
      if (opcode === 'store') continue;
      operands.forEach((operand, at) => isByte(operand) && readsOperand(opcode, at) && used.add(originOf(operand)));
    }
  }
  const isStore = new Set(stores);
  /** By variable: the blocks at whose end its value is known to matter. */
  const searched = new Map<Variable, Set<number>>();
  // A set's iterator also visits what is added along the way.
  for (const load of used) {
    const { variable } = load;
    if (variable === undefined || !isByte(variable) || variable.isAddressTaken) continue;
    const seen = searched.get(variable) ?? new Set<number>();
    searched.set(variable, seen);
    const pending = [{ block: load.block, end: load.index - blocks[load.block].operations[0].index }];
    for (const { block, end } of pending) {
      const { operations } = blocks[block];
      const sets = (each: TypedOperation): boolean =>
        each.variable === variable
          ? each.source.opcode === 'declare'
          : isStore.has(each) && each.operands[0].variable === variable;
      let at = end - 1;
      while (at >= 0 && !sets(operations[at])) at--;
      if (at >= 0) used.add(originOf(operations[at]));
      for (const earlier of at >= 0 ? [] : graph.predecessors[block]) {
        if (!seen.has(earlier)) pending.push({ block: earlier, end: blocks[earlier].operations.length });
        seen.add(earlier);
      }
    }
  }
  return used;
}
