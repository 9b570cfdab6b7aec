// Replaces an expression by a value that it really had. A whole loop or call can then go, and what follows from it
// still sees the very number that matters.

import { type Constant, literalOf } from '../../mir/literal.js';
import type { Operation } from '../../mir/module.js';
import { evaluate } from '../reference/evaluate.js';
import { atEachOperation } from './operation-edits.js';
import type { Pass } from './plan.js';
import { smallConstant } from './stand-ins.js';
import type { Subject } from './subject.js';

interface Seen {
  readonly first: Constant;
  last: Constant;
}

/** The values are only suggestions, so a long run is cut short. */
const STEPS_WATCHED = 200_000;

const observations = new WeakMap<Subject, Map<Operation, Seen>>();

function observe({ verified }: Subject): Map<Operation, Seen> {
  const seen = new Map<Operation, Seen>();
  if (verified === undefined) return seen;
  try {
    evaluate(verified, {
      patience: STEPS_WATCHED,
      onValue({ source, type, constant }, value) {
        if (typeof value === 'object' || constant !== undefined || typeof value !== typeof smallConstant(type, 0))
          return;
        const known = seen.get(source);
        if (known) known.last = value;
        else seen.set(source, { first: value, last: value });
      },
    });
  } catch {
    // The module may be one that doesn't link, or one that is being reduced because it breaks the evaluator.
  }
  return seen;
}

export function useObservedValues(which: keyof Seen): Pass {
  return (subject) => {
    const seen = observations.get(subject) ?? observe(subject);
    observations.set(subject, seen);
    return atEachOperation((operation, body) => {
      const [values, typed, { result }] = [seen.get(operation), body.typed(operation), operation];
      if (!values || !typed?.isRead || result === undefined) return undefined;
      if (which === 'first' && Object.is(values.first, values.last)) return undefined;
      return (plan) => {
        // A place may still be stored into. If not, it goes with its last use.
        const target = typed.isPlace ? plan.fresh('_') : result;
        const literal = literalOf(values[which], typed.type, target, operation);
        plan.replaced.set(operation, typed.isPlace ? [literal, operation] : [literal]);
        if (typed.isPlace) plan.aliases.set(result, { target, asPlace: false });
      };
    })(subject);
  };
}
