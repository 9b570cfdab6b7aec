// Numbers each function's temporaries and blocks from 0 again, which closes the gaps that reducing leaves.

import { ENTRY_LABEL, type FunctionDefinition, hasShape, type Module, type Operation } from '../../mir/module.js';

export function renumber(module: Module): Module {
  return { ...module, functions: module.functions.map(renumberFunction) };
}

/** Gives each name that it sees a new one, in turn. */
export function renamer(make: (old: string, count: number) => string): (old: string) => string {
  const names = new Map<string, string>();
  return (old) => {
    let name = names.get(old);
    if (name === undefined) names.set(old, (name = make(old, names.size)));
    return name;
  };
}

export function renamed(
  original: Operation,
  temporary: (old: string) => string,
  label: (old: string) => string,
): Operation {
  const operation = {
    ...original,
    operands: original.operands.map(temporary),
    result: original.result && temporary(original.result),
  };
  return hasShape(operation, 'blocks') ? { ...operation, targets: operation.targets.map(label) } : operation;
}

function renumberFunction(definition: FunctionDefinition): FunctionDefinition {
  const [temporary, label] = [renamer((_, count) => `_${count}`), renamer((_, count) => `BB${count}`)];
  label(ENTRY_LABEL);
  for (const block of definition.blocks) label(block.label);
  const blocks = definition.blocks.map((block) => ({
    ...block,
    label: label(block.label),
    operations: block.operations.map((operation) => renamed(operation, temporary, label)),
  }));
  const temporaries = definition.temporaries
    .map((binding) => ({ ...binding, name: temporary(binding.name) }))
    .sort((a, b) => Number(a.name.slice(1)) - Number(b.name.slice(1)));
  return { ...definition, blocks, temporaries };
}
