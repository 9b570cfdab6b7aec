// The variables that are in scope at a point in a function.

import type { SourceRange } from '../../mir/finding.js';
import type { Variable } from '../typed.js';

interface OpenScope {
  readonly range: SourceRange;
  readonly variables: Variable[];
  /** The variables of the `for` statements that have ended in it, the latest for each name. */
  loopVariables: Map<string, Variable> | undefined;
}

export class Locals {
  /** Every variable so far, in scope or not. */
  readonly all: Variable[] = [];
  readonly inScope = new Map<string, Variable>();
  private readonly scopes: OpenScope[] = [];

  /** `owner` is the function's full name. */
  constructor(readonly owner: string) {}

  /** The range of the innermost scope. */
  get range(): SourceRange {
    return this.scopes[this.scopes.length - 1].range;
  }

  open(range: SourceRange): void {
    this.scopes.push({ range, variables: [], loopVariables: undefined });
  }

  close(): readonly Variable[] {
    const variables = this.scopes.pop()?.variables ?? [];
    for (const { name } of variables) this.inScope.delete(name);
    return variables;
  }

  closeLoop(): void {
    const variables = this.close();
    const outer = this.scopes[this.scopes.length - 1];
    for (const variable of variables) (outer.loopVariables ??= new Map()).set(variable.name, variable);
  }

  /** A second variable of a name takes the first one's place, for as long as that would have lasted. */
  add(variable: Variable): void {
    this.all.push(variable);
    if (!this.inScope.has(variable.name)) this.scopes[this.scopes.length - 1].variables.push(variable);
    this.inScope.set(variable.name, variable);
  }

  /** Brings back the variable of a `for` that has ended, as jcc has it, for the rest of the block around that `for`. */
  revive(name: string): Variable | undefined {
    const scope = this.scopes.findLast(({ loopVariables }) => loopVariables?.has(name));
    const variable = scope?.loopVariables?.get(name);
    if (!scope || !variable) return undefined;
    variable.outlivesLoop = true;
    scope.variables.push(variable);
    this.inScope.set(name, variable);
    return variable;
  }
}
