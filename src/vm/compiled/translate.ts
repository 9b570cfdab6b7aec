// Translates a plan into blocks of nodes. Registers and promoted slots become the nodes that they hold, with phis.

import type { Loop } from '../../analysis/loops.js';
import { destinationOf } from '../../lower/operands.js';
import type { Instruction, InstructionOf, Operand, Register, Site } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';
import { CONTROL } from '../memory/arena.js';
import { f64, i32, rarely } from '../wasm/code.js';
import { Accesses } from './accesses.js';
import { translateBinary, translateCompare, translateConvert, translateNegate } from './arithmetic.js';
import { Builder } from './builder.js';
import { type CallContext, Calls } from './calls.js';
import { Context, type SlotStates } from './context.js';
import { Handover } from './handover.js';
import type { Plan, Segment } from './inline.js';
import type { Scope } from './linkage.js';
import { translateAdvance, translateElement, translateLocate } from './pointers.js';
import { type Held, wasmTypesOf } from './scalars.js';
import { selectSmallIfs } from './selects.js';
import { markNeeded, removeTrivialPhis } from './simplify.js';
import { hasFewParts } from './slots.js';
import { Block, type Node } from './ssa.js';

export interface Translation {
  readonly plan: Plan;
  readonly builder: Builder;
  /** In reverse postorder. */
  blocks: readonly Block[];
  /** By segment. One that only continues the segment before has none. */
  readonly blockAt: (Block | undefined)[];
  /** It calls no function of the program. */
  readonly isLeaf: boolean;
}

/** `slots` may be those of an earlier plan with the same scopes. */
export function translate(plan: Plan, calling: CallContext, slots: SlotStates): Translation {
  for (;;) {
    const translation = new Translator(plan, calling, slots).attempt();
    if (translation === undefined) continue;
    selectSmallIfs(translation);
    return translation;
  }
}

/** This keeps the search for variables that are passed linear. */
const MOST_FORESEEN = 20;

type Variables = (Held | undefined)[];

class Translator {
  private readonly builder: Builder;
  private readonly context: Context;
  private readonly accesses: Accesses;
  private readonly calls: Calls;
  private readonly handover: Handover;
  private readonly blocks: Block[] = [];
  private readonly blockAt: (Block | undefined)[];
  /** By segment: the variables that arrive along each edge so far, and at a loop's head those that have phis. */
  private readonly arriving: Variables[][];
  private readonly loopPhis: (Map<number, Held> | undefined)[];

  constructor(
    private readonly plan: Plan,
    calling: CallContext,
    slots: SlotStates,
  ) {
    const { segments, graph } = plan;
    this.blockAt = segments.map((_, index) => (index === 0 ? new Block(0) : undefined));
    this.arriving = segments.map(() => []);
    this.loopPhis = segments.map(() => undefined);
    this.builder = new Builder(graph, this.blockOf(0));
    this.context = new Context(calling.machine, calling.survey, this.builder, segments[0].scope, slots);
    this.accesses = new Accesses(this.context);
    this.calls = new Calls(this.context, this.accesses, calling);
    this.handover = new Handover(this.context, this.accesses, plan);
    // Later attempts inherit the slots.
    if (slots.size === 0) this.listPassedVariables();
  }

  /** Gives nothing if it has found a slot or a variable that must be in memory after all. */
  attempt(): Translation | undefined {
    const { plan, builder, context, blocks, blockAt } = this;
    blocks.push(builder.block);
    if (plan.head === 0) this.receiveParameters();
    else this.handover.takeOver();
    for (const index of plan.graph.order) {
      if (index > 0 && blockAt[index]) this.startBlock(index);
      this.translateSegment(plan.segments[index]);
    }
    removeTrivialPhis(blocks);
    let isFinal = !this.accesses.hasDemoted;
    if (context.slotAddresses.size > 0 || context.ownVariables.size > 0) {
      for (const node of markNeeded(blocks, ++builder.pass)) {
        const listed = context.ownVariables.get(node)?.slot;
        const slot = listed ?? context.slotAddresses.get(node);
        if (listed) listed.isListed = true;
        if (slot) slot.isPromoted = false;
        isFinal = false;
      }
    }
    return isFinal ? { plan, builder, blocks, blockAt, isLeaf: this.calls.isLeaf } : undefined;
  }

  /** The commonest reason for a second attempt is plain to see: a call that isn't inlined is given a variable's address. */
  private listPassedVariables(): void {
    const { context } = this;
    for (const { scope, instructions } of this.plan.segments) {
      const { beginnings } = context.survey.factsOf(scope.routine.defined);
      if (beginnings.length === 0 || beginnings.length > MOST_FORESEEN) continue;
      const args = flatMap(instructions, (each) => ('args' in each ? each.args : []));
      for (const { instruction } of beginnings)
        if (instruction.slot && args.includes(instruction.dest)) context.list(instruction.slot.slot, scope);
    }
  }

  private blockOf(segment: number): Block {
    return (this.blockAt[segment] ??= new Block(segment));
  }

  private receiveParameters(): void {
    const { builder, context } = this;
    let next = 2;
    for (const register of context.scope.routine.defined.body.parameters) {
      context.assign(
        register,
        wasmTypesOf(register.type).map((type) => builder.parameter(type, next++)),
      );
    }
  }

  private startBlock(index: number): void {
    const { builder, context, plan } = this;
    const block = (builder.block = this.blockOf(index));
    const arriving = this.arriving[index];
    const isHead = arriving.length < plan.graph.predecessors[index].length;
    this.blocks.push(block);
    context.scope = plan.segments[index].scope;
    context.variables = arriving[0].slice();
    if (arriving.length > 1 || isHead) this.merge(index, arriving, isHead);
    else {
      const [{ from }] = block.incoming;
      if (from.operand && from.cases === undefined) builder.assume(from.operand, from.outgoing[0].to === block);
    }
  }

  /** A variable that some edge lacks is dead, since each is assigned on every path before it is read. */
  private merge(index: number, arriving: readonly Variables[], isHead: boolean): void {
    const { builder } = this;
    const { variables } = this.context;
    const loop = isHead ? this.plan.nest?.loopOf[index] : undefined;
    const assigned = loop && this.assignedIn(loop);
    const phis = isHead ? (this.loopPhis[index] = new Map<number, Held>()) : undefined;
    for (let variable = 0; variable < variables.length; variable++) {
      const first = variables[variable];
      if (first === undefined) continue;
      const mayChange = phis !== undefined && assigned?.has(variable) !== false;
      let [differs, isDead] = [mayChange, false];
      for (let edge = 1; edge < arriving.length; edge++) {
        differs ||= arriving[edge][variable] !== first;
        isDead ||= arriving[edge][variable] === undefined;
      }
      if (isDead) variables[variable] = undefined;
      if (isDead || !differs) continue;
      const held = (variables[variable] = first.map((node, at) => {
        const inputs = arriving.map((each) => each[variable]?.[at] ?? node);
        if (!mayChange && inputs.every((input) => input === node)) return node;
        const phi = builder.make('phi', node.type, inputs);
        builder.block.phis.push(phi);
        return phi;
      }));
      if (mayChange) phis.set(variable, held);
    }
  }

  /** It needn't be right about scopes that begin inside the loop. */
  private assignedIn(loop: Loop): Set<number> {
    const { context, plan } = this;
    const assigned = new Set<number>();
    const own = plan.segments[loop.head].scope;
    const noteRegister = (dest: Register | undefined): unknown =>
      dest && own.routine.isLongLived[dest.id] && assigned.add(context.variableOf(dest));
    const noteSlot = (operand: Operand | undefined): unknown =>
      operand?.kind === 'frame' && assigned.add(context.slotOf(operand.slot).variable);
    const items = [...loop.items];
    for (const item of items) {
      if (typeof item !== 'number') {
        for (const inner of item.items) items.push(inner);
        continue;
      }
      const { scope, instructions, after, exit } = plan.segments[item];
      if (scope !== own) continue;
      noteRegister(after?.dest);
      if (exit.op === 'enter') noteSlot(exit.call.args.at(0));
      for (const each of instructions) {
        noteRegister(destinationOf(each));
        if (each.op === 'write' || each.op === 'copy') noteSlot((each.op === 'write' ? each.address : each.to).base);
        else if (each.op === 'clear' || each.op === 'begin-variable') noteSlot(each.slot);
        else if (each.op === 'call' || each.op === 'call-pointer') noteSlot(each.args.at(0));
      }
    }
    // Any variable whose address is taken may be written through a pointer.
    for (const { slot } of context.ownVariables.values()) assigned.add(slot.variable);
    return assigned;
  }

  private translateSegment({ scope, after, instructions, exit, targets }: Segment): void {
    const { context, builder } = this;
    context.scope = scope;
    if (after) {
      const result = context.variables[after.callee.firstVariable];
      context.variables.length = after.callee.firstVariable;
      if (after.dest && result) context.assign(after.dest, result);
    }
    let advance: Site | undefined;
    for (let at = 0; at < instructions.length; at++) {
      const instruction = instructions[at];
      context.site = instruction.site;
      if (instruction.op === 'advance') {
        const { pointer, isUnchecked } = translateAdvance(
          context,
          instruction,
          isAccessedBy(instructions.at(at + 1), instruction),
        );
        context.assign(instruction.dest, pointer);
        advance = isUnchecked ? instruction.site : undefined;
        continue;
      }
      const result = this.translateInstruction(instruction, advance);
      const dest = destinationOf(instruction);
      if (dest && result) context.assign(dest, 'kind' in result ? [result] : result);
      advance = undefined;
    }
    this.translateExit(exit);

    const from = builder.block;
    for (const target of targets) {
      if (targets.length === 1 && this.plan.graph.predecessors[target].length === 1) return;
      const to = this.blockOf(target);
      const edge = { from, to, at: to.incoming.length };
      from.outgoing.push(edge);
      to.incoming.push(edge);
      const phis = this.loopPhis[target];
      if (phis === undefined) this.arriving[target].push(context.variables);
      else this.closeLoop(to, phis);
    }
  }

  private closeLoop(head: Block, phis: ReadonlyMap<number, Held>): void {
    for (const [variable, held] of phis)
      held.forEach((phi, at) => phi.inputs.push(this.context.variables[variable]?.[at] ?? phi));
    for (const phi of head.phis) if (phi.inputs.length < head.incoming.length) phi.inputs.push(phi);
  }

  private translateExit(exit: Segment['exit']): void {
    const { context, builder } = this;
    const { block } = builder;
    switch (exit.op) {
      case 'go':
      case 'jump':
        return;
      case 'choose':
        block.operand = builder.word(0);
        return;
      case 'branch':
        block.operand = context.node(exit.a);
        return;
      case 'switch':
        block.operand = context.node(exit.found.subject);
        block.cases = exit.found.cases.map(({ value }) => value);
        return;
      case 'enter': {
        const args = exit.call.args.map((argument) => context.held(argument));
        exit.callee.routine.defined.body.parameters.forEach((parameter, at) =>
          context.assign(parameter, args[at], exit.callee),
        );
        return;
      }
      case 'pass':
        return this.leave(exit.callee, exit.result && context.held(exit.result));
      case 'resume':
        block.operand = this.handover.handBack(exit.block);
        return;
      case 'return': {
        const result = exit.a && context.held(exit.a);
        context.site = exit.site;
        for (const home of context.scope.routine.defined.body.homes) this.accesses.endVariable(home);
        if (context.scope.call) this.leave(context.scope, result);
        else block.operand = this.handover.returned(result);
      }
    }
  }

  private leave({ firstVariable }: Scope, result: Held | undefined): void {
    this.context.variables.length = firstVariable;
    this.context.variables.push(result);
  }

  private translateInstruction(
    instruction: Exclude<Instruction, { op: 'advance' }>,
    advance: Site | undefined,
  ): Node | Held | undefined {
    const { context, builder, accesses, calls } = this;
    const { machine } = context;
    switch (instruction.op) {
      case 'move':
        return context.held(instruction.a);
      case 'negate':
        return translateNegate(context, instruction);
      case 'convert':
        return translateConvert(context, instruction);
      case 'binary':
        return translateBinary(context, instruction);
      case 'compare':
        return translateCompare(context, instruction);
      case 'element':
        return translateElement(context, instruction);
      case 'locate':
        return translateLocate(context, instruction);
      case 'read':
        return accesses.read(instruction, advance);
      case 'write':
        accesses.write(instruction, advance);
        return undefined;
      case 'copy':
        accesses.copy(instruction, advance);
        return undefined;
      case 'clear':
        accesses.clear(context.slotOf(instruction.slot.slot));
        return undefined;
      case 'require-set':
        builder.guard(
          builder.apply(i32.eqz, context.node(instruction.a)),
          context.fault(() => machine.unsetVariable()),
        );
        return undefined;
      case 'begin-variable':
        return accesses.beginVariable(instruction);
      case 'end-variable':
        return accesses.endVariable(instruction.a);
      case 'call':
        return calls.call(instruction);
      case 'call-pointer':
        return calls.callPointer(instruction);
      case 'count-steps': {
        const point = context.fault(() => machine.outOfSteps());
        builder.code(undefined, [], (_, linkage) => [
          f64.store(CONTROL.stepsLeft, f64.sub(f64.load(CONTROL.stepsLeft), instruction.steps)),
          rarely(f64.lt(f64.load(CONTROL.stepsLeft), 0), linkage.fail(point)),
        ]);
        return undefined;
      }
      case 'probe':
        throw new Error('an observed program is not compiled');
    }
  }
}

/** If so, one comparison can check both the move and the access. */
function isAccessedBy(next: Instruction | undefined, { dest }: InstructionOf<'advance'>): boolean {
  const addresses =
    next?.op === 'read' || next?.op === 'write'
      ? [next.address]
      : next?.op === 'copy' && hasFewParts(next.type)
        ? [next.to, next.from]
        : [];
  return addresses.some(({ base, index }) => base === dest && index === undefined);
}
