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

  /** Writes an operation that has a result. `fields` are those of its opcode's shape. */
  compute<S extends Shape>(
    opcode: OperationOfShape<S>['opcode'],
    operands: readonly Temporary[],
    fields?: Omit<OperationOfShape<S>, Common>,
  ): Temporary {
    const result = `_${this.temporaries++}`;
    this.write(opcode, operands, result, fields);
    return result;
  }

  stating(type: TypeName, name: Temporary): Temporary {
    this.statedTypes.push({ name, type, ...located(this.range) });
    return name;
  }

  private write(
    opcode: Operation['opcode'],
    operands: readonly Temporary[],
    result?: Temporary,
    fields?: object,
  ): void {
    const { range } = this;
    const origin: Origin = this.startsStatement ? { ...range, startsStatement: true } : range;
    this.startsStatement = false;
    const operation = { opcode, operands, result, line: range.line, column: range.column, origin, ...fields };
    this.scopes.openBlock().operations.push(operation as Operation);
  }

  writeJump(targets: readonly Label[], condition?: Temporary): void {
    if (condition === undefined) this.write('jump', NO_OPERANDS, undefined, { targets });
    else this.write('jump-conditional', [condition], undefined, { targets });
  }

  writeReturn(value: Temporary | undefined): void {
    this.write(value === undefined ? 'return-void' : 'return', value === undefined ? NO_OPERANDS : [value]);
    this.scopes.current = undefined;
  }

  /** A source's variable, whose destructor runs at its end. */
  variable(name: string, type: Type): Local {
    const destructor = type.kind === 'class' ? type.declaration.destructor : undefined;
    return { name: this.freeName(name), type: this.symbols.typeName(type), destructor };
  }

  declare(local: Local): Local {
    this.write('declare', NO_OPERANDS, undefined, { name: local.name, type: local.type });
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

  load({ name, type }: Local): Temporary {
    return this.compute<'variable'>('load', NO_OPERANDS, { name, type });
  }

  store(place: Temporary, value: Temporary): Temporary {
    return this.compute('store', [place, value]);
  }

  symbol(name: string): Temporary {
    return this.compute<'symbol'>('symbol', NO_OPERANDS, { name });
  }

  endVariable(local: Local): void {
    if (local.destructor) {
      const callee = this.symbol(this.symbols.functionName(local.destructor));
      this.compute('destructor', [callee, this.compute('addressof', [this.load(local)])]);
    }
    this.write('undeclare', NO_OPERANDS, undefined, { name: local.name });
  }
}
