// Evaluates the condition of an `#if` as C does: in 64 bits, with every unknown name 0.

import type { SourceRange } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import { calculate, compare, isComparison } from '../arithmetic.js';
import { Cursor } from '../parse/cursor.js';
import { parseExpression } from '../parse/expressions.js';
import { endOf } from '../ranges.js';
import { Refusal, Reporter } from '../reporter.js';
import type { Expression, ExpressionOf } from '../syntax.js';
import { isWord, makeToken, type Token } from '../tokens.js';
import { Expander, type Macros } from './macros.js';

interface Value {
  readonly value: bigint;
  readonly isUnsigned: boolean;
}

class BadCondition extends Error {
  constructor(
    readonly range: SourceRange,
    message: string,
  ) {
    super(message);
  }
}

/** A condition with an error counts as false. */
export function holds(macros: Macros, directive: Token, line: readonly Token[]): boolean {
  try {
    const tokens = onlyNumbers(macros, Expander.over(macros, line, directive.range));
    tokens.push(makeToken('end', '', endOf((line.at(-1) ?? directive).range)));
    return evaluate(parse(tokens, macros.reporter)).value !== 0n;
  } catch (thrown) {
    if (!(thrown instanceof BadCondition)) throw thrown;
    macros.reporter.error('preprocessor', thrown.range, `in #${directive.text}: ${thrown.message}`);
    return false;
  }
}

/** Reads to the end even after a mistake, since an expansion that is left open keeps its macro from expanding. */
function onlyNumbers(macros: Macros, expander: Expander): Token[] {
  const tokens: Token[] = [];
  for (let token = expander.next(); token.kind !== 'end'; token = expander.next()) {
    let text = isWord(token) ? '0' : token.text;
    if (token.text === 'defined') {
      const first = expander.unexpanded();
      const name = first.text === '(' ? expander.unexpanded() : first;
      if (!isWord(name) || (name !== first && expander.unexpanded().text !== ')')) {
        expander.all();
        throw new BadCondition(token.range, "'defined' takes one name, as in defined(NAME)");
      }
      text = macros.isDefined(name) ? '1' : '0';
    }
    tokens.push(isWord(token) ? makeToken('number', text, token.range) : token);
  }
  return tokens.map((token) => (token.kind === 'number' ? respell(token) : token));
}

/** C's spelling of an integer, as Gyoji's. */
function respell({ text, range }: Token): Token {
  const parts = /^(?:0([0-7]{0,30})|(0x[\da-f]{1,30}|0b[01]{1,70}|[1-9]\d{0,30}))(u?l{0,2}|l{1,2}u)$/i.exec(text);
  if (!parts) throw new BadCondition(range, `${brief(text)} is not an integer as C writes it`);
  const value = BigInt(parts.at(2) ?? `0o0${parts[1]}`);
  if (value >= 2n ** 64n) throw new BadCondition(range, `${text} doesn't fit in 64 bits`);
  return makeToken('number', `${value}${/u/i.test(parts[3]) || value >= 2n ** 63n ? 'u64' : 'i64'}`, range);
}

function parse(tokens: readonly Token[], outer: Reporter): Expression {
  const reporter = new Reporter();
  let expression: Expression | undefined;
  try {
    const cursor = new Cursor(tokens, reporter, 'the end of the line');
    expression = parseExpression(cursor);
    if (cursor.token.kind !== 'end') cursor.expected('an operator');
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    outer.refuse(thrown.code, tokens[0].range, thrown.message);
  }
  const first = reporter.findings.at(0);
  if (first) throw new BadCondition({ endLine: first.line, endColumn: first.column, ...first }, first.message);
  return expression;
}

function wrap(value: bigint | boolean, isUnsigned = false): Value {
  return { value: isUnsigned ? BigInt.asUintN(64, BigInt(value)) : BigInt.asIntN(64, BigInt(value)), isUnsigned };
}

/** A part that is not taken still has a type, but may divide by zero. */
function evaluate(root: Expression, isTaken = true): Value {
  const chain: ExpressionOf<'binary' | 'unary'>[] = [];
  let node = root;
  for (; node.kind === 'binary' || node.kind === 'unary'; node = node.kind === 'binary' ? node.left : node.operand) {
    chain.push(node);
  }
  return chain.reduceRight(
    (value, step) => (step.kind === 'binary' ? binary(step, value, isTaken) : unary(step, value)),
    primary(node, isTaken),
  );
}

function primary(node: Expression, isTaken: boolean): Value {
  if (node.kind === 'integer') return wrap(node.value, node.suffix === 'u64');
  if (node.kind === 'character') return wrap(BigInt.asIntN(8, BigInt(node.value)));
  if (node.kind === 'parentheses') return evaluate(node.operand, isTaken);
  if (node.kind !== 'conditional') throw notAllowed(node);
  const isFirst = evaluate(node.condition, isTaken).value !== 0n;
  const [a, b] = [evaluate(node.then, isTaken && isFirst), evaluate(node.otherwise, isTaken && !isFirst)];
  return wrap((isFirst ? a : b).value, a.isUnsigned || b.isUnsigned);
}

function notAllowed({ range }: Expression): BadCondition {
  return new BadCondition(range, 'only integers, macros and operators on integers may stand here');
}

function unary(node: ExpressionOf<'unary'>, { value, isUnsigned }: Value): Value {
  if (node.operator === '&' || node.operator === '*') throw notAllowed(node);
  if (node.operator === '!') return wrap(value === 0n);
  return wrap({ '+': value, '-': -value, '~': ~value }[node.operator], isUnsigned);
}

function binary({ operator, right, range }: ExpressionOf<'binary'>, left: Value, isTaken: boolean): Value {
  if (operator === '&&' || operator === '||') {
    const isSettled = (left.value !== 0n) === (operator === '||');
    const other = evaluate(right, isTaken && !isSettled);
    return wrap((isSettled ? left : other).value !== 0n);
  }
  const other = evaluate(right, isTaken);
  if (operator === '<<' || operator === '>>') {
    const count = other.value > 64n ? 64n : other.value < -64n ? -64n : other.value;
    return wrap(operator === '<<' ? left.value << count : left.value >> count, left.isUnsigned);
  }
  const isUnsigned = left.isUnsigned || other.isUnsigned;
  const [a, b] = [wrap(left.value, isUnsigned).value, wrap(other.value, isUnsigned).value];
  if (isComparison(operator)) return wrap(compare(operator, a, b));
  const result = calculate(operator, a, b);
  if (result === undefined && isTaken) throw new BadCondition(range, 'this divides by zero');
  return wrap(result ?? 0n, isUnsigned);
}
