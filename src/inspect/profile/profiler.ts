// Counts the operations of a run, by block, by function and by call stack.
//
// A block's operations are counted on entering it. If the run stops early, those that never ran are taken back.

import type { Outcome } from '../../host/outcome.js';
import type { DefinedFunction, Site } from '../../lower/program.js';
import type { TypedOperation } from '../../verify/verified.js';
import type { Machine, Observer } from '../../vm/machine.js';
import type { Inspector } from '../../vm/run.js';
import { ownFunctions } from '../statements.js';
import { type CallNode, CallTree } from './call-tree.js';

export interface FunctionCounts {
  readonly defined: DefinedFunction;
  calls: number;
  self: number;
  /** With its callees. A recursive call lies within the outermost one, and is not counted again. */
  total: number;
  /** By block. */
  readonly entries: Float64Array;
  /** By block: how often it went on to its first successor, and to its second. */
  readonly firstExits: Float64Array;
  readonly secondExits: Float64Array;
  /** How many calls in progress stopped for good just before each operation. */
  readonly cutBefore: Map<TypedOperation, number>;
}

export interface Profile {
  readonly operations: number;
  readonly peakHeapBytes: number;
  readonly functions: readonly FunctionCounts[];
  readonly stacks: readonly CallNode[];
}

interface OpenCall {
  readonly counts: FunctionCounts;
  readonly node: CallNode;
  readonly operationsBefore: number;
  block: number;
}

export class Profiler implements Inspector {
  readonly probes = 'blocks';
  /** Set when the run ends. */
  profile: Profile | undefined;
  private functions: FunctionCounts[] = [];
  /** By function id: how many of its calls are in progress. */
  private nesting = new Int32Array(0);
  private operations = 0;
  private readonly tree = new CallTree();
  private readonly open: OpenCall[] = [];

  attach({ program }: Machine): Observer {
    const { open } = this;
    this.nesting = new Int32Array(program.functions.length);
    this.functions = program.functions.map((defined) => {
      const [entries, firstExits, secondExits] = [0, 1, 2].map(() => new Float64Array(defined.source.blocks.length));
      return { defined, calls: 0, self: 0, total: 0, entries, firstExits, secondExits, cutBefore: new Map() };
    });
    return (operation, { defined }, depth) => {
      const { blocks, graph } = defined.source;
      const { operations } = blocks[operation.block];
      // Beside a trace, every operation has a probe.
      if (operation !== operations[0]) return;
      while (open.length > depth) this.leave();
      // Two calls from one block have no probe between them, but the first has ended if its block led nowhere.
      if (open.length === depth && isInLastBlock(open[depth - 1])) this.leave();
      const isEntry = open.length < depth;
      if (isEntry) this.enter(defined, graph.entry);
      const call = open[depth - 1];
      const { firstExits, secondExits } = call.counts;
      if (!isEntry) (graph.successors[call.block][0] === operation.block ? firstExits : secondExits)[call.block]++;
      call.block = operation.block;
      call.counts.entries[operation.block]++;
      this.count(call, operations.length);
    };
  }

  finish({ fault }: Outcome, machine: Machine): void {
    const { open } = this;
    const activations = machine.stoppedEarly ? [...machine.activations()].reverse() : [];
    // The step limit strikes between two blocks, so the innermost call has no block left half done.
    if (fault?.code === 'step-limit') activations.pop();
    while (open.length > 0) {
      const activation = activations.at(open.length - 1);
      if (activation) this.takeBack(open[open.length - 1], machine.program.sites[activation.site]);
      this.leave();
    }
    const { operations, tree } = this;
    const functions = ownFunctions(machine.program).map(({ id }) => this.functions[id]);
    this.profile = { operations, functions, stacks: tree.nodes, peakHeapBytes: machine.memory.peakHeapBytes };
  }

  private enter({ id, name }: DefinedFunction, block: number): void {
    const counts = this.functions[id];
    const node = this.tree.enter(this.open.at(-1)?.node ?? this.tree.root, name);
    counts.calls++;
    this.nesting[id]++;
    this.open.push({ counts, node, operationsBefore: this.operations, block });
  }

  private leave(): void {
    const call = this.open.pop();
    if (call && --this.nesting[call.counts.defined.id] === 0)
      call.counts.total += this.operations - call.operationsBefore;
  }

  private count({ counts, node }: OpenCall, operations: number): void {
    this.operations += operations;
    counts.self += operations;
    node.operations += operations;
  }

  /** Takes back the operations that follow the one at which the call stopped. */
  private takeBack(call: OpenCall, { operation }: Site): void {
    const { defined, cutBefore } = call.counts;
    const { operations } = defined.source.blocks[call.block];
    const ran = 1 + operations.findIndex(({ index }) => index === operation);
    if (ran === 0 || ran === operations.length) return;
    this.count(call, ran - operations.length);
    cutBefore.set(operations[ran], (cutBefore.get(operations[ran]) ?? 0) + 1);
  }
}

function isInLastBlock({ counts, block }: OpenCall): boolean {
  return counts.defined.source.graph.successors[block].length === 0;
}

/** How often each operation of a block ran. */
export function runsOf({ defined, entries, cutBefore }: FunctionCounts, block: number): number[] {
  let runs = entries[block];
  return defined.source.blocks[block].operations.map((operation) => (runs -= cutBefore.get(operation) ?? 0));
}
