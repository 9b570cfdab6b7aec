// Says which of two modules is simpler. No chain of ever simpler modules is endless, so reducing ends.

import { countOperations, hasShape, type Module, type Operation, targetsOf } from '../../mir/module.js';
import { OPCODES } from '../../mir/opcodes.js';

/** Counts, the one that matters most first. */
export type Size = readonly number[];

export function sizeOf(module: Module): Size {
  const { functions, types, symbols } = module;
  let [branches, work, dependencies, parts, digits] = [0, 0, 0, types.length + symbols.length, 0];
  for (const entry of types) if ('members' in entry) parts += entry.members.length + entry.methods.length;
  for (const { blocks, parameters, returns } of functions) {
    parts += blocks.length + parameters.length + Number(returns !== 'void');
    const operations = blocks.flatMap((block) => block.operations);
    const literals = new Set(operations.filter(isLiteral).map(({ result }) => result));
    const declared = operations.flatMap((operation) => (operation.opcode === 'declare' ? operation.name : []));
    parts += declared.length - new Set(declared).size;
    for (const operation of operations) {
      const { opcode, operands } = operation;
      if (opcode === 'jump-conditional') branches++;
      if (!isLiteral(operation)) work++;
      for (const operand of operands) if (!literals.has(operand)) dependencies++;
      parts += operands.length + targetsOf(operation).length;
      digits += weightOfConstant(operation);
    }
  }
  return [functions.length, branches, work, dependencies, countOperations(module), parts, digits];
}

function isLiteral({ opcode }: Operation): boolean {
  return OPCODES[opcode].family === 'literal';
}

function weightOfConstant(operation: Operation): number {
  if (hasShape(operation, 'string')) return operation.value.length;
  if (hasShape(operation, 'float')) return operation.digits.length + operation.digits.replace(/[0.]/g, '').length;
  if (!('value' in operation)) return 0;
  const bits = BigInt(operation.value).toString(2);
  return bits.length + bits.replaceAll('0', '').length;
}

export function isSmaller(a: Size, b: Size): boolean {
  const at = a.findIndex((count, index) => count !== b[index]);
  return at >= 0 && a[at] < b[at];
}
