// Edits that reach outside one body: functions, their arguments and results, members, symbols and types.

import { hasShape, INITIALIZER, type Module, type Operation, type TypeName } from '../../mir/module.js';
import { OPCODES } from '../../mir/opcodes.js';
import { PRIMITIVES } from '../../mir/types.js';
import { dropField } from './operation-edits.js';
import type { Edit, Pass, Plan } from './plan.js';
import type { IndexedFunction, Subject } from './subject.js';

/** Functions that nothing names come in a pass of their own, since they can usually all go at once. */
export function removeFunctions(which: 'unused' | 'used'): Pass {
  return (subject) => {
    const references = subject.references();
    const isUsed = ({ source: { name } }: IndexedFunction): boolean =>
      name === 'main' || name === INITIALIZER || references.has(name);
    return subject.bodies
      .filter((body) => isUsed(body) === (which === 'used') && !(body.source.name === 'main' && subject.verified))
      .map(({ source }) => (plan) => {
        plan.dropped.add(source);
        for (const { body, operation } of references.get(source.name) ?? []) plan.for(body).removed.add(operation);
      });
  };
}

/** Each function with its calls, if they are all direct, so that its signature can change. */
function directlyCalled(
  subject: Subject,
): { callee: IndexedFunction; index: number; calls: [IndexedFunction, Operation, Operation][] }[] {
  const references = subject.references();
  return subject.bodies.flatMap((callee, index) => {
    const calls = (references.get(callee.source.name) ?? []).flatMap(({ body, operation }) =>
      body.usersOf(operation).map((call): [IndexedFunction, Operation, Operation] => [body, operation, call]),
    );
    const isDirect = calls.every(
      ([, symbol, call]) => OPCODES[call.opcode].family === 'call' && call.operands[0] === symbol.result,
    );
    return isDirect ? [{ callee, index, calls }] : [];
  });
}

/** The types that were stated for the old signature are left to be inferred. */
function forgetSignature(
  { source }: IndexedFunction,
  calls: [IndexedFunction, Operation, Operation][],
  module: Module,
  plan: Plan,
): void {
  for (const entry of module.symbols) if (entry.name === source.name) plan.dropped.add(entry);
  for (const [body, { result }] of calls) if (result !== undefined) plan.for(body).statedTypes.set(result, undefined);
}

export const removeArguments: Pass = (subject) =>
  directlyCalled(subject).flatMap(({ callee, index, calls }) => {
    const { name, parameters } = callee.source;
    const remove = (position: number, plan: Plan): void => {
      const parameter = parameters[position];
      plan.dropped.add(parameter);
      const uses = callee.variables.get(callee.verified?.parameters[position] ?? parameter.name);
      for (const use of uses ?? []) plan.for(callee).removed.add(use);
      const isKept = (_: unknown, at: number): boolean => !plan.dropped.has(parameters[at]);
      const kept = parameters.filter(isKept);
      plan.change((module) => (module.functions[index].parameters = kept));
      for (const [body, , call] of calls) {
        const operands = [call.operands[0], ...call.operands.slice(1).filter(isKept)];
        plan.for(body).replaced.set(call, [{ ...call, operands }]);
      }
      forgetSignature(callee, calls, subject.module, plan);
    };
    const edits = parameters.map(
      (_, position): Edit =>
        (plan) =>
          remove(position, plan),
    );
    // `main` takes both of its arguments or neither.
    return name === 'main' && edits.length > 0 ? [(plan: Plan) => edits.forEach((edit) => edit(plan))] : edits;
  });

export const removeResults: Pass = (subject) =>
  directlyCalled(subject)
    .filter(({ callee }) => callee.source.returns !== 'void')
    .map(({ callee, index, calls }) => (plan) => {
      plan.change((module) => (module.functions[index].returns = 'void'));
      for (const operation of callee.operations) {
        if (operation.opcode !== 'return') continue;
        plan.for(callee).replaced.set(operation, [{ ...operation, opcode: 'return-void', operands: [] }]);
      }
      for (const [body, , call] of calls) {
        if (call.result !== undefined) plan.for(body).statedTypes.set(call.result, undefined);
        for (const user of body.usersOf(call)) plan.for(body).removed.add(user);
      }
      forgetSignature(callee, calls, subject.module, plan);
    });

export const removeMembers: Pass = ({ module, bodies }) =>
  module.types.flatMap((entry) =>
    (entry.kind === 'class' ? [...entry.members, ...entry.methods] : []).map((member) => (plan) => {
      plan.dropped.add(member);
      for (const body of bodies) {
        for (const operation of body.operations) {
          const [owner, value] = body.typed(operation)?.operands ?? [];
          if (!['dot', 'store'].includes(operation.opcode) || !body.verified || owner.type.name !== entry.name)
            continue;
          if (operation.opcode === 'store') dropField(value.source, member.name, plan.for(body));
          else if (hasShape(operation, 'member') && operation.name === member.name)
            plan.for(body).removed.add(operation);
        }
      }
    }),
  );

/** A function that the module defines needs no entry either. */
export const removeSymbols: Pass = (subject) => {
  const references = subject.references();
  const defined = new Set(subject.module.functions.map(({ name }) => name));
  return subject.module.symbols
    .filter(({ name }) => !references.has(name) || defined.has(name))
    .map((entry) => (plan) => plan.dropped.add(entry));
};

/** The words of every type that is written outside the entries that merely restate a derived type. */
function typeWords({ types, symbols, functions }: Module): Set<string> {
  const written: (TypeName | undefined)[] = symbols.map(({ type }) => type);
  for (const entry of types) {
    const parts =
      'members' in entry
        ? [
            ...entry.members.map(({ type }) => type),
            ...entry.methods.flatMap((each) => [each.returns, ...each.parameters]),
          ]
        : ['target' in entry ? entry.target : undefined];
    if (!isDerived(entry.name)) for (const part of parts) if (!wordsOf(part).includes(entry.name)) written.push(part);
  }
  for (const { returns, parameters, temporaries, blocks } of functions) {
    written.push(returns);
    for (const { type } of [...parameters, ...temporaries]) written.push(type);
    for (const { operations } of blocks) for (const each of operations) if ('type' in each) written.push(each.type);
  }
  return new Set([...new Set(written)].flatMap(wordsOf));
}

function wordsOf(type: TypeName | undefined): string[] {
  return type?.split(/[*&[\](){},\s]+/) ?? [];
}

function isDerived(type: TypeName): boolean {
  return wordsOf(type).length > 1;
}

export const removeTypes: Pass = ({ module, verified }) => {
  const used = typeWords(module);
  const isNeeded = (name: TypeName): boolean => used.has(name) && !Object.hasOwn(PRIMITIVES, name);
  // Derived types come last, and so go first: their entries name the others.
  return module.types
    .filter(({ name }) => !verified || !isNeeded(name))
    .sort((a, b) => Number(isDerived(a.name)) - Number(isDerived(b.name)))
    .map((entry) => (plan) => plan.dropped.add(entry));
};
