// Parses expressions and types, which contain each other. Only brackets recurse; a chain of operators is a loop.

import type { SourceRange } from '../../mir/finding.js';
import { PRIMITIVES } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { cover, endOf, replace } from '../ranges.js';
import type {
  ArithmeticOperator,
  BinaryOperator,
  Expression,
  ExpressionOf,
  Name,
  Path,
  Qualifier,
  Suffix,
  TypeSyntax,
} from '../syntax.js';
import { spellingOf, type Token } from '../tokens.js';
import type { Cursor } from './cursor.js';
import { parseCharacter, parseNumber, parseString } from './literals.js';
import { C_TYPE_WORDS, isFunctionSuffix, isQualifier, pastType } from './lookahead.js';

const LOOSEST_FIRST = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LOOSEST_FIRST.flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level + 1] as const)),
);
const ASSIGNMENTS: ReadonlySet<string> = new Set('= += -= *= /= %= &= |= ^= <<= >>='.split(' '));
const PREFIXES: ReadonlySet<string> = new Set('- + ~ ! & * ++ --'.split(' '));

/** expr = binary (("=" | "+=" | ...) expr  |  "?" expr ":" expr)? */
export function parseExpression(cursor: Cursor): Expression {
  let last = parseBinary(cursor);
  if (!cursor.at('?') && !ASSIGNMENTS.has(cursor.token.text)) return last;
  // Both group from the right, so the nodes are made backwards once the chain has ended.
  const chain: { left: Expression; operator: Token; then: Expression | undefined }[] = [];
  while (cursor.at('?') || ASSIGNMENTS.has(cursor.token.text)) {
    const operator = cursor.take();
    const then = operator.text === '?' ? parseNested(cursor) : undefined;
    if (then) cursor.expect(':');
    chain.push({ left: last, operator, then });
    last = parseBinary(cursor);
  }
  for (const { left, operator, then } of chain.reverse()) {
    const range = coverAll(left, operator, last);
    const arithmetic = (operator.text.slice(0, -1) || undefined) as ArithmeticOperator | undefined;
    last = then
      ? { kind: 'conditional', range, condition: left, then, otherwise: last }
      : { kind: 'assignment', range, operator: arithmetic, operatorRange: operator.range, target: left, value: last };
  }
  return last;
}

function parseNested(cursor: Cursor): Expression {
  cursor.nest('expressions');
  const expression = parseExpression(cursor);
  cursor.depth.expressions--;
  return expression;
}

/** The operator counts too, since it may be from a macro's body while the operands are its arguments. */
function coverAll(left: Expression, operator: Token, right: { readonly range: SourceRange }): SourceRange {
  return cover(cover(left.range, right.range), operator.range);
}

/** binary = unary (OPERATOR unary)*, by the shunting-yard algorithm. */
function parseBinary(cursor: Cursor): Expression {
  let right = parseUnary(cursor);
  if (!PRECEDENCE.has(cursor.token.text)) return right;
  const waiting: { left: Expression; token: Token; level: number }[] = [];
  for (;;) {
    const level = PRECEDENCE.get(cursor.token.text) ?? 0;
    for (let top = waiting.at(-1); top && top.level >= level; top = waiting.at(-1)) {
      const { left, token } = top;
      const operator = token.text as BinaryOperator;
      right = {
        kind: 'binary',
        range: coverAll(left, token, right),
        operator,
        operatorRange: token.range,
        left,
        right,
      };
      waiting.pop();
    }
    if (level === 0) return right;
    waiting.push({ left: right, token: cursor.take(), level });
    right = parseUnary(cursor);
  }
}

/** unary = PREFIX* primary postfix* */
function parseUnary(cursor: Cursor): Expression {
  const first = cursor.index;
  while (PREFIXES.has(cursor.token.text) && !(cursor.at('-') && cursor.peek().kind === 'number')) cursor.take();
  let index = cursor.index;
  let operand = parsePostfixes(cursor, parsePrimary(cursor));
  while (--index >= first) {
    const { text, range: start } = cursor.tokens[index];
    const range = cover(start, operand.range);
    operand =
      text === '++' || text === '--'
        ? { kind: 'increment', range, operator: text, isPrefix: true, operand }
        : { kind: 'unary', range, operator: text as ExpressionOf<'unary'>['operator'], operand };
  }
  return operand;
}

/** postfix = "[" expr "]"  |  "(" (expr ("," expr)*)? ")"  |  ("." | "->") NAME  |  "++"  |  "--" */
function parsePostfixes(cursor: Cursor, primary: Expression): Expression {
  for (let operand = primary; ;) {
    const { token } = cursor;
    const { text } = token;
    if (text === '[') {
      cursor.take();
      const index = parseNested(cursor);
      cursor.close(token);
      operand = { kind: 'index', range: cursor.since(operand), array: operand, index };
    } else if (text === '(') {
      cursor.take();
      const args: Expression[] = [];
      if (!cursor.at(')')) {
        do args.push(parseNested(cursor));
        while (cursor.accept(','));
      }
      cursor.close(token);
      operand = { kind: 'call', range: cursor.since(operand), callee: operand, args };
    } else if (text === '.' || text === '->') {
      cursor.take();
      // After a half-typed `x.` at a line's end, two names start the next line's declaration.
      const isMissing =
        cursor.token.startsLine &&
        cursor.token.kind === 'name' &&
        cursor.peek().kind === 'name' &&
        !cursor.peek().startsLine;
      const name = isMissing ? cursor.missingName("a member's name") : parseMemberName(cursor, "a member's name");
      const range = coverAll(operand, token, name);
      operand = { kind: 'member', range, object: operand, operator: text, operatorRange: token.range, name };
    } else if (text === '++' || text === '--') {
      cursor.take();
      operand = { kind: 'increment', range: cursor.since(operand), operator: text, isPrefix: false, operand };
    } else {
      return operand;
    }
  }
}

function parsePrimary(cursor: Cursor): Expression {
  const { token } = cursor;
  const { kind, text, range } = token;
  if (kind === 'name' || text === '::') return parsePath(cursor);
  if (kind === 'number') return parseNumber(cursor);
  if (kind === 'string') return parseString(cursor);
  if (kind === 'character') return parseCharacter(cursor);
  if (text === '-') return parseNumber(cursor, cursor.take());
  if (text === 'cast') return parseCast(cursor);
  if (text === 'sizeof') return parseSizeOf(cursor);
  if (text === '(' && atCastOfC(cursor)) return parseCastOfC(cursor);
  if (cursor.accept('(')) {
    const operand = parseNested(cursor);
    cursor.close(token);
    return { kind: 'parentheses', range: cursor.since(token), operand };
  }
  if (cursor.accept('true') || cursor.accept('false')) return { kind: 'boolean', range, value: text === 'true' };
  if (cursor.accept('null')) return { kind: 'null', range };
  // Its declaration has had the error already.
  if (kind === 'keyword' && cursor.skippedNames.has(text)) return { kind: 'error', range: cursor.take().range };
  cursor.expected(
    'an expression',
    text === '{' ? { help: "'{ }' can only initialize a variable, where it is declared" } : {},
  );
  return { kind: 'error', range: endOf(cursor.previous.range) };
}

/** "cast" "(" type "," expr ")" */
function parseCast(cursor: Cursor): Expression {
  const start = cursor.take();
  const opener = cursor.token;
  const advice = { help: 'a cast is written cast(T, value)' };
  cursor.expect('(', advice);
  const type = parseType(cursor);
  cursor.expect(',', advice);
  const operand = parseNested(cursor);
  cursor.close(opener);
  return { kind: 'cast', range: cursor.since(start), type, operand };
}

/** "sizeof" "(" type ")" */
function parseSizeOf(cursor: Cursor): Expression {
  const start = cursor.take();
  const opener = cursor.token;
  const end = cursor.at('(') ? cursor.pastPartner(cursor.index) : undefined;
  if (!cursor.at('(') || (end !== undefined && pastType(cursor, cursor.index + 1) !== end - 1)) {
    cursor.fail(
      cover(start.range, cursor.tokenAt((end ?? cursor.index) - 1).range),
      'sizeof takes a type in parentheses',
      {
        help: 'the size of a value is sizeof(typeof(value))',
      },
    );
    cursor.moveTo(end ?? cursor.index);
    return { kind: 'error', range: cursor.since(start) };
  }
  cursor.take();
  const type = parseType(cursor);
  cursor.close(opener);
  return { kind: 'sizeof', range: cursor.since(start), type };
}

/** Whether `(T)x` starts here. Only what can't be read as an expression counts. */
function atCastOfC(cursor: Cursor): boolean {
  const end = cursor.pastPartner(cursor.index);
  if (end === undefined || pastType(cursor, cursor.index + 1) !== end - 1) return false;
  const { kind, text, startsLine } = cursor.tokenAt(end);
  const last = cursor.tokenAt(end - 2).text;
  if (last === '*' || last === '&') return true;
  const startsOperand =
    kind !== 'punctuation' &&
    kind !== 'end' &&
    kind !== 'invalid' &&
    (kind !== 'keyword' || /^(?:cast|sizeof)$/.test(text));
  return startsOperand ? !startsLine : Object.hasOwn(PRIMITIVES, last) && /^[(\-*&~]$/.test(text);
}

function parseCastOfC(cursor: Cursor): Expression {
  const opener = cursor.take();
  const first = cursor.index;
  const type = parseType(cursor);
  const spelling = spellingOf(cursor.tokens.slice(first, cursor.index));
  cursor.close(opener);
  const head = cursor.since(opener);
  cursor.nest('expressions');
  const operand = parseUnary(cursor);
  cursor.depth.expressions--;
  cursor.objectTo(head, "Gyoji doesn't write a cast in parentheses", {
    help: `write cast(${brief(spelling)}, value)`,
    fix: [...replace(head, `cast(${spelling}, `), ...replace(endOf(operand.range), ')')],
  });
  cursor.damaged.push(head);
  return { kind: 'cast', range: cursor.since(opener), type, operand };
}

/** path = "::"? NAME ("::" "~"? NAME)* */
export function parsePath(cursor: Cursor, what?: string): Path {
  const start = cursor.token;
  const isAbsolute = cursor.accept('::');
  const names = [cursor.name(what)];
  while (cursor.accept('::')) names.push(parseMemberName(cursor, what));
  const range = cover(isAbsolute ? start.range : names[0].range, names[names.length - 1].range);
  return { kind: 'path', range, isAbsolute, names };
}

export function parseMemberName(cursor: Cursor, what?: string): Name {
  const tilde = cursor.token;
  if (!cursor.accept('~')) return cursor.name(what);
  const { text, range } = cursor.name("the class's name");
  return { text: `~${text}`, range: cover(tilde.range, range) };
}

/** type = qualifier? (path | "typeof" "(" expr ")") suffix* */
export function parseType(cursor: Cursor): TypeSyntax {
  const start = cursor.token;
  const qualifier = parseQualifier(cursor);
  const base = parseBase(cursor);
  if (isQualifier(cursor.token.text)) {
    const { text, range } = cursor.take();
    cursor.objectTo(range, `'${text}' stands before the type's name, or after a * or &`);
  }
  const suffixes: Suffix[] = [];
  for (;;) {
    // The lexer has made one token of two references.
    if (cursor.at('&&')) suffixes.push({ kind: 'reference', range: cursor.token.range, qualifier: undefined });
    const suffix = parseSuffix(cursor);
    if (suffix === undefined) break;
    suffixes.push(suffix);
  }
  return { range: base.kind === 'error' ? base.range : cursor.since(start), qualifier, base, suffixes };
}

function parseQualifier(cursor: Cursor): Qualifier | undefined {
  const { text } = cursor.token;
  return isQualifier(text) && cursor.accept(text) ? text : undefined;
}

function parseBase(cursor: Cursor): TypeSyntax['base'] {
  const start = cursor.token;
  if (cursor.accept('typeof')) {
    const opener = cursor.token;
    cursor.expect('(');
    const operand = parseNested(cursor);
    cursor.close(opener);
    return { kind: 'typeof', range: cursor.since(start), operand };
  }
  if (cursor.accept('struct') || cursor.accept('union')) {
    const help = 'declare a class, as in class Name { ... }; and name it without a word in front';
    cursor.objectTo(start.range, `Gyoji has no ${start.text}`, { help }, 'unsupported');
    cursor.isLost ||= cursor.at('{') || cursor.peek().text === '{';
  }
  if (C_TYPE_WORDS.has(start.text) && C_TYPE_WORDS.has(cursor.peek().text)) {
    const words: string[] = [];
    while (C_TYPE_WORDS.has(cursor.token.text)) words.push(cursor.take().text);
    const range = cursor.since(start);
    return { kind: 'path', range, isAbsolute: false, names: [{ text: words.join(' '), range }] };
  }
  if (cursor.token.kind === 'name' || cursor.at('::')) {
    const path = parsePath(cursor, 'a type');
    skipClassParameters(cursor);
    return path;
  }
  cursor.expected('a type');
  return { kind: 'error', range: cursor.token.range };
}

/** Objects to the `<T>` of `V<T>`, if one follows, and tells whether it did. */
export function skipClassParameters(cursor: Cursor): boolean {
  const start = cursor.token;
  if (!cursor.at('<')) return false;
  let depth = 0;
  do {
    depth += cursor.at('<') ? 1 : cursor.at('>') ? -1 : cursor.at('>>') ? -2 : 0;
    cursor.skip();
  } while (depth > 0 && !cursor.atEnd() && !/^[;{}]$/.test(cursor.token.text));
  const help = 'write a class for each type that it is needed for';
  cursor.objectTo(cursor.since(start), 'class parameters are not supported', { help }, 'unsupported');
  cursor.damaged.push(start.range);
  return true;
}

/** suffix = "[" expr "]"  |  "*" qualifier?  |  "&" qualifier?  |  "(" "unsafe"? "*" ")" "(" (type ("," type)*)? ")" */
export function parseSuffix(cursor: Cursor): Suffix | undefined {
  const start = cursor.token;
  if (cursor.accept('*') || cursor.accept('&') || cursor.accept('&&')) {
    const qualifier = parseQualifier(cursor);
    return { kind: start.text === '*' ? 'pointer' : 'reference', range: cursor.since(start), qualifier };
  }
  if (cursor.accept('[')) {
    if (cursor.at(']'))
      cursor.expected("the array's length", { help: 'for any number of elements, use a pointer: T*' });
    const length = parseNested(cursor);
    cursor.close(start);
    return { kind: 'array', range: cursor.since(start), length };
  }
  if (!isFunctionSuffix(cursor, cursor.index)) return undefined;
  cursor.take();
  const isUnsafe = cursor.accept('unsafe');
  const parameters: TypeSyntax[] = [];
  if (cursor.expect('*') && cursor.expect(')') && cursor.expect('(') && !cursor.accept(')')) {
    const opener = cursor.previous;
    cursor.nest('expressions');
    do parameters.push(parseType(cursor));
    while (cursor.accept(','));
    cursor.depth.expressions--;
    cursor.close(opener);
  }
  return { kind: 'function', range: cursor.since(start), isUnsafe, parameters };
}
