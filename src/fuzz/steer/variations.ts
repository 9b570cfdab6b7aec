// Makes programs that differ from a reduced one in a single respect. Which of them still fail shows what a bug needs.

import { repair } from '../source/repair.js';
import { constant, ownExpressions, statementsOf, unusedName, valuesOf } from '../source/shrink/edits.js';
import { numberTypesIn, retyping } from '../source/shrink/retype.js';
import { binary, type BinaryOperator, literal, type Node, nodesOf, type Program, rewrite } from '../source/tree.js';
import { BOOL, isInteger, NUMBERS, type NumberType, U32 } from '../source/types.js';

const SIBLINGS: Partial<Record<BinaryOperator, BinaryOperator>> = {
  '-': '+',
  '*': '+',
  '/': '%',
  '%': '+',
  '&': '^',
  '^': '&',
  '|': '&',
  '<<': '>>',
  '>>': '<<',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
  '==': '<=',
  '&&': '||',
  '||': '&&',
};

type Change = readonly (readonly [Node, readonly Node[]])[];

export function variationsOf(program: Program): Program[] {
  const nodes = nodesOf(program);
  const changes = [
    ...retypings(nodes),
    ...swaps(nodes),
    ...renamings(nodes),
    ...extractions(nodes),
    ...wrappings(nodes),
  ];
  return changes.flatMap((change) => repair(rewrite(program, new Map(change))) ?? []);
}

/** An integer type of the same size, or one of the next size. */
function retypings(nodes: readonly Node[]): Change[] {
  const isNext = (a: NumberType, b: NumberType): boolean =>
    a.family === b.family
      ? b.bits === (a.bits === 64 ? 32 : 2 * a.bits)
      : a.bits === b.bits && (isInteger(a) ? isInteger(b) : b.family === 'signed');
  return numberTypesIn(nodes)
    .filter(({ name }) => name !== U32.name)
    .flatMap((from) => NUMBERS.filter((to) => isNext(from, to)).map((to) => [...retyping(nodes, from, to)]));
}

/** Another operator, number or statement of the same kind. */
function swaps(nodes: readonly Node[]): Change[] {
  return nodes.flatMap((node): Change[] => {
    const by = (other: Node): Change[] => [[[node, [other]]]];
    switch (node.kind) {
      case 'binary': {
        const operator = node.left.type.family === 'bool' && node.operator === '==' ? '!=' : SIBLINGS[node.operator];
        const isOfConstants = node.operator === '==' && node.left.kind === 'literal' && node.right.kind === 'literal';
        return operator && !isOfConstants && (operator !== '<=' || 'bits' in node.left.type)
          ? by({ ...node, operator })
          : [];
      }
      case 'assign':
        return node.operator && node.value.type.name === node.type.name
          ? by({ ...node, operator: node.operator === '+' ? '-' : '+' })
          : [];
      case 'string':
        return by({ ...node, text: 'a' });
      case 'literal':
        if (node.style === 'character') return by({ ...node, value: 97n });
        return Math.abs(Number(node.value)) > 2 && !node.style
          ? by(literal(node.type, 2 * Math.sign(Number(node.value))))
          : [];
      case 'break':
      case 'continue':
        return by({ kind: node.kind === 'break' ? 'continue' : 'break' });
      case 'if':
        return node.otherwise
          ? []
          : by({ kind: 'while', condition: binary('==', literal(U32, 1), literal(U32, 0)), body: node.body });
      default:
        return [];
    }
  });
}

/** A variable that has the name of an earlier one gets its own. */
function renamings(nodes: readonly Node[]): Change[] {
  const declarations = nodes.filter((node) => node.kind === 'declare');
  const id = unusedName(nodes);
  return declarations.flatMap((declaration, index): Change[] => {
    if (!declarations.slice(0, index).some((earlier) => earlier.id === declaration.id)) return [];
    const named = nodes
      .slice(nodes.indexOf(declaration))
      .filter((node) => node.kind === 'declare' || node.kind === 'local');
    return [named.filter((node) => node.id === declaration.id).map((node) => [node, [{ ...node, id }]])];
  });
}

/** A value goes by way of a variable. */
function extractions(nodes: readonly Node[]): Change[] {
  const values = new Set(valuesOf({ nodes }));
  const id = unusedName(nodes);
  return statementsOf(nodes).flatMap((statement) =>
    ownExpressions(statement).flatMap((value): Change[] => {
      const { kind, type } = value;
      const isPlain =
        kind === 'local' ||
        kind === 'function' ||
        (kind === 'literal' && type.name === U32.name && Number(value.value) < 2);
      if (isPlain || !values.has(value) || type.family === 'void' || kind === 'initializer') return [];
      const declaration: Node = { kind: 'declare', id, type, value: structuredClone(value) };
      return [
        [
          [statement, [declaration, { ...statement }]],
          [value, [{ kind: 'local', type, id }]],
        ],
      ];
    }),
  );
}

/** A statement goes into an `if` whose condition holds. */
function wrappings(nodes: readonly Node[]): Change[] {
  return statementsOf(nodes).flatMap((statement): Change[] => {
    const condition = constant(BOOL, true);
    const isLast =
      statement.kind === 'return' &&
      nodes.some((node) => node.kind === 'define function' && node.body.at(-1) === statement);
    return condition && !isLast && statement.kind !== 'label'
      ? [[[statement, [{ kind: 'if', condition, body: [{ ...statement }] }]]]]
      : [];
  });
}
