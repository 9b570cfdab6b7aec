// Puts back into jcc's dump what its text form is known to lose, so that the loss isn't taken for a miscompilation.

import {
  type Definition,
  type Initializer,
  operandsOf,
  partsOf,
  type Program,
  type Scope,
  type Statement,
} from '../../frontend/typed.js';
import { type FunctionDefinition, hasShape, type Module, type Operation } from '../../mir/module.js';

export interface Restored {
  readonly module: Module;
  /** The dump's operations didn't line up with the source's. So a wrong result proves nothing. */
  readonly isGuessed: boolean;
}

/** The types of `sizeof`, the targets of typedefs, and the digits of floats after the sixth decimal. */
export function restoreLosses(dump: Module, source: Program): Restored {
  const types = dump.types.map((entry) =>
    entry.kind === 'primitive' && !entry.target ? { ...entry, target: targetOf(entry.name, source.root) } : entry,
  );
  const definitions = new Map(source.definitions.map((each) => [each.declaration.fullName, each]));
  const restored = dump.functions.map((each) => restoreFunction(each, definitions.get(each.name)));
  return {
    module: { ...dump, types, functions: restored.map(({ definition }) => definition) },
    isGuessed: restored.some(({ isGuessed }) => isGuessed),
  };
}

/** jcc names a typedef without its namespace. */
function targetOf(name: string, scope: Scope): string | undefined {
  for (const member of scope.names.values()) {
    const found = member.kind === 'namespace' && member.parent === scope ? targetOf(name, member) : undefined;
    const target = member.kind === 'typedef' && member.name === name ? member.type.name : found;
    if (target !== undefined && target !== name) return target;
  }
  return undefined;
}

/** The expressions of a function in the order in which jcc lowers them, which has a loop's step after its body. */
function inLoweringOrder({ body }: Definition): (Statement | Initializer)[] {
  const nodes: (Statement | Initializer)[] = [];
  const pending: typeof nodes = [body];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    const step = node.kind === 'loop' ? node.step : undefined;
    if (step) pending.push(step);
    for (const part of ('type' in node ? operandsOf(node) : partsOf(node)).toReversed())
      if (part !== step) pending.push(part);
  }
  return nodes;
}

function restoreFunction(
  dumped: FunctionDefinition,
  source: Definition | undefined,
): { definition: FunctionDefinition; isGuessed: boolean } {
  const nodes = source ? inLoweringOrder(source) : [];
  const measured = nodes.flatMap((node) => (node.kind === 'sizeof' ? node.measured.name : []));
  const floats = nodes.flatMap((node) => (node.kind === 'float' ? node.digits : []));
  const inOrder = dumped.blocks
    .flatMap(({ operations }) => operations)
    .sort((a, b) => Number(a.result?.slice(1) ?? 0) - Number(b.result?.slice(1) ?? 0));
  const replacements = new Map<Operation, Operation>();
  let isGuessed = false;
  for (const operation of inOrder) {
    if (operation.opcode === 'sizeof') replacements.set(operation, { ...operation, type: measured.shift() });
    if (!hasShape(operation, 'float')) continue;
    const rounded = (digits: string): number =>
      operation.type === 'f32' ? Math.fround(Number(digits)) : Number(digits);
    // A literal that matches none to six decimals is really wrong, and stays as it is.
    const at = floats.findIndex((digits) => Math.abs(rounded(digits) - Number(operation.digits)) <= 5.1e-7);
    isGuessed ||= at > 0;
    if (at >= 0) replacements.set(operation, { ...operation, digits: floats.splice(at, 1)[0] });
  }
  const blocks = dumped.blocks.map((block) => ({
    ...block,
    operations: block.operations.map((operation) => replacements.get(operation) ?? operation),
  }));
  return { definition: { ...dumped, blocks }, isGuessed: isGuessed || measured.length > 0 };
}
