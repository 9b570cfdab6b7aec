// A function's body while it is being checked, and the checks of its shape: blocks, terminators and temporaries.

import { Graph } from '../mir/graph.js';
import {
  type Block,
  ENTRY_LABEL,
  type FunctionDefinition,
  type Label,
  type Operation,
  targetsOf,
  type Temporary,
} from '../mir/module.js';
import { isTerminator, OPCODES } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { ModuleContext } from './context.js';
import { alreadyDefined } from './tables.js';
import type { TypedOperation, Variable } from './verified.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** A `Variable` in the making. */
export interface Declaration extends Mutable<Omit<Variable, 'type'>> {
  type: Type | undefined;
}

/** A `TypedOperation` in the making. A missing type means that a problem with it has been reported. */
export interface Node extends Mutable<Omit<TypedOperation, 'type' | 'operands' | 'variable'>> {
  operands: readonly Node[];
  type: Type | undefined;
  variable: Declaration | undefined;
  /** Something about it has been reported, so its type rule would only repeat that. */
  isSpoiled: boolean;
}

export interface Body {
  readonly definition: FunctionDefinition;
  readonly blocks: readonly { readonly source: Block; readonly operations: readonly Node[] }[];
  /** Leaves out the edges of blocks that don't end properly, so every path in it is a real one. */
  readonly graph: Graph;
  /** Whether no edge had to be left out. */
  readonly isWellFormed: boolean;
  readonly temporaries: ReadonlyMap<Temporary, Node>;
}

const NO_OPERANDS: readonly Node[] = [];

export function readBody(definition: FunctionDefinition, context: ModuleContext): Body {
  const lostPaths = context.damage.functions.get(definition) === 'paths';
  const reportedBefore = context.findings.all.length;
  const graph = lostPaths
    ? new Graph(
        definition.blocks.map(() => []),
        -1,
      )
    : checkBlocks(definition, context);
  const isWellFormed = !lostPaths && context.findings.all.length === reportedBefore;
  let count = 0;
  const blocks = definition.blocks.map((source, block) => ({
    source,
    operations: source.operations.map((operation) => newNode(operation, count++, block)),
  }));
  const body = { definition, blocks, graph, isWellFormed, temporaries: new Map<Temporary, Node>() };
  const reassigned = findAssignments(body, body.temporaries, context);
  linkOperands(body, reassigned, lostPaths, context);
  return body;
}

function newNode(source: Operation, index: number, block: number): Node {
  return {
    source,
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
    isSpoiled: false,
  };
}

function checkBlocks(definition: FunctionDefinition, context: ModuleContext): Graph {
  const { findings } = context;
  const { blocks } = definition;
  const byLabel = new Map<Label, number>();
  blocks.forEach((block, index) => {
    const earlier = byLabel.get(block.label);
    if (earlier === undefined) byLabel.set(block.label, index);
    else findings.error('duplicate-definition', block, alreadyDefined(block.label, blocks[earlier]));
  });
  const find = (label: Label, at: Operation | FunctionDefinition): number => {
    const index = byLabel.get(label);
    const role = at === definition ? ', which is where it starts' : '';
    if (index === undefined)
      findings.error('unknown-block', at, `${brief(definition.name)} has no block ${brief(label)}${role}`);
    return index ?? -1;
  };
  const successors = blocks.map((block) => {
    let edges: number[] = [];
    for (const operation of block.operations) {
      if (isTerminator(operation.opcode)) edges = targetsOf(operation).map((label) => find(label, operation));
    }
    return endsProperly(block, context) ? edges.filter((edge) => edge >= 0) : [];
  });
  return new Graph(successors, find(ENTRY_LABEL, definition));
}

/** The index of the operation at which a block really ends, or -1. */
export function firstTerminator(block: Block): number {
  return block.operations.findIndex(({ opcode }) => isTerminator(opcode));
}

function endsProperly(block: Block, { findings }: ModuleContext): boolean {
  const { label, operations } = block;
  const end = firstTerminator(block);
  if (end < 0) {
    findings.error('missing-terminator', block, `${label} must end in jump, jump-conditional, return or return-void`);
    return false;
  }
  const { opcode, line } = operations[end];
  if (end < operations.length - 1) {
    const message = `${label} ends with the ${opcode} at line ${line}, so nothing may follow in that block`;
    findings.error('misplaced-terminator', operations[end + 1], message);
    return false;
  }
  const [wanted, given] = [OPCODES[opcode].targets ?? 0, targetsOf(operations[end]).length];
  if (wanted !== given && hasOperandCount(operations[end])) {
    findings.error('argument-count', operations[end], `${opcode} takes ${plural(wanted, 'block')}, but has ${given}`);
  }
  return wanted === given;
}

function hasOperandCount({ opcode, operands: { length } }: Operation): boolean {
  const wanted = OPCODES[opcode].operands;
  return typeof wanted === 'number' ? length === wanted : length >= wanted[0] && length <= wanted[1];
}

function describeCount({ opcode, operands }: Operation): string {
  const wanted = OPCODES[opcode].operands;
  const bound = typeof wanted === 'number' ? wanted : wanted[1] === Infinity ? wanted[0] : wanted[1];
  const qualifier = typeof wanted === 'number' ? '' : wanted[1] === Infinity ? 'at least ' : 'at most ';
  return `${opcode} takes ${qualifier}${plural(bound, 'operand')}, but has ${operands.length}`;
}

/** Gives back the temporaries that are assigned more than once. */
function findAssignments(body: Body, temporaries: Map<Temporary, Node>, { findings }: ModuleContext): Set<Temporary> {
  const reassigned = new Set<Temporary>();
  for (const { operations } of body.blocks) {
    for (const node of operations) {
      const { result } = node.source;
      if (result === undefined) continue;
      const earlier = temporaries.get(result);
      if (earlier === undefined) {
        temporaries.set(result, node);
        continue;
      }
      const message = `${brief(result)} is already assigned at line ${earlier.source.line}; a temporary is assigned once`;
      findings.error('duplicate-definition', node.source, message);
      reassigned.add(result);
    }
  }
  return reassigned;
}

function linkOperands(body: Body, excused: Set<Temporary>, lostPaths: boolean, context: ModuleContext): void {
  const { graph, temporaries } = body;
  const link = (user: Node, name: Temporary, isReachable: boolean): Node | undefined => {
    if (excused.has(name)) return undefined;
    const operand = temporaries.get(name);
    if (operand === undefined) {
      const mayBeLost = context.damage.functions.has(body.definition) && context.damage.words.has(name);
      if (!lostPaths && !mayBeLost)
        context.findings.error('undefined-temporary', user.source, `${brief(name)} is never assigned`);
    } else if (
      !isReachable ||
      (operand.block === user.block ? operand.index < user.index : graph.dominates(operand.block, user.block))
    ) {
      return operand;
    } else {
      const assigned = `${brief(name)} is assigned at line ${operand.source.line}`;
      context.findings.error('undefined-temporary', user.source, `${assigned}, but not on every path to this use`);
    }
    excused.add(name);
    return undefined;
  };

  body.blocks.forEach(({ operations }, block) => {
    let isReachable = graph.isReachable(block);
    for (const node of operations) {
      const { source } = node;
      if (!hasOperandCount(source)) {
        context.findings.error('argument-count', source, describeCount(source));
        node.isSpoiled = true;
      } else if (source.operands.length > 0) {
        const operands = source.operands.map((name) => link(node, name, isReachable));
        if (operands.every((operand) => operand !== undefined)) node.operands = operands;
        else node.isSpoiled = true;
      }
      if (isTerminator(source.opcode)) isReachable = false;
    }
  });
}
