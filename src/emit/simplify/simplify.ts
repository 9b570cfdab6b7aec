// Does to the lowered functions what HotSpot can't do for itself.

import { instructionsOf } from '../../lower/operands.js';
import type { Body, Callee, DefinedFunction, Site } from '../../lower/program.js';
import { Graph } from '../../mir/graph.js';
import { resolveAddresses, withoutSmallHomes } from './addresses.js';
import { splitAggregates } from './aggregates.js';
import { withCountedLoops } from './counted-loops.js';
import { removeDeadCode } from './dead-code.js';
import { sizeOf } from './draft.js';
import { inlineCalls } from './inline.js';
import { withSignedLoopTests } from './loop-tests.js';
import { withoutRepeats } from './repeats.js';
import { withoutSmallIfs } from './small-ifs.js';

/** In instructions. Finding what is live, or what each loop assigns, takes more than linear time. */
const LARGEST_CLEANED = 3000;

/** The body to compile for each function. A call that must be counted is not inlined. */
export function simplify(functions: readonly DefinedFunction[], countsCalls: boolean): Map<DefinedFunction, Body> {
  const bodies = new Map<Callee, Body>();
  for (const defined of calleesFirst(functions)) {
    let body = withoutSmallHomes(defined.body);
    if (body.frameBytes > 0) body = resolveAddresses(body);
    bodies.set(defined, body);
    bodies.set(defined, outOfFrame(countsCalls ? body : inlineCalls(defined, body, bodies), defined.site));
  }
  return new Map(functions.map((defined) => [defined, shaped(bodies.get(defined) ?? defined.body)]));
}

/** The steps that follow all inlining. */
function shaped(body: Body): Body {
  if (sizeOf(body) > LARGEST_CLEANED) return withSignedLoopTests(body);
  for (const step of [withoutRepeats, withoutSmallIfs]) {
    const changed = step(body);
    if (changed !== body) body = removeDeadCode(changed);
  }
  return withSignedLoopTests(withCountedLoops(body));
}

/** Moves to registers whatever needn't be in memory. */
function outOfFrame(body: Body, heading: Site): Body {
  if (body.frameBytes === 0 && !body.parameters.some(({ type }) => type === 'address')) return body;
  if (sizeOf(body) > LARGEST_CLEANED) return splitAggregates(body, heading);
  // A slot can leave the frame only once the unused pointers to it are gone.
  return removeDeadCode(splitAggregates(removeDeadCode(resolveAddresses(body)), heading));
}

/** Where calls form a cycle, one of them is to a function that comes later. */
function calleesFirst(functions: readonly DefinedFunction[]): DefinedFunction[] {
  const calls = functions.map(({ body }) =>
    instructionsOf(body.blocks).flatMap((each) =>
      each.op === 'call' && each.callee.kind === 'defined' ? each.callee.id : [],
    ),
  );
  const { order } = new Graph([...calls, functions.map(({ id }) => id)], functions.length);
  return order
    .slice(1)
    .map((id) => functions[id])
    .reverse();
}
