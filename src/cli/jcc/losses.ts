// Puts back into jcc's dump what its text form is known to lose, so that the loss isn't taken for a miscompilation.

import { type Definition, type Program, type Scope, walk } from '../../frontend/typed.js';
import { type FunctionDefinition, hasShape, type Module, type Operation } from '../../mir/module.js';

export interface Restored {
  readonly module: Module;
  /** Something was matched by its position alone, or could not be restored. So a wrong result proves nothing. */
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

function restoreFunction(
  dumped: FunctionDefinition,
  source: Definition | undefined,
): { definition: FunctionDefinition; isGuessed: boolean } {
  const nodes = source ? [...walk(source.body)] : [];
  const measured = nodes.flatMap((node) => (node.kind === 'sizeof' ? node.measured.name : []));
  const floats = nodes.flatMap((node) => (node.kind === 'float' ? node : []));
  // jcc numbers its temporaries in the order of the text, but for the third clause of a `for`.
  const inOrder = dumped.blocks
    .flatMap(({ operations }) => operations)
    .sort((a, b) => Number(a.result?.slice(1) ?? 0) - Number(b.result?.slice(1) ?? 0));
  const replacements = new Map<Operation, Operation>();
  let isGuessed = new Set(measured).size > 1;
  for (const operation of inOrder) {
    if (operation.opcode === 'sizeof' && operation.type === undefined)
      replacements.set(operation, { ...operation, type: measured.shift() });
    if (!hasShape(operation, 'float')) continue;
    const rounded = (digits: string): number =>
      operation.type === 'f32' ? Math.fround(Number(digits)) : Number(digits);
    const fitting = floats.filter(
      ({ type, digits }) =>
        type.name === operation.type && Math.abs(rounded(digits) - Number(operation.digits)) <= 5.1e-7,
    );
    if (fitting.length === 0) continue;
    isGuessed ||= fitting.some(({ digits }) => !Object.is(rounded(digits), rounded(fitting[0].digits)));
    replacements.set(operation, { ...operation, digits: floats.splice(floats.indexOf(fitting[0]), 1)[0].digits });
  }
  const blocks = dumped.blocks.map((block) => ({
    ...block,
    operations: block.operations.map((operation) => replacements.get(operation) ?? operation),
  }));
  return { definition: { ...dumped, blocks }, isGuessed };
}
