// Turns an optimized body into MIR again. Operations keep their names and their lines.

import { type Block, type FunctionDefinition, hasShape, type Operation, type Temporary } from '../mir/module.js';
import type { MutableFunction } from './function.js';
import type { Node } from './nodes.js';

export function writeBack({
  blocks,
  original,
  added,
}: MutableFunction): Pick<FunctionDefinition, 'blocks' | 'temporaries'> {
  const assigned = new Set<Temporary | undefined>();
  const written = blocks.flatMap(({ index, nodes, isRemoved }): Block[] => {
    for (const { source } of nodes) assigned.add(source.result);
    return isRemoved ? [] : [{ ...original.blocks[index].source, operations: nodes.map(operationOf) }];
  });
  const stated = added
    .filter(({ type }) => type.kind !== 'void')
    .map(({ source: { line, column, result = '' }, type }) => ({ line, column, name: result, type: type.name }));
  const temporaries = [...original.source.temporaries, ...stated].filter(({ name }) => assigned.has(name));
  return { blocks: written, temporaries };
}

function operationOf({ source, operands: nodes, block }: Node): Operation {
  const operands = nodes.map((node) => node.source.result ?? '');
  if (hasShape(source, 'blocks')) return { ...source, operands, targets: block.successors.map(({ label }) => label) };
  const isSame =
    operands.length === source.operands.length && operands.every((name, at) => name === source.operands[at]);
  return isSame ? source : { ...source, operands };
}
