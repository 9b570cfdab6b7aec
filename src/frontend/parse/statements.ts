// Parses the body of a function.

import { brief } from '../../mir/wording.js';
import { endOf, replace, surround } from '../ranges.js';
import { also } from '../reporter.js';
import type { Arm, Block, Expression, Statement, StatementOf } from '../syntax.js';
import type { Token } from '../tokens.js';
import type { Cursor } from './cursor.js';
import { parseExpression, parseType } from './expressions.js';
import { atFunctionDefinition, isQualifier, pastPath, pastType } from './lookahead.js';
import { atFunctionPointerOfC, parseDeclarator, parseVariable } from './variables.js';

const ITEM_WORDS: ReadonlySet<string> = new Set(['class', 'namespace', 'typedef', 'enum', 'using']);

export class BodyParser {
  /** The next item began before all blocks were closed. */
  isUnclosed = false;
  /** The first `{` whose `}` is indented less than its statement. If a `}` is missing, it is likely this one's. */
  private suspect: Token | undefined;
  /** The column of the latest statement that starts a line. */
  private indent: number;

  /** `start` is the function's first token. */
  constructor(
    private readonly cursor: Cursor,
    private readonly start: Token,
  ) {
    this.indent = start.range.column;
  }

  /** block = "{" statement* "}" */
  block(opener: Token, start = opener): Block {
    const { cursor, indent } = this;
    const statements: Statement[] = [];
    cursor.nest('blocks');
    while (!this.atClose(opener) && !this.atNextArm()) statements.push(this.statement());
    cursor.depth.blocks--;
    this.indent = indent;
    const end = this.isUnclosed ? endOf(cursor.previous.range) : this.close(opener, indent);
    return { kind: 'block', range: cursor.since(start), isUnsafe: start.text === 'unsafe', statements, end };
  }

  private close(opener: Token, indent: number): Block['end'] {
    const { cursor } = this;
    if (!cursor.at('}')) {
      cursor.surplusClosers++;
      cursor.objectTo(cursor.token.range, `expected '}' before '${cursor.token.text}'`, {
        related: also(opener.range, "this '{' is not closed"),
        help: "add the '}'",
        fix: surround(cursor.token.range, '} '),
      });
      return endOf(cursor.previous.range);
    }
    const { range, startsLine } = cursor.take();
    if (startsLine && range.column < indent) this.suspect ??= opener;
    return range;
  }

  /** An `else` or a `case` can't start a statement, so where a `}` is missing, it is missing here. */
  private atNextArm(): boolean {
    const { cursor } = this;
    return cursor.surplusClosers < 0 && (cursor.at('else') || cursor.at('case') || cursor.at('default'));
  }

  private atClose(opener: Token): boolean {
    const { cursor } = this;
    if (this.isUnclosed || cursor.at('}')) return true;
    const { startsLine, range, text } = cursor.token;
    const isOutdented = startsLine && range.column <= this.start.range.column;
    if (!cursor.atEnd() && !(isOutdented && (ITEM_WORDS.has(text) || atFunctionDefinition(cursor)))) return false;
    this.isUnclosed = true;
    // A comment or string without its end has had its error, and has swallowed the brace.
    if (cursor.previous.kind === 'invalid') return true;
    const unclosed = (this.suspect ?? opener).range;
    const before = cursor.atEnd() ? 'the end of the file' : 'the next declaration';
    cursor.objectTo(cursor.atEnd() ? endOf(cursor.previous.range) : range, `expected '}' before ${before}`, {
      related: also(unclosed, this.suspect ? "by the indentation, this '{' is not closed" : "this '{' is not closed"),
      help: `add the '}' that closes the block of line ${unclosed.line}`,
    });
    return true;
  }

  private statement(): Statement {
    const { cursor } = this;
    const start = cursor.token;
    if (start.startsLine) this.indent = start.range.column;
    switch (start.text) {
      case '{':
        return this.block(cursor.take());
      case 'unsafe':
        cursor.take();
        return cursor.at('{') ? this.block(cursor.take(), start) : { ...this.body(start), isUnsafe: true };
      case 'if':
        return this.if();
      case 'while': {
        const condition = this.condition(cursor.take());
        const body = this.body(start);
        return { kind: 'while', range: cursor.since(start), condition, body };
      }
      case 'for':
        return this.for();
      case 'switch':
        return this.switch();
      default:
        return this.jump(start) ?? this.misplaced(start) ?? this.declarationOrExpression(start);
    }
  }

  /** "label" NAME ":"  |  "goto" NAME ";"  |  "break" ";"  |  "continue" ";"  |  "return" expr? ";" */
  private jump(start: Token): Statement | undefined {
    const { cursor } = this;
    const kind = start.text;
    if (kind === 'label' && cursor.skippedNames.has(kind) && cursor.peek().kind !== 'name') return undefined;
    if (kind === 'label' || kind === 'goto') {
      cursor.take();
      const name = cursor.name("a label's name");
      if (kind === 'goto') cursor.finish(start);
      else if (!cursor.expect(':') || cursor.isLost) cursor.recover(start);
      return { kind, range: cursor.since(start), name };
    }
    if (kind === 'break' || kind === 'continue') {
      cursor.finish(cursor.take());
      return { kind, range: cursor.since(start) };
    }
    if (!cursor.accept('return')) return undefined;
    const value = cursor.at(';') || cursor.at('}') ? undefined : parseExpression(cursor);
    cursor.finish(start);
    return { kind: 'return', range: cursor.since(start), value };
  }

  /** What C allows in a block, and Gyoji doesn't. */
  private misplaced(start: Token): Statement | undefined {
    const { cursor } = this;
    const { kind, text, range } = start;
    if (kind === 'name' && cursor.peek().text === ':') {
      const help = `write 'label ${brief(text)}:'`;
      cursor.objectTo(range, "a label starts with the word 'label'", { help, fix: surround(range, 'label ') });
      cursor.moveTo(cursor.index + 2);
      return { kind: 'label', range: cursor.since(start), name: { text, range } };
    }
    if (cursor.accept(';')) {
      cursor.objectTo(range, "a ';' alone is no statement", { help: 'remove it', fix: replace(range, '') });
      return { kind: 'error', range };
    }
    if (text === 'do' && cursor.peek().text === '{') {
      const help = 'write while (true) { ...; if (!(condition)) { break; } }';
      cursor.fail(cursor.take().range, 'Gyoji has no do-while loop', { help });
      cursor.resume(start);
      const body = this.block(cursor.take());
      const condition = cursor.at('while') ? this.condition(cursor.take()) : { kind: 'error' as const, range };
      cursor.accept(';');
      return { kind: 'while', range: cursor.since(start), condition, body };
    }
    if (text === 'static') cursor.fail(range, "a local variable can't be static", { help: 'make it a global' });
    else if (text === 'else') cursor.fail(range, "this 'else' follows no 'if'");
    else if (text === 'case' || text === 'default')
      cursor.fail(range, `this '${text}' is not directly inside a switch`);
    else if (ITEM_WORDS.has(text))
      cursor.fail(range, `'${text}' can't stand inside a function`, { help: 'move it above the function' });
    else return undefined;
    cursor.recover(start);
    return { kind: 'error', range: cursor.since(start) };
  }

  private declarationOrExpression(start: Token): Statement {
    const { cursor } = this;
    const first = cursor.index;
    if (!this.atDeclaration()) {
      const expression = parseExpression(cursor);
      cursor.finish(start);
      return { kind: 'expression', range: cursor.since(start), expression };
    }
    const { mistakes } = cursor;
    const variable = parseVariable(cursor, start, parseType(cursor));
    if (variable.initializer || cursor.mistakes > mistakes || !isProduct(variable.type)) return variable;
    const end = cursor.index;
    cursor.moveTo(first);
    const asExpression = parseExpression(cursor);
    cursor.moveTo(end);
    return { ...variable, asExpression };
  }

  /** A type and a name start a declaration, unless what follows makes them a product, as in `a * f(b);`. */
  private atDeclaration(): boolean {
    const { cursor } = this;
    const { text } = cursor.token;
    if (isQualifier(text) || text === 'typeof' || text === 'struct' || text === 'union') return true;
    const end = pastType(cursor, cursor.index);
    if (end === undefined) return false;
    const name = cursor.tokenAt(end);
    const after = cursor.tokenAt(end + 1).text;
    if (name.text === '<') return cursor.tokenAt(end + 2).text === '>' && cursor.tokenAt(end + 3).kind === 'name';
    if (name.text === '(') return atFunctionPointerOfC(cursor, end);
    if (name.kind === 'keyword') return !name.startsLine && (after === '=' || after === ';');
    if (name.kind !== 'name') return false;
    if (after === '=' || after === ';') return true;
    const last = cursor.tokenAt(end - 1).text;
    if (last !== '*' && last !== '&' && last !== '&&') return !name.startsLine;
    return after === ',' || (after === '[' && pastPath(cursor, cursor.index) === end - 1 && /^[iuf]\d+$/.test(text));
  }

  /** "(" expr ")" */
  private condition(keyword: Token): Expression {
    const { cursor } = this;
    const opener = cursor.token;
    const isOpen = cursor.expect('(', { help: `write ${keyword.text} (...) { ... }` });
    const expression = parseExpression(cursor);
    if (isOpen) cursor.close(opener);
    return expression;
  }

  /** The block after the head of a statement. One statement without braces is read as if it had them. */
  private body(head: Token): Block {
    const { cursor } = this;
    if (cursor.isLost) {
      const isInHead = (): boolean => !cursor.token.startsLine || cursor.token.range.column > this.indent;
      while (!cursor.at('{') && !cursor.at('}') && !cursor.atEnd() && isInHead()) cursor.skip();
    }
    const isMissing = cursor.isLost || cursor.at('}') || cursor.atEnd();
    if (!cursor.at('{') && isMissing) cursor.expected("'{'");
    cursor.resume(head);
    const opener = isMissing && !cursor.at('{') ? undefined : cursor.openBrace();
    if (opener) return this.block(opener);
    const start = cursor.token;
    const statements: Statement[] = [];
    if (!isMissing) {
      const { errorCount } = cursor.reporter;
      cursor.nest('blocks');
      if (!cursor.accept(';')) statements.push(this.statement());
      cursor.depth.blocks--;
      // What has an error of its own may not be meant as the body.
      if (cursor.reporter.errorCount === errorCount) this.needsBraces(head, start, statements.length > 0);
    }
    const end = endOf(cursor.previous.range);
    return { kind: 'block', range: isMissing ? end : cursor.since(start), isUnsafe: false, statements, end };
  }

  private needsBraces(head: Token, start: Token, isCertain: boolean): void {
    const range = this.cursor.since(start);
    this.cursor.objectTo(start.range, `the body of '${head.text}' needs braces`, {
      help: 'braces are never optional in Gyoji: write { ... }',
      fix: isCertain ? surround(range, '{ ', ' }') : undefined,
    });
  }

  /** if = "if" "(" expr ")" block ("else" (if | block))? */
  private if(): Statement {
    const { cursor } = this;
    const first = cursor.token;
    const arms: Arm[] = [];
    let otherwise: Block | undefined;
    do {
      const start = cursor.take();
      const test = this.condition(start);
      const body = this.body(start);
      arms.push({ range: cursor.since(start), test, body });
      if (!cursor.accept('else')) break;
      if (!cursor.at('if')) otherwise = this.body(cursor.previous);
    } while (!otherwise);
    return { kind: 'if', range: cursor.since(first), arms, otherwise };
  }

  /** "for" "(" ((type NAME "=")? expr)? ";" expr? ";" expr? ")" block */
  private for(): Statement {
    const { cursor } = this;
    const keyword = cursor.take();
    const opener = cursor.token;
    cursor.expect('(');
    const start = cursor.at(';') ? undefined : this.firstClause();
    const advice = (): { help?: string } => (cursor.at(',') ? { help: 'Gyoji has no comma operator' } : {});
    cursor.expect(';', advice());
    const condition = cursor.at(';') ? undefined : parseExpression(cursor);
    cursor.expect(';', advice());
    const step = cursor.at(')') ? undefined : parseExpression(cursor);
    cursor.close(opener);
    const body = this.body(keyword);
    return { kind: 'for', range: cursor.since(keyword), start, condition, step, body };
  }

  private firstClause(): StatementOf<'for'>['start'] {
    const { cursor } = this;
    const start = cursor.token;
    if (!this.atDeclaration()) return parseExpression(cursor);
    const { type, name } = parseDeclarator(cursor, parseType(cursor));
    cursor.expect('=');
    const initializer = parseExpression(cursor);
    return { kind: 'variable', range: cursor.since(start), access: undefined, type, name, initializer };
  }

  /** "switch" "(" expr ")" "{" ("case" expr ":" block)* ("default" ":" block)? "}" */
  private switch(): Statement {
    const { cursor, indent } = this;
    const keyword = cursor.take();
    const value = this.condition(keyword);
    const arms: Arm[] = [];
    let otherwise: Block | undefined;
    const opener = cursor.isLost ? undefined : cursor.openBrace();
    if (opener === undefined) {
      cursor.expected("'{'");
      cursor.recover(keyword);
      return { kind: 'switch', range: cursor.since(keyword), value, arms, otherwise };
    }
    while (!this.atClose(opener)) {
      const start = cursor.token;
      if (start.startsLine) this.indent = start.range.column;
      if (!cursor.accept('case') && !cursor.accept('default')) {
        const help = cursor.at('break') ? 'a case never falls through, so it needs no break' : undefined;
        cursor.expected("'case', 'default' or '}'", { help });
        cursor.recover(start);
        continue;
      }
      if (otherwise) {
        const related = also(otherwise.range, 'the default is here');
        cursor.objectTo(start.range, "nothing can follow a switch's default", { related });
      }
      const test = start.text === 'case' ? parseExpression(cursor) : undefined;
      cursor.expect(':');
      const body =
        cursor.at('{') || cursor.isLost || cursor.surplusClosers > 0 ? this.body(start) : this.caseOfC(start, opener);
      if (test) arms.push({ range: cursor.since(start), test, body });
      else otherwise = body;
    }
    this.indent = indent;
    if (!this.isUnclosed) this.close(opener, indent);
    return { kind: 'switch', range: cursor.since(keyword), value, arms, otherwise };
  }

  /** Statements without braces, up to the next case. */
  private caseOfC(head: Token, opener: Token): Block {
    const { cursor } = this;
    const help = 'write case 1: { ... } with one value and no break; a case never falls through';
    cursor.fail(cursor.since(head), `the body of '${head.text}' needs braces`, { help });
    cursor.resume(head);
    const statements: Statement[] = [];
    cursor.nest('blocks');
    while (!cursor.at('case') && !cursor.at('default') && !this.atClose(opener)) statements.push(this.statement());
    cursor.depth.blocks--;
    if (statements.at(-1)?.kind === 'break') statements.pop();
    return { kind: 'block', range: cursor.since(head), isUnsafe: false, statements, end: endOf(cursor.previous.range) };
  }
}

/** Whether the type with a name after it can also be read as an expression, as `a[i] * b` and `a & *b` can. */
function isProduct({ qualifier, base, suffixes }: StatementOf<'variable'>['type']): boolean {
  const operators = suffixes.slice(suffixes.findLastIndex(({ kind }) => kind === 'array') + 1);
  return (
    qualifier === undefined &&
    base.kind === 'path' &&
    operators.length > 0 &&
    operators.every((suffix) => 'qualifier' in suffix && suffix.qualifier === undefined) &&
    suffixes.slice(0, -operators.length).every(({ kind }) => kind === 'array')
  );
}
