// Gives a read the value that was last stored in its place, or read from it, if nothing can have changed it since.
//
// Each region of memory has a version, which is new after every write and wherever paths with different versions
// meet. Two accesses to one place under one version, the first dominating the second, see the same value. The second
// can't fault either, since the first did not.

import { append } from '../../mir/lists.js';
import { hasShape } from '../../mir/module.js';
import { isScalar } from '../../mir/types.js';
import type { MutableFunction } from '../function.js';
import type { Block, Node } from '../nodes.js';
import {
  ALL,
  countRegions,
  INDIRECT,
  REACHABLE,
  regionOf,
  regionsWrittenBy,
  regionsWrittenInLoops,
} from '../effects.js';
import { Slots } from '../slots.js';

type Versions = Slots<number>;

interface Known {
  readonly version: number;
  /** The store or the read that showed it. */
  readonly since: Node;
  readonly value: Node;
}

export function forwardValues(body: MutableFunction): void {
  new Forwarder(body).run();
}

class Forwarder {
  private clock = 0;
  private versions: Versions;
  /** Numbers for places. Two that are reached by the same steps from the same start have the same number. */
  private readonly numbers = new Map<string, number>();
  private readonly numberOf: number[];
  /** By place, the latest last. One from a side branch lies on top of one that still holds. */
  private readonly known = new Map<number, Known[]>();

  constructor(private readonly body: MutableFunction) {
    this.versions = Slots.filled(countRegions(body), 0);
    this.numberOf = new Array<number>(body.nodeCount).fill(0);
  }

  run(): void {
    const { flow, blocks } = this.body;
    const writtenIn = regionsWrittenInLoops(this.body);
    const after = new Array<Versions | undefined>(blocks.length).fill(undefined);
    for (const block of flow.order) {
      const arriving = flow.predecessorsOf(block);
      const fresh = ++this.clock;
      let merged: Versions | undefined;
      for (const { index } of arriving) {
        const versions = after[index];
        if (versions) merged = merged ? merged.merge(versions, () => fresh) : versions;
      }
      this.versions = merged ?? this.versions;
      // What comes back along an edge that is not yet visited is assumed to be the worst.
      const loop = flow.loops.loopOf[block.index];
      if (arriving.some((from) => !after[from.index] && !flow.dominates(block, from))) this.write([ALL]);
      else if (loop.head === block.index) this.write(writtenIn.get(loop) ?? []);
      this.visit(block);
      after[block.index] = this.versions;
    }
  }

  private write(regions: Iterable<number>): void {
    for (const region of regions) this.versions = this.versions.with(region, ++this.clock);
  }

  /** The clock only rises, so the latest write to any region that holds the place is the greatest. */
  private versionOf({ variable }: Node): number {
    const { versions } = this;
    const own = versions.get(variable ? regionOf(variable) : REACHABLE);
    return Math.max(own, versions.get(ALL), variable?.addressesTaken ? versions.get(INDIRECT) : 0);
  }

  private visit({ nodes }: Block): void {
    for (const node of nodes) {
      if (node.isPlace) this.numberOf[node.id] = this.numberPlace(node);
      if (node.isPlace && node.reads > 0 && isScalar(node.type)) this.read(node);
      const written = regionsWrittenBy(node);
      if (written.length > 0) this.write(written);
      if (node.opcode === 'store') this.stored(node);
    }
  }

  private numberPlace({ source, operands, variable }: Node): number {
    if (source.opcode === 'load') return -1 - (variable?.index ?? 0);
    if (source.opcode === 'symbol') return this.number(`@${source.name}`);
    if (source.opcode === 'dereference') return this.number(`*${operands[0].id}`);
    const whole = this.numberOf[operands[0].id];
    return this.number(source.opcode === 'dot' ? `${whole}.${source.name}` : `${whole}[${operands[1].id}`);
  }

  private number(steps: string): number {
    let number = this.numbers.get(steps);
    if (number === undefined) this.numbers.set(steps, (number = this.numbers.size));
    return number;
  }

  private read(place: Node): void {
    const [number, version] = [this.numberOf[place.id], this.versionOf(place)];
    const stack = this.known.get(number) ?? [];
    while (stack.length > 0 && !this.body.flow.dominates(stack[stack.length - 1].since.block, place.block)) stack.pop();
    const known = stack.at(-1);
    if (known?.version !== version) {
      append(this.known, number, { version, since: place, value: place });
      return;
    }
    const { since, value } = known;
    this.body.replaceReads(place, value);
    const how = since.opcode === 'store' ? 'stored in' : 'read from';
    this.body.note(place.source, (words) => {
      const [name, other] = [words.nameOf(place), words.nameOf(value)];
      return `${name} is ${name === other ? 'what was' : `${other},`} ${how} the same place at ${words.lineOf(since)}`;
    });
  }

  private stored(since: Node): void {
    const [place, value] = since.operands;
    const [number, version, { type }] = [this.numberOf[place.id], this.versionOf(place), place];
    // A store between a pointer and a reference is a cast, so only its own result has the place's type.
    if (isScalar(type)) append(this.known, number, { version, since, value: value.type === type ? value : since });
    if (type.kind !== 'class' || !hasShape(value.source, 'fields')) return;
    value.source.fields.forEach((name, index) => {
      const field = value.operands[index];
      if (type.members.get(name)?.type !== field.type) return;
      append(this.known, this.number(`${number}.${name}`), { version, since, value: field });
    });
  }
}
