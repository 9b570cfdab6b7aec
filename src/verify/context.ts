// What the checks of one module share: its types, its symbols, and a way to report each problem once.

import { type ErrorCode, type Findings, type Position, Problem } from '../mir/finding.js';
import { Layouts } from '../mir/layout.js';
import type { TypeName } from '../mir/module.js';
import type { Damage } from '../mir/recovery.js';
import { TypeTable } from '../mir/type-table.js';
import type { Type } from '../mir/types.js';
import type { ModuleSymbol } from './verified.js';

export class ModuleContext {
  readonly types = new TypeTable();
  readonly layouts = new Layouts();
  readonly symbols = new Map<string, ModuleSymbol>();
  /** Symbols whose type could not be made out. A use of one is not reported. */
  readonly spoiledSymbols = new Set<string>();
  private readonly reported = new Set<Problem>();

  constructor(
    readonly findings: Findings,
    readonly damage: Damage,
  ) {}

  report(problem: Problem, at: Position): void {
    if (this.reported.has(problem)) return;
    this.reported.add(problem);
    this.findings.error(problem.code, at, problem.message);
  }

  /** Reports a name that is missing, unless it may have stood on a line that didn't parse. */
  reportMissing(code: ErrorCode, name: string, at: Position, message: string): void {
    if (!this.damage.words.has(name)) this.findings.error(code, at, message);
  }

  resolve(name: TypeName, at: Position): Type | undefined {
    const type = this.types.resolve(name);
    if (!(type instanceof Problem)) return type;
    this.report(type, at);
    return undefined;
  }

  isComplete(type: Type, at: Position): boolean {
    const problem = this.layouts.complete(type);
    if (problem) this.report(problem, at);
    return problem === undefined;
  }

  resolveComplete(name: TypeName, at: Position): Type | undefined {
    const type = this.resolve(name, at);
    return type && this.isComplete(type, at) ? type : undefined;
  }

  /** Treats an unknown type as already reported if its entry may be one that didn't parse. */
  excuseDamagedTypes(): void {
    for (const word of this.damage.words) {
      const type = this.types.resolve(word);
      if (type instanceof Problem && type.code === 'unknown-type') this.reported.add(type);
    }
  }
}
