// Parses what follows `print`, `watch` and `if`: Gyoji's expressions without calls and assignments, and with gdb's `@`.

import { brief } from '../../mir/wording.js';
import { Refusal } from './refusal.js';

/** From the loosest to the tightest. */
const LEVELS = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '>', '<=', '>='],
  ['<<', '>>'],
  ['@'],
  ['+', '-'],
  ['*', '/', '%'],
] as const;
const PREFIXES = ['*', '&', '-', '+', '!', '~'] as const;

export type Infix = (typeof LEVELS)[number][number];
export type Prefix = (typeof PREFIXES)[number];

export interface TypeSyntax {
  readonly name: string;
  readonly stars: number;
}

export type Expression =
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'number' | 'character'; readonly text: string }
  | { readonly kind: 'prefix'; readonly operator: Prefix; readonly operand: Expression }
  | { readonly kind: 'infix'; readonly operator: Infix; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'choice'; readonly test: Expression; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'member'; readonly operand: Expression; readonly name: string }
  | { readonly kind: 'element'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'cast'; readonly type: TypeSyntax; readonly operand: Expression }
  | { readonly kind: 'sizeof'; readonly type: TypeSyntax };

const NUMBER = /0[xob]\w+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[-+]?\d+)?\w*/;
/** MIR's names may hold almost anything, so a name is whatever isn't punctuation. */
const NAME = /"[^"]*"|(?:::~?|[^\s*&.[\]()@"'+\-/%<>=!~|^?:,])+/;
const TOKEN = new RegExp(`${NUMBER.source}|${NAME.source}|'(?:\\\\.|[^\\\\'])*'|->|<<|>>|[<>=!]=|&&|\\|\\||\\S`, 'g');
const WHOLE_NAME = new RegExp(`^(?:${NAME.source})$`);
const MOST_TOKENS = 500;

export function parseExpression(text: string): Expression {
  const tokens = text.match(TOKEN) ?? [];
  if (tokens.length > MOST_TOKENS) throw new Refusal('that expression is too long');
  return new Parser([...tokens]).whole();
}

/** The name as an expression has to spell it. */
export function quoteName(name: string): string {
  return WHOLE_NAME.test(name) && !/^\d/.test(name) ? name : `"${name}"`;
}

export function operandsOf(expression: Expression): Expression[] {
  if ('operand' in expression) return [expression.operand];
  if (expression.kind === 'choice') return [expression.test, expression.left, expression.right];
  return 'left' in expression ? [expression.left, expression.right] : [];
}

class Parser {
  constructor(private readonly tokens: string[]) {}

  whole(): Expression {
    const expression = this.expression();
    if (this.tokens.length === 0) return expression;
    throw this.unexpected(`can't read '${brief(this.tokens[0])}' here; 'help print' shows what an expression can be`);
  }

  // expression = infix ("?" expression ":" expression)?
  private expression(): Expression {
    const test = this.infix(0);
    if (!this.take('?')) return test;
    return { kind: 'choice', test, left: this.before(':'), right: this.expression() };
  }

  // infix = prefixed (operator prefixed)*
  private infix(level: number): Expression {
    if (level === LEVELS.length) return this.prefixed();
    const operators: readonly Infix[] = LEVELS[level];
    let left = this.infix(level + 1);
    for (let operator; (operator = operators.find((each) => this.take(each)));) {
      left = { kind: 'infix', operator, left, right: this.infix(level + 1) };
    }
    return left;
  }

  // prefixed = prefix prefixed | primary ("." name | "->" name | "[" expression "]")*
  private prefixed(): Expression {
    const operator = PREFIXES.find((each) => this.take(each));
    if (operator) {
      const operand = this.prefixed();
      // The sign belongs to the literal, which makes it a signed one.
      const isLiteral = operator === '-' && operand.kind === 'number' && !operand.text.startsWith('-');
      return isLiteral ? { kind: 'number', text: `-${operand.text}` } : { kind: 'prefix', operator, operand };
    }
    for (let operand = this.primary(); ;) {
      if (this.take('.') || this.take('->')) operand = { kind: 'member', operand, name: this.name() };
      else if (this.take('[')) operand = { kind: 'element', left: operand, right: this.before(']') };
      else if (this.tokens[0] === '(')
        throw new Refusal("the debugger can't call a function, since that could change the run");
      else return operand;
    }
  }

  // primary = literal | name | "(" expression ")" | "cast" "(" type "," expression ")" | "sizeof" "(" type ")"
  private primary(): Expression {
    if (this.take('(')) return this.before(')');
    const text = this.tokens.at(0) ?? '';
    if (/^\.?\d|^'.+'$/.test(text) && this.take(text))
      return { kind: text.startsWith("'") ? 'character' : 'number', text };
    const name = this.name();
    if (name === 'cast' && this.take('('))
      return { kind: 'cast', type: this.typeBefore(','), operand: this.before(')') };
    if (name === 'sizeof' && this.take('(')) return { kind: 'sizeof', type: this.typeBefore(')') };
    return { kind: 'name', name };
  }

  // type = name "*"*
  private typeBefore(token: string): TypeSyntax {
    const name = this.name();
    let stars = 0;
    while (this.take('*')) stars++;
    this.expect(token);
    return { name, stars };
  }

  private name(): string {
    const { tokens } = this;
    if (tokens[0] === '<' && tokens[2] === '>') return tokens.splice(0, 3).join('');
    const word = tokens.shift();
    if (word === undefined) throw new Refusal('a name is missing at the end');
    if (!WHOLE_NAME.test(word)) throw new Refusal(`a name is missing before '${brief(word)}'`);
    return word;
  }

  private before(token: string): Expression {
    const expression = this.expression();
    this.expect(token);
    return expression;
  }

  private expect(token: string): void {
    if (!this.take(token)) throw this.unexpected(`a '${token}' is missing`);
  }

  private take(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() !== undefined;
  }

  private unexpected(message: string): Refusal {
    return new Refusal(this.tokens[0] === '=' ? "the debugger can't assign; to compare, write ==" : message);
  }
}
