// Decides from a function's text whether a byte that it reads is only stored again, and so may be uninitialized.

import { readsOperand } from '../../mir/opcodes.js';
import type { TypedOperation, Variable, VerifiedFunction } from '../../verify/verified.js';

export function isOnlyStored(read: TypedOperation, owner: VerifiedFunction): boolean {
  const operations = owner.blocks.flatMap((block) => block.operations);
  const holders = new Set([read]);
  for (const holder of holders) {
    for (const user of operations) {
      const { opcode } = user.source;
      if (!user.operands.some((operand, at) => operand === holder && readsOperand(opcode, at))) continue;
      if (opcode !== 'store') return false;
      holders.add(user);
      const { variable } = user.operands[0];
      const isPlain = variable?.type.kind === 'integer' && !variable.isAddressTaken;
      if (isPlain) for (const load of loadsReached(user, variable, owner)) holders.add(load);
    }
  }
  return true;
}

/** Whether some store puts a byte that is only moved into the variable, or into a part of it. */
export function takesMovedBytes(variable: Variable, owner: VerifiedFunction): boolean {
  const stores = owner.blocks.flatMap(({ operations }) => operations.filter(({ source }) => source.opcode === 'store'));
  const takers = new Set([variable]);
  for (const taker of takers) {
    for (const { operands, type } of stores) {
      if (operands[0].variable !== taker || type.kind !== 'integer' || type.size !== 1) continue;
      let read = operands[1];
      while (read.source.opcode === 'store') read = read.operands[1];
      if (!read.isPlace || !isOnlyStored(read, owner)) continue;
      if (read.variable === undefined) return true;
      takers.add(read.variable);
    }
  }
  return false;
}

/** The loads that can see what a store has put in a variable. */
function loadsReached(
  store: TypedOperation,
  variable: Variable,
  { blocks, graph }: VerifiedFunction,
): TypedOperation[] {
  const loads: TypedOperation[] = [];
  const after = (operation: TypedOperation): TypedOperation[] => {
    const { operations } = blocks[operation.block];
    const next = operations.at(operations.indexOf(operation) + 1);
    return next ? [next] : graph.successors[operation.block].map((block) => blocks[block].operations[0]);
  };
  const reached = new Set(graph.isReachable(store.block) ? after(store) : []);
  for (const operation of reached) {
    const { opcode } = operation.source;
    if (opcode === 'load' && operation.variable === variable) loads.push(operation);
    const target = opcode === 'store' ? operation.operands[0] : opcode === 'declare' ? operation : undefined;
    if (target?.variable !== variable) for (const next of after(operation)) reached.add(next);
  }
  return loads;
}
