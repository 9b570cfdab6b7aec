// Finds what would be the same in each turn of a loop, if some handles differ and some checks pass before it.
//
// It starts from the hope that every load is, and gives up those that a store may change, until the rest agree. Each node
// that is left has a twin, which computes the same before the loop.

import { blocksIn, type Loop } from '../../analysis/loops.js';
import { flatMap } from '../../mir/lists.js';
import { i32 } from '../wasm/code.js';
import type { Builder } from './builder.js';
import { accessOf, changesMemory, factOf, mayOverlap, survives } from './facts.js';
import { type Access, type Block, mayTrap, type Node, resolved, resolveInputs } from './ssa.js';
import type { Translation } from './translate.js';

export class Invariants {
  private readonly builder: Builder;
  private readonly blocks: ReadonlySet<Block>;
  private readonly nodes: readonly Node[];
  private readonly changes: readonly Node[];
  private readonly twins = new Map<Node, Node>();
  /** Equal nodes have one twin, so that two reads of a member are seen to be one pointer. */
  private readonly twinsByKey = new Map<string, Node>();
  /** The handles that must differ. */
  private pairs: (readonly [Node, Node])[] = [];

  constructor(
    private readonly translation: Translation,
    readonly loop: Loop,
  ) {
    const { builder, blockAt } = translation;
    this.builder = builder;
    this.blocks = new Set(flatMap(blocksIn(loop), (index) => (blockAt[index] ? [blockAt[index]] : [])));
    this.nodes = flatMap([...this.blocks], ({ nodes }) => nodes);
    this.nodes.forEach(resolveInputs);
    this.changes = this.nodes.filter(changesMemory);
    this.solve();
  }

  /** The accesses whose pointer the loop would no longer have to read and look up. */
  get spared(): Node[] {
    const isSpared = ({ access, inputs }: Node): boolean => access?.region === 'pointer' && this.twins.has(inputs[0]);
    return this.pairs.length === 0 ? [] : this.nodes.filter(isSpared);
  }

  /** Moves the twins to the block that chooses this loop, and gives the test there of whether `entry` must not lead into it. */
  assume(choice: Block, entry: Block): Node {
    const { builder, twins } = this;
    builder.block = choice;
    for (const twin of new Set(twins.values())) builder.place(twin).block = choice;
    const failures = this.pairs.map(([a, b]) => builder.apply(i32.eq, a, b));
    const dropped = new Set(twins.keys());
    const passed: Node[] = [];
    for (const check of this.checksOfEachTurn()) {
      if (check.kind === 'guard') {
        failures.push(this.before(check.inputs[0]) ?? builder.word(1));
        dropped.add(check);
        continue;
      }
      failures.push(builder.place(this.moved(check, 'try', choice)));
      passed.push(this.moved(check, 'passed', entry));
    }
    entry.nodes.push(...passed);
    for (const [node, twin] of twins) node.replacement = twin;
    for (const block of this.blocks) block.nodes = block.nodes.filter((node) => !dropped.has(node));
    return [...new Set(failures)].reduce((a, b) => builder.apply(i32.or, a, b), builder.word(0));
  }

  private solve(): void {
    const { twins } = this;
    const changing = new Set<Node>();
    for (let count = -1; count < changing.size;) {
      count = changing.size;
      twins.clear();
      this.pairs = [];
      for (const node of this.nodes) {
        const canMove = node.kind === 'pure' ? !mayTrap(node) : node.access?.mode === 'load' && !changing.has(node);
        if (canMove && node.inputs.every((input) => this.before(input))) twins.set(node, this.twinOf(node));
      }
      const changes = this.changes.map((change) => (change.access ? this.moved(change, 'write') : change));
      for (const [node, twin] of twins)
        if (twin.access && !changes.every((change) => this.outlasts(twin, change))) changing.add(node);
    }
  }

  /** The node that has this one's value before the loop, if any. */
  private before(node: Node): Node | undefined {
    return this.blocks.has(node.block) ? this.twins.get(node) : node;
  }

  private twinOf(node: Node): Node {
    const { kind, operator, access, inputs } = node;
    const key = `${operator?.opcode.join()} ${access?.start} ${inputs.map((each) => this.before(each)?.id).join()}`;
    let twin = this.twinsByKey.get(key);
    if (twin === undefined) this.twinsByKey.set(key, (twin = this.moved(node, kind === 'pure' ? undefined : 'load')));
    return twin;
  }

  /** A copy, whose inputs are their twins where they have any. */
  private moved(node: Node, mode: Access['mode'] | undefined, block = this.translation.blocks[0]): Node {
    const inputs = node.inputs.map((input) => this.before(input) ?? input);
    const copy = this.builder.make(node.kind, mode === 'try' ? 'i32' : node.type, inputs, block);
    copy.operator = node.operator;
    if (mode === undefined) return copy;
    // What keeps an index in range may be a test inside the loop.
    const reach = mode === 'write' || inputs[2].kind === 'constant' ? accessOf(node).reach : Infinity;
    copy.access = { ...accessOf(node), mode, reach, isEarly: true };
    return copy;
  }

  /** Whether the change leaves the loaded value alone. It may note a pair of handles on which that depends. */
  private outlasts(load: Node, change: Node): boolean {
    if (change.access === undefined) return survives(factOf('value', load), change);
    if (!mayOverlap(load, change)) return true;
    const [own, other] = [load, change].map((access) => {
      const handle = accessOf(access).region === 'pointer' ? access.inputs[0] : accessOf(access).handle;
      return handle && this.before(resolved(handle));
    });
    if (own === undefined || other === undefined || own === other) return false;
    if (!this.pairs.some((pair) => pair.includes(own) && pair.includes(other))) this.pairs.push([own, other]);
    return true;
  }

  /** The guards and reads that every turn makes alike. One that may be skipped is likely to fail when it is. */
  private checksOfEachTurn(): Node[] {
    const { graph } = this.translation.plan;
    const { head } = this.loop;
    const latches = graph.predecessors[head].filter((index) => graph.dominates(head, index));
    const isInEachTurn = ({ block }: Node): boolean => latches.every((latch) => graph.dominates(block.index, latch));
    return this.nodes.filter((node) => this.canPassBefore(node) && isInEachTurn(node));
  }

  private canPassBefore(node: Node): boolean {
    if (node.kind === 'guard') return this.before(node.inputs[0]) !== undefined;
    if (node.access?.mode !== 'read' || !node.inputs.every((input) => this.before(input))) return false;
    const fact = factOf('checked', this.moved(node, 'read'));
    return this.changes.every((change) => survives(fact, change));
  }
}
