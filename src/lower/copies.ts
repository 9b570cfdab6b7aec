// Works out how long each copy of a class or an array is needed, and which copies need not be made at all.

import { readsOperand } from '../mir/opcodes.js';
import { isAggregate } from '../mir/types.js';
import type { TypedOperation, VerifiedFunction } from '../verify/verified.js';

export interface CopyPlan {
  /** For each operation: the copies that it is the last to use. Those used outside their block are never listed. */
  readonly lastUses: ReadonlyMap<TypedOperation, readonly TypedOperation[]>;
  /** Places whose memory can't change before their value's last use. */
  readonly unchanged: ReadonlySet<TypedOperation>;
  /** Copies that are passed to a function, or a part of which is. */
  readonly passed: ReadonlySet<TypedOperation>;
}

const CHANGES_MEMORY = new Set(['store', 'function-call', 'destructor', 'declare']);

export function planCopies({ blocks, graph }: VerifiedFunction): CopyPlan {
  /** The operations that made the copies which a value shares its memory with. */
  const owners = new Map<TypedOperation, readonly TypedOperation[]>();
  const lives = new Map<TypedOperation, { last: TypedOperation; changesBefore: number; isChanged: boolean }>();
  const escaped = new Set<TypedOperation>();
  const passed = new Set<TypedOperation>();
  let changes = 0;

  for (const block of graph.order) {
    for (const operation of blocks[block].operations) {
      const { source, operands, type, isPlace } = operation;
      const { opcode } = source;
      const used = (index: number): readonly TypedOperation[] =>
        (readsOperand(opcode, index) || !operands[index].isPlace ? owners.get(operands[index]) : undefined) ?? [];
      for (let index = 0; owners.size > 0 && index < operands.length; index++) {
        for (const owner of used(index)) {
          const life = lives.get(owner);
          if (opcode === 'function-call' || opcode === 'destructor') passed.add(owner);
          if (life === undefined || owner.block !== block) escaped.add(owner);
          if (life === undefined) continue;
          life.last = operation;
          // Storing one field of an anonymous structure may change what another is copied from.
          life.isChanged ||= changes > life.changesBefore || opcode === 'anonymous-structure';
        }
      }
      if (CHANGES_MEMORY.has(opcode)) changes++;

      if (opcode === 'anonymous-structure') {
        owners.set(
          operation,
          operands.flatMap((_, index) => used(index)),
        );
      } else if (isAggregate(type) && (isPlace || opcode === 'function-call' || opcode === 'destructor')) {
        owners.set(operation, [operation]);
        lives.set(operation, { last: operation, changesBefore: changes, isChanged: !isPlace });
      } else if (isAggregate(type)) {
        owners.set(operation, used(opcode === 'store' ? 1 : 0));
      }
    }
  }

  const lastUses = new Map<TypedOperation, TypedOperation[]>();
  const unchanged = new Set<TypedOperation>();
  for (const [owner, { last, isChanged }] of lives) {
    if (escaped.has(owner)) continue;
    if (!isChanged) unchanged.add(owner);
    const list = lastUses.get(last);
    if (list) list.push(owner);
    else lastUses.set(last, [owner]);
  }
  return { lastUses, unchanged, passed };
}
