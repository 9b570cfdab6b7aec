// Lowers a program that has no errors to a module of MIR.

import { type FunctionDefinition, INITIALIZER, type Module } from '../../mir/module.js';
import type { Global, Program } from '../typed.js';
import { Code } from './code.js';
import { Expressions } from './expressions.js';
import { lowerFunction } from './statements.js';
import { located, Symbols } from './symbols.js';

export function lowerProgram(program: Program, file: string): Module {
  const symbols = new Symbols(program);
  const functions = program.definitions.map((definition) => lowerFunction(definition, symbols));
  const initialized = program.globals.filter(({ initializer }) => initializer !== undefined);
  if (initialized.length > 0) functions.push(lowerInitializers(initialized, symbols));
  return { file, isCompiled: true, types: symbols.typeTable(), symbols: symbols.symbolTable(), functions };
}

function lowerInitializers(globals: readonly Global[], symbols: Symbols): FunctionDefinition {
  const { range } = globals[0];
  const code = new Code(symbols, range);
  const expressions = new Expressions(code);
  for (const { initializer, fullName, syntax } of globals) {
    if (initializer) expressions.initialize(initializer, syntax.range, () => code.symbol(fullName));
  }
  code.writeReturn(undefined);
  const { blocks } = code.scopes;
  return {
    name: INITIALIZER,
    returns: 'void',
    parameters: [],
    temporaries: code.statedTypes,
    blocks,
    ...located(range),
  };
}
