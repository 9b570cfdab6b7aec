// Collects the declarations and functions of a module.

import type { FunctionDefinition, Module, TypeName } from '../module.js';
import type { FunctionBuilder, ModuleBuilder, Named, Variable } from './api.js';
import { Declarations } from './declarations.js';
import { FunctionCode } from './function-builder.js';

export class ModuleDraft implements ModuleBuilder {
  readonly declarations = new Declarations();
  private readonly functions: FunctionDefinition[] = [];

  class(name: string, members?: Named<TypeName>): void {
    this.declarations.defineClass(name, members);
  }

  enum(name: string): void {
    this.declarations.defineEnum(name);
  }

  global(name: string, type: TypeName): void {
    this.declarations.defineGlobal(name, type);
  }

  declare(name: string, returns: TypeName, parameters: readonly TypeName[]): void {
    this.declarations.declareFunction(name, returns, parameters);
  }

  function(
    name: string,
    returns: TypeName,
    parameters: Named<TypeName>,
    body: (code: FunctionBuilder, ...parameters: Variable[]) => void,
  ): void {
    const { declarations } = this;
    const types = parameters.map(([, type]) => type);
    const type = declarations.declareFunction(name, returns, types);
    // One function may be built in the middle of another, as a front end does for a closure.
    const outer = declarations.inside;
    declarations.inside = name;
    this.functions.push(new FunctionCode(declarations).define(name, type.returns.name, parameters, body));
    declarations.inside = outer;
  }

  /** Its structure is valid. Whether the operands have the right types is for the verifier to say. */
  finish(file: string): Module {
    const { declarations, functions } = this;
    return { file, types: declarations.typeTable(), symbols: declarations.symbolTable(), functions };
  }
}
