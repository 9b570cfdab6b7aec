// A function's body while it is being checked, with each use of a temporary linked to its assignment.

import type { Graph } from '../mir/graph.js';
import type { Block, FunctionDefinition, Operation, Temporary } from '../mir/module.js';
import { type OpcodeRow, OPCODES } from '../mir/opcodes.js';
import type { BodyDamage } from '../mir/recovery.js';
import type { Type } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import { checkBlocks } from './blocks.js';
import type { ModuleContext } from './context.js';
import { NumberedMap } from './numbered-map.js';
import type { TypedOperation, Variable } from './verified.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** A `Variable` in the making. */
export interface Declaration extends Mutable<Omit<Variable, 'type'>> {
  type: Type | undefined;
}

/** A `TypedOperation` in the making. A missing type means that a problem with it has been reported. */
export interface Node extends Mutable<Omit<TypedOperation, 'type' | 'operands' | 'variable'>> {
  readonly row: OpcodeRow;
  operands: readonly Node[];
  type: Type | undefined;
  variable: Declaration | undefined;
  /** Something about it has been reported, so its type rule would only repeat that. */
  isReported: boolean;
}

export interface DraftFunction {
  readonly definition: FunctionDefinition;
  readonly blocks: readonly { readonly source: Block; readonly operations: readonly Node[] }[];
  readonly graph: Graph;
  /** Every operation, by its index. */
  readonly nodes: readonly Node[];
  /** Each temporary's first assignment. */
  readonly temporaries: NumberedMap<Node>;
  readonly reassigned: ReadonlySet<Temporary>;
  /** Present if some of its lines didn't parse. */
  readonly damage: BodyDamage | undefined;
}

const NO_OPERANDS: readonly Node[] = [];

export function readBody(definition: FunctionDefinition, context: ModuleContext): DraftFunction {
  const graph = checkBlocks(definition, context);
  const nodes: Node[] = [];
  const blocks = definition.blocks.map((source, block) => {
    const start = nodes.length;
    for (const operation of source.operations) nodes.push(newNode(operation, nodes.length, block));
    return { source, operations: nodes.slice(start) };
  });
  const { temporaries, reassigned } = findAssignments(nodes, context);
  const damage = context.damage.functions.get(definition);
  const body = { definition, blocks, nodes, graph, temporaries, reassigned, damage };
  linkOperands(body, context);
  return body;
}

function newNode(source: Operation, index: number, block: number): Node {
  return {
    source,
    row: OPCODES[source.opcode],
    index,
    block,
    operands: NO_OPERANDS,
    type: undefined,
    isPlace: false,
    isRead: false,
    variable: undefined,
    mayBeUnset: false,
    symbol: undefined,
    constant: undefined,
    isReported: false,
  };
}

function findAssignments(
  nodes: readonly Node[],
  { findings }: ModuleContext,
): Pick<DraftFunction, 'temporaries' | 'reassigned'> {
  const temporaries = new NumberedMap<Node>('_', nodes.length);
  const reassigned = new Set<Temporary>();
  for (const node of nodes) {
    const { result } = node.source;
    if (result === undefined) continue;
    const earlier = temporaries.get(result);
    if (earlier === undefined) {
      temporaries.set(result, node);
    } else {
      const message = `${brief(result)} is already assigned at line ${earlier.source.line}; a temporary is assigned once`;
      findings.error('duplicate-definition', node.source, message);
      reassigned.add(result);
    }
  }
  return { temporaries, reassigned };
}

function linkOperands(
  { blocks, graph, temporaries, reassigned, damage }: DraftFunction,
  { findings }: ModuleContext,
): void {
  /** Temporaries that have had their finding. */
  const excused = new Set(reassigned);
  const link = (user: Node, name: Temporary, isReachable: boolean): Node | undefined => {
    if (excused.size > 0 && excused.has(name)) return undefined;
    const operand = temporaries.get(name);
    if (operand === undefined) {
      const message = `${brief(name)} is never assigned`;
      if (!damage?.mayHaveDefined(name)) findings.error('undefined-temporary', user.source, message);
    } else {
      const isSameBlock = operand.block === user.block;
      if (!isReachable || (isSameBlock ? operand.index < user.index : graph.dominates(operand.block, user.block))) {
        return operand;
      }
      const assigned = `${brief(name)} is assigned at line ${operand.source.line}`;
      const why = isSameBlock ? 'which is not before this use' : 'but not on every path to this use';
      findings.error('undefined-temporary', user.source, `${assigned}, ${why}`);
    }
    excused.add(name);
    return undefined;
  };

  blocks.forEach(({ operations }, block) => {
    let isReachable = graph.isReachable(block);
    for (const node of operations) {
      const { source, row } = node;
      const names = source.operands;
      if (!allowsCount(row, names.length)) {
        findings.error(
          'argument-count',
          source,
          `${source.opcode} takes ${describeCount(row)}, but has ${names.length}`,
        );
        node.isReported = true;
      } else if (names.length > 0) {
        const operands = new Array<Node>(names.length);
        for (let index = 0; index < names.length; index++) {
          const operand = link(node, names[index], isReachable);
          if (operand) operands[index] = operand;
          else node.isReported = true;
        }
        if (!node.isReported) node.operands = operands;
      }
      if (row.family === 'terminator') isReachable = false;
    }
  });
}

function allowsCount({ operands: wanted }: OpcodeRow, count: number): boolean {
  return typeof wanted === 'number' ? count === wanted : count >= wanted[0] && count <= wanted[1];
}

function describeCount({ operands: wanted }: OpcodeRow): string {
  if (typeof wanted === 'number') return plural(wanted, 'operand');
  const [least, most] = wanted;
  return most === Infinity ? `at least ${plural(least, 'operand')}` : `at most ${plural(most, 'operand')}`;
}
