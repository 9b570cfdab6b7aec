// Edits of single operations: removing them, and giving their users something simpler.

import { append } from '../../mir/lists.js';
import { type Constant, literalOf } from '../../mir/literal.js';
import { hasShape, type Operation } from '../../mir/module.js';
import { isTerminator, OPCODES } from '../../mir/opcodes.js';
import { isPointerOrReference, isScalar, type Type } from '../../mir/types.js';
import type { TypedOperation } from '../../verify/verified.js';
import type { FunctionPlan } from './function-plan.js';
import type { Pass } from './plan.js';
import { blankValue, smallConstant } from './stand-ins.js';
import { type IndexedFunction, precedes } from './subject.js';

export type BodyEdit = (plan: FunctionPlan) => void;

/** Makes a pass of a function that lists the edits of one body. */
export function inEachBody(list: (body: IndexedFunction) => (BodyEdit | undefined)[]): Pass {
  return ({ bodies }) =>
    bodies.flatMap((body) => list(body).flatMap((edit) => (edit ? [(plan) => edit(plan.for(body))] : [])));
}

export function atEachOperation(editOf: (operation: Operation, body: IndexedFunction) => BodyEdit | undefined): Pass {
  return inEachBody((body) => body.operations.map((operation) => editOf(operation, body)));
}

function isStatement(operation: Operation, body: IndexedFunction): boolean {
  return !isTerminator(operation.opcode) && body.usersOf(operation).length === 0;
}

/** Removing a statement takes the expressions that fed it along. */
export const removeStatements = atEachOperation((operation, body) =>
  isStatement(operation, body) && operation.opcode !== 'undeclare' ? (plan) => plan.removed.add(operation) : undefined,
);

export const removeUndeclares = atEachOperation((operation) =>
  operation.opcode === 'undeclare' ? (plan) => plan.removed.add(operation) : undefined,
);

/** While two variables share a name, the first can't lose its `undeclare`. */
export const renameNamesakes = inEachBody((body) => {
  const seen = new Set<string>();
  return [...body.variables.values()].map((uses) => {
    const declaration = uses.find(({ opcode }) => opcode === 'declare');
    if (!declaration || !('name' in declaration) || seen.size < seen.add(declaration.name).size) return undefined;
    return (plan) => {
      const name = plan.fresh(declaration.name);
      for (const use of uses) if (hasShape(use, 'variable')) plan.replaced.set(use, [{ ...use, name }]);
    };
  });
});

export const removeExpressions = atEachOperation((operation, body) =>
  body.usersOf(operation).length > 0 && OPCODES[operation.opcode].family !== 'literal'
    ? (plan) => plan.removed.add(operation)
    : undefined,
);

/** Removes an operation but keeps its operands, one of which may be the division that faults. */
export const peelOperations = atEachOperation((operation, body) => {
  if (operation.operands.length === 0) return undefined;
  return (plan) => {
    plan.removed.add(operation);
    for (const name of operation.operands) {
      const operand = body.definitions.get(name);
      if (operand && operand.operands.length > 0) plan.spared.add(operand);
    }
  };
});

/** Only a module that doesn't verify has operations after a terminator, or can do without one. */
export const removeTerminators = atEachOperation((operation, body) =>
  isTerminator(operation.opcode) && !body.verified ? (plan) => plan.replaced.set(operation, []) : undefined,
);

export const blankExpressions = atEachOperation((operation, body) => {
  const [type, { result }] = [body.typeOf(operation), operation];
  if (!type || type.kind === 'anonymous' || result === undefined || isStatement(operation, body)) return undefined;
  // A call through null would be a second, misleading fault.
  if (type.kind === 'function' || operation.opcode === 'literal-null' || body.typed(operation)?.constant !== undefined)
    return undefined;
  return (plan) => plan.replaced.set(operation, blankValue(type, result, operation, plan));
});

function canStandFor(candidate: TypedOperation, operation: TypedOperation): boolean {
  return candidate.type === operation.type && candidate.source.result !== undefined;
}

function useInstead(operation: TypedOperation, other: TypedOperation | undefined): BodyEdit | undefined {
  const [name, target] = [operation.source.result, other?.source.result];
  if (name === undefined || target === undefined) return undefined;
  return (plan) => {
    plan.aliases.set(name, { target, asPlace: other?.isPlace === true });
    if (OPCODES[operation.source.opcode].family === 'call') plan.replaced.set(operation.source, []);
  };
}

/** How many operands of operands are searched for one of the right type. */
const OPERANDS_SEARCHED = 24;

/** Skips an operation: its users take the first, second or third value of that type that it was computed from. */
export function bypass(choice: number): Pass {
  return atEachOperation((operation, body) => {
    const typed = body.typed(operation);
    if (!typed || body.usersOf(operation).length === 0) return undefined;
    const sources = new Set(typed.operands);
    for (const { operands } of sources) {
      if (sources.size < OPERANDS_SEARCHED) for (const operand of operands) sources.add(operand);
    }
    // A place that is only stored into may well be uninitialized.
    const isValue = ({ constant, isRead }: TypedOperation): boolean =>
      constant === undefined && (isRead || typed.isPlace);
    return useInstead(typed, [...sources].filter((source) => canStandFor(source, typed) && isValue(source)).at(choice));
  });
}

/** How many earlier operations are tried for one that dominates. */
const EARLIER_SEARCHED = 16;

/** The latest item whose operation has run on every path to `at`. */
function latestBefore<Item extends { at: TypedOperation }>(
  items: readonly Item[] | undefined,
  at: TypedOperation,
  { verified }: IndexedFunction,
): Item | undefined {
  return items?.slice(-EARLIER_SEARCHED).findLast((item) => verified && precedes(verified.graph, item.at, at));
}

/** Gives an operation's users the latest earlier value with the same key. */
function reuseEarlier(keyOf: (operation: TypedOperation) => unknown): Pass {
  return inEachBody((body) => {
    const seen = new Map<unknown, { at: TypedOperation }[]>();
    return body.inFlowOrder().map((operation) => {
      if (operation.source.result === undefined || operation.type.kind === 'void') return undefined;
      const key = keyOf(operation);
      const earlier = latestBefore(seen.get(key), operation, body)?.at;
      append(seen, key, { at: operation });
      if (!earlier || !canStandFor(earlier, operation) || isStatement(operation.source, body)) return undefined;
      return useInstead(operation, earlier);
    });
  });
}

export const reuseSameType = reuseEarlier(({ type }) => type);

export const reuseSameExpression = reuseEarlier(({ source, type }) => {
  const detail =
    'name' in source ? source.name : 'value' in source ? source.value : 'digits' in source && source.digits;
  return [source.opcode, type.name, detail, ...source.operands].join(' ');
});

const LONGEST_PATH = 200;

/** Spells the way to a place, such as `*p.next[2]`. Places with one spelling are likely to be the same memory. */
function pathOf(operation: TypedOperation, paths: Map<TypedOperation, string>): string {
  const { source, constant, operands } = operation;
  const parts = operands.map((operand) => paths.get(operand));
  if (constant !== undefined) return String(constant);
  if (source.opcode === 'dot') return `${parts[0]}.${source.name}`;
  if (source.opcode === 'array-index') return `${parts[0]}[${parts[1]}]`;
  const path = 'name' in source ? `${source.opcode} ${source.name}` : `${source.opcode}(${parts.join()})`;
  return path.length > LONGEST_PATH ? (source.result ?? '') : path;
}

/** Gives the readers of a place the value last stored there. It may well be wrong: the test decides. */
export const forwardStores = inEachBody((body) => {
  const paths = new Map<TypedOperation, string>();
  const stores = new Map<string | undefined, { at: TypedOperation; value: TypedOperation }[]>();
  return body.inFlowOrder().map((operation) => {
    const { source, operands } = operation;
    paths.set(operation, pathOf(operation, paths));
    if (source.opcode === 'store') {
      const [place, value] = operands;
      append(stores, paths.get(place), { at: operation, value });
      if (hasShape(value.source, 'fields')) {
        value.source.fields.forEach((field, index) => {
          append(stores, `${paths.get(place)}.${field}`, { at: operation, value: value.operands[index] });
        });
      }
    }
    if (!operation.isPlace || (isScalar(operation.type) && !operation.isRead)) return undefined;
    const value = latestBefore(stores.get(paths.get(operation)), operation, body)?.value;
    const [name, target] = [source.result, value?.source.result];
    if (!value || name === undefined || target === undefined) return undefined;
    const isCast = isPointerOrReference(value.type) && value.type !== operation.type;
    if (value.type !== operation.type && !isCast) return undefined;
    return (plan) => {
      plan.aliases.set(name, { target, asPlace: false });
      if (isCast && value.source.opcode === 'addressof') plan.statedTypes.set(target, operation.type.name);
    };
  });
});

export const dropFields = inEachBody((body) =>
  body.operations.flatMap((operation) => {
    if (!hasShape(operation, 'fields')) return [];
    return operation.fields.map(
      (field): BodyEdit =>
        (plan) =>
          dropField(operation, field, plan),
    );
  }),
);

export function dropField(structure: Operation, field: string, plan: FunctionPlan): void {
  const current = plan.replaced.get(structure)?.at(0) ?? structure;
  if (!hasShape(current, 'fields') || !current.fields.includes(field)) return;
  const index = current.fields.indexOf(field);
  const [fields, operands] = [current.fields.toSpliced(index, 1), current.operands.toSpliced(index, 1)];
  plan.replaced.set(structure, [{ ...current, fields, operands }]);
  if (current.result !== undefined) plan.statedTypes.set(current.result, undefined);
}

function simplerConstants(value: Constant, type: Type): (Constant | undefined)[] {
  const small = [smallConstant(type, 0), smallConstant(type, 1)];
  if (typeof value !== 'bigint') return [...small, typeof value === 'number' ? Math.trunc(value) : undefined];
  const roundOnly = 1n << BigInt((value < 0n ? -value : value).toString(2).length - 1);
  return [...small, value < 0n ? -1n : value === roundOnly ? value / 2n : roundOnly];
}

/** Choice 0 is zero or no text, 1 is one or the first half, and 2 is a rounder number or the second half. */
export function simplifyConstants(choice: 0 | 1 | 2): Pass {
  return atEachOperation((operation, body) => {
    if (hasShape(operation, 'string') && operation.value !== '') {
      const [text, half] = [operation.value, operation.value.length >> 1];
      const value = ['', text.slice(0, half), text.slice(half)][choice];
      return (plan) => plan.replaced.set(operation, [{ ...operation, value }]);
    }
    const typed = body.typed(operation);
    if (typed?.constant === undefined || !Number(typed.constant)) return undefined;
    const value = simplerConstants(typed.constant, typed.type)[choice];
    if (value === undefined || value === typed.constant) return undefined;
    return (plan) => plan.replaced.set(operation, [literalOf(value, typed.type, operation.result, operation)]);
  });
}
