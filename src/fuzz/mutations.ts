// Edits of a valid module: some that break one rule of the verifier, and some that are simply random.

import { type Draft, Immer } from 'immer';
import type { ErrorCode } from '../mir/finding.js';
import { hasShape, type Module, type Operation } from '../mir/module.js';
import { ALL_OPCODES, isTerminator, OPCODES, readsOperand } from '../mir/opcodes.js';
import { isSigned, rangeOf } from '../mir/types.js';
import type { TypedOperation, VerifiedFunction, VerifiedModule } from '../verify/verified.js';
import type { Choices } from './generate/choices.js';

// Freezing would walk the whole module for each small edit.
const { produce } = new Immer({ autoFreeze: false });

interface Site {
  readonly operation: TypedOperation;
  readonly owner: VerifiedFunction;
  readonly choices: Choices;
}

/** Gives the operations to put in the place of the site's, or nothing if it doesn't apply there. */
type Edit = (source: Operation, site: Site) => readonly Operation[] | false;

const FRESH = '_999999999';

function withOperand(source: Operation, index: number, name: string): Operation {
  return { ...source, operands: source.operands.with(index, name) };
}

function beside({ line, column }: Operation): Pick<Operation, 'line' | 'column' | 'operands'> {
  return { line, column, operands: [] };
}

/** Puts a `void*` where something other than a pointer stood. */
const wrongOperandType: Edit = (source, { operation, choices }) => {
  const index = choices.between(0, Math.max(0, source.operands.length - 1));
  const type = operation.operands.at(index)?.type;
  if (type === undefined || 'target' in type || !readsOperand(source.opcode, index) || hasShape(source, 'fields'))
    return false;
  // Moving a `void*` breaks another rule.
  if (index === 0 && (source.opcode === 'add' || source.opcode === 'subtract')) return false;
  return [{ ...beside(source), opcode: 'literal-null', result: FRESH }, withOperand(source, index, FRESH)];
};

// prettier-ignore
const BREAKS: readonly (readonly [ErrorCode, Edit])[] = [
  ['type-mismatch', wrongOperandType],
  ['type-mismatch', (source, { operation }) =>
    source.opcode === 'add' && isSigned(operation.type) && [{ ...source, opcode: 'bitwise-xor' }]],
  ['type-mismatch', (source, { operation }) =>
    source.opcode === 'load' && [{ ...source, type: operation.type.name === 'u32' ? 'i32' : 'u32' }]],
  ['type-mismatch', (source) => source.opcode === 'return' && [{ ...source, opcode: 'return-void', operands: [] }]],
  ['argument-count', (source) =>
    hasShape(source, 'plain') && source.operands.length > 1 && [{ ...source, operands: source.operands.slice(0, -1) }]],
  ['argument-count', (source) =>
    hasShape(source, 'plain') && source.operands.length > 0 && [{ ...source, operands: [...source.operands, source.operands[0]] }]],
  ['not-an-lvalue', (source, { operation: { operands, type } }) =>
    source.opcode === 'store' && !operands[1].isPlace && operands[1].type === type && [withOperand(source, 0, source.operands[1])]],
  ['literal-range', (source, { operation: { type }, choices }) =>
    source.opcode === 'literal-int' && type.kind === 'integer' &&
    [{ ...source, value: choices.pick([rangeOf(type)[0] - 1n, rangeOf(type)[1] + 1n]) }]],
  ['undefined-temporary', (source) => source.operands.length > 0 && [withOperand(source, 0, FRESH)]],
  ['undefined-temporary', (source) =>
    source.opcode === 'logical-not' &&
    [withOperand(source, 0, FRESH), { ...beside(source), opcode: 'literal-bool', value: true, result: FRESH }]],
  ['duplicate-definition', (source) => (source.result !== undefined || source.opcode === 'declare') && [source, source]],
  ['unknown-type', (source) => source.opcode === 'declare' && [{ ...source, type: 'Nowhere*' }]],
  ['unknown-symbol', (source) => source.opcode === 'symbol' && [{ ...source, name: 'nobody' }]],
  ['unknown-member', (source) => source.opcode === 'dot' && [{ ...source, name: 'nothing' }]],
  ['unknown-block', (source) => hasShape(source, 'blocks') && [{ ...source, targets: source.targets.with(0, 'BB999999') }]],
  ['incomplete-type', (source) => (source.opcode === 'declare' || source.opcode === 'sizeof') && [{ ...source, type: 'void' }]],
  ['limit-exceeded', (source) => source.opcode === 'declare' && [{ ...source, type: 'u64[200000000]' }]],
  ['out-of-scope', (source, { operation: { block, variable }, owner }) =>
    source.opcode === 'load' && owner.blocks[block].operations.some((each) => each.source.line === variable?.at.line) &&
    [{ ...beside(source), opcode: 'undeclare', name: source.name }, source]],
  ['out-of-scope', (source) => source.opcode === 'undeclare' && [source, source]],
  ['missing-terminator', (source) => isTerminator(source.opcode) && []],
  ['misplaced-terminator', (source) =>
    isTerminator(source.opcode) && [source, { ...beside(source), opcode: 'literal-null', result: FRESH }]],
];

export interface BrokenRule {
  readonly module: Module;
  readonly code: ErrorCode;
  /** The edited operation's line in the valid module, which its replacements keep. */
  readonly line: number;
}

/** Gives nothing if the module has no place at which to break the rule that was drawn. */
export function breakOneRule(module: VerifiedModule, choices: Choices): BrokenRule | undefined {
  const [code, edit] = choices.pick(BREAKS);
  const edited = applySomewhere(module, edit, choices);
  if (edited === undefined) return undefined;
  const { operation, owner } = edited.site;
  const { line } = code === 'missing-terminator' ? owner.blocks[operation.block].source : operation.source;
  return { module: edited.module, code, line };
}

const otherOperand: Edit = (source, { operation, owner, choices }) => {
  if (source.operands.length === 0) return false;
  const index = choices.between(0, source.operands.length - 1);
  const { type } = operation.operands[index];
  const earlier = owner.blocks
    .filter((_, block) => block === operation.block || owner.graph.dominates(block, operation.block))
    .flatMap(({ operations }) => operations.filter((each) => each.type === type && each.index < operation.index));
  const name = earlier.length > 1 ? choices.pick(earlier.slice(-6)).source.result : undefined;
  return name !== undefined && [withOperand(source, index, name)];
};

const otherOpcode: Edit = (source, { choices }) => {
  const { family, operands } = OPCODES[source.opcode];
  const alike = ALL_OPCODES.filter((each) => OPCODES[each].family === family && OPCODES[each].operands === operands);
  return (
    operands === 2 && hasShape(source, 'plain') && [{ ...source, opcode: choices.pick(alike) as typeof source.opcode }]
  );
};

// prettier-ignore
const RANDOM_EDITS: readonly Edit[] = [
  otherOperand,
  otherOperand,
  otherOpcode,
  (source) => (source.opcode === 'store' || source.opcode === 'undeclare' || source.opcode === 'function-call') && [],
  (source) => source.opcode === 'function-call' && [{ ...source, result: FRESH }, source],
  (source, { choices }) => source.opcode === 'literal-int' && [{ ...source, value: choices.pick([0n, source.value + 1n, 127n]) }],
  (source, { operation }) => operation.type.kind === 'pointer' && [{ ...beside(source), opcode: 'literal-null', result: source.result }],
  (source) => source.opcode === 'jump-conditional' && [{ ...source, targets: source.targets.toReversed() }],
  (source, { owner, choices }) =>
    hasShape(source, 'blocks') && [{ ...source, targets: source.targets.with(0, choices.pick(owner.blocks).source.label) }],
];

/** The result may not verify; if it does, it may do anything, for ever. */
export function editAtRandom(module: VerifiedModule, choices: Choices): Module | undefined {
  return applySomewhere(module, choices.pick(RANDOM_EDITS), choices)?.module;
}

/** Only in reachable blocks, since the rules about paths don't hold in others. */
function applySomewhere(
  verified: VerifiedModule,
  edit: Edit,
  choices: Choices,
): { module: Module; site: Site } | undefined {
  const sites = verified.functions.flatMap((owner) =>
    owner.graph.order.flatMap((block) =>
      owner.blocks[block].operations.map((operation) => ({ operation, owner, choices })),
    ),
  );
  for (let tries = 0; tries < 200; tries++) {
    const site = choices.pick(sites);
    const { operation, owner } = site;
    const replacements = edit(operation.source, site);
    if (replacements === false) continue;
    const at = owner.blocks[operation.block].operations.indexOf(operation);
    const module = produce(verified.source, ({ functions }) => {
      const { operations } = functions[verified.functions.indexOf(owner)].blocks[operation.block];
      operations.splice(at, 1, ...(replacements as Draft<Operation>[]));
    });
    return { module, site };
  }
  return undefined;
}
