// Runs every check on a module, and makes a VerifiedModule of one that has no errors.

import { byPosition, type Finding, Findings, isError } from '../mir/finding.js';
import type { FunctionDefinition, Module } from '../mir/module.js';
import { parseModule } from '../mir/parse.js';
import { Damage } from '../mir/recovery.js';
import { readBody } from './body.js';
import { ModuleContext } from './context.js';
import { checkScopes } from './scopes.js';
import { checkSignatures, checkSymbols, checkTypes, type Signature } from './tables.js';
import { checkOperations } from './typing.js';
import type { VerifiedFunction, VerifiedModule } from './verified.js';
import { warn } from './warnings.js';

export interface Verdict {
  /** Errors and warnings, in the order of the text. */
  readonly findings: readonly Finding[];
  /** Present if the whole text could be read. */
  readonly module?: Module;
  /** Present if there are no errors. */
  readonly verified?: VerifiedModule;
}

export function verifyModule(module: Module): Verdict {
  return check(module, [], new Damage());
}

/** Parses and verifies. What could be read of a file with syntax errors is still checked. */
export function verifySource(source: Uint8Array | string, file: string): Verdict {
  const { module, findings, damage } = parseModule(source, file);
  return check(module, findings, damage);
}

function check(module: Module, syntaxErrors: readonly Finding[], damage: Damage): Verdict {
  const context = new ModuleContext(new Findings(module.file, module.isCompiled), damage);
  checkTypes(module, context);
  checkSymbols(module, context);
  const signatures = checkSignatures(module, context);
  const functions = module.functions.map((definition, index) => checkFunction(definition, signatures[index], context));
  context.finish();
  // What could be read of a line with a syntax error is not what its author meant.
  const badLines = new Set(syntaxErrors.map(({ line }) => line));
  const findings = [...syntaxErrors, ...context.findings.all.filter(({ line }) => !badLines.has(line))].sort(
    byPosition,
  );
  if (findings.some(isError)) return { findings, module: syntaxErrors.length === 0 ? module : undefined };
  // A type is only ever left missing after an error.
  const checked = { source: module, symbols: context.symbols, functions: functions as readonly VerifiedFunction[] };
  return { findings, module, verified: checked as Omit<VerifiedModule, symbol> as VerifiedModule };
}

function checkFunction(definition: FunctionDefinition, signature: Signature, context: ModuleContext): unknown {
  const reportedBefore = context.findings.all.length;
  const body = readBody(definition, context);
  const { variables, leaks } = checkScopes(body, signature, context);
  checkOperations(body, signature.returns, context);
  // Warnings are about what a function does on its paths, and an error leaves that in doubt.
  const isTyped = signature.type && variables.every(({ type }) => type) && body.nodes.every(({ type }) => type);
  if (isTyped && !body.damage && context.findings.all.length === reportedBefore) warn(body, leaks, context.findings);
  const parameters = variables.slice(0, definition.parameters.length);
  return { source: definition, type: signature.type, parameters, variables, blocks: body.blocks, graph: body.graph };
}
