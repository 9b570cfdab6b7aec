// Moves a function that is called from one spot into its caller.

import { ENTRY_LABEL, hasShape, type Operation } from '../../mir/module.js';
import { PRIMITIVES } from '../../mir/types.js';
import type { FunctionPlan } from './function-plan.js';
import type { Edit, Pass } from './plan.js';
import { renamed, renamer } from './renumber.js';
import { jumpTo, placeOf } from './stand-ins.js';
import type { IndexedFunction } from './subject.js';

export const inlineCalls: Pass = (subject) => {
  const references = subject.references();
  return subject.bodies.flatMap((callee): Edit[] => {
    const uses = references.get(callee.source.name) ?? [];
    if (uses.length !== 1 || uses[0].body === callee || !callee.verified) return [];
    const { body: caller, operation: symbol } = uses[0];
    const [call, ...others] = caller.usersOf(symbol);
    if (others.length > 0 || !caller.usersOf(symbol).some(({ operands }) => operands[0] === symbol.result)) return [];
    if (call.opcode !== 'function-call' && call.opcode !== 'destructor') return [];
    return [
      (plan) => {
        // The callee is copied as it was, so it can't take in a function of its own in the same candidate.
        if (plan.dropped.has(caller.source) || plan.touches(callee)) return;
        inline(callee, call, plan.for(caller));
        plan.dropped.add(callee.source);
      },
    ];
  });
};

/** Arguments and the result pass through variables, which other edits then forward. */
function inline({ source, verified }: IndexedFunction, call: Operation, plan: FunctionPlan): void {
  const at = placeOf(call);
  const [temporary, label] = [renamer(() => plan.fresh('_')), renamer(() => plan.fresh('BB'))];
  const variable = renamer((old) => plan.fresh(old));
  const assign = (name: string, type: string, value: string): Operation[] => {
    const place = plan.fresh('_');
    return [
      { ...at, opcode: 'load', result: place, operands: [], name, type },
      { ...at, opcode: 'store', result: plan.fresh('_'), operands: [place, value] },
    ];
  };
  const result = { ...at, operands: [], name: plan.fresh('result'), type: source.returns };
  const keepsResult = call.result !== undefined && verified?.type.returns !== PRIMITIVES.void;
  const sequel = plan.fresh('BB');

  const copy = (original: Operation): Operation[] => {
    const operation = renamed(original, temporary, label);
    if (original.opcode === 'return' || original.opcode === 'return-void') {
      return [
        ...(keepsResult ? assign(result.name, result.type, operation.operands[0]) : []),
        jumpTo(sequel, original),
      ];
    }
    return [hasShape(operation, 'variable') ? { ...operation, name: variable(operation.name) } : operation];
  };

  plan.replaced.set(call, [
    ...(keepsResult ? [{ ...result, opcode: 'declare' } as const] : []),
    ...source.parameters.flatMap(({ name, type }, index): Operation[] => [
      { ...at, opcode: 'declare', operands: [], name: variable(name), type },
      ...assign(variable(name), type, call.operands[index + 1]),
    ]),
    jumpTo(label(ENTRY_LABEL), at),
    ...(keepsResult ? [{ ...result, opcode: 'load', result: call.result } as const] : []),
  ]);
  const blocks = source.blocks.map((block) => ({
    ...block,
    label: label(block.label),
    operations: block.operations.flatMap(copy),
  }));
  plan.insertions.set(label(ENTRY_LABEL), { blocks, sequel });
  for (const { name, type } of source.temporaries) plan.statedTypes.set(temporary(name), type);
}
