// Runs every check on a module, and makes a VerifiedModule of one that has no errors.

import { type Finding, Findings, isError } from '../mir/finding.js';
import type { FunctionDefinition, Module } from '../mir/module.js';
import { parseModule } from '../mir/parse.js';
import type { Damage } from '../mir/recovery.js';
import { isScalar } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import { type Body, readBody } from './body.js';
import { ModuleContext } from './context.js';
import { checkScopes } from './scopes.js';
import { checkSignatures, checkSymbols, checkTypes, type Signature } from './tables.js';
import { checkOperations } from './typing.js';
import type { VerifiedFunction, VerifiedModule } from './verified.js';

export interface Verdict {
  /** Errors and warnings, in the order of the text. */
  readonly findings: readonly Finding[];
  /** Present if there are no errors. */
  readonly verified: VerifiedModule | undefined;
}

export function verifyModule(module: Module): Verdict {
  return check(module, [], { words: new Set(), functions: new Map() });
}

/** Parses and verifies. What could be read of a file with syntax errors is still checked. */
export function verifySource(source: Uint8Array | string, file: string): Verdict {
  const { module, findings, damage } = parseModule(source, file);
  return check(module, findings, damage);
}

function check(module: Module, syntaxErrors: readonly Finding[], damage: Damage): Verdict {
  const context = new ModuleContext(new Findings(module.file), damage);
  checkTypes(module, context);
  checkSymbols(module, context);
  const signatures = checkSignatures(module, context);
  const functions = module.functions.map((definition, index) => checkFunction(definition, signatures[index], context));
  const findings = [...syntaxErrors, ...context.findings.all].sort((a, b) => a.line - b.line || a.column - b.column);
  if (findings.some(isError)) return { findings, verified: undefined };
  // A type is only ever left missing after an error.
  const checked = { source: module, symbols: context.symbols, functions: functions as readonly VerifiedFunction[] };
  return { findings, verified: checked as Omit<VerifiedModule, symbol> as VerifiedModule };
}

function checkFunction(definition: FunctionDefinition, signature: Signature, context: ModuleContext): unknown {
  const body = readBody(definition, context);
  const variables = checkScopes(body, signature, context);
  checkOperations(body, signature.returns, context);
  if (body.isWellFormed) warnOfUnreachableBlocks(body, context);
  if (!context.damage.functions.has(definition)) warnOfUnsetVariables(body, context);
  const parameters = variables.slice(0, definition.parameters.length);
  return { source: definition, type: signature.type, parameters, variables, blocks: body.blocks, graph: body.graph };
}

function warnOfUnreachableBlocks({ blocks, graph }: Body, { findings }: ModuleContext): void {
  blocks.forEach(({ source }, block) => {
    if (!graph.isReachable(block))
      findings.warn('unreachable-block', source, `no path from BB0 reaches ${brief(source.label)}`);
  });
}

function warnOfUnsetVariables({ blocks }: Body, { findings }: ModuleContext): void {
  const warned = new Set<unknown>();
  // An operation with an undefined operand may be the store, or the `addressof`, that would excuse the read.
  if (blocks.some(({ operations }) => operations.some((node) => node.isSpoiled && node.source.opcode === 'store')))
    return;
  for (const { operations } of blocks) {
    for (const { source, variable, mayBeUnset, isRead } of operations) {
      if (!mayBeUnset || !isRead || !variable?.type || !isScalar(variable.type) || variable.isAddressTaken) continue;
      if (warned.has(variable)) continue;
      warned.add(variable);
      const declared = `${brief(variable.name)}, declared at line ${variable.at.line}`;
      findings.warn('maybe-uninitialized', source, `${declared}, may be read here before anything is stored in it`);
    }
  }
}
