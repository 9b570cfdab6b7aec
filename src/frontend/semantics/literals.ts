// Gives an expression that is made only of literals without a suffix its type.
//
// Such an expression is *flexible*: it is built with the types that its literals have on their own, and nothing about it
// is judged until whatever uses it calls `settle`, with or without another type for it to take.

import { floatValue } from '../../mir/float-literal.js';
import { PRIMITIVES, rangeOf } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import type * as syntax from '../syntax.js';
import type { Expression, ExpressionOf } from '../typed.js';
import { ERROR, familyOf, type IntegerType, isNumber, type NumberType, type Type, widens } from '../types.js';
import type { Context } from './context.js';
import { operandRule } from './operand-rules.js';

const { u32, u64, i32, i64, f64 } = PRIMITIVES;

export function checkNumber(context: Context, node: syntax.ExpressionOf<'integer' | 'float'>): Expression {
  const { range, suffix } = node;
  const hasSuffix = suffix !== undefined;
  const literal: Expression =
    node.kind === 'integer'
      ? {
          kind: 'integer',
          range,
          type: suffix ? PRIMITIVES[suffix] : ownTypeOf(node.value),
          value: node.value,
          hasSuffix,
          isFlexible: !hasSuffix,
        }
      : {
          kind: 'float',
          range,
          type: suffix ? PRIMITIVES[suffix] : f64,
          digits: node.digits,
          hasSuffix,
          isFlexible: !hasSuffix,
        };
  if (hasSuffix) checkRange(context, literal);

  return literal;
}

export function ownTypeOf(value: bigint): IntegerType {
  if (value < 0n) return fits(value, i32) ? i32 : i64;
  return fits(value, u32) ? u32 : u64;
}

export function fits(value: bigint, type: IntegerType): boolean {
  const range = rangeOf(type);
  return value >= range[0] && value <= range[1];
}

export function doesNotFit(value: bigint, type: IntegerType): string {
  return `${brief(String(value), 40)} doesn't fit ${type.name}, which holds ${rangeOf(type).join(' to ')}`;
}

function checkRange(context: Context, literal: ExpressionOf<'integer' | 'float'>): void {
  const { type, range } = literal;
  if (type.kind === 'float') {
    const digits = literal.kind === 'float' ? literal.digits : String(literal.value);
    if (floatValue(digits, type.name) !== undefined) return;
    context.reporter.error('literal-range', range, `${brief(digits, 40)} is too large for ${type.name}`);
  } else if (type.kind === 'integer' && literal.kind === 'integer' && !fits(literal.value, type)) {
    const { value, hasSuffix } = literal;
    const wider = Object.values(PRIMITIVES).find(
      (other) =>
        other.kind === 'integer' &&
        other.signed === (type.signed || value < 0n) &&
        other.size >= type.size &&
        fits(value, other),
    );
    const help = wider && `${hasSuffix ? 'it fits' : `its type is ${type.name} here; it would fit`} ${wider.name}`;
    context.reporter.error('literal-range', range, doesNotFit(value, type), { help });
  }
}

function flexiblePartsOf(node: Expression): Expression[] {
  if (node.kind === 'binary') return [node.left, node.right];
  return node.kind === 'conditional' ? [node.then, node.otherwise] : node.kind === 'unary' ? [node.operand] : [];
}

/** Between literals alone, float wins over signed, and signed over unsigned. */
export function jointType(a: Type, b: Type): Type {
  if (a.kind !== 'integer' || b.kind !== 'integer') return f64;
  const isWide = a.size === 8 || b.size === 8;
  return a.signed || b.signed ? (isWide ? i64 : i32) : isWide ? u64 : u32;
}

function* flexibleNodes(root: Expression): Generator<Expression> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    pending.push(...flexiblePartsOf(node));
  }
}

/** Fixes the type of an expression that may be flexible: the wanted one, if its literals can be of that kind. */
export function settle(context: Context, root: Expression, wanted?: Type): Expression {
  if (!root.isFlexible) return root;
  root.isFlexible = false;
  const canTake = wanted && isNumber(wanted) && (wanted.kind === 'float' || root.type.kind !== 'float');
  const taken = canTake ? PRIMITIVES[wanted.name] : undefined;
  if (root.kind !== 'integer' && root.kind !== 'float') return settleTree(context, root, taken);
  root.type = taken ?? root.type;
  checkRange(context, root);
  return root;
}

function settleTree(context: Context, root: Expression, wanted: Type | undefined): Expression {
  const pending: [Expression, taken: Type | undefined][] = [[root, wanted]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, taken] = next;
    const type = (node.type = taken ?? node.type) as NumberType;
    if (node.kind === 'integer' || node.kind === 'float') checkRange(context, node);
    const [description, allows] =
      'operator' in node && node.operator ? operandRule(node.operator, node.kind === 'unary') : [];
    if ('operator' in node && allows && !allows(type)) {
      const help = taken
        ? `compute it in a type that has '${node.operator}', and convert that: cast(${type.name}, ...)`
        : undefined;
      const label = `its literals are ${type.name} here`;
      context.reporter.error('type-mismatch', node.range, `'${node.operator}' needs ${description}`, { label, help });
      root.type = ERROR;
      break;
    }
    // A part of another family takes this type. One of the same keeps its own, and is widened afterwards.
    const adopt = (part: Expression): Expression => {
      const keeps = !taken && isNumber(part.type) && familyOf(part.type) === familyOf(type);
      pending.push([part, keeps ? undefined : type]);
      return keeps && part.type.name !== type.name
        ? { kind: 'conversion', range: part.range, type, operand: part, isImplicit: true }
        : part;
    };
    if (node.kind === 'unary') node.operand = adopt(node.operand);
    if (node.kind === 'conditional') [node.then, node.otherwise] = [adopt(node.then), adopt(node.otherwise)];
    if (node.kind === 'binary') [node.left, node.right] = [adopt(node.left), adopt(node.right)];
  }
  return root;
}

/** Settles an operand or an arm: it takes the other one's type where that is of another family. */
export function settleBeside(context: Context, operand: Expression, other: Type): Expression {
  const { type } = operand;
  if (!operand.isFlexible) return operand;
  if (!isNumber(type) || !isNumber(other) || familyOf(type) === familyOf(other)) return settle(context, operand);
  // Where widening makes one family of the two, literals that could not take the other type keep their own.
  const keepsOwn = widens(other, type) || (widens(type, other) && !operatorsAllow(operand, other));
  return settle(context, operand, keepsOwn ? undefined : other);
}

function operatorsAllow(root: Expression, type: Type): boolean {
  for (const node of flexibleNodes(root)) {
    if ('operator' in node && node.operator && !operandRule(node.operator, node.kind === 'unary')[1](type))
      return false;
  }
  return true;
}
