// Finds what would be the same in each turn of a loop, if some handles differ and some checks pass before it.
//
// It starts from the hope that every load is, and gives up those that a store may change, until the rest agree. Each node
// that is left has a twin, which computes the same before the loop.

import { blocksIn, latchesOf, type Loop } from '../../analysis/loops.js';
import { flatMap } from '../../mir/lists.js';
import { i32 } from '../wasm/code.js';
import type { Builder } from './builder.js';
import { accessOf, changesMemory, covers, type Fact, factOf, mayOverlap, survives } from './facts.js';
import { type Access, type Block, mayTrap, type Node, resolved, resolveInputs } from './ssa.js';
import type { Translation } from './translate.js';

/** Each is compared whenever the loop is entered, and they grow as the square of its pointers. */
const MOST_PAIRS = 32;

export class Invariants {
  readonly nodes: readonly Node[];
  /** The accesses whose pointer the loop would no longer have to read and look up. */
  readonly spared: readonly Node[];
  private readonly builder: Builder;
  private readonly blocks: ReadonlySet<Block>;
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
    const isSpared = ({ access, inputs }: Node): boolean => access?.region === 'pointer' && this.twins.has(inputs[0]);
    this.spared = this.pairs.length === 0 ? [] : this.nodes.filter(isSpared);
  }

  /** Moves the twins to the block that chooses this loop, and adds the tests there of whether `entry` must not lead into it. */
  assume(choice: Block, entry: Block): Node[] {
    const { builder, twins } = this;
    builder.block = choice;
    for (const twin of new Set(twins.values())) builder.place(twin).block = choice;
    const checks = this.nodes.filter((node) => this.canPassBefore(node));
    const failures = this.pairs.map(([a, b]) => builder.apply(i32.eq, a, b));
    const dropped = new Set(twins.keys());
    const passed: Node[] = [];
    const isCovered = (read: Node): boolean => passed.some((each) => covers(each, read));
    for (const check of checks) {
      if (check.access && isCovered(this.moved(check, 'read'))) dropped.add(check);
      if (dropped.has(check) || !this.isInEachTurn(check.block)) continue;
      dropped.add(check);
      if (check.access) passed.push(this.moved(check, 'passed', entry));
      failures.push(check.access ? builder.place(this.moved(check, 'try', choice)) : this.valueBefore(check.inputs[0]));
    }
    entry.nodes.push(...passed);
    for (const [node, twin] of twins) node.replacement = twin;
    for (const block of this.blocks) block.nodes = block.nodes.filter((node) => !dropped.has(node));
    return failures;
  }

  /** The node that has this one's value before the loop, if any. */
  before(node: Node): Node | undefined {
    return this.blocks.has(node.block) ? this.twins.get(node) : node;
  }

  /** Of its own loop, and so on outwards. A check that may be skipped is likely to fail when it is. */
  isInEachTurn({ index }: Block): boolean {
    const { graph, nest } = this.translation.plan;
    let [inner, loop] = [index, nest?.loopOf[index]];
    for (; loop && loop.depth >= this.loop.depth; [inner, loop] = [loop.head, loop.parent]) {
      if (!latchesOf(graph, loop.head).every((latch) => graph.dominates(inner, latch))) return false;
    }
    return true;
  }

  /** Whether the loop neither frees what the access is in, nor shortens its ready length. */
  staysReady(access: Node): boolean {
    return this.holdsThrough('view', access);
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

  private valueBefore(node: Node): Node {
    return this.before(node) ?? node;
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
    const inputs = node.inputs.map((input) => this.valueBefore(input));
    const copy = this.builder.make(node.kind, mode === 'try' ? 'i32' : node.type, inputs, block);
    copy.operator = node.operator;
    if (mode === undefined) return copy;
    // What keeps an index in range may be a test inside the loop.
    const reach = mode === 'write' || inputs[2].kind === 'constant' ? accessOf(node).reach : Infinity;
    copy.access = { ...accessOf(node), mode, reach, isEarly: true };
    return copy;
  }

  /** Whether the change leaves the loaded value alone. */
  private outlasts(load: Node, change: Node): boolean {
    if (change.access === undefined) return survives(factOf('value', load), change);
    return !mayOverlap(load, change) || this.areApart(load, change);
  }

  /** Whether they can be assumed to be in two allocations. If so, it notes their handles. */
  private areApart(a: Node, b: Node): boolean {
    const [own, other] = [a, b].map((access) => {
      const handle = accessOf(access).region === 'pointer' ? access.inputs[0] : accessOf(access).handle;
      return handle && this.before(resolved(handle));
    });
    if (own === undefined || other === undefined || own === other) return false;
    if (own.sample !== undefined && own.sample === other.sample) return false;
    if (this.pairs.some((pair) => pair.includes(own) && pair.includes(other))) return true;
    if (this.pairs.length === MOST_PAIRS) return false;
    this.pairs.push([own, other]);
    return true;
  }

  private canPassBefore(node: Node): boolean {
    if (node.kind === 'guard') return this.before(node.inputs[0]) !== undefined;
    const isFixedRead = node.access?.mode === 'read' && node.inputs.every((input) => this.before(input));
    return isFixedRead && this.holdsThrough('checked', node);
  }

  /** Whether no change undoes that fact about the access, if need be because their handles differ. */
  private holdsThrough(kind: Fact['kind'], access: Node): boolean {
    const read = this.moved(access, 'read');
    const fact = factOf(kind, read);
    return this.changes.every((change) => survives(fact, change) || (change.access && this.areApart(read, change)));
  }
}
