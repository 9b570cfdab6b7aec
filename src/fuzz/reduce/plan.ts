// What one candidate changes. Edits only record their wishes here, so that any number of them can be combined.

import { type Draft, Immer } from 'immer';
import type { Block, Label, Module, Operation, Temporary, TypeName } from '../../mir/module.js';
import { rewriteBody } from './rewrite.js';
import type { Body, Subject } from './subject.js';

/** One simplification at one spot. */
export type Edit = (plan: Plan) => void;
/** Lists every edit of one kind that the module offers, in the order of the text. */
export type Pass = (subject: Subject) => Edit[];

export interface Alias {
  readonly target: Temporary;
  /** Whether stores into the temporary, and its address, go to the target too. */
  readonly asPlace: boolean;
}

export class BodyPlan {
  /** Whatever needs one of these goes too, unless a literal can stand in for it. */
  readonly removed = new Set<Operation>();
  /** Operations that stay even if they lose their last use. */
  readonly spared = new Set<Operation>();
  readonly replaced = new Map<Operation, readonly Operation[]>();
  readonly aliases = new Map<Temporary, Alias>();
  /** New entries for the table of temporaries. An undefined type takes the entry out. */
  readonly statedTypes = new Map<Temporary, TypeName | undefined>();
  readonly removedBlocks = new Set<Label>();
  /** Blocks that join the end of their only predecessor. */
  readonly mergedBlocks = new Set<Label>();
  /** Jumps to the key go to the value. */
  readonly redirected = new Map<Label, Label>();
  /** New blocks that come after a new jump to the key. What followed that jump becomes the block `sequel`. */
  readonly insertions = new Map<Label, { blocks: readonly Block[]; sequel: Label }>();
  private readonly counts = new Map<string, number>();
  private taken: Set<string> | undefined;

  constructor(private readonly body: Body) {}

  /** A name for a new temporary (`_`), block (`BB`) or variable. */
  fresh(prefix: string): string {
    const { source, operations } = this.body;
    this.taken ??= new Set([
      ...[...source.parameters, ...source.temporaries].map(({ name }) => name),
      ...source.blocks.map(({ label }) => label),
      ...operations.flatMap((each) => [each.result ?? '', ...each.operands, 'name' in each ? each.name : '']),
    ]);
    const stem = prefix.replace(/(?<=\D)\d+$/, '');
    let count = this.counts.get(stem) ?? 0;
    while (this.taken.has(`${stem}${count}`)) count++;
    this.counts.set(stem, count + 1);
    return `${stem}${count}`;
  }
}

// Nearly every candidate is thrown away, so freezing it would be wasted.
const immer = new Immer({ autoFreeze: false });

export class Plan {
  private readonly bodies = new Map<Body, BodyPlan>();
  private readonly recipes: ((module: Draft<Module>) => void)[] = [];
  /** Functions, symbols, types and members that the candidate leaves out. */
  readonly dropped = new Set<object>();

  constructor(private readonly subject: Subject) {}

  for(body: Body): BodyPlan {
    let plan = this.bodies.get(body);
    if (plan === undefined) this.bodies.set(body, (plan = new BodyPlan(body)));
    return plan;
  }

  touches(body: Body): boolean {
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
      file: module.file,
      types: kept(types, module.types),
      symbols: kept(changed.symbols, module.symbols),
      functions: kept(changed.functions, module.functions),
    };
  }
}
