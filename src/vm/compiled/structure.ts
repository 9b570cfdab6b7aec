// Turns a control-flow graph into WebAssembly's nested blocks and loops.

import type { Loop } from '../../analysis/loops.js';
import type { Assembler } from '../wasm/assembler.js';
import {
  block as open,
  branch,
  branchIf,
  branchTable,
  type Code,
  constant,
  end,
  i32,
  i64,
  type Label,
  leave,
  local,
  loop as openLoop,
  openIf,
  type Value,
  type ValueType,
  when,
} from '../wasm/code.js';
import type { Block, Edge, Node } from './ssa.js';
import type { Translation } from './translate.js';

/** A switch becomes a table if it has a case for at least this share of the values in its range. */
const LEAST_DENSITY = 1 / 8;
const MOST_TABLE_ENTRIES = 60_000;

export interface BlockWriter {
  readonly out: Assembler;
  newLocal(type: ValueType): number;
  writeNodes(block: Block): void;
  /** Sets the phis of the edge's target. */
  writeMoves(edge: Edge): void;
  valueOf(node: Node): Value<never>;
}

export function structure(translation: Translation, writer: BlockWriter): void {
  const { nest } = translation.plan;
  const structurer = new Structurer(translation, writer);
  if (nest) structurer.writeNest(nest.root);
  else structurer.writeDispatchLoop();
}

class Structurer {
  private readonly out: Assembler;
  private readonly loopLabels = new Map<Block, Label>();
  /** How to go to a block that has been written already. */
  private goBack = (to: Block): Code => branch(this.loopLabels.get(to) ?? to.label);

  constructor(
    private readonly translation: Translation,
    private readonly writer: BlockWriter,
  ) {
    this.out = writer.out;
  }

  /** Each item follows the end of a block of its own, so a jump forward to it is a branch out of that block. */
  writeNest({ items }: Loop): void {
    const { out } = this;
    const starts: { block: Block; loop: Loop | undefined }[] = [];
    for (const item of items) {
      const loop = typeof item === 'number' ? undefined : item;
      const block = this.translation.blockAt[typeof item === 'number' ? item : item.head];
      if (block) starts.push({ block, loop });
    }
    // A block that only the one before it leads to needs no label.
    const needsLabel = starts.map(({ block, loop }, at) => {
      const isFallenInto =
        !loop &&
        block.incoming.length === 1 &&
        at > 0 &&
        !starts[at - 1].loop &&
        block.incoming[0].from === starts[at - 1].block;
      return at > 0 && !(isFallenInto && block.incoming[0].from.cases === undefined);
    });
    for (let at = starts.length - 1; at > 0; at--) if (needsLabel[at]) out.write(open(starts[at].block.label));
    starts.forEach(({ block, loop }, at) => {
      if (needsLabel[at]) out.write(end);
      if (loop === undefined) return this.writeBlock(block, starts.at(at + 1)?.block);
      const label = Symbol();
      this.loopLabels.set(block, label);
      out.write(openLoop(label));
      this.writeNest(loop);
      out.write(end);
    });
  }

  /** For any graph at all: a jump backward goes round one loop, at whose top a table picks the block. */
  writeDispatchLoop(): void {
    const { blocks } = this.translation;
    const numbers = new Map(blocks.map((block, at) => [block, at]));
    const [labels, top, chosen] = [
      blocks.map(({ label }) => label),
      Symbol(),
      local('i32', this.writer.newLocal('i32')),
    ];
    this.goBack = (to) => [chosen.set(numbers.get(to) ?? 0), branch(top)];
    this.out.write([openLoop(top), labels.toReversed().map(open), branchTable(chosen, labels)]);
    for (const block of blocks) {
      this.out.write(end);
      this.writeBlock(block, undefined);
    }
    this.out.write(end);
  }

  private writeBlock(block: Block, next: Block | undefined): void {
    const { out, writer } = this;
    const { outgoing, operand, cases } = block;
    writer.writeNodes(block);
    if (outgoing.length === 0) {
      out.write(leave(operand && writer.valueOf(operand)));
    } else if (operand === undefined) {
      this.writeJump(outgoing[0], next);
    } else if (cases) {
      out.write(
        switchOn(
          writer.valueOf(operand),
          operand.type === 'i64' ? 'i64' : 'i32',
          cases,
          outgoing.map(({ to }) => to.label),
        ),
      );
    } else {
      const isInverted = outgoing[0].to === next;
      const [taken, other] = isInverted ? [outgoing[1], outgoing[0]] : outgoing;
      const condition = isInverted ? i32.eqz(writer.valueOf(operand)) : writer.valueOf(operand);
      if (taken.to.phis.length === 0 && this.isForward(taken) && taken.to !== next) {
        out.write(branchIf(condition, taken.to.label));
      } else {
        out.write(openIf(condition));
        this.writeJump(taken, undefined);
        out.write(end);
      }
      this.writeJump(other, next);
    }
  }

  private writeJump(edge: Edge, next: Block | undefined): void {
    this.writer.writeMoves(edge);
    if (edge.to !== next) this.out.write(this.isForward(edge) ? branch(edge.to.label) : this.goBack(edge.to));
  }

  private isForward({ from, to }: Edge): boolean {
    const { rank } = this.translation.plan.graph;
    return rank[to.index] > rank[from.index];
  }
}

/** The last label is for any other value. A sparse switch is halved until its parts are dense. */
function switchOn(
  subject: Value<never>,
  type: 'i32' | 'i64',
  cases: readonly bigint[],
  labels: readonly Label[],
): Code {
  const operators = type === 'i32' ? i32 : i64;
  const otherwise = labels[cases.length];
  const number = (value: bigint): Value<never> =>
    constant(type, type === 'i32' ? Number(value) : value) as Value<never>;
  const among = (first: number, stop: number): Code => {
    const span = cases[stop - 1] - cases[first] + 1n;
    // Counting from a case makes the comparisons right for signed and unsigned values alike.
    const past = operators.sub(subject, number(cases[first])) as Value<never>;
    if (stop - first === 1)
      return [branchIf(operators.eq(subject, number(cases[first])), labels[first]), branch(otherwise)];
    if (span > Math.min((stop - first) / LEAST_DENSITY, MOST_TABLE_ENTRIES)) {
      const middle = (first + stop) >> 1;
      return [
        when(operators.lt_u(past, number(cases[middle] - cases[first])), among(first, middle)),
        among(middle, stop),
      ];
    }
    const table = new Array<Label>(Number(span) + 1).fill(otherwise);
    for (let at = first; at < stop; at++) table[Number(cases[at] - cases[first])] = labels[at];
    if (type === 'i32') return branchTable(past, table);
    return [branchIf(i64.ge_u(past, number(span)), otherwise), branchTable(i32.wrap(past), table)];
  };
  return among(0, cases.length);
}
