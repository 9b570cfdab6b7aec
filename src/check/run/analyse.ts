// Analyses a whole program: its initializers, then `main`, then each function that was never called.

import { wrap } from '../../analysis/ranges.js';
import { anyWithin } from '../bounds/arithmetic.js';
import { Facts } from '../bounds/facts.js';
import { because } from '../bounds/integers.js';
import { close } from '../initialization/regions.js';
import { joinClosed } from '../memory/join.js';
import { isForgettable, unmerged } from '../memory/merge.js';
import { Partitions, reduceStates } from '../memory/partitions.js';
import { State } from '../memory/state.js';
import { anyOf, EXPOSED, zeroOf } from '../memory/values.js';
import type { Procedure, SlotInfo } from '../program/procedure.js';
import type { Program } from '../program/program.js';
import { Budget, type BudgetOptions } from './budget.js';
import { finish, type Task } from './calls.js';
import { Context, Group, isDoubtful } from './context.js';
import { runFrame } from './control.js';
import { type Analysis, Frame } from './frame.js';
import { addForeign } from './inputs.js';

/** Edits leave contexts behind whose inputs no longer occur. Past this many contexts, all are dropped. */
const MOST_KEPT = 20_000;

/** Each of its methods throws `OutOfBudget` if the analysis takes too long. */
export class Analyser {
  /** The contexts of the initializers. */
  readonly initializers: Context[] = [];
  private readonly analysis: Analysis;
  /** The globals when `main` starts, and as any function may find them. */
  private readonly atStart: State;
  private anyTime: State | undefined;
  private readonly givenAnything = new Map<Procedure, Context>();

  constructor(
    program: Program,
    private readonly options: BudgetOptions,
  ) {
    const budget = new Budget(program, options);
    this.analysis = { program, budget, constants: new Map(), exact: new Map(), sharedGroups: new Map() };
    let state = new State(new Facts({ count: 0 }));
    program.globals.forEach(({ type }, at) => state.set(~at, zeroOf(type)));
    for (const procedure of program.initializers) {
      const context = this.enter(procedure, state.fork(), []);
      this.initializers.push(context);
      const end = reduceStates(context.outputs.states, context, 1).at(0) ?? state;
      state = new State(end.facts, undefined, end.globals);
    }
    program.globals.forEach(({ type, isConstant }, at) => {
      if (!isConstant) return;
      this.analysis.constants.set(~at, close(state.get(~at) ?? anyOf(type), type, state.facts));
      state.set(~at, undefined);
    });
    this.atStart = state;
  }

  get program(): Program {
    return this.analysis.program;
  }

  /**
   * Goes on with the program after an edit, and keeps the contexts that the edit can't affect. If it may affect them
   * all, this gives false, and a new analyser must start.
   */
  resume(program: Program): boolean {
    const { analysis } = this;
    const isAsBefore = (procedure: Procedure): boolean =>
      program.has(procedure) && program.componentOf(procedure).isAsBefore;
    if (program.surroundings !== this.program.surroundings || !program.initializers.every(isAsBefore)) return false;
    for (const [key, { context }] of analysis.exact) if (!isAsBefore(context.procedure)) analysis.exact.delete(key);
    for (const procedure of this.givenAnything.keys()) if (!isAsBefore(procedure)) this.givenAnything.delete(procedure);
    analysis.sharedGroups.clear();
    analysis.program = program;
    analysis.budget = new Budget(program, this.options);
    return analysis.exact.size <= MOST_KEPT;
  }

  fromMain(main: Procedure): Context {
    const state = this.atStart.fork();
    main.parameters.forEach((slot, at) => {
      const { type } = main.slots[slot];
      const isCount = at === 0 && type.kind === 'integer' && main.parameters.length === 2;
      state.set(
        slot,
        isCount ? anyWithin(state.facts, because(wrap({ low: 1n, high: 0x7fff_ffffn }, type), undefined)) : anyOf(type),
      );
    });
    return this.enter(main, state, []);
  }

  /** With any initialized, live arguments, which may alias each other and the globals. */
  withAnyArguments(procedure: Procedure): Context {
    const known = this.givenAnything.get(procedure);
    if (known) return known;
    const state = (this.anyTime ??= this.globalsAtAnyTime()).fork();
    const outside: SlotInfo[] = [];
    for (const slot of procedure.parameters) {
      const { type } = procedure.slots[slot];
      state.set(
        slot,
        type.kind === 'reference' && type.target.size > 0 ? addForeign(procedure, state, outside, type) : anyOf(type),
      );
    }
    const context = this.enter(procedure, state, outside);
    this.givenAnything.set(procedure, context);
    return context;
  }

  private globalsAtAnyTime(): State {
    const state = new State(this.atStart.facts.blank());
    this.program.globals.forEach(({ type, variable, isConstant }, at) => {
      const first = close(this.atStart.get(~at) ?? anyOf(type), type, this.atStart.facts);
      if (isConstant) return;
      if (!isForgettable(first)) state.set(~at, joinClosed(first, anyOf(type), type));
      else if (variable.isAddressTaken) state.set(~at, EXPOSED);
    });
    return state;
  }

  private enter(procedure: Procedure, state: State, outside: readonly SlotInfo[]): Context {
    const context = new Context(this.analysis, procedure, unmerged(state), outside, new Group(), 'entry');
    const stack = [finish(context.group), this.run(context)];
    for (let task = stack.at(-1); task !== undefined; task = stack.at(-1)) {
      const next = task.next();
      if (next.done) stack.pop();
      else stack.push(this.run(next.value));
    }
    return context;
  }

  private *run(context: Context): Task<void> {
    const { budget } = this.analysis;
    const component = this.program.componentOf(context.procedure);
    const frame = new Frame(this.analysis, context);
    budget.charge(component, 0);
    context.hasRun = true;
    context.group.stale.delete(context);
    context.group.running.add(context.procedure);
    yield* runFrame(frame);
    context.group.running.delete(context.procedure);
    budget.charge(component, frame.work);
    budget.finish(context.procedure);

    context.observations = frame.observations;
    context.isDoubtful = frame.observations.some(isDoubtful);
    // Only a merged context can be called while it runs. Its outputs start empty and grow to a fixed point.
    const returns = reduceStates(frame.returns, context);
    if (context.role !== 'merged' || context.outputs.all.length === 0) {
      context.outputs = new Partitions(context, returns.map(unmerged));
      context.hasGrown ||= returns.length > 0;
    } else {
      for (const state of returns) if (context.outputs.add(state, true)?.isChanged !== false) context.hasGrown = true;
    }
    if (context.hasGrown) for (const dependent of context.dependents) context.group.stale.add(dependent);
    context.hasGrown = false;
  }
}
