// The scope rule: finds the declaration that each use of a variable means, on any control-flow graph.

import { solveForward } from '../analysis/solver.js';
import type { Located } from '../mir/finding.js';
import { hasShape, type Operation } from '../mir/module.js';
import type { Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { DraftFunction, Declaration, Node } from './body.js';
import type { ModuleContext } from './context.js';
import { ABSENT, CONFLICTING, declarationOf, DECLARED, factOf, type ScopeFact, ScopeMap, UNSET } from './scope-map.js';
import { alreadyDefined, type Signature } from './tables.js';

const LEAKS_NAMED = 3;

/** Variables that may still be in scope at a return, or at a `declare` of their name. */
export interface Leak {
  readonly at: Operation;
  /** The first few of them. */
  readonly some: readonly Declaration[];
  readonly count: number;
}

export interface Scopes {
  readonly variables: readonly Declaration[];
  readonly leaks: readonly Leak[];
}

/** Also sets `variable` and `mayBeUnset` on the body's operations. */
export function checkScopes(body: DraftFunction, signature: Signature, context: ModuleContext): Scopes {
  return new ScopeChecker(body, context).check(signature);
}

/** A name that the function uses for variables. */
interface Name {
  readonly text: string;
  /** Its key in a `ScopeMap`. */
  readonly id: number;
  /** Its declarations, in the order of the text. */
  readonly declarations: Declaration[];
  /** The declarations that have had an error. What else goes wrong with them follows from it. */
  faulty: Set<Declaration | undefined> | undefined;
}

class ScopeChecker {
  private readonly declarations: Declaration[] = [];
  private readonly names = new Map<string, Name>();
  /** By operation: the name that it declares, undeclares or loads, or whose variable it is a part of. */
  private readonly nameOf: (Name | undefined)[];
  /** By operation: how many declarations of its name stand above it in the text. */
  private readonly declaredAbove: Int32Array;
  private readonly leaks: Leak[] = [];

  constructor(
    private readonly body: DraftFunction,
    private readonly context: ModuleContext,
  ) {
    this.nameOf = new Array<Name | undefined>(body.nodes.length).fill(undefined);
    this.declaredAbove = new Int32Array(body.nodes.length);
  }

  check(signature: Signature): Scopes {
    const { body } = this;
    const scopes = { variables: this.declarations, leaks: this.leaks };
    const parameters = this.declareParameters(signature);
    this.findNames();
    if (this.names.size === 0) return scopes;
    let atEntry = ScopeMap.empty(this.names.size);
    for (const { name, index } of parameters) atEntry = atEntry.with(this.named(name).id, factOf(index, 0));

    const before = solveForward<ScopeMap>(body.graph, {
      atEntry,
      transfer: (block, state) => this.walk(block, state, false),
      join: (known, arriving) => known.join(arriving),
    });
    for (const block of body.graph.order) this.walk(block, before[block], true);
    this.settleTheRest();
    return scopes;
  }

  private named(text: string): Name {
    let name = this.names.get(text);
    if (name === undefined) {
      this.names.set(text, (name = { text, id: this.names.size, declarations: [], faulty: undefined }));
    }
    return name;
  }

  private declare(name: Name, { line, column, origin }: Located, type: Type | undefined): Declaration {
    const { declarations } = this;
    const declaration = {
      index: declarations.length,
      name: name.text,
      at: { line, column, origin },
      type,
      isAddressTaken: false,
    };
    declarations.push(declaration);
    name.declarations.push(declaration);
    return declaration;
  }

  private declareParameters(signature: Signature): Declaration[] {
    return this.body.definition.parameters.map((parameter, index) => {
      const name = this.named(parameter.name);
      const earlier = name.declarations.at(0);
      if (earlier === undefined) return this.declare(name, parameter, signature.parameters[index]);
      const message = alreadyDefined(`the argument ${brief(name.text)}`, earlier.at);
      this.context.findings.error('duplicate-definition', parameter, message);
      const declaration = this.declare(name, parameter, undefined);
      name.faulty = new Set([declaration]);
      return declaration;
    });
  }

  private findNames(): void {
    const { body, nameOf, context } = this;
    for (const node of body.nodes) {
      const { source } = node;
      if (node.row.shape !== 'variable' || !hasShape(source, 'variable')) continue;
      const name = (nameOf[node.index] = this.named(source.name));
      this.declaredAbove[node.index] = name.declarations.length;
      if (source.opcode !== 'declare') continue;
      if (source.type === undefined)
        context.findings.error('argument-count', source, 'declare needs a name and a type');
      const type = source.type === undefined ? undefined : context.resolveComplete(source.type, source);
      node.variable = this.declare(name, source, type);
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
      const { row } = node;
      const place = row.takesPlace && !node.isReported ? node.operands[0] : undefined;
      const name = this.nameOf[(place ?? node).index];
      if (name) {
        const fact = state.get(name.id);
        if (isSettled && place) this.checkPlace(node, place, name, fact);
        else if (isSettled) this.checkName(node, name, fact);
        if (row.family === 'scope' || row.family === 'store') state = state.with(name.id, factAfter(node, fact));
      } else if (row.family === 'terminator') {
        const returns = row.shape !== 'blocks' && node === operations[operations.length - 1];
        if (isSettled && returns && state.declaredCount > 0) {
          const some = state.declared(LEAKS_NAMED).map((fact) => this.declarations[declarationOf(fact)]);
          this.leaks.push({ at: node.source, some, count: state.declaredCount });
        }
        break;
      }
    }
    return state;
  }

  private checkName(node: Node, name: Name, fact: ScopeFact): void {
    const reaching = this.reaching(fact);
    if (node.source.opcode !== 'declare') {
      if (reaching && !(fact & (ABSENT | CONFLICTING))) {
        node.variable = reaching;
        node.mayBeUnset = (fact & UNSET) !== 0;
      } else {
        node.isReported = true;
        if (this.isNewMistake(node, name, reaching ?? this.nearest(node, name))) {
          this.context.findings.error('out-of-scope', node.source, this.whyOutOfScope(name, fact));
        }
      }
    } else if (reaching && !(fact & ABSENT)) {
      const message = `${brief(name.text)} is still in scope from line ${reaching.at.line}; undeclare it first`;
      if (this.isNewMistake(node, name, node.variable)) {
        this.context.findings.error('duplicate-definition', node.source, message);
      }
    } else if (reaching && fact & DECLARED) {
      this.leaks.push({ at: node.source, some: [reaching], count: 1 });
    }
  }

  private checkPlace(node: Node, place: Node, name: Name, fact: ScopeFact): void {
    const { variable } = place;
    if (variable === undefined) return;
    const reaching = this.reaching(fact);
    const isCertain = !(fact & (ABSENT | CONFLICTING));
    if (reaching === variable && isCertain) {
      if (isPart(node)) node.variable = variable;
    } else if (!name.faulty?.has(reaching) && this.isNewMistake(node, name, variable)) {
      const origin = `${brief(node.source.operands[0])} is a place in ${brief(name.text)}`;
      const ended = reaching && !isCertain ? 'has ended on some path to here' : 'has ended by here';
      const message = `${origin}, declared at line ${variable.at.line}, but that variable ${ended}`;
      this.context.findings.error('out-of-scope', node.source, message);
    }
  }

  private reaching(fact: ScopeFact): Declaration | undefined {
    const index = declarationOf(fact);
    return index < 0 ? undefined : this.declarations[index];
  }

  /** The declaration that a reader would take the name for, where no path says: the one above it, or else the first. */
  private nearest(node: Node, { declarations }: Name): Declaration | undefined {
    return declarations.at(Math.max(0, this.declaredAbove[node.index] - 1));
  }

  /** Records that the operation breaks the rule for this declaration, and tells whether that needs a finding. */
  private isNewMistake(node: Node, name: Name, declaration: Declaration | undefined): boolean {
    // The `undeclare` that pairs with a faulty use or with a second `declare` is no new mistake.
    const follows = name.faulty && (name.faulty.has(declaration) || node.source.opcode === 'undeclare');
    (name.faulty ??= new Set()).add(declaration);
    return !follows && !this.isDamaged(name);
  }

  /** Whether a line that didn't parse may have declared or undeclared the name. */
  private isDamaged({ text, declarations }: Name): boolean {
    const { damage } = this.body;
    return damage !== undefined && (damage.words.has(text) || (damage.lostName && declarations.length === 0));
  }

  private whyOutOfScope({ text, declarations }: Name, fact: ScopeFact): string {
    if (declarations.length === 0) {
      return `no variable is named ${brief(text)}${this.context.hints.didYouMean(text, this.declaredNames())}`;
    }
    const reaching = this.reaching(fact);
    if (!reaching) return `${brief(text)} is not in scope here: it is not yet declared, or already undeclared`;
    const declared = `${brief(text)} is declared at line ${reaching.at.line}`;
    return fact & ABSENT
      ? `${declared}, but is not in scope on every path to here`
      : `${declared}, but another path brings a different declaration of it here`;
  }

  private *declaredNames(): Iterable<string> {
    for (const { name } of this.declarations) yield name;
  }

  /** Deals with the loads that the paths don't explain: those in unreachable code, and those after an error. */
  private settleTheRest(): void {
    const declaredIn: number[] = [];
    for (const node of this.body.nodes) {
      const name = this.nameOf[node.index];
      if (name === undefined || node.isReported) continue;
      const { source, block } = node;
      if (source.opcode === 'declare' && node.variable) declaredIn[node.variable.index] = block;
      if (source.opcode !== 'load') continue;
      if (this.isDamaged(name) || (node.variable && name.faulty?.has(node.variable))) {
        node.isReported = true;
      } else if (node.variable === undefined) {
        const guess = this.nearest(node, name);
        const isSure = name.declarations.length === 1 || (guess && declaredIn[guess.index] === block);
        if (isSure || source.type === undefined) node.variable = guess;
      }
    }
  }
}

/** What is known of a name after a `declare`, an `undeclare`, or a `store` into its variable. */
function factAfter({ source, variable, operands }: Node, before: ScopeFact): ScopeFact {
  if (source.opcode === 'declare' && variable) return factOf(variable.index, DECLARED | UNSET);
  if (source.opcode === 'undeclare') return ABSENT;
  return operands[0].source.opcode === 'load' ? before & ~UNSET : before;
}

function isPart({ source, row, isReported }: Node): boolean {
  return row.takesPlace === true && !isReported && (source.opcode === 'dot' || source.opcode === 'array-index');
}
