// The expressions that jcc rejects or compiles wrongly, though they are in its language.

import {
  type Expression,
  type ExpressionOf,
  type Initializer,
  type Program,
  type Statement,
} from '../frontend/typed.js';
import { isAddress, layoutOf, type Type } from '../frontend/types.js';
import { alignUp, rangeOf } from '../mir/types.js';
import { expressionsOf, type Obstacle, obstacle, type Source } from './obstacle.js';

const DROPS = 'drops this function, and all after it,';

/** The values that the file shows signs of. Some operators go wrong only on those, and are too common to always warn of. */
interface Hazards {
  readonly hasNaN: boolean;
  /** The signed types whose least value is written somewhere. */
  readonly least: ReadonlySet<string>;
}

export function* expressionObstacles({ program }: Source): Generator<Obstacle> {
  const nodes = Array.from(expressionsOf(program), ([node]) => node);
  const isLeast = (node: Initializer): boolean =>
    node.kind === 'integer' && node.type.kind === 'integer' && node.value < 0n && node.value === rangeOf(node.type)[0];
  const hazards = {
    hasNaN: nodes.some(mayMakeNaN),
    least: new Set(nodes.filter(isLeast).map(({ type }) => type.name)),
  };
  for (const [node, parent] of expressionsOf(program)) {
    const found = inExpression(node, parent, hazards);
    if (found) yield found;
  }
  yield* inInitializers(program);
}

function mayMakeNaN(node: Initializer): boolean {
  if (node.type.kind !== 'float') return false;
  if (node.kind === 'call') return node.callee.kind === 'function' && !node.callee.declaration.definition;
  const divisor =
    'operator' in node && node.operator === '/' ? (node.kind === 'binary' ? node.right : node.value) : undefined;
  return divisor !== undefined && !(divisor.kind === 'float' && Number(divisor.digits) !== 0);
}

function inExpression(node: Initializer, parent: Initializer | Statement, hazards: Hazards): Obstacle | undefined {
  switch (node.kind) {
    case 'integer':
      if (node.value === -(2n ** 63n))
        return obstacle(node, "jcc can't read the least i64", 'write (-9223372036854775807i64 - 1i64)');
      if (!isByte(node.type) || node.value === 0n || !node.hasSuffix) return undefined;
      return obstacle(
        node,
        `jcc turns every ${node.type.name} literal into 0`,
        node.type.name === 'u8' ? 'write a character literal, or use a u16' : 'use an i16',
      );
    case 'boolean':
      return obstacle(
        node,
        `jcc ${DROPS} for '${String(node.value)}'`,
        `write a comparison: 1 == ${Number(node.value)}`,
      );
    case 'null':
      return obstacle(node, `jcc ${DROPS} for 'null'`, 'keep a flag beside the pointer, or point to a sentinel');
    case 'conditional':
      return obstacle(node, `jcc ${DROPS} for '?:'`, "assign a variable in an 'if' and an 'else'");
    case 'global':
      return obstacle(node, "jcc can't name a global variable", 'declare it in main, and pass a reference to it');
    case 'conversion':
      return inConversion(node, parent);
    case 'sizeof':
      return layoutInJcc(node.measured, false).size === layoutOf(node.measured)?.size
        ? undefined
        : obstacle(
            node,
            `jcc gives ${layoutInJcc(node.measured, false).size} for this size`,
            `write the ${layoutInJcc(node.measured, true).size} bytes that its objects take there as a u64 literal`,
          );
    case 'unary':
      if (node.operator === '-' && node.type.kind === 'float')
        return obstacle(node, 'negating a float crashes jcc', `multiply it by -1.0${node.type.name}`);
      return undefined;
    case 'increment':
      return isByte(node.type)
        ? obstacle(node, `jcc's '${node.operator}' leaves a ${node.type.name} as it is`, 'count in a wider type')
        : undefined;
    case 'binary':
      return inOperator(node, node.operator, node.left, node.right, hazards);
    case 'assignment':
      if (node.operator === '%') return obstacle(node, "jcc can't parse '%='", 'write x = x % y');
      if (
        !node.operator &&
        isAddress(node.type) &&
        node.value.kind === 'conversion' &&
        parent.kind !== 'expression' &&
        parent.kind !== 'loop'
      )
        return obstacle(
          node,
          'in jcc, an assignment between a pointer and a reference gives the old value',
          'make it a statement of its own',
        );
      return node.operator && inOperator(node, node.operator, node.target, node.value, hazards);
    case 'member':
      return isPlace(node.object) ? undefined : inPartOfValue(node);
    case 'index':
      return node.array.type.kind !== 'array' || isPlace(node.array) ? undefined : inPartOfValue(node);
    case 'address':
      return isPlace(node.operand) ? undefined : inPartOfValue(node);
    case 'call':
      return inCall(node, parent);
    default:
      return undefined;
  }
}

function isByte(type: Type): boolean {
  return type.kind === 'integer' && type.size === 1;
}

function isPlace({ kind }: Expression): boolean {
  return ['variable', 'global', 'dereference', 'member', 'index'].includes(kind);
}

function inPartOfValue(node: Expression): Obstacle {
  return obstacle(
    node,
    "jcc crashes on a part of a value that isn't in a variable",
    'store the value in a variable first',
  );
}

function inOperator(
  node: Expression,
  operator: string,
  left: Expression,
  right: Expression,
  hazards: Hazards,
): Obstacle | undefined {
  const { type } = left;
  switch (operator) {
    case '&&':
      return obstacle(node, `jcc ${DROPS} for '&&'`, "nest two 'if' statements");
    case '||':
      return obstacle(
        node,
        "jcc makes invalid MIR of '||', or aborts",
        "test the two sides in separate 'if' statements",
      );
    case '|':
      return obstacle(
        node,
        "jcc's native code computes '^' for '|'",
        'write a ^ b ^ (a & b), or a + b if they share no bit',
      );
    case '<<':
    case '>>':
      return obstacle(
        node,
        "jcc can't compile a shift",
        `${operator === '<<' ? 'multiply' : 'divide'} by the power of two`,
      );
    case '/':
    case '%':
      return hazards.least.has(type.name) && (right.kind !== 'integer' || right.value === -1n)
        ? obstacle(
            node,
            `jcc's native code traps when the least ${type.name} is divided by -1`,
            'treat a divisor of -1 apart',
          )
        : undefined;
    case '+':
    case '-': {
      const isSmall =
        right.kind === 'integer' &&
        right.type.kind === 'integer' &&
        right.value < 2n ** BigInt(8 * right.type.size - 1) &&
        right.value >= 0n;
      return type.kind === 'pointer' && right.type.kind === 'integer' && right.type.size < 4 && !isSmall
        ? obstacle(
            right,
            `jcc's native code takes the top bit of a ${right.type.name} offset for a sign`,
            'keep the offset in a u32 or an i64',
          )
        : undefined;
    }
    default:
      return node.type.kind === 'bool' && type.kind === 'float' && operator !== '!=' && hazards.hasNaN
        ? obstacle(
            node,
            "in jcc's native code this comparison is true if a side is NaN",
            'rule NaN out first: x != x is true only of NaN',
          )
        : undefined;
  }
}

function inConversion(node: ExpressionOf<'conversion'>, parent: Initializer | Statement): Obstacle | undefined {
  const { operand, type, isImplicit } = node;
  if (!isImplicit) {
    const help = isAddress(type)
      ? 'inside unsafe { }, assign the pointer to a reference, and that to the other pointer'
      : 'widen with an operator, as in x + 0u64; nothing narrows a number or changes its family';
    return obstacle(node, `jcc ${DROPS} for a cast`, help);
  }
  if (operand.type.kind === 'function')
    return obstacle(node, "jcc doesn't convert a function pointer to an unsafe one", 'leave the unsafe out');
  if (!isAddress(operand.type) || !isAddress(type)) return undefined;
  if (!['variable', 'assignment', 'fields'].includes(parent.kind))
    return obstacle(
      node,
      `jcc converts ${operand.type.name} to ${type.name} only in an assignment`,
      'assign it to a variable of that type first',
    );
  const array =
    operand.kind === 'address' && operand.operand.kind === 'index'
      ? operand.operand.array
      : operand.kind === 'address'
        ? operand.operand
        : undefined;
  return array?.type.kind === 'array' && layoutOf(array.type.element)?.size !== 8
    ? obstacle(
        node,
        "jcc puts an array's elements 8 bytes apart, so a pointer doesn't step from one to the next",
        'take the memory from calloc, or index the array itself',
      )
    : undefined;
}

function inCall(node: ExpressionOf<'call'>, parent: Initializer | Statement): Obstacle | undefined {
  const { callee, args } = node;
  if (node.type.kind === 'bool' && parent.kind !== 'expression')
    return obstacle(
      node,
      "jcc's native code returns a bool as one bit, and reads it as four bytes",
      'return a u32 that is 0 or 1',
    );
  if (args.at(0)?.kind === 'receiver')
    return obstacle(
      node,
      'jcc passes a wrong object when a method calls another on its own',
      'make the callee a function, and pass it the members that it needs',
    );
  if (callee.kind === 'function' && callee.object)
    return obstacle(callee, "jcc can't call a static method on an object", `write ${callee.declaration.fullName}(...)`);
  return callee.kind === 'function' || callee.kind === 'variable'
    ? undefined
    : obstacle(callee, 'jcc can call a function pointer only from a variable', 'store it in a variable first');
}

/** jcc has one type for all initializers whose values have the same types, with the field names of the first. */
function* inInitializers(program: Program): Generator<Obstacle> {
  const firsts = new Map<string, string>();
  for (const [node] of expressionsOf(program)) {
    if (node.kind !== 'fields') continue;
    const types = node.fields
      .map(({ value }) => (value.kind === 'conversion' ? value.operand : value).type.name)
      .join();
    const names = node.fields
      .map(({ declaration }) => declaration?.name)
      .sort()
      .join();
    if (!firsts.has(types)) firsts.set(types, names);
    if (firsts.get(types) !== names)
      yield obstacle(
        node,
        'jcc confuses this initializer with an earlier one that has the same types',
        'assign the members one by one',
      );
  }
}

/** Its arrays hold pointers. Its `sizeof` is computed before the target is known, when a u64 has the alignment 4. */
export function layoutInJcc(type: Type, isNative: boolean): { size: number; align: number } {
  if (type.kind === 'array') return { size: 8 * type.length, align: 8 };
  if (type.kind !== 'class') {
    const size = type.kind === 'enum' ? 4 : (layoutOf(type)?.size ?? 0);
    return { size, align: type.kind === 'integer' && !isNative ? Math.min(size, 4) : size };
  }
  let [end, widest] = [0, 1];
  for (const field of type.declaration.fields) {
    const { size, align } = layoutInJcc(field.type, isNative);
    [end, widest] = [alignUp(end, align) + size, Math.max(widest, align)];
  }
  return { size: alignUp(end, widest), align: widest };
}
