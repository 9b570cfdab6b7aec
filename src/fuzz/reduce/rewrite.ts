// Carries out a plan on one function, and repairs what that breaks, so that most candidates verify.

import { literalOf } from '../../mir/literal.js';
import {
  type Binding,
  type Block,
  ENTRY_LABEL,
  type FunctionDefinition,
  hasShape,
  type Label,
  type Operation,
  targetsOf,
  type Temporary,
} from '../../mir/module.js';
import { isTerminator, OPCODES, readsOperand } from '../../mir/opcodes.js';
import type { FunctionPlan } from './function-plan.js';
import { blankReturn, jumpTo, smallConstant } from './stand-ins.js';
import type { IndexedFunction } from './subject.js';

export function rewriteBody(
  body: IndexedFunction,
  plan: FunctionPlan,
): Pick<FunctionDefinition, 'blocks' | 'temporaries'> {
  removeDependents(body, plan);
  const edited = body.source.blocks.map((block) => ({
    ...block,
    operations: block.operations.flatMap((operation) => plan.replaced.get(operation) ?? operation),
  }));
  const linked = edited
    .flatMap((block) => insertBlocks(block, plan))
    .map((block) => ({
      ...block,
      operations: block.operations.map((operation) => relink(operation, plan)),
    }));
  const blocks = mergeBlocks(sweep(dropCutOffBlocks(linked, body, plan), body, plan), plan);
  return { blocks, temporaries: statedTypes(blocks, body, plan) };
}

/** Turns each removal into a replacement: by a literal where one can stand in, and otherwise by nothing. */
function removeDependents(body: IndexedFunction, plan: FunctionPlan): void {
  // The set grows while it is walked.
  for (const operation of plan.removed) {
    if (isTerminator(operation.opcode)) {
      const target = targetsOf(operation).at(-1);
      plan.replaced.set(operation, target ? [jumpTo(target, operation)] : blankReturn(body, operation, plan));
      continue;
    }
    const typed = body.typed(operation);
    const users = body.usersOf(operation);
    const value = users.length === 0 ? undefined : (typed?.constant ?? smallConstant(typed?.type, 1));
    const standIn = typed && value !== undefined ? [literalOf(value, typed.type, operation.result, operation)] : [];
    plan.replaced.set(operation, standIn);
    for (const user of users) {
      const isUsedAsPlace = OPCODES[user.opcode].takesPlace && user.operands[0] === operation.result;
      if (standIn.length === 0 || isUsedAsPlace) plan.removed.add(user);
    }
    if (operation.opcode !== 'declare') continue;
    for (const use of body.variables.get(body.variableOf(operation)) ?? []) plan.removed.add(use);
  }
}

function insertBlocks(block: Block, { insertions }: FunctionPlan): Block[] {
  const blocks: Block[] = [];
  let [label, start] = [block.label, 0];
  block.operations.forEach((operation, index) => {
    const insertion = operation.opcode === 'jump' ? insertions.get(operation.targets[0]) : undefined;
    if (insertion === undefined) return;
    blocks.push({ ...block, label, operations: block.operations.slice(start, index + 1) });
    for (const inserted of insertion.blocks) blocks.push(inserted);
    [label, start] = [insertion.sequel, index + 1];
  });
  return [...blocks, { ...block, label, operations: block.operations.slice(start) }];
}

function relink(operation: Operation, { aliases, redirected }: FunctionPlan): Operation {
  if (hasShape(operation, 'blocks') && operation.targets.some((label) => redirected.has(label))) {
    operation = { ...operation, targets: operation.targets.map((label) => follow(label, (at) => redirected.get(at))) };
  }
  if (!operation.operands.some((operand) => aliases.has(operand))) return operation;
  const { opcode } = operation;
  const operands = operation.operands.map((operand, index) => {
    const needsPlace = !readsOperand(opcode, index) && (opcode === 'store' || opcode === 'addressof');
    return follow(operand, (name) => {
      const alias = aliases.get(name);
      return alias && (alias.asPlace || !needsPlace) ? alias.target : undefined;
    });
  });
  return { ...operation, operands };
}

/** The end of a chain. Edits made apart from each other can form a ring, which ends where it closes. */
function follow(start: string, next: (name: string) => string | undefined): string {
  const seen = new Set<string>();
  let name = start;
  for (let further = next(name); further !== undefined && !seen.has(name); further = next(name)) {
    seen.add(name);
    name = further;
  }
  return name;
}

export function reachableLabels(blocks: readonly Block[]): Set<Label> {
  const byLabel = new Map(blocks.map((block) => [block.label, block]));
  const reached = new Set([ENTRY_LABEL]);
  for (const label of reached) {
    for (const operation of byLabel.get(label)?.operations ?? []) {
      for (const target of targetsOf(operation)) reached.add(target);
    }
  }
  return reached;
}

/** A block that was unreachable before stays, since it may be what matters. */
function dropCutOffBlocks(blocks: readonly Block[], body: IndexedFunction, plan: FunctionPlan): readonly Block[] {
  const [before, after] = [reachableLabels(body.source.blocks), reachableLabels(blocks)];
  const isKept = (label: Label): boolean => after.has(label) || !(before.has(label) || plan.removedBlocks.has(label));
  const lost = new Set<string | undefined>();
  for (const { label, operations } of blocks) {
    if (isKept(label)) continue;
    lost.add(label);
    for (const { result } of operations) lost.add(result);
  }
  if (lost.size === 0) return blocks;
  const leansOnLost = (operation: Operation): boolean =>
    [...operation.operands, ...targetsOf(operation)].some((name) => lost.has(name));
  return blocks
    .filter(({ label }) => isKept(label))
    .map((block) =>
      after.has(block.label) || !block.operations.some(leansOnLost)
        ? block
        : { ...block, operations: [jumpTo(block.label, block)] },
    );
}

/** Drops the operations and variables that this plan left without a use. */
function sweep(blocks: readonly Block[], body: IndexedFunction, plan: FunctionPlan): Block[] {
  const operations = blocks.flatMap((block) => block.operations);
  const definitions = new Map(operations.map((operation) => [operation.result, operation]));
  const uses = new Map<Temporary | undefined, number>();
  for (const { operands } of operations) for (const name of operands) uses.set(name, (uses.get(name) ?? 0) + 1);
  const isOrphan = ({ opcode, result }: Operation): boolean => {
    const original = result === undefined ? undefined : body.definitions.get(result);
    if (uses.get(result)) return false;
    if (original === undefined) return result !== undefined && OPCODES[opcode].family === 'literal';
    if (plan.spared.has(original)) return false;
    const hasEffect = opcode === 'store' ? !isMereCast(original, body) : OPCODES[opcode].family === 'call';
    return !hasEffect && body.usersOf(original).length > 0;
  };
  const dead = new Set(operations.filter(isOrphan));
  for (const { operands } of dead) {
    for (const name of operands) {
      uses.set(name, (uses.get(name) ?? 0) - 1);
      const operand = definitions.get(name);
      if (operand && isOrphan(operand)) dead.add(operand);
    }
  }
  const stillLoaded = new Set(
    operations.flatMap((each) => (each.opcode === 'load' && !dead.has(each) ? each.name : [])),
  );
  for (const list of body.variables.values()) {
    if (!list.some((each) => each.opcode === 'load' && !stillLoaded.has(each.name))) continue;
    for (const operation of list) if (operation.opcode !== 'load') dead.add(operation);
  }
  return blocks.map((block) => ({ ...block, operations: block.operations.filter((each) => !dead.has(each)) }));
}

/** Whether a store goes into a variable that nothing else loads, so that only its result matters. */
function isMereCast(store: Operation, body: IndexedFunction): boolean {
  const place = body.definitions.get(store.operands[0]);
  if (place?.opcode !== 'load' || body.usersOf(place).length > 1) return false;
  return (body.variables.get(body.variableOf(place)) ?? []).every((use) => use === place || use.opcode !== 'load');
}

function mergeBlocks(blocks: readonly Block[], { mergedBlocks }: FunctionPlan): readonly Block[] {
  const waiting = new Map(blocks.filter(({ label }) => mergedBlocks.has(label)).map((block) => [block.label, block]));
  return blocks
    .filter(({ label }) => !mergedBlocks.has(label))
    .map((block) => {
      const operations = [...block.operations];
      for (let last = operations.at(-1); last?.opcode === 'jump'; last = operations.at(-1)) {
        const next = waiting.get(last.targets[0]);
        if (next === undefined) break;
        waiting.delete(next.label);
        operations.pop();
        for (const operation of next.operations) operations.push(operation);
      }
      return { ...block, operations };
    });
}

function statedTypes(blocks: readonly Block[], { source }: IndexedFunction, plan: FunctionPlan): Binding[] {
  const assigned = new Set(blocks.flatMap(({ operations }) => operations.map(({ result }) => result)));
  const { line, column } = source;
  return [
    ...source.temporaries.filter(({ name }) => !plan.statedTypes.has(name)),
    ...[...plan.statedTypes].flatMap(([name, type]) => (type === undefined ? [] : { name, type, line, column })),
  ].filter(({ name }) => assigned.has(name));
}
