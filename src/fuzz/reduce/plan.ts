// What one candidate changes. Edits only record their wishes here, so that any number of them can be combined.

import { type Draft, Immer } from 'immer';
import type { Module } from '../../mir/module.js';
import { FunctionPlan } from './function-plan.js';
import { rewriteBody } from './rewrite.js';
import type { IndexedFunction, Subject } from './subject.js';

/** One simplification at one spot. */
export type Edit = (plan: Plan) => void;
/** Lists every edit of one kind that the module offers, in the order of the text. */
export type Pass = (subject: Subject) => Edit[];

// Nearly every candidate is thrown away, so freezing it would be wasted.
const immer = new Immer({ autoFreeze: false });

export class Plan {
  private readonly bodies = new Map<IndexedFunction, FunctionPlan>();
  private readonly recipes: ((module: Draft<Module>) => void)[] = [];
  /** Functions, symbols, types and members that the candidate leaves out. */
  readonly dropped = new Set<object>();

  constructor(private readonly subject: Subject) {}

  for(body: IndexedFunction): FunctionPlan {
    let plan = this.bodies.get(body);
    if (plan === undefined) this.bodies.set(body, (plan = new FunctionPlan(body)));
    return plan;
  }

  touches(body: IndexedFunction): boolean {
    return this.bodies.has(body);
  }

  /** A change outside the bodies. It sees every function, symbol and type at its old index. */
  change(recipe: (module: Draft<Module>) => void): void {
    this.recipes.push(recipe);
  }

  apply(): Module {
    const { module, bodies } = this.subject;
    const changed = immer.produce(module, (draft) => {
      bodies.forEach((body, index) => {
        const plan = this.bodies.get(body);
        if (plan && !this.dropped.has(body.source)) Object.assign(draft.functions[index], rewriteBody(body, plan));
      });
      for (const recipe of this.recipes) recipe(draft);
    });
    const kept = <Item>(items: readonly Item[], originals: readonly object[]): Item[] =>
      items.filter((_, index) => !this.dropped.has(originals[index]));
    const types = changed.types.map((entry, index) => {
      const original = module.types[index];
      if (!('members' in entry && 'members' in original)) return entry;
      const members = kept(entry.members, original.members);
      return { ...entry, members, methods: kept(entry.methods, original.methods) };
    });
    return {
      ...module,
      types: kept(types, module.types),
      symbols: kept(changed.symbols, module.symbols),
      functions: kept(changed.functions, module.functions),
    };
  }
}
