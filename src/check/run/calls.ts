// A call: finds the context that answers it, has that analysed if it is new, and takes over its outputs.
//
// Each distinct input gets a context of its own while the budget lasts. Recursive calls, and all calls past the budget,
// go to one context for each shape of input, whose numbers are widened until they cover every such call.

import type { Callee } from '../../lower/program.js';
import { plus, type Symbol, type Term } from '../bounds/integers.js';
import { mergeStates, unmerged, withoutNumbers } from '../memory/merge.js';
import { type Meeting, Partitions, reduceStates } from '../memory/partitions.js';
import type { State } from '../memory/state.js';
import { anyOf, OPAQUE, type Value } from '../memory/values.js';
import type { Procedure, Step } from '../program/procedure.js';
import { Context, Group } from './context.js';
import type { Frame } from './frame.js';
import { Input } from './inputs.js';
import { callExternal, callsBack } from './library.js';
import { type Continuation, Return } from './outputs.js';

/** It yields each context that must be run before it can go on. So a chain of calls needs no depth of JavaScript's stack. */
export type Task<Result> = Generator<Context, Result, void>;

/** A slot that no function has, for a result while the states that hold it are merged. */
const RESULT = 2 ** 30;

/** Past this many, a function's merged contexts are told apart only by the objects that they are given. */
const [MOST_SHAPES, MOST_SHAPES_IN_RECURSION] = [8, 0];

/** Gives the ways in which the call can end, merged down to `most`. */
export function* call(frame: Frame, state: State, step: Step, most: number): Task<Continuation[]> {
  const [pointer, ...operands] = step.operands;
  const callees = calleesOf(frame, state, pointer);
  const args = operands.map((operand) => frame.valueOf(state, operand));
  const ends: Continuation[] = [];
  for (const callee of callees) {
    const own = callees.length > 1 ? state.fork() : state;
    if (callee.kind === 'defined') {
      ends.push(...(yield* callProcedure(frame, own, step, frame.analysis.program.procedureOf(callee), args)));
      continue;
    }
    const result = callExternal(frame, own, step, callee);
    if (result === undefined) continue;
    const after = callsBack(callee) ? yield* callBack(frame, own, step, callee) : [own];
    for (const each of after) ends.push({ state: each, result });
  }
  if (ends.length <= most) return ends;
  const meeting: Meeting = {
    haste: frame.context.haste,
    infoOf: (slot) => (slot === RESULT ? { type: step.type, isFlag: true } : frame.context.infoOf(slot)),
    isLive: () => true,
  };
  for (const end of ends) end.state.set(RESULT, end.result);
  return reduceStates(
    ends.map((end) => end.state),
    meeting,
    most,
  ).map((merged) => {
    const result = merged.get(RESULT) ?? OPAQUE;
    merged.set(RESULT, undefined);
    return { state: merged, result };
  });
}

/** A call of null, or with another signature, faults in the VM. */
function calleesOf(frame: Frame, state: State, pointer: Step): readonly Callee[] {
  const { program } = frame.analysis;
  const { callee, type } = pointer;
  if (callee || type.kind !== 'function') return callee ? [callee] : [];
  const value = frame.valueOf(state, pointer);
  return (value.kind === 'functions' ? value.callees : undefined) ?? program.functionsOfType(type);
}

/** The functions that `qsort` or an unknown function was given may run any number of times, with any arguments. */
function* callBack(frame: Frame, state: State, step: Step, external: Callee): Task<State[]> {
  const given = step.operands.slice(1).filter(({ type }) => type.kind === 'function');
  const callees = given
    .flatMap((pointer) => calleesOf(frame, state, pointer))
    .filter((callee) => callee.kind === 'defined');
  const head = new Partitions(frame.context, [unmerged(state)], 1);
  for (let isChanged = callees.length > 0; isChanged;) {
    isChanged = false;
    for (const callee of callees) {
      const args = callee.type.parameters.map((type) => anyOf(type));
      for (const end of yield* callProcedure(
        frame,
        head.states[0],
        step,
        frame.analysis.program.procedureOf(callee),
        args,
      )) {
        callExternal(frame, end.state, step, external);
        if (head.add(end.state, true)?.isChanged) isChanged = true;
      }
    }
  }
  return head.states;
}

function* callProcedure(
  frame: Frame,
  state: State,
  step: Step,
  procedure: Procedure,
  args: readonly Value[],
): Task<Continuation[]> {
  const { program, budget } = frame.analysis;
  budget.calls++;
  const input = new Input(frame, state, procedure, args);
  const isRecursive = program.componentOf(procedure) === program.componentOf(frame.procedure);
  const { context, terms } = isRecursive
    ? mergedContext(frame, input, frame.context.group, MOST_SHAPES_IN_RECURSION)
    : contextFor(frame, input);
  // A function that is running already waits for its turn, so that several wider inputs cost just one more run.
  if (!context.hasRun && context.group.running.has(procedure)) context.group.stale.add(context);
  else if (!context.hasRun) yield context;
  if (isRecursive) context.dependents.add(frame.context);
  else yield* finish(context.group);
  // Its own recursion may have replaced a merged context, which then was never finished. The new one covers this call.
  if (!isRecursive && context.isReplaced) return yield* callProcedure(frame, state, step, procedure, args);
  frame.observations.push({ seen: 'call', step, context, turn: state.parting ?? state.turn, origins: input.origins });
  return context.outputs.all.flatMap(
    (output) => new Return(frame, step, state, input, context, terms, output.state).apply() ?? [],
  );
}

/** Runs the contexts again that used an output which has since grown. */
export function* finish({ stale }: Group): Task<void> {
  for (const context of stale) {
    stale.delete(context);
    if (!context.isReplaced) {
      yield context;
      continue;
    }
    for (const dependent of context.dependents) stale.add(dependent);
    context.dependents.clear();
  }
}

interface Answer {
  readonly context: Context;
  /** By the symbols of its input: the caller's terms. */
  readonly terms: ReadonlyMap<Symbol, Term>;
}

function contextFor(frame: Frame, input: Input): Answer {
  const { program, budget, exact, sharedGroups } = frame.analysis;
  const key = input.key('values');
  const known = exact.get(key);
  if (known) {
    const terms = [...input.terms.values()];
    return { context: known.context, terms: new Map(known.symbols.map((symbol, at) => [symbol, terms[at]])) };
  }
  const component = program.componentOf(input.procedure);
  const role = budget.roleFor(component);
  if (role === 'merged') {
    const group = sharedGroups.get(component) ?? new Group();
    sharedGroups.set(component, group);
    const haste = budget.hasteIn(component);
    const mostShapes = haste > 0 && component.isRecursive ? MOST_SHAPES_IN_RECURSION : MOST_SHAPES;
    return mergedContext(frame, input, group, mostShapes, haste === 2 && component.mentions > 1);
  }
  const context = new Context(frame.analysis, input.procedure, unmerged(input.state), input.outside, new Group(), role);
  exact.set(key, { context, symbols: [...input.terms.keys()] });
  return { context, terms: input.terms };
}

/**
 * A context's input never changes. One that is too narrow for this call gives way to a new one. With `isGeneral`, even
 * the first takes any numbers.
 */
function mergedContext(frame: Frame, input: Input, group: Group, mostShapes: number, isGeneral = false): Answer {
  const shapes = group.shapes.get(input.procedure) ?? 0;
  let key = input.key('shape');
  if (!group.merged.has(key) && shapes >= mostShapes) key = input.key('objects');
  const known = group.merged.get(key);
  if (known === undefined) group.shapes.set(input.procedure, shapes + 1);
  let outcome = known && mergeStates(known.input, input.state, known, true);
  if (known?.haste === 2 && outcome?.isChanged)
    outcome = mergeStates(known.input, withoutNumbers(input.state, known), known, true);
  let context = known;
  if (context === undefined || outcome?.isChanged) {
    const merged = outcome
      ? { state: outcome.state, phis: outcome.phis, slots: outcome.slots }
      : unmerged(isGeneral ? withoutNumbers(input.state, input) : input.state);
    context = new Context(frame.analysis, input.procedure, merged, input.outside, group, 'merged');
    group.merged.set(key, context);
    if (known) known.isReplaced = true;
  }
  if (outcome === undefined) return { context, terms: isGeneral ? new Map() : input.terms };
  const terms = new Map<Symbol, Term>();
  for (const { symbol, known: before, arriving } of outcome.integers.phis) {
    const own = outcome.isChanged ? symbol : before.symbol;
    const theirs = arriving.symbol && input.terms.get(arriving.symbol);
    if (own) terms.set(own, theirs ? plus(theirs, arriving.offset) : arriving);
  }
  return { context, terms };
}
