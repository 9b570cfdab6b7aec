// The simplifications that a generated tree offers. Each keeps its types, and `repair` sees to what else it breaks.

import type { Trace } from '../referee/evaluate.js';
import {
  assignment,
  binary,
  childrenOf,
  dereference,
  type Expression,
  type FunctionItem,
  isComparison,
  isExpression,
  isPlace,
  itemsOf,
  literal,
  MAIN,
  type Node,
  type NodeOf,
  nodesOf,
  type Program,
  type Replacements,
  type Statement,
  typeOfFunction,
} from '../tree.js';
import { BOOL, isNumber, type Type, U32 } from '../types.js';

export interface Subject {
  readonly program: Program;
  readonly nodes: readonly Node[];
  readonly trace: Trace;
}

export type Edit = (replacements: Replacements) => void;
/** Lists every edit of one kind that the program offers, in the order of the text. */
export type Pass = (subject: Subject) => Edit[];

function replace(node: Node, ...by: Node[]): Edit {
  return (replacements) => replacements.set(node, by);
}

function all(...edits: Edit[]): Edit {
  return (replacements) => edits.forEach((edit) => edit(replacements));
}

/** The statements that stand in lists. */
export function statementsOf(nodes: readonly Node[]): Statement[] {
  const listed = new Set<Node>(
    nodes.flatMap((node) =>
      'body' in node ? [...node.body, ...(node.kind === 'if' ? (node.otherwise ?? []) : [])] : [],
    ),
  );
  return nodes.filter((node): node is Statement => listed.has(node));
}

/** The expressions of a statement, without those of the statements in it. */
export function ownExpressions(statement: Node): Expression[] {
  return childrenOf(statement)
    .filter(isExpression)
    .flatMap((child) => nodesOf(child).filter(isExpression));
}

/** The expressions whose value is used, and not their place. */
export function valuesOf({ nodes }: Pick<Subject, 'nodes'>): Expression[] {
  const places = new Set(nodes.map((node) => (node.kind === 'address' ? node.operand : 'place' in node && node.place)));
  return nodes.filter(isExpression).filter((node) => !places.has(node));
}

/** A truth is written as a comparison, and what has no literal as a division. */
export function constant(type: Type, value: unknown): Expression | undefined {
  if (type.family === 'bool' && value !== undefined) return binary('==', literal(U32, 1), literal(U32, Number(value)));
  if (!isNumber(type) || (typeof value !== 'bigint' && typeof value !== 'number')) return undefined;
  if (typeof value === 'bigint' || Number.isFinite(value)) return literal(type, value);
  return binary('/', literal(type, Number.isNaN(value) ? 0 : Math.sign(value)), literal(type, 0));
}

export const removeUnexecuted: Pass = ({ nodes, trace }) => [
  all(
    ...statementsOf(nodes)
      .filter((each) => !trace.has(each))
      .map((each) => replace(each)),
  ),
];

export const removeStatements: Pass = ({ nodes }) => statementsOf(nodes).map((statement) => replace(statement));

export const removeItems: Pass = ({ program }) =>
  program.items.filter(({ id }) => id !== MAIN).map((item) => replace(item));

export const removeParts: Pass = ({ nodes }) =>
  nodes.flatMap((node) => {
    switch (node.kind) {
      case 'define class':
      case 'define enum':
      case 'switch':
        return childrenOf(node).flatMap((part) => (isExpression(part) ? [] : replace(part)));
      case 'if':
        return node.otherwise ? replace(node, { ...node, otherwise: undefined, style: undefined }) : [];
      case 'declare':
        return node.value
          ? replace(node, { ...node, value: undefined, style: node.style === 'typedef' ? node.style : undefined })
          : [];
      case 'define global':
        return node.value ? replace(node, { ...node, value: undefined }) : [];
      default:
        return [];
    }
  });

/** Puts one of a statement's bodies in its place. */
export function unwrap(choice: 0 | -1): Pass {
  return ({ nodes }) =>
    statementsOf(nodes).flatMap((node) => {
      const bodies = node.kind === 'switch' ? node.cases.map(({ body }) => body) : 'body' in node ? [node.body] : [];
      if (node.kind === 'if' && node.otherwise) bodies.push(node.otherwise);
      const start = node.kind === 'for' && node.start ? [node.start] : [];
      return bodies.length > -choice ? replace(node, ...start, ...(bodies.at(choice) ?? [])) : [];
    });
}

export const useObservedValues: Pass = (subject) =>
  valuesOf(subject).flatMap((node) => {
    const value = node.kind === 'literal' ? undefined : constant(node.type, subject.trace.get(node));
    return value ? replace(node, value) : [];
  });

export function useConstant(value: 0 | 1): Pass {
  return (subject) =>
    valuesOf(subject).flatMap((node) => {
      const simple = constant(node.type, value);
      return simple ? replace(node, simple) : [];
    });
}

/** Puts the nearest part that has an expression's type in its place. */
export function useOperand(choice: 0 | -1): Pass {
  const nearest = (node: Node, type: Type): Node[] =>
    childrenOf(node).flatMap((child) =>
      isExpression(child) && child.type.name === type.name ? child : nearest(child, type),
    );
  return (subject) =>
    valuesOf(subject).flatMap((node) => {
      const parts = nearest(node, node.type).filter(({ kind }) => kind !== 'initializer');
      return parts.length > -choice ? replace(node, ...parts.splice(choice, 1)) : [];
    });
}

function show(value: Expression): Statement {
  if (isNumber(value.type)) return { kind: 'print', value };
  if (value.type.family !== 'bool') return { kind: 'evaluate', value };
  return { kind: 'if', condition: value, body: [{ kind: 'print', value: literal(U32, 1) }] };
}

/** Replaces a statement by one that just prints a part of it. */
export const printDirectly: Pass = ({ nodes }) =>
  statementsOf(nodes).flatMap((statement) =>
    ownExpressions(statement).flatMap((part) => {
      if (part.kind === 'initializer' || part.kind === 'local' || (part.kind === 'literal' && isNumber(part.type)))
        return [];
      const isCompound = part.kind === 'assign' && part.operator !== undefined;
      const plain = isCompound ? [replace(statement, show(binary(part.operator, part.place, part.value)))] : [];
      return [replace(statement, show(part)), replace(statement, { kind: 'evaluate', value: part }), ...plain];
    }),
  );

/** A failure to compile needs no output. */
export const stopPrinting: Pass = ({ nodes }) =>
  nodes.flatMap((node) => (node.kind === 'print' ? replace(node, { kind: 'evaluate', value: node.value }) : []));

export const inlineVariables: Pass = ({ program }) =>
  itemsOf(program, 'define function').flatMap((item) => {
    const nodes = nodesOf(item);
    return statementsOf(nodes).flatMap((node) => {
      if (node.kind !== 'declare' || !node.value) return [];
      const { id, type, value } = node;
      if (value.kind === 'initializer' || (value.kind === 'convert' && type.family === 'reference')) return [];
      const uses = nodes.filter((each) => each.kind === 'local' && each.id === id && each.type.name === type.name);
      if (uses.some((use) => nodesOf(value).includes(use))) return [];
      return all(replace(node), ...uses.map((use) => replace(use, structuredClone(value))));
    });
  });

/** `T v; v = e;` becomes `T v = e;`. */
export const mergeDeclarations: Pass = ({ nodes }) =>
  statementsOf(nodes).flatMap((node, at, statements) => {
    const next = statements.at(at + 1);
    if (node.kind !== 'declare' || next?.kind !== 'evaluate' || next.value.kind !== 'assign') return [];
    const { place, operator, value } = next.value;
    if (operator || place.kind !== 'local' || place.id !== node.id || place.type.name !== node.type.name) return [];
    return all(replace(node, { ...node, value }), replace(next));
  });

export function unusedName(nodes: readonly Node[]): string {
  return `v${1 + Math.max(0, ...nodes.map((node) => ('id' in node ? Number(/^v(\d+)/.exec(node.id)?.[1] ?? 0) : 0)))}`;
}

/** Gives a member, an element or the like a variable of its own, from the statement where it first stands. */
export const localizePlaces: Pass = ({ program, trace }) =>
  itemsOf(program, 'define function').flatMap((item) => {
    const nodes = nodesOf(item);
    const keyOf = (node: Node): string =>
      nodesOf(node)
        .map((each) => ('id' in each ? each.id : each.kind))
        .join();
    const places = nodes
      .filter(isExpression)
      .filter((node) => isPlace(node) && node.kind !== 'local' && isNumber(node.type));
    const id = unusedName(nodes);
    return [...new Set(places.map(keyOf))].map((key) => {
      const uses = places.filter((place) => keyOf(place) === key);
      const [{ type }] = uses;
      const declaration: Statement = { kind: 'declare', id, type, value: constant(type, trace.get(uses[0]) ?? 1) };
      const same = uses.filter((use) => use.type.name === type.name);
      return all(
        replace(item, { ...item, body: [declaration, ...item.body] }),
        ...same.map((use) => replace(use, { kind: 'local', type, id })),
      );
    });
  });

/** Puts a function's body before a statement that calls it, and drops the function. */
export const inlineCalls: Pass = ({ program, nodes }) =>
  statementsOf(nodes).flatMap((statement) =>
    ownExpressions(statement).flatMap((call) => {
      if (call.kind !== 'call') return [];
      const { callee } = call;
      const item = itemsOf(program, 'define function').find(({ id }) => callee.kind === 'function' && id === callee.id);
      return item && !nodesOf(item).includes(call) ? inline(statement, call, item, unusedName(nodes)) : [];
    }),
  );

function inline(statement: Statement, call: NodeOf<'call'>, item: FunctionItem, fresh: string): Edit {
  const inside = nodesOf(item);
  // Its variables get new names, since the caller may have the same.
  const renamed = (id: string): string => `${fresh}${id.replace(/\D/g, '')}`;
  const args = call.args.slice(call.args.length - item.parameters.length);
  const parameters = item.parameters.map(({ id, type }, at): Statement => ({
    kind: 'declare',
    id: renamed(id),
    type,
    value: args[at],
  }));
  const edits = inside.flatMap((node) => {
    if (node.kind === 'local' || node.kind === 'declare') return replace(node, { ...node, id: renamed(node.id) });
    if (node.kind !== 'field' || call.isOnReceiver) return [];
    const receiver = structuredClone(call.args[0]);
    const object = receiver.kind === 'address' ? receiver.operand : dereference(receiver);
    return replace(node, { kind: 'member', type: node.type, object, id: node.id });
  });
  const last = item.body.at(-1);
  const result = last?.kind === 'return' ? last.value : undefined;
  const body = item.body.filter((each) => each !== last || each.kind !== 'return');
  const rest = result ? [{ ...statement }] : [];
  return all(
    replace(item),
    replace(statement, ...parameters, ...body, ...rest),
    ...edits,
    ...(result ? [replace(call, result)] : []),
  );
}

/** Makes a function's body that of `main`, with its parameters as variables. */
export const promoteFunctions: Pass = ({ program }) => {
  const functions = itemsOf(program, 'define function');
  const main = functions.find(({ id }) => id === MAIN);
  return functions.flatMap((item) => {
    if (main === undefined || item === main) return [];
    const parameters = item.parameters.map(({ id, type }): Statement => ({
      kind: 'declare',
      id,
      type,
      value: constant(type, 1),
    }));
    const body: Statement[] = item.isUnsafe ? [{ kind: 'block', isUnsafe: true, body: item.body }] : item.body;
    const returns = nodesOf(item).filter((node) => node.kind === 'return' && node.value?.type.name !== U32.name);
    return (replacements) => {
      if (replacements.has(main)) return;
      replacements.set(item, []).set(main, [{ ...main, body: [...parameters, ...body] }]);
      for (const node of returns) replacements.set(node, [{ kind: 'return', value: literal(U32, 0) }]);
    };
  });
};

/** A change to a function's signature, carried into the calls that name it. */
function resign(nodes: readonly Node[], item: FunctionItem, changed: FunctionItem, dropped?: number): Edit {
  const type = typeOfFunction(changed);
  const calls = nodes.flatMap((node) => {
    if (node.kind !== 'call' || node.callee.kind !== 'function' || node.callee.id !== item.id) return [];
    const args = node.args.filter((_, at) => at - (node.args.length - item.parameters.length) !== dropped);
    const isOnReceiver = changed.method ? node.isOnReceiver : undefined;
    // Where the result is used, the call keeps its old type, and so gives way to a stand-in.
    const isDropped = nodes.some((each) => each.kind === 'evaluate' && each.value === node);
    return replace(node, {
      ...node,
      type: isDropped ? type.returns : node.type,
      callee: { ...node.callee, type },
      args,
      isOnReceiver,
    });
  });
  return all(replace(item, changed), ...calls);
}

export const simplifySignatures: Pass = ({ program, nodes }) =>
  itemsOf(program, 'define function').flatMap((item) => {
    const { parameters, method, isUnsafe, returns } = item;
    const edits = parameters.map((_, at) =>
      resign(nodes, item, { ...item, parameters: parameters.toSpliced(at, 1) }, at),
    );
    if (isUnsafe) edits.push(resign(nodes, item, { ...item, isUnsafe: false }));
    if (method && method.role !== 'destructor') edits.push(resign(nodes, item, { ...item, method: undefined }, -1));
    if (returns.name !== U32.name && method?.role !== 'destructor')
      edits.push(resign(nodes, item, { ...item, returns: U32 }));
    return edits;
  });

export const dropStyles: Pass = ({ nodes }) =>
  nodes.flatMap((node) => {
    if ('style' in node && node.style) return replace(node, { ...node, style: undefined });
    if (node.kind === 'block' && node.isUnsafe) return replace(node, { ...node, isUnsafe: false });
    if (node.kind === 'string' && node.text.length > 1)
      return [node.text.slice(1), node.text.slice(0, -1)].map((text) => replace(node, { ...node, text }));
    return [];
  });

export const leaveNamespaces: Pass = ({ program }) =>
  program.items.flatMap((item) => {
    const plain =
      item.kind === 'define function' ? { ...item, space: [], namesake: undefined } : { ...item, space: [] };
    return item.space.length > 0 ? replace(item, plain) : [];
  });

/** Puts the commonest construct of its kind in a construct's place. That also shows what a failure doesn't need. */
export const useCommonConstructs: Pass = ({ nodes }) =>
  nodes.flatMap((node) => {
    switch (node.kind) {
      case 'binary': {
        const { operator, left, right } = node;
        if (isComparison(operator)) return operator === '==' ? [] : replace(node, { ...node, operator: '==' });
        return left.type.name === right.type.name && isNumber(left.type) && operator !== '+'
          ? replace(node, { ...node, operator: '+' })
          : [];
      }
      case 'assign': {
        const { operator, place, value } = node;
        return operator
          ? replace(node, { ...node, operator: undefined, value: binary(operator, structuredClone(place), value) })
          : [];
      }
      case 'evaluate': {
        if (node.value.kind !== 'increment') return [];
        const { operator, place, type } = node.value;
        const one = literal(isNumber(type) ? type : U32, 1);
        return replace(node, assignment(place, binary(operator === '++' ? '+' : '-', structuredClone(place), one)));
      }
      case 'dereference':
        return node.operand.kind === 'address' ? replace(node, node.operand.operand) : [];
      case 'while':
        return replace(node, { kind: 'if', condition: node.condition, body: node.body });
      case 'for': {
        const { start, condition = literal(BOOL, true), step, body } = node;
        const steps: Statement[] = step ? [{ kind: 'evaluate', value: step }] : [];
        return replace(node, ...(start ? [start] : []), { kind: 'while', condition, body: [...body, ...steps] });
      }
      case 'switch':
        return node.cases.map(({ body }) =>
          replace(node, { kind: 'if', condition: binary('==', literal(U32, 1), literal(U32, 1)), body }),
        );
      default:
        return [];
    }
  });
