// Writes the operations of one function, each with the range of source that it comes from.

import { ScopeTracker, type Writer } from '../../mir/builder/scope-tracker.js';
import type { Origin, Position, SourceRange } from '../../mir/finding.js';
import {
  type Binding,
  isHiddenName,
  type Label,
  type Operation,
  type OperationOfShape,
  type Temporary,
  type TypeName,
} from '../../mir/module.js';
import type { Shape } from '../../mir/opcodes.js';
import type { DeclaredFunction } from '../typed.js';
import type { Type } from '../types.js';
import { located, type Symbols } from './symbols.js';

/** A variable of the MIR: one of the source's, or one that holds a value on its way. */
export interface Local {
  readonly name: string;
  readonly type: TypeName;
  readonly destructor: DeclaredFunction | undefined;
}

type Common = 'opcode' | 'operands' | 'result' | 'line' | 'column' | 'origin';

export const NO_OPERANDS: readonly Temporary[] = [];

export class Code implements Writer<Local> {
  readonly scopes: ScopeTracker<Local> = new ScopeTracker(this);
  /** Only the temporaries whose type their operation doesn't settle. */
  readonly statedTypes: Binding[] = [];
  /** The next operation starts a statement. */
  startsStatement = false;
  private temporaries = 0;

  /** `range` is that of the operations to come. */
  constructor(
    readonly symbols: Symbols,
    public range: SourceRange,
  ) {
    this.scopes.openBlock();
  }

  position(): Position {
    return this.range;
  }

  /** Writes an operation that has only operands and a result. */
  compute(opcode: OperationOfShape<'plain'>['opcode'], operands: readonly Temporary[]): Temporary {
    const { line, column } = this.range;
    return this.assign({ opcode, operands, result: this.temporary(), line, column, origin: this.origin() });
  }

  /** Writes one of a rarer shape, with the fields of that shape. The common ones have methods, which are faster. */
  computeWith<S extends Shape>(
    opcode: OperationOfShape<S>['opcode'],
    operands: readonly Temporary[],
    fields: Omit<OperationOfShape<S>, Common>,
  ): Temporary {
    const { line, column } = this.range;
    const common = { opcode, operands, result: this.temporary(), line, column, origin: this.origin() };
    return this.assign(Object.assign(common, fields) as Operation & typeof common);
  }

  integer(value: bigint, type: TypeName): Temporary {
    const { line, column } = this.range;
    return this.assign({
      opcode: 'literal-int',
      operands: NO_OPERANDS,
      result: this.temporary(),
      line,
      column,
      origin: this.origin(),
      value,
      type,
    });
  }

  load({ name, type }: Local): Temporary {
    const { line, column } = this.range;
    return this.assign({
      opcode: 'load',
      operands: NO_OPERANDS,
      result: this.temporary(),
      line,
      column,
      origin: this.origin(),
      name,
      type,
    });
  }

  symbol(name: string): Temporary {
    const { line, column } = this.range;
    return this.assign({
      opcode: 'symbol',
      operands: NO_OPERANDS,
      result: this.temporary(),
      line,
      column,
      origin: this.origin(),
      name,
    });
  }

  dot(object: Temporary, name: string): Temporary {
    const { line, column } = this.range;
    return this.assign({
      opcode: 'dot',
      operands: [object],
      result: this.temporary(),
      line,
      column,
      origin: this.origin(),
      name,
    });
  }

  store(place: Temporary, value: Temporary): Temporary {
    return this.compute('store', [place, value]);
  }

  stating(type: TypeName, name: Temporary): Temporary {
    this.statedTypes.push({ name, type, ...located(this.range) });
    return name;
  }

  writeJump(targets: readonly Label[], condition?: Temporary): void {
    const { line, column } = this.range;
    const opcode = condition === undefined ? 'jump' : 'jump-conditional';
    const operands = condition === undefined ? NO_OPERANDS : [condition];
    this.write({ opcode, operands, result: undefined, line, column, origin: this.origin(), targets });
  }

  writeReturn(value: Temporary | undefined): void {
    const { line, column } = this.range;
    const opcode = value === undefined ? 'return-void' : 'return';
    const operands = value === undefined ? NO_OPERANDS : [value];
    this.write({ opcode, operands, result: undefined, line, column, origin: this.origin() });
    this.scopes.current = undefined;
  }

  private writeScope(opcode: 'declare' | 'undeclare', name: string, type: TypeName | undefined): void {
    const { line, column } = this.range;
    this.write({ opcode, operands: NO_OPERANDS, result: undefined, line, column, origin: this.origin(), name, type });
  }

  private write(operation: Operation): void {
    this.scopes.openBlock().operations.push(operation);
  }

  private assign(operation: Operation & { readonly result: Temporary }): Temporary {
    this.write(operation);
    return operation.result;
  }

  private temporary(): Temporary {
    return this.symbols.temporaryName(this.temporaries++);
  }

  private origin(): Origin {
    if (!this.startsStatement) return this.range;
    this.startsStatement = false;
    const { file, line, column, endLine, endColumn } = this.range;
    return { file, line, column, endLine, endColumn, startsStatement: true };
  }

  /** A source's variable, whose destructor runs at its end. */
  variable(name: string, type: Type): Local {
    const destructor = type.kind === 'class' ? type.declaration.destructor : undefined;
    return { name: this.freeName(name), type: this.symbols.typeName(type), destructor };
  }

  declare(local: Local): Local {
    this.writeScope('declare', local.name, local.type);
    this.scopes.add(local);
    return local;
  }

  /** Declares a variable of the compiler's own, such as `<and>`. */
  declareHidden(purpose: string, type: TypeName): Local {
    return this.declare({ name: this.freeName(`<${purpose}>`), type, destructor: undefined });
  }

  /** Hidden variables nest, and a `for`'s variable that outlives its loop can meet another of its name. */
  private freeName(wanted: string): string {
    const { inScope } = this.scopes;
    let name = wanted;
    for (let number = inScope.size; inScope.has(name); number++) {
      name = isHiddenName(wanted) ? `${wanted.slice(0, -1)}${number}>` : `${wanted}_${number}`;
    }
    return name;
  }

  endVariable(local: Local): void {
    if (local.destructor) {
      const callee = this.symbol(this.symbols.functionName(local.destructor));
      this.compute('destructor', [callee, this.compute('addressof', [this.load(local)])]);
    }
    this.writeScope('undeclare', local.name, undefined);
  }
}
