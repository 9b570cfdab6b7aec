// The module being reduced, with what the edits need to know of it. It may be one that doesn't verify.

import type { Graph } from '../../mir/graph.js';
import { append } from '../../mir/lists.js';
import { type FunctionDefinition, hasShape, type Module, type Operation, type Temporary } from '../../mir/module.js';
import type { Type } from '../../mir/types.js';
import type { TypedOperation, VerifiedFunction, VerifiedModule } from '../../verify/verified.js';

export class Subject {
  readonly bodies: readonly IndexedFunction[];

  constructor(
    readonly module: Module,
    readonly verified: VerifiedModule | undefined,
  ) {
    this.bodies = module.functions.map((source, index) => new IndexedFunction(source, verified?.functions[index]));
  }

  /** The operations that name each function or global, and the bodies that they are in. */
  references(): Map<string, { body: IndexedFunction; operation: Operation }[]> {
    const found = new Map<string, { body: IndexedFunction; operation: Operation }[]>();
    for (const body of this.bodies) {
      for (const operation of body.operations) {
        const name = hasShape(operation, 'symbol') ? operation.name : body.typed(operation)?.symbol?.name;
        if (name !== undefined) append(found, name, { body, operation });
      }
    }
    return found;
  }
}

export class IndexedFunction {
  /** In the order of the text. */
  readonly operations: readonly Operation[];
  readonly definitions = new Map<Temporary, Operation>();
  private readonly users = new Map<Temporary, Operation[]>();
  private readonly facts = new Map<Operation, TypedOperation>();
  /** The declares, loads and undeclares of each variable. */
  readonly variables = new Map<unknown, Operation[]>();

  constructor(
    readonly source: FunctionDefinition,
    readonly verified: VerifiedFunction | undefined,
  ) {
    this.operations = source.blocks.flatMap((block) => block.operations);
    for (const block of verified?.blocks ?? []) for (const each of block.operations) this.facts.set(each.source, each);
    for (const operation of this.operations) {
      if (operation.result !== undefined) this.definitions.set(operation.result, operation);
      for (const operand of operation.operands) append(this.users, operand, operation);
      if (hasShape(operation, 'variable')) append(this.variables, this.variableOf(operation), operation);
    }
  }

  typed(operation: Operation): TypedOperation | undefined {
    return this.facts.get(operation);
  }

  typeOf(operation: Operation): Type | undefined {
    return this.facts.get(operation)?.type;
  }

  usersOf({ result }: Operation): readonly Operation[] {
    return (result === undefined ? undefined : this.users.get(result)) ?? [];
  }

  /** The key in `variables`: the declaration where the verifier found it, and otherwise the name. */
  variableOf(operation: Operation & { name: string }): unknown {
    return this.typed(operation)?.variable ?? operation.name;
  }

  /** The operations of reachable blocks, each after those that dominate it. Empty if the module doesn't verify. */
  inFlowOrder(): TypedOperation[] {
    const { verified } = this;
    return verified?.graph.order.flatMap((block) => verified.blocks[block].operations) ?? [];
  }
}

/** Whether `earlier` has run on every path to `later`. */
export function precedes(graph: Graph, earlier: TypedOperation, later: TypedOperation): boolean {
  return earlier.block === later.block ? earlier.index < later.index : graph.dominates(earlier.block, later.block);
}
