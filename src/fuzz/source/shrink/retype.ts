// Puts one type of number for another, throughout a program.

import { convertNumber } from '../referee/numbers.js';
import { literal, type Node, type Replacements } from '../tree.js';
import { isNumber, type NumberType, partsOf, substitute, type Type } from '../types.js';

function isType(value: unknown): value is Type {
  return typeof value === 'object' && value !== null && 'family' in value;
}

export function numberTypesIn(nodes: readonly Node[]): NumberType[] {
  const types = nodes.flatMap((node) => Object.values(node).filter(isType));
  for (const type of types) types.push(...partsOf(type));
  return [...new Map(types.filter(isNumber).map((type) => [type.name, type])).values()];
}

export function retyping(nodes: readonly Node[], from: NumberType, to: NumberType): Replacements {
  const retyped = (node: Node): Node => {
    if (node.kind === 'literal' && node.type.name === from.name) return literal(to, convertNumber(node.value, to));
    const entries = Object.entries(node).map(([key, value]: [string, unknown]) => [
      key,
      isType(value) ? substitute(value, from, to) : value,
    ]);
    const changed = Object.fromEntries(entries) as Node;
    const convertsNothing =
      changed.kind === 'convert' && changed.type.name === substitute(changed.operand.type, from, to).name;
    return convertsNothing ? changed.operand : changed;
  };
  return new Map(nodes.map((node) => [node, [retyped(node)]]));
}
