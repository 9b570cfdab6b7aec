// Writes a translated function out as WebAssembly. Each node gets a local, which is used again once its block is done with it.

import { Assembler } from '../wasm/assembler.js';
import { constant, local, OPCODES, type Value, type ValueType } from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { FRAME, type Linkage } from './linkage.js';
import { parkBeforeLoops } from './parking.js';
import { pinBeforeLoops } from './pins.js';
import { WHOLE } from './scalars.js';
import { markNeeded } from './simplify.js';
import type { Block, Edge, Node, Scratch } from './ssa.js';
import { type BlockWriter, structure } from './structure.js';
import type { Translation } from './translate.js';

export function emitBody(translation: Translation, self: WasmFunction, linkage: Linkage): Assembler {
  const { blocks, builder, plan } = translation;
  const pass = ++builder.pass;
  markNeeded(blocks, pass);
  for (const block of blocks) {
    block.phis = block.phis.filter(({ neededIn }) => neededIn === pass);
    block.nodes = block.nodes.filter(({ neededIn }) => neededIn === pass);
  }
  if (plan.nest && plan.nest.depth > 0) {
    parkBeforeLoops(translation, plan.nest);
    pinBeforeLoops(translation, plan.nest);
  }
  blocks.forEach(noteUses);
  const emitter = new Emitter(self, linkage);
  structure(translation, emitter);
  return emitter.out;
}

/** A node whose `lastUser` is left undefined is kept to the end of its block. */
function noteUses(block: Block): void {
  for (const user of block.nodes) {
    for (const input of user.inputs)
      if (input.lastUser !== input) input.lastUser = input.block === block ? user : input;
  }
  const useAtEnd = (input: Node): void => {
    if (input.lastUser !== input) input.lastUser = input.block === block ? undefined : input;
  };
  if (block.operand) useAtEnd(block.operand);
  for (const { to, at } of block.outgoing) for (const phi of to.phis) useAtEnd(phi.inputs[at]);
}

class Emitter implements BlockWriter {
  readonly out = new Assembler();
  private readonly scratch: Scratch;
  /** By type: the locals for nodes that stay in their block, and those of them that are free. */
  private readonly shared: Record<ValueType, number[]> = { i32: [], i64: [], f32: [], f64: [] };
  private free: Record<ValueType, number[]> = { i32: [], i64: [], f32: [], f64: [] };

  constructor(
    private readonly self: WasmFunction,
    private readonly linkage: Linkage,
  ) {
    this.scratch = { word: self.newLocal('i32'), entry: self.newLocal('i32'), wide: self.newLocal('i64') };
  }

  newLocal(type: ValueType): number {
    return this.self.addLocal(type);
  }

  writeNodes(block: Block): void {
    const { i32, i64, f32, f64 } = this.shared;
    this.free = { i32: i32.slice(), i64: i64.slice(), f32: f32.slice(), f64: f64.slice() };
    this.linkage.frame = block.frame ? this.valueOf(block.frame) : FRAME;
    for (const node of block.nodes) {
      if (node.type) this.allot(node, node.type);
      this.writeNode(node);
      for (const input of node.inputs) {
        if (input.lastUser !== node || input.type === undefined || input.placedIn === 0) continue;
        input.lastUser = undefined;
        this.free[input.type].push(input.local);
      }
    }
  }

  private allot(node: Node, type: ValueType): void {
    if (node.lastUser === node) {
      node.local = this.newLocal(type);
      return;
    }
    node.local = this.free[type].pop() ?? -1;
    if (node.local < 0) this.shared[type].push((node.local = this.newLocal(type)));
  }

  private writeNode(node: Node): void {
    const { out, linkage } = this;
    const { kind, inputs, operator, point, template } = node;
    if (template) {
      out.write(
        template(inputs.map(this.valueOf), linkage, local(node.type ?? 'i32', node.local) as never, this.scratch),
      );
    } else if (operator) {
      for (const input of inputs) this.get(input);
      for (const byte of operator.opcode) out.push(byte);
      if (kind !== 'pure') out.push(0).unsigned(Number(node.value));
      if (kind !== 'store') out.push(OPCODES.localSet).unsigned(node.local);
    } else if (point) {
      const sparesNull = node.value === 1;
      this.get(inputs[0]);
      out.unlikely.push(out.length);
      out.push(OPCODES.if).push(OPCODES.noResult);
      if (sparesNull) this.get(inputs[1]).push(OPCODES.if).push(OPCODES.noResult);
      out.write(constant('i32', linkage.numberOf(point))).write(linkage.frame);
      this.get(inputs[1]);
      this.get(inputs[2]).push(OPCODES.call).unsigned(linkage.fault.index).push(OPCODES.unreachable).push(OPCODES.end);
      if (sparesNull) out.push(OPCODES.end);
    }
  }

  get(node: Node): Assembler {
    if (node.kind === 'constant' || node.kind === 'frame' || node.kind === 'parked')
      return this.out.write(this.valueOf(node));
    return this.out.push(OPCODES.localGet).unsigned(this.localOf(node));
  }

  /** A phi's may be wanted before its block is written. */
  private localOf(node: Node): number {
    if (node.local < 0 && node.kind === 'phi') node.local = this.newLocal(node.type ?? 'i32');
    if (node.local < 0) throw new Error(`a ${node.kind} node is used before it is computed`);
    return node.local;
  }

  readonly valueOf = (node: Node): Value<never> => {
    if (node.kind === 'constant') return (node.code ??= constant(node.type ?? 'i32', node.value)) as Value<never>;
    if (node.kind === 'frame')
      return (node.code ??= [OPCODES.localGet, 0, constant('i32', node.value), OPCODES.i32Add]) as Value<never>;
    if (node.kind === 'parked')
      return (node.code ??= WHOLE[node.type ?? 'i32'].load(Number(node.value))) as Value<never>;
    const index = this.localOf(node);
    return index < 0x80 ? [OPCODES.localGet, index] : (local(node.type ?? 'i32', index) as Value<never>);
  };

  /** All inputs are fetched before any phi is set, since one may be the input of another. */
  writeMoves({ to, at }: Edge): void {
    const phis = to.phis.filter((phi) => phi.inputs[at] !== phi);
    for (const { inputs } of phis) this.get(inputs[at]);
    for (const phi of phis.reverse()) this.out.push(OPCODES.localSet).unsigned(this.localOf(phi));
  }
}
