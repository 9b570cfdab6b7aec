// Lays out the blocks of one function, and ends each variable on every way out of its scope.

import type { Position } from '../finding.js';
import { type Block, type Label, type Operation, targetsOf, type Temporary } from '../module.js';

export interface OpenBlock extends Block {
  readonly operations: Operation[];
}

/** The variables in scope form a list, newest first, so any point in the function can remember its own for free. */
export interface Live<Variable> {
  readonly variable: Variable;
  readonly older: Live<Variable> | undefined;
  readonly count: number;
}

/** A block, and the variables that are in scope at its start. */
export interface Target<Variable> {
  readonly block: OpenBlock;
  readonly live: Live<Variable> | undefined;
  isUsed: boolean;
}

/** What the tracker needs of whoever writes the operations. Each goes into `openBlock()`. */
export interface Writer<Variable> {
  position(): Position;
  /** Writes the call of the variable's destructor, if it has one, and its `undeclare`. */
  endVariable(variable: Variable): void;
  /** Writes a `jump`, or with a condition a `jump-conditional`. */
  writeJump(targets: readonly Label[], condition?: Temporary): void;
}

export class ScopeTracker<Variable extends { readonly name: string }> {
  /** In the order in which they are entered. */
  readonly blocks: OpenBlock[] = [];
  /** None after a terminator. Whatever is written then starts an unreachable block. */
  current: OpenBlock | undefined;
  live: Live<Variable> | undefined;
  readonly inScope = new Map<string, Variable>();
  private labels = 0;
  /** No block but the first has been entered without a jump to it. */
  private isAllReached = true;
  /** For each target of `jumpSharing`, the blocks that end a variable on the way there. */
  private readonly ways = new Map<Target<Variable>, Map<Live<Variable>, Target<Variable>>>();

  constructor(private readonly writer: Writer<Variable>) {}

  openBlock(): OpenBlock {
    return this.current ?? this.enter(this.target());
  }

  /** Takes note of a variable that has just been declared. */
  add(variable: Variable): void {
    this.live = { variable, older: this.live, count: (this.live?.count ?? 0) + 1 };
    this.inScope.set(variable.name, variable);
  }

  /** Ends the scope that began when `live` was `outer`. */
  leave(outer: Live<Variable> | undefined): void {
    if (this.current) this.endVariables(outer);
    for (; this.live && this.live !== outer; this.live = this.live.older) this.inScope.delete(this.live.variable.name);
  }

  /** Ends the variables that are newer than `keep`, on this path only. */
  endVariables(keep: Live<Variable> | undefined): void {
    for (let each = this.live; each && each !== keep; each = each.older) this.writer.endVariable(each.variable);
  }

  target(): Target<Variable> {
    const { line, column } = this.writer.position();
    return { block: { label: `BB${this.labels++}`, operations: [], line, column }, live: this.live, isUsed: false };
  }

  /** A target for this point: the current block if nothing is in it yet, and otherwise a new one. */
  here(): Target<Variable> {
    if (this.current?.operations.length === 0) return { block: this.current, live: this.live, isUsed: false };
    const target = this.target();
    if (this.current) this.jump(target);
    this.enter(target);
    return target;
  }

  enter({ block, isUsed }: Target<Variable>): OpenBlock {
    this.isAllReached &&= isUsed || this.blocks.length === 0;
    this.blocks.push(block);
    return (this.current = block);
  }

  /** Enters the target, if anything leads there. */
  resume(target: Target<Variable>): void {
    if (target.isUsed) this.enter(target);
  }

  jump(target: Target<Variable>): void {
    target.isUsed = true;
    this.endVariables(target.live);
    this.writer.writeJump([target.block.label]);
    this.current = undefined;
  }

  /** Ends each variable in a block that all such jumps to the target share, so many jumps past many variables stay small. */
  jumpSharing(target: Target<Variable>): void {
    const { live } = this;
    const way = this.ways.get(target) ?? new Map<Live<Variable>, Target<Variable>>();
    this.ways.set(target, way);
    for (; this.live && this.live !== target.live && !way.has(this.live); this.live = this.live.older) {
      way.set(this.live, this.here());
      this.writer.endVariable(this.live.variable);
    }
    this.jump((this.live && way.get(this.live)) ?? target);
    this.live = live;
  }

  /** Both targets must have been made with the variables that are in scope now. */
  branch(condition: Temporary, yes: Target<Variable>, no: Target<Variable>): void {
    yes.isUsed = no.isUsed = true;
    this.writer.writeJump([yes.block.label, no.block.label], condition);
    this.current = undefined;
  }

  /** Leaves the current block unfinished, as a goto must: only its label says which variables it ends. */
  suspend(): Target<Variable> {
    const suspended = { block: this.openBlock(), live: this.live, isUsed: false };
    this.current = undefined;
    return suspended;
  }

  /** Goes back to the end of a suspended block, once the rest of the function is written. */
  reopen({ block, live }: Target<Variable>): void {
    this.current = block;
    this.live = live;
  }

  /** The blocks to which a path leads from the first. All must be finished. */
  reachableBlocks(): OpenBlock[] {
    if (this.isAllReached) return this.blocks;
    const byLabel = new Map(this.blocks.map((block) => [block.label, block]));
    const reached = new Set([this.blocks[0].label]);
    for (const label of reached) {
      const last = byLabel.get(label)?.operations.at(-1);
      for (const next of last ? targetsOf(last) : []) reached.add(next);
    }
    return this.blocks.filter(({ label }) => reached.has(label));
  }
}
