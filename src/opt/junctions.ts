// Groups the blocks that lead to the same block without doing anything on the way, as more and more become empty.

import type { Block } from './nodes.js';

interface Group {
  leader: Group | undefined;
  /** The blocks that branch into the group. */
  readonly branches: Block[];
}

export class Junctions {
  private readonly groups: Group[];

  constructor(blocks: readonly Block[]) {
    this.groups = blocks.map(() => ({ leader: undefined, branches: [] }));
    for (const block of blocks) {
      if (block.successors.length === 2)
        for (const { index } of block.successors) this.groups[index].branches.push(block);
    }
  }

  private groupOf({ index }: Block): Group {
    let group = this.groups[index];
    while (group.leader) group = group.leader = group.leader.leader ?? group.leader;
    return group;
  }

  /** Whether it makes no difference which way the block branches. */
  sidesMeet({ successors }: Block): boolean {
    return successors.length === 2 && this.groupOf(successors[0]) === this.groupOf(successors[1]);
  }

  /** Records that a block now only jumps. Gives the branches whose sides may meet because of that. */
  emptied(block: Block): readonly Block[] {
    const [ours, theirs] = [this.groupOf(block), this.groupOf(block.successors[0])];
    if (ours === theirs) return [];
    // Such a branch is in both lists, and taking the shorter one each time keeps the total near linear.
    const [small, large] = ours.branches.length <= theirs.branches.length ? [ours, theirs] : [theirs, ours];
    small.leader = large;
    for (const branch of small.branches) large.branches.push(branch);
    return small.branches;
  }
}
