// Prints a number as soon as it is computed, and returns. That cuts off whatever else carried it to the output.

import type { Operation } from '../../mir/module.js';
import { isNumeric, type Type } from '../../mir/types.js';
import type { Edit, Pass } from './plan.js';
import { blankReturn, placeOf } from './stand-ins.js';
import type { Subject } from './subject.js';

/** A library function that takes this type, or that can be declared to. Any integer serves for an integer. */
function printerFor(type: Type, { verified }: Subject): string | undefined {
  const names = type.kind === 'float' ? [`print_${type.name}`] : ['print_u64', 'print_i64'];
  return names.find((name) => {
    const symbol = verified?.symbols.get(name);
    return symbol === undefined || (symbol.kind === 'function' && symbol.type.parameters[0] === type);
  });
}

export const printDirectly: Pass = (subject) =>
  subject.bodies.flatMap((body) =>
    body.inFlowOrder().flatMap(({ source, type, block, constant, isRead }): Edit[] => {
      const name = isNumeric(type) && isRead && constant === undefined ? printerFor(type, subject) : undefined;
      const { result, line, column } = source;
      if (name === undefined || result === undefined) return [];
      const edit: Edit = (plan) => {
        if (plan.touches(body)) return;
        const [changes, { operations }] = [plan.for(body), body.source.blocks[block]];
        const printer = changes.fresh('_');
        const printing: Operation[] = [
          { ...placeOf(source), opcode: 'symbol', result: printer, operands: [], name },
          { ...placeOf(source), opcode: 'function-call', result: changes.fresh('_'), operands: [printer, result] },
        ];
        for (const later of operations.slice(operations.indexOf(source) + 1)) changes.replaced.set(later, []);
        changes.replaced.set(source, [source, ...printing, ...blankReturn(body, source, changes)]);
        if (subject.verified?.symbols.has(name)) return;
        plan.change(({ symbols }) =>
          symbols.push({ line, column, name, kind: 'static function', type: `void(*)(${type.name})` }),
        );
      };
      return [edit];
    }),
  );
