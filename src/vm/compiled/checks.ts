// Turns each access into its check and its loads and stores, and leaves out what is already known.
//
// Through a pointer, an access needs a view of the handle, from views.ts. One comparison with the view's ready length
// is then the whole check, and only an access that fails it goes on to exact-checks.ts. The address doesn't come from the
// view, so the processor can fetch the data while it still checks. In the frame, an access is in bounds by construction.

import type { Machine } from '../machine.js';
import { INITIALIZED_RUN, STACK_START } from '../memory/arena.js';
import { i32, i64, type Operator } from '../wasm/code.js';
import { ADVANCE, type Builder } from './builder.js';
import { exactRead, exactSource, exactWrite, RARE_INPUTS } from './exact-checks.js';
import { accessOf, changesMemory, covers, type Fact, factOf, initializes, isIndexed } from './facts.js';
import { Knowledge } from './knowledge.js';
import { isFree } from './pins.js';
import { hasUnsetByte, shadowTypeOf, transferOf, WHOLE } from './scalars.js';
import { selectSmallIfs } from './selects.js';
import { mayTrap, type Node, resolveInputs, type Template } from './ssa.js';
import type { Translation } from './translate.js';
import { literalAt, Views } from './views.js';

export function placeChecks(translation: Translation, machine: Machine): void {
  new CheckPlacer(translation, machine).run();
  // An arm may have had a read that is now known.
  selectSmallIfs(translation);
}

/** A pointer's address and an index, as a part that loops seldom change and an unsigned i64 that they may. */
interface Parts {
  readonly root: Node;
  readonly distance: Node;
}

class CheckPlacer {
  private readonly builder: Builder;
  private readonly known: Knowledge;
  private readonly views: Views;
  private readonly shadow: number;

  constructor(
    private readonly translation: Translation,
    private readonly machine: Machine,
  ) {
    this.builder = translation.builder;
    this.known = new Knowledge(translation);
    this.views = new Views(this.builder, this.known, machine);
    this.shadow = machine.arena.dataBytes;
  }

  run(): void {
    const { builder, known } = this;
    builder.pass++;
    for (const block of this.translation.blocks) {
      const { nodes } = block;
      block.nodes = [];
      builder.block = block;
      known.enter(block);
      for (const node of nodes) this.place(node);
      known.leave(block);
    }
  }

  private place(node: Node): void {
    const { builder } = this;
    // A phi that turned out to be a constant may have been replaced already.
    const hasChanged = resolveInputs(node) || (node.kind === 'pure' && node.inputs[0].kind === 'constant');
    const { kind, operator, inputs, point } = node;
    if (kind === 'access') node.replacement = this.expand(node);
    else if (hasChanged && kind === 'pure' && operator)
      node.replacement = builder.apply(operator, inputs[0], inputs.at(1), inputs.at(2));
    else if (hasChanged && kind === 'guard' && point)
      builder.guard(inputs[0], point, inputs[1], inputs[2], node.value === 1);
    else if (kind === 'pure') this.placeEarly(node);
    else if (isShadowOfReady(node)) node.replacement = builder.constant(node.type ?? 'i32', -1);
    else builder.place(node);
    if (kind === 'code' && changesMemory(node)) this.known.noteChange(node);
  }

  /** Before the loops that don't change its value. */
  private placeEarly(node: Node): void {
    const { builder } = this;
    if (isFree(node) || mayTrap(node)) builder.place(node);
    else {
      this.hoisted(node.inputs, () => {
        node.block = builder.block;
        return builder.place(node);
      });
    }
  }

  private expand(node: Node): Node | undefined {
    switch (accessOf(node).mode) {
      case 'load':
        return this.load(node);
      case 'source':
        return this.checkSource(node);
      case 'try':
        return this.isUnusual(node);
      case 'span':
        return this.isPast(node, true, node.inputs[3]);
      case 'passed':
        this.learn('checked', node);
        return undefined;
      case 'store':
        this.store(node);
        return undefined;
      case 'read':
        this.checkRead(node);
        return undefined;
      case 'write':
        this.checkWrite(node);
        return undefined;
    }
  }

  /** Nothing is remembered of an address that was passed or computed, since it may be in any slot. */
  private learn(kind: Fact['kind'], source: Node, value?: Node): void {
    const [owner] = source.inputs;
    if (owner.kind === 'frame' || accessOf(source).region === 'pointer') this.known.learn(factOf(kind, source, value));
  }

  private load(node: Node): Node {
    const { builder, known } = this;
    const operator = operatorOf(node);
    const earlier = known.find(
      ({ kind, source }) => kind === 'value' && covers(source, node) && canStandFor(source, operator),
    );
    if (earlier?.value) return earlier.value;
    const [owner] = node.inputs;
    const fact = factOf('value', node);
    // A pointer that a loop reloads would be looked up in each turn. Its check stays where it is.
    const isMember = (accessOf(node).region === 'pointer' || owner.kind === 'frame') && !isIndexed(node);
    const preheader = isMember && operator === i32.load ? known.preheaderFor(node.inputs, fact) : undefined;
    if (preheader === undefined) {
      const value = accessOf(node).isEarly
        ? this.loadEarly(node, operator, 0)
        : builder.load(operator, ...this.addressOf(node));
      this.learn('value', node, value);
      return value;
    }
    const value = known.within(preheader, () => this.loadEarly(node, operator, 0));
    preheader.facts.push({ ...fact, value });
    return value;
  }

  /** Before a loop, which may never get as far as the access. So its pointer or index may be any. */
  private loadEarly(node: Node, operator: Operator, plane: number): Node {
    const { builder } = this;
    const [address, offset] = this.addressOf(node);
    if (node.inputs[0].kind === 'frame' && !isIndexed(node)) return builder.load(operator, address, offset + plane);
    const isInArena = builder.apply(i32.lt_u, address, builder.word(this.shadow));
    return builder.load(operator, builder.select(isInArena, address, builder.word(0)), offset + plane);
  }

  private isUnusual(node: Node): Node {
    const { builder } = this;
    const { region, size, needsShadow } = accessOf(node);
    if (this.isChecked(node)) return builder.word(0);
    const isPast = region === 'pointer' ? this.isPast(node, false) : builder.word(0);
    if (region === 'pointer' && !needsShadow) return isPast;
    const bits = this.loadEarly(node, transferOf(shadowTypeOf(size)).load, this.shadow);
    return builder.apply(i32.or, isPast, hasUnsetByte(builder, bits));
  }

  private store(node: Node): void {
    this.builder.store(operatorOf(node), ...this.addressOf(node), node.inputs[3]);
    this.learn('value', node, node.inputs[3]);
  }

  private checkRead(node: Node): void {
    const { builder, shadow } = this;
    const { point } = node;
    const { region, size } = accessOf(node);
    if (point === undefined || this.isChecked(node)) return;
    if (region === 'pointer') {
      this.check(undefined, this.checkInputs(node, false), exactRead(node, shadow));
    } else {
      const [address, offset] = this.addressOf(node);
      const bits = builder.load(transferOf(shadowTypeOf(size)).load, address, offset + shadow);
      builder.guard(
        hasUnsetByte(builder, bits),
        point,
        node.inputs[2],
        size === 8 ? bits : builder.apply(i64.extend_u, bits),
      );
    }
    this.learn('checked', node);
  }

  private checkSource(node: Node): Node {
    const { builder, shadow } = this;
    if (node.point === undefined || this.isChecked(node)) return builder.word(INITIALIZED_RUN.start);
    if (accessOf(node).region === 'pointer')
      return this.check('i32', this.checkInputs(node, false), exactSource(node, shadow));
    const [address, offset] = this.addressOf(node);
    return builder.apply(i32.add, address, builder.word(offset + shadow));
  }

  private checkWrite(node: Node): void {
    const { builder, known, shadow } = this;
    const { region, parts, size } = accessOf(node);
    const shadows = node.inputs.slice(3);
    const isFull = initializes(node);
    const earlier = isFull ? this.isChecked(node) : undefined;
    if (region !== 'pointer') {
      if (!earlier) {
        const [address, offset] = this.addressOf(node);
        parts.forEach((part, at) =>
          builder.store(transferOf(shadowTypeOf(part.size)).store, address, offset + part.offset + shadow, shadows[at]),
        );
      }
    } else if (earlier?.kind === 'checked' && node.point) {
      // All that the read has left open is whether this is a literal.
      const isLiteral = builder.apply(i32.lt_s, this.views.of(node).limit, builder.word(0));
      const action = (handle: number): number => this.machine.memory.writable(handle, 0, size);
      builder.guard(isLiteral, { ...node.point, action }, node.inputs[0]);
    } else if (!earlier && node.point) {
      const hasHole = isFull ? builder.word(0) : this.anyUnset(shadows);
      const inputs = this.checkInputs(node, true);
      this.check(undefined, [...inputs, hasHole, ...shadows], exactWrite(node, shadow, this.machine, hasHole));
    }
    known.noteChange(node);
    if (isFull && earlier?.kind !== 'written') this.learn('written', node);
  }

  private check(type: Node['type'], inputs: Node[], template: Template): Node {
    const node = this.builder.code(type, inputs, template);
    node.rareInputs = RARE_INPUTS;
    return node;
  }

  private anyUnset(shadows: readonly Node[]): Node {
    const { builder } = this;
    if (shadows.some(({ kind, value }) => kind === 'constant' && value !== -1)) return builder.word(1);
    const open = shadows.filter(({ kind }) => kind !== 'constant');
    const isWide = open.some(({ type }) => type === 'i64');
    const alike = open.map((each) => (isWide && each.type === 'i32' ? builder.apply(i64.extend_s, each) : each));
    return hasUnsetByte(
      builder,
      alike.reduce((a, b) => builder.apply(isWide ? i64.and : i32.and, a, b)),
    );
  }

  private isChecked(node: Node): Fact | undefined {
    return this.known.find(({ kind, source }) => (kind === 'checked' || kind === 'written') && covers(source, node));
  }

  /** Whether the access ends past its view's limit. */
  private isPast(node: Node, isWrite: boolean, further = this.builder.wide(0)): Node {
    const { builder } = this;
    const { start, size } = accessOf(node);
    const [handle] = node.inputs;
    const { root, distance } = this.partsOf(node);
    const literal = isWrite ? undefined : literalAt(this.machine, handle);
    const view = this.views.of(node);
    const limit = literal === undefined ? view.limit : builder.word(literal.bytes.length + 1);
    const room = this.hoisted([limit, view.base, root], () => {
      const offset = builder.apply(i64.extend_u, builder.apply(i32.sub, root, view.base));
      return builder.apply(i64.sub, builder.apply(i64.extend_s, limit), offset);
    });
    const last = builder.apply(i64.add, builder.apply(i64.add, distance, further), builder.wide(start + size - 1));
    return builder.apply(i64.le_s, room, last);
  }

  /** What the templates of exact-checks.ts begin with. */
  private checkInputs(node: Node, isWrite: boolean): Node[] {
    const { builder } = this;
    const isPast = this.isPast(node, isWrite);
    const { root } = this.partsOf(node);
    const [address, offset] = this.addressOf(node);
    const moved = node.inputs[1].operator === ADVANCE ? node.inputs[1].inputs[1] : builder.wide(0);
    return [node.inputs[0], root, moved, node.inputs[2], isPast, builder.apply(i32.add, address, builder.word(offset))];
  }

  private partsOf({ inputs: [, pointer, index] }: Node): Parts {
    const { builder } = this;
    const further = builder.apply(i64.extend_u, index);
    if (pointer.operator !== ADVANCE) return { root: pointer, distance: further };
    return { root: pointer.inputs[0], distance: builder.apply(i64.add, pointer.inputs[1], further) };
  }

  /** The address, and an offset for the instruction, where it can't wrap. A pointer is never that far below address 0. */
  private addressOf(node: Node): [Node, number] {
    const { builder } = this;
    const { region, start } = accessOf(node);
    const [owner, , index] = node.inputs;
    const offset = start >= 0 && start < STACK_START ? start : 0;
    const further = (address: Node): Node => builder.apply(i32.add, address, builder.word(start - offset));
    if (region !== 'pointer') {
      const [base, skipped] = owner.kind === 'frame' ? [builder.frame, Number(owner.value)] : [owner, 0];
      return [further(builder.apply(i32.add, base, index)), skipped + offset];
    }
    const { root, distance } = this.partsOf(node);
    return [further(builder.apply(i32.add, root, builder.apply(i32.wrap, distance))), offset];
  }

  /** Computes it before the loops that change none of the inputs. */
  private hoisted(inputs: readonly Node[], compute: () => Node): Node {
    const preheader = this.known.preheaderFor(inputs);
    return preheader ? this.known.within(preheader, compute) : compute();
  }
}

function isShadowOfReady({ kind, inputs }: Node): boolean {
  return kind === 'load' && inputs[0].kind === 'constant' && inputs[0].value === INITIALIZED_RUN.start;
}

function operatorOf({ operator }: Node): Operator {
  if (operator === undefined) throw new Error('the access has no operator');
  return operator;
}

/** Whether what an earlier load gave, or store took, is what this load would give. */
function canStandFor({ operator }: Node, load: Operator): boolean {
  const whole = WHOLE[load.result];
  return operator === load || (load === whole.load && operator === whole.store);
}
