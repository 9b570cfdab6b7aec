// A loop over a block, whose checks the compiled tier would make once beforehand but for one flaw.

import type { FaultCode } from '../../host/outcome.js';
import type { Value, Variable } from '../../mir/builder/api.js';
import { PRIMITIVES } from '../../mir/types.js';
import { allocate, callLibrary } from './c-library.js';
import type { Context } from './context.js';
import { observe } from './observe.js';

const FLAWS = {
  'past the end': 'out-of-bounds',
  'below zero': 'out-of-bounds',
  freed: 'use-after-free',
  unset: 'uninitialized-read',
} as const satisfies Record<string, FaultCode>;

/** Gives the fault, and the line of the operation that must raise it. */
export function flawedSweep(context: Context): { code: FaultCode; line: number } {
  const { code, choices, types } = context;
  const flaw = choices.pick(Object.keys(FLAWS) as (keyof typeof FLAWS)[]);
  const type = choices.pick(types.numbers);
  const [rows, columns] = [choices.pick([1, 1, 3]), choices.pick([2, 3, 40])];
  const length = flaw === 'past the end' ? rows * columns - 1 : rows * columns;
  const block = context.cast(callLibrary(context, 'calloc', length, type.size), `${type.name}*`);
  const number = (value: number): Value => code.literal('u32', value);
  let line = 0;
  const visit = (index: Value): void => {
    // This wraps round to just past the end.
    const at = flaw === 'below zero' ? code.apply('subtract', index, number(2 ** 32 - length)) : index;
    const element = code.dereference(code.apply('add', block, at));
    line = context.program.size;
    observe(context, element);
    if (flaw === 'freed') callLibrary(context, 'free', block);
    if (flaw !== 'unset') return;
    const next = context.cast(code.apply('add', block, number(1)), 'u8*');
    code.store(code.dereference(next), code.dereference(allocate(context, PRIMITIVES.u8)));
  };
  const visitRow = (row: Variable): void =>
    context.count(columns, (column) =>
      visit(code.apply('add', code.apply('multiply', code.load(row), number(columns)), code.load(column))),
    );
  if (rows > 1) context.count(rows, visitRow);
  else context.count(columns, (column) => visit(code.load(column)));
  return { code: FLAWS[flaw], line };
}
