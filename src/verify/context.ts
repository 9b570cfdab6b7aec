// What the checks of one module share: its types, its symbols, and a way to report each problem once.

import { byPosition, type Findings, type Position, Problem } from '../mir/finding.js';
import { Layouts } from '../mir/layout.js';
import type { TypeName } from '../mir/module.js';
import type { Damage } from '../mir/recovery.js';
import { TypeTable } from '../mir/type-table.js';
import type { Type } from '../mir/types.js';
import { Hints } from '../mir/wording.js';
import type { ModuleSymbol } from './verified.js';

export class ModuleContext {
  readonly types = new TypeTable();
  readonly layouts = new Layouts();
  readonly hints = new Hints();
  readonly symbols = new Map<string, ModuleSymbol>();
  /** The methods that classes list, by full name. One becomes a symbol when it is first used. */
  readonly methods = new Map<string, ModuleSymbol>();
  /** Symbols whose type could not be made out. A use of one is not reported. */
  readonly brokenSymbols = new Set<string>();
  /** Each with the first place in the text that ran into it. */
  private readonly problems = new Map<Problem, Position>();

  constructor(
    readonly findings: Findings,
    readonly damage: Damage,
  ) {}

  /** Notes that a line runs into a problem. `finish` reports each problem once. */
  report(problem: Problem, at: Position): void {
    if (problem === this.layouts.alreadyReported) return;
    const earlier = this.problems.get(problem);
    if (earlier === undefined || byPosition(at, earlier) < 0) this.problems.set(problem, at);
  }

  finish(): void {
    for (const [problem, first] of this.problems) {
      const missing = this.types.missingName(problem);
      if (missing === undefined || !this.damage.mayHaveDefined(missing)) {
        this.findings.error(problem.code, problem.at ?? first, problem.message);
      }
    }
  }

  symbolNamed(name: string): ModuleSymbol | undefined {
    if (this.brokenSymbols.has(name)) return undefined;
    const listed = this.symbols.get(name);
    const symbol = listed ?? this.methods.get(name);
    if (symbol && !listed) this.symbols.set(name, symbol);
    return symbol;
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
}
