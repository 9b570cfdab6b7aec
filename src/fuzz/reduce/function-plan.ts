// What one candidate changes in one function.

import type { Block, Label, Operation, Temporary, TypeName } from '../../mir/module.js';
import type { IndexedFunction } from './subject.js';

export interface Alias {
  readonly target: Temporary;
  /** Whether stores into the temporary, and its address, go to the target too. */
  readonly asPlace: boolean;
}

export class FunctionPlan {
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

  constructor(private readonly body: IndexedFunction) {}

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
