// jcc's back end knows a variable by its name alone, and compiles the basic blocks in the order of their numbers, which is
// not that of the text. So a name may come to mean another variable of that name. This numbers the blocks as jcc does.

import { type Block, type Initializer, type Statement, type Variable, walk } from '../frontend/typed.js';
import { type Obstacle, obstacle, type Source } from './obstacle.js';

interface Event {
  readonly block: number;
  readonly variable: Variable;
  readonly isDeclaration: boolean;
}

export function* confusedVariables({ program }: Source): Generator<Obstacle> {
  for (const { body, variables } of program.definitions) {
    if (new Set(variables.map(({ name }) => name)).size === variables.length) continue;
    const numbering = new Numbering();
    numbering.block(body);
    const meanings = new Map<string, Variable>();
    for (const { variable, isDeclaration } of numbering.events.sort((a, b) => a.block - b.block)) {
      if (isDeclaration) meanings.set(variable.name, variable);
      const meant = meanings.get(variable.name) ?? variable;
      if (meant !== variable)
        yield obstacle(
          variable,
          `jcc's native code confuses this with the '${meant.name}' of line ${meant.range.line}`,
          'give them different names',
        );
    }
  }
}

class Numbering {
  readonly events: Event[] = [];
  private current = 0;
  private count = 1;
  private readonly labels = new Map<string, number>();
  /** The variables in scope that have a destructor, which any way out of the scope uses. */
  private readonly destructible: Variable[] = [];

  block({ statements }: Block): void {
    const outer = this.destructible.length;
    for (const statement of statements) this.statement(statement);
    for (const variable of this.destructible.splice(outer)) this.use(variable);
  }

  private use(variable: Variable): void {
    this.events.push({ block: this.current, variable, isDeclaration: false });
  }

  private expression(root: Initializer | undefined): void {
    for (const node of root ? walk(root) : [])
      if (node.kind === 'variable' && 'type' in node) this.use(node.declaration);
  }

  private enter(block: number, body?: Block): void {
    this.current = block;
    if (body) this.block(body);
  }

  private statement(node: Statement): void {
    switch (node.kind) {
      case 'block':
        return this.block(node);
      case 'variable': {
        const { declaration: variable, initializer } = node;
        this.events.push({ block: this.current, variable, isDeclaration: true });
        if (variable.type.kind === 'class' && variable.type.declaration.destructor) this.destructible.push(variable);
        return this.expression(initializer);
      }
      case 'expression':
        return this.expression(node.expression);
      case 'if': {
        const [yes, end, no] = [this.count++, this.count++, this.count++];
        for (const { test, body } of node.arms) {
          this.expression(test);
          this.enter(yes, body);
        }
        this.enter(no, node.otherwise);
        return this.enter(end);
      }
      case 'loop': {
        const [test, body, end] = [this.count++, this.count++, this.count++];
        if (node.start) this.statement(node.start);
        this.enter(test);
        this.expression(node.condition);
        this.enter(body, node.body);
        this.expression(node.step);
        return this.enter(end);
      }
      case 'switch': {
        this.expression(node.value);
        const end = this.count++;
        for (const { test, body } of node.arms) {
          this.expression(test);
          const [yes, no] = [this.count++, this.count++];
          this.enter(yes, body);
          this.enter(no);
        }
        this.enter(this.current, node.otherwise);
        return this.enter(end);
      }
      default: {
        if (node.kind === 'return') this.expression(node.value);
        if (node.kind === 'return' || node.kind === 'goto')
          for (const variable of this.destructible) this.use(variable);
        if (node.kind !== 'label' && node.kind !== 'goto') return;
        const block = this.labels.get(node.name.text) ?? this.count++;
        this.labels.set(node.name.text, block);
        if (node.kind === 'label') this.enter(block);
      }
    }
  }
}
