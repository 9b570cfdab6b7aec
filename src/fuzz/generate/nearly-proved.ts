// A nest of loops that reads a local array, which the compiled tier would prove safe but for one flaw.

import type { FaultCode } from '../../host/outcome.js';
import type { Value } from '../../mir/builder/api.js';
import { PRIMITIVES } from '../../mir/types.js';
import { allocate } from './c-library.js';
import type { Context } from './context.js';
import { observe } from './observe.js';

const FLAWS = {
  'short fill': 'uninitialized-read',
  'unset copy': 'uninitialized-read',
  'unset byte': 'uninitialized-read',
  'long walk': 'index-out-of-bounds',
  'index set through a pointer': 'index-out-of-bounds',
} as const satisfies Record<string, FaultCode>;

/** Gives the fault, and the line of the operation that must raise it. */
export function nearlyProved(context: Context): { code: FaultCode; line: number } {
  const { code, choices, types } = context;
  const flaw = choices.pick(Object.keys(FLAWS) as (keyof typeof FLAWS)[]);
  const length = choices.pick([2, 3, 40]);
  const type = types.named(`u8[${length}]`);
  const table = context.variable(type);
  const number = (value: number): Value => code.literal('u32', value);
  const element = (index: Value): Value => code.index(code.load(table), index);
  const fill = flaw === 'short fill' ? length - 1 : length;
  context.count(fill, (counter) => code.store(element(code.load(counter)), code.character(1)));

  if (flaw === 'unset copy') code.store(code.load(table), code.dereference(allocate(context, type)));
  if (flaw === 'unset byte') code.store(element(number(1)), code.dereference(allocate(context, PRIMITIVES.u8)));
  const fixed = flaw === 'index set through a pointer' ? context.variable('u32', number(0)) : undefined;
  if (fixed) code.store(code.dereference(code.addressOf(code.load(fixed))), number(length));

  let line = 0;
  context.count(2, () =>
    context.count(flaw === 'long walk' ? length + 1 : length, (counter) => {
      const value = element(code.load(fixed ?? counter));
      line = context.program.size;
      observe(context, value);
    }),
  );
  return { code: FLAWS[flaw], line };
}
