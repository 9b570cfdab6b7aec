// Edits that shorten the way a pointer takes. MIR casts only by a store into a variable, so each cast is three
// operations, and no edit that keeps types as they are can skip one.

import { SPELLING } from '../../mir/type-syntax.js';
import { isPointerOrReference, type Type } from '../../mir/types.js';
import type { TypedOperation } from '../../verify/verified.js';
import { atEachOperation } from './operation-edits.js';
import type { Edit, Pass, Plan } from './plan.js';
import type { IndexedFunction } from './subject.js';

/** The pointers and references that a value is made from, through casts, parts and arithmetic; the earliest first. */
function originsOf(value: TypedOperation): TypedOperation[] {
  const steps = new Set([value]);
  for (const { source, operands, isPlace, type } of steps) {
    const isReadFromMemory = isPlace && isPointerOrReference(type);
    if (isReadFromMemory || source.opcode === 'function-call' || operands.length === 0) break;
    steps.add(operands[source.opcode === 'store' ? 1 : 0]);
  }
  return [...steps]
    .slice(1)
    .filter(({ type, source }) => isPointerOrReference(type) && source.result !== undefined)
    .reverse();
}

function withOperand(
  { source }: TypedOperation,
  index: number,
  { source: { result = '' } }: TypedOperation,
): TypedOperation['source'] {
  return { ...source, operands: source.operands.with(index, result) };
}

/** Casts straight from the earliest pointer that the store allows. */
export const shortenCasts = atEachOperation((operation, body) => {
  const store = body.typed(operation);
  if (!store || operation.opcode !== 'store' || !isPointerOrReference(store.type)) return undefined;
  const origin = originsOf(store.operands[1]).find(({ type }) => type.kind !== store.type.kind || type === store.type);
  return origin && ((plan) => plan.replaced.set(operation, [withOperand(store, 1, origin)]));
});

/** The library takes any pointer for a pointer, so a function of it can be declared with the type that is at hand. */
export const redeclareLibrary: Pass = (subject) => {
  const references = subject.references();
  const defined = new Set(subject.module.functions.map(({ name }) => name));
  return subject.module.symbols.flatMap(({ name }, index) => {
    const calls = (references.get(name) ?? []).flatMap(({ body, operation }) =>
      body.usersOf(operation).flatMap((user) => {
        const call = body.typed(user);
        return call?.source.opcode === 'function-call' && call.operands[0].source === operation ? { body, call } : [];
      }),
    );
    return defined.has(name) || calls.length === 0 ? [] : redeclarations(index, calls);
  });
};

function redeclarations(index: number, calls: { body: IndexedFunction; call: TypedOperation }[]): Edit[] {
  const [{ call: first }] = calls;
  const [, ...parameters] = first.operands.map(({ type }) => type);
  const redeclare = (plan: Plan, returns: Type, takes: readonly Type[]): void => {
    const type = SPELLING.function(
      returns.name,
      takes.map(({ name }) => name),
      false,
    );
    plan.change(({ symbols }) => (symbols[index].type = type));
    for (const { body, call } of calls) plan.for(body).statedTypes.set(call.source.operands[0], type);
  };
  const ofArguments = parameters.flatMap((_, at) =>
    originsOf(first.operands[at + 1]).map(({ type: wanted }): Edit => (plan) => {
      if (calls.some(({ body }) => plan.touches(body))) return;
      redeclare(plan, first.type, parameters.with(at, wanted));
      for (const { body, call } of calls) {
        const origin = originsOf(call.operands[at + 1]).find(({ type }) => type === wanted);
        if (origin) plan.for(body).replaced.set(call.source, [withOperand(call, at + 1, origin)]);
      }
    }),
  );
  // The result becomes what it is first cast to, and that cast then has nothing left to do.
  const castsOf = ({ body, call }: (typeof calls)[number]): TypedOperation[] =>
    body.usersOf(call.source).flatMap((user) => (user.opcode === 'store' ? (body.typed(user) ?? []) : []));
  const wanted = castsOf(calls[0]).find(({ type }) => type !== first.type)?.type;
  if (wanted === undefined) return ofArguments;
  const ofResult: Edit = (plan) => {
    if (calls.some(({ body }) => plan.touches(body))) return;
    redeclare(plan, wanted, parameters);
    for (const each of calls) {
      const [changes, target] = [plan.for(each.body), each.call.source.result];
      if (target === undefined) continue;
      changes.statedTypes.set(target, wanted.name);
      for (const { source, type } of castsOf(each)) {
        if (type !== wanted || source.result === undefined || each.body.usersOf(source).length === 0) continue;
        changes.aliases.set(source.result, { target, asPlace: false });
        changes.replaced.set(source, []);
      }
    }
  };
  return [...ofArguments, ofResult];
}
