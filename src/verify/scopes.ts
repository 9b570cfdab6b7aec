// The scope rule: finds the declaration that each use of a variable means, on any control-flow graph.

import { solveForward } from '../mir/data-flow.js';
import type { Position } from '../mir/finding.js';
import { hasShape } from '../mir/module.js';
import { isTerminator, OPCODES } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import { brief, didYouMean } from '../mir/wording.js';
import type { Body, Declaration, Node } from './body.js';
import type { ModuleContext } from './context.js';
import { ABSENT, CONFLICTING, declarationOf, DECLARED, factOf, type ScopeFact, ScopeMap, UNSET } from './scope-map.js';
import { alreadyDefined, type Signature } from './tables.js';

const LEAKS_NAMED = 3;

/** Sets `variable` and `mayBeUnset` on the body's operations, and gives back the declarations. */
export function checkScopes(body: Body, signature: Signature, context: ModuleContext): Declaration[] {
  return new ScopeChecker(body, context).check(signature);
}

class ScopeChecker {
  private readonly declarations: Declaration[] = [];
  private readonly nameIds = new Map<string, number>();
  /** By operation: the name that it declares, undeclares or loads, or whose variable it is a part of; else -1. */
  private readonly nameOf: Int32Array;
  /** Names with an error, and the declarations that it was about. What else goes wrong with them follows from it. */
  private readonly faulty = new Map<string, Set<number>>();
  private readonly leaks: { at: Node; facts: readonly ScopeFact[]; count: number }[] = [];

  constructor(
    private readonly body: Body,
    private readonly context: ModuleContext,
  ) {
    this.nameOf = new Int32Array(body.blocks.reduce((sum, { operations }) => sum + operations.length, 0)).fill(-1);
  }

  check(signature: Signature): Declaration[] {
    const { body, declarations } = this;
    body.definition.parameters.forEach((parameter, index) => {
      const earlier = this.nameIds.get(parameter.name);
      if (earlier !== undefined) {
        const message = alreadyDefined(`the argument ${brief(parameter.name)}`, body.definition.parameters[earlier]);
        this.context.findings.error('duplicate-definition', parameter, message);
      }
      this.declare(parameter.name, parameter, earlier === undefined ? signature.parameters[index] : undefined);
    });
    const parameters = [...declarations];
    this.findNames();
    let atEntry = ScopeMap.empty(this.nameIds.size);
    for (const { name, index } of parameters) atEntry = atEntry.with(this.idOf(name), factOf(index, 0));

    const before = solveForward<ScopeMap>(body.graph, {
      atEntry,
      transfer: (block, state) => this.walk(block, state, false),
      join: (known, arriving) => known.join(arriving),
    });
    for (const block of body.graph.order) this.walk(block, before[block], true);
    this.guessUnreachable(parameters);
    if (!this.context.damage.functions.has(body.definition)) this.warnOfLeaks();
    return declarations;
  }

  private idOf(name: string): number {
    let id = this.nameIds.get(name);
    if (id === undefined) this.nameIds.set(name, (id = this.nameIds.size));
    return id;
  }

  private declare(name: string, { line, column }: Position, type: Type | undefined): Declaration {
    const declaration = { index: this.declarations.length, name, at: { line, column }, type, isAddressTaken: false };
    this.idOf(name);
    this.declarations.push(declaration);
    return declaration;
  }

  private findNames(): void {
    const { body, nameOf, context } = this;
    for (const { operations } of body.blocks) {
      for (const node of operations) {
        const { source } = node;
        if (!hasShape(source, 'variable')) continue;
        nameOf[node.index] = this.idOf(source.name);
        if (source.opcode !== 'declare') continue;
        if (source.type === undefined)
          context.findings.error('argument-count', source, 'declare needs a name and a type');
        const type = source.type === undefined ? undefined : context.resolveComplete(source.type, source);
        node.variable = this.declare(source.name, source, type);
      }
    }
    for (const block of body.graph.order) {
      for (const node of body.blocks[block].operations) {
        if (isPart(node)) nameOf[node.index] = nameOf[node.operands[0].index];
      }
    }
  }

  /** Runs a block over the state. Only once the states have settled is anything recorded or reported. */
  private walk(block: number, before: ScopeMap, isSettled: boolean): ScopeMap {
    const { operations } = this.body.blocks[block];
    let state = before;
    for (const node of operations) {
      const { opcode } = node.source;
      const place = OPCODES[opcode].takesPlace && !node.isSpoiled ? node.operands[0] : undefined;
      const name = this.nameOf[(place ?? node).index];
      if (name >= 0) {
        const fact = state.get(name);
        if (isSettled && place) this.checkPlace(node, place, fact);
        else if (isSettled) this.checkName(node, fact);
        if (opcode === 'declare' && node.variable)
          state = state.with(name, factOf(node.variable.index, DECLARED | UNSET));
        else if (opcode === 'undeclare') state = state.with(name, ABSENT);
        else if (opcode === 'store' && place?.source.opcode === 'load') state = state.with(name, fact & ~UNSET);
      } else if (isTerminator(opcode)) {
        const returns = (opcode === 'return' || opcode === 'return-void') && node === operations.at(-1);
        if (isSettled && returns && state.declaredCount > 0) {
          this.leaks.push({ at: node, facts: state.declared(LEAKS_NAMED), count: state.declaredCount });
        }
        break;
      }
    }
    return state;
  }

  private checkName(node: Node, fact: ScopeFact): void {
    const { source } = node;
    if (!hasShape(source, 'variable')) return;
    const reaching = this.reaching(fact);
    if (source.opcode !== 'declare') {
      if (reaching && !(fact & (ABSENT | CONFLICTING))) {
        node.variable = reaching;
        node.mayBeUnset = (fact & UNSET) !== 0;
      } else {
        node.isSpoiled = true;
        this.report('out-of-scope', node, source.name, fact, () => this.whyOutOfScope(source.name, fact));
      }
    } else if (reaching && !(fact & ABSENT)) {
      const earlier = `${brief(source.name)} is still in scope from line ${reaching.at.line}`;
      this.report('duplicate-definition', node, source.name, fact, () => `${earlier}; undeclare it first`);
    } else if (fact & DECLARED) {
      this.leaks.push({ at: node, facts: [fact], count: 1 });
    }
  }

  private checkPlace(node: Node, place: Node, fact: ScopeFact): void {
    const { variable } = place;
    if (variable === undefined) return;
    if (this.reaching(fact) === variable && !(fact & (ABSENT | CONFLICTING))) {
      if (isPart(node)) node.variable = variable;
      return;
    }
    const origin = `${brief(node.source.operands[0])} is a place in ${brief(variable.name)}, declared at line ${variable.at.line}`;
    const ended =
      fact & (ABSENT | CONFLICTING) && this.reaching(fact) ? 'has ended on some path to here' : 'has ended here';
    this.report('out-of-scope', node, variable.name, fact, () => `${origin}, but that variable ${ended}`);
  }

  private reaching(fact: ScopeFact): Declaration | undefined {
    const index = declarationOf(fact);
    return index < 0 ? undefined : this.declarations[index];
  }

  private whyOutOfScope(name: string, fact: ScopeFact): string {
    const reaching = this.reaching(fact);
    if (reaching === undefined) {
      const isDeclared = (this.declaredNames ??= new Set(this.declarations.map((each) => each.name))).has(name);
      return isDeclared
        ? `${brief(name)} is not in scope here: it is not yet declared, or already undeclared`
        : `no variable is named ${brief(name)}${didYouMean(name, this.declaredNames)}`;
    }
    const declared = `${brief(name)} is declared at line ${reaching.at.line}`;
    return fact & ABSENT
      ? `${declared}, but is not in scope on every path to here`
      : `${declared}, but another path brings a different declaration of it here`;
  }

  private declaredNames: Set<string> | undefined;

  private report(
    code: 'out-of-scope' | 'duplicate-definition',
    node: Node,
    name: string,
    fact: ScopeFact,
    message: () => string,
  ): void {
    const reported = this.faulty.get(name) ?? new Set<number>();
    // The `undeclare` that pairs with a faulty use or a second `declare` is no new mistake.
    const follows = reported.has(declarationOf(fact)) || (reported.size > 0 && node.source.opcode === 'undeclare');
    this.faulty.set(name, reported.add(declarationOf(fact)));
    if (!follows) this.context.findings.error(code, node.source, message());
  }

  /** Unreachable code gets no path rules, but its loads need types: each means the last declaration before it. */
  private guessUnreachable(parameters: readonly Declaration[]): void {
    const latest = new Map<string, { declaration: Declaration; block: number }>();
    for (const declaration of [...this.declarations.toReversed(), ...parameters]) {
      latest.set(declaration.name, { declaration, block: -1 });
    }
    for (const { operations } of this.body.blocks) {
      for (const node of operations) {
        const { source, variable, block } = node;
        if (!hasShape(source, 'variable') || node.isSpoiled) continue;
        if (source.opcode === 'declare' && variable) latest.set(source.name, { declaration: variable, block });
        if (variable) continue;
        const guess = latest.get(source.name);
        // A stated type is as good as a guess from another block.
        if (guess && (source.type === undefined || guess.block === block)) node.variable = guess.declaration;
      }
    }
  }

  private warnOfLeaks(): void {
    for (const { at, facts, count } of this.leaks) {
      const names = facts
        .map((fact) => this.declarations[declarationOf(fact)].name)
        .filter((name) => !this.faulty.has(name));
      if (names.length === 0) continue;
      const others = count > facts.length ? ` and ${count - facts.length} more` : '';
      const where = at.source.opcode === 'declare' ? 'when it is declared again' : 'at this return';
      const message = `${names.map((name) => brief(name)).join(', ')}${others} may still be in scope ${where}, so any destructor is skipped`;
      this.context.findings.warn('scope-leak', at.source, message);
    }
  }
}

function isPart({ source, isSpoiled }: Node): boolean {
  return !isSpoiled && (source.opcode === 'dot' || source.opcode === 'array-index');
}
