// Decides whether an expression is a constant, and computes it as the engines would.

import type { SourceRange } from '../../mir/finding.js';
import { floatValue } from '../../mir/float-literal.js';
import { rangeOf, wrapTo } from '../../mir/types.js';
import { calculate, compare, isComparison } from '../arithmetic.js';
import { type ExpressionOf, type Expression, type Initializer, operandsOf, walk } from '../typed.js';
import { hasError, layoutOf, type NumberType, isNumber, type Type, underlying } from '../types.js';
import { type Context, quote, spell } from './context.js';

/** `opaque` is a constant whose bits aren't known here, such as an address. `place` is a global or a part of one. */
type Value = bigint | number | boolean | 'opaque' | 'place';

/** Why there is no value. With no reason, the expression has had an error already. */
class NoValue {
  constructor(
    readonly range: SourceRange,
    readonly reason?: string,
    /** It matters only if it is evaluated, as a division by zero does. */
    readonly isFault = false,
  ) {}
}

/** Reports why it is not one. `what` is such as "an array's length". */
export function constantOf(context: Context, root: Initializer, what: string): Value | undefined {
  const results = new Map<Initializer, Value | NoValue>();
  const resultOf = (node: Initializer): Value | NoValue => results.get(node) ?? new NoValue(node.range);
  // Backwards, each node comes after its operands.
  for (const node of [...walk(root)].reverse()) {
    if ('type' in node)
      results.set(
        node,
        evaluate(
          node,
          operandsOf(node).map((operand, index) =>
            index === 0 && takesPlace(node) ? resultOf(operand) : read(operand, resultOf(operand)),
          ),
        ),
      );
  }
  const result = read(root, resultOf(root));
  if (!(result instanceof NoValue)) return result;
  if (result.reason !== undefined) {
    const help = result.isFault
      ? undefined
      : 'a constant is made of literals, enum constants and sizeof; name one with #define or an enum';
    context.reporter.error('not-constant', result.range, `${what} must be a constant, but ${result.reason}`, { help });
  }
  return undefined;
}

export function integerConstant(context: Context, node: Expression, what: string): bigint | undefined {
  if (underlying(node.type).kind !== 'integer' && !hasError(node.type)) {
    context.reporter.error('type-mismatch', node.range, `${what} must be an integer, but is ${spell(node.type)}`);
    return undefined;
  }
  const value = constantOf(context, node, what);
  return typeof value === 'bigint' ? value : undefined;
}

function takesPlace({ kind }: Initializer): boolean {
  return kind === 'address' || kind === 'member' || kind === 'index';
}

function read(node: Initializer, result: Value | NoValue): Value | NoValue {
  if (result !== 'place') return result;
  return new NoValue(
    node.range,
    node.kind === 'global' ? `${quote(node.declaration.name)} is a variable` : 'this reads a variable',
  );
}

function evaluate(node: Initializer, results: readonly (Value | NoValue)[]): Value | NoValue {
  const { range } = node;
  const failures = results.filter((result) => result instanceof NoValue);
  if (node.kind === 'error' || hasError(node.type)) return new NoValue(range);
  if (node.kind === 'call') return new NoValue(range, 'this calls a function');
  if (node.kind === 'assignment' || node.kind === 'increment') return new NoValue(range, 'this changes a variable');
  const hard = failures.find(({ isFault }) => !isFault);
  if (hard) return hard;
  const [first, second, third] = results;
  if (node.kind === 'conditional') return first instanceof NoValue ? first : first === true ? second : third;
  if (node.kind === 'binary' && (node.operator === '&&' || node.operator === '||')) {
    return first === (node.operator === '&&') ? second : first;
  }
  if (first instanceof NoValue) return first;
  if (failures.length > 0) return failures[0];
  const type = underlying(node.type);
  switch (node.kind) {
    case 'integer':
    case 'character':
      return numberAs(type, BigInt(node.value));
    case 'float':
      return (type.kind === 'float' ? floatValue(node.digits, type.name) : undefined) ?? new NoValue(range);
    case 'boolean':
      return node.value;
    case 'constant':
      return node.declaration.value ?? new NoValue(range);
    case 'sizeof': {
      const layout = layoutOf(node.measured);
      return layout ? BigInt(layout.size) : new NoValue(range);
    }
    case 'variable':
      return new NoValue(range, `${quote(node.declaration.name)} is a variable`);
    case 'receiver':
    case 'dereference':
      return new NoValue(range, 'this reads memory');
    case 'global':
    case 'member':
      return 'place';
    case 'index': {
      const array = node.array.type;
      if (array.kind !== 'array') return new NoValue(range, 'this reads memory');
      return typeof second === 'bigint' && second >= 0n && second < array.length
        ? 'place'
        : new NoValue(range, 'this index is out of bounds', true);
    }
    case 'conversion':
      return typeof first === 'string' || !isNumber(type)
        ? first
        : numberAs(type, typeof first === 'boolean' ? BigInt(first) : first);
    case 'unary':
      if (typeof first === 'string' || node.operator === '+') return first;
      if (typeof first === 'boolean') return !first;
      return numberAs(type, node.operator === '-' ? -first : ~first);
    case 'binary':
      return operate(node, first, second as Value);
    default:
      return 'opaque';
  }
}

/** As `cast` converts. */
function numberAs(type: Type, value: bigint | number): bigint | number {
  if (type.kind === 'float') {
    if (typeof value === 'bigint') return floatValue(String(value), type.name) ?? Infinity;
    return type.name === 'f32' ? Math.fround(value) : value;
  }
  if (type.kind !== 'integer') return value;
  if (typeof value === 'bigint') return wrapTo(type, value);
  const [least, most] = rangeOf(type);
  return Number.isNaN(value) ? 0n : value <= least ? least : value >= most ? most : BigInt(Math.trunc(value));
}

function operate({ operator, range, left }: ExpressionOf<'binary'>, a: Value, b: Value): Value | NoValue {
  if (typeof a === 'string' || typeof b === 'string') return new NoValue(range, 'this computes with an address');
  if (isComparison(operator)) return compare(operator, a, b);
  const type = underlying(left.type) as NumberType;
  if (typeof a === 'number' && typeof b === 'number') {
    return numberAs(type, operator === '+' ? a + b : operator === '-' ? a - b : operator === '*' ? a * b : a / b);
  }
  if (typeof a !== 'bigint' || typeof b !== 'bigint' || operator === '&&' || operator === '||')
    return new NoValue(range);
  const result = calculate(operator, a, operator === '<<' || operator === '>>' ? b % BigInt(8 * type.size) : b);
  return result === undefined ? new NoValue(range, 'this divides by zero', true) : numberAs(type, result);
}
