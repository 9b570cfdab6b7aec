// Finds what we have added to jcc's language. That jcc refuses it is no bug of jcc's.

import { isLibraryHeader, LIBC_FILE } from '../frontend/libc-header.js';
import type { ExpressionOf, Initializer, Statement } from '../frontend/typed.js';
import { familyOf, isAddress, isNumber, isSame, type Type } from '../frontend/types.js';
import { expressionsOf, type Obstacle, obstacle, type Source, syntaxNodesOf } from './obstacle.js';

export function* additions({ tokens, includes, syntax, program }: Source): Generator<Obstacle> {
  for (const include of includes)
    if (include.file === LIBC_FILE)
      yield obstacle(include, 'jcc has no <libc.gh>', 'remove this line, and declare the functions that you call');
  for (const token of tokens) {
    if (/^["'](?:[^\\]|\\[^0x])*\\[0x]/.test(token.text))
      yield obstacle(token, 'jcc has no \\0 or \\x escape', 'write the character itself, or compute the byte');
  }
  const library = new Map(
    program.references
      .filter(({ range }) => !isLibraryHeader(range.file))
      .reverse()
      .map((each) => [each.declaration, each]),
  );
  for (const [declaration, reference] of library) {
    if (declaration.kind !== 'function' || !declaration.isLibrary) continue;
    const { returns, parameters } = declaration.type;
    const list = parameters.map(({ name }, index) => `${name} ${'abcd'[index]}`).join(', ');
    const more = declaration.isVariadic ? ', with a parameter for each further argument' : '';
    yield obstacle(
      reference,
      `only <libc.gh> declares '${declaration.name}'`,
      `declare it yourself${more}: ${returns.name} ${declaration.name}(${list});`,
    );
  }
  for (const node of syntaxNodesOf(syntax.items)) {
    if (node.kind === 'function' && 'path' in node && !isLibraryHeader(node.range.file)) {
      for (const parameter of node.parameters)
        if (!parameter.name) yield obstacle(parameter, 'jcc needs a name for each parameter', 'give it any name');
      if (node.ellipsis)
        yield obstacle({ range: node.ellipsis }, "jcc has no '...'", 'declare the parameters that you pass');
    }
    if (node.kind === 'array' && (node.length.kind !== 'integer' || (node.length.suffix ?? 'u32') !== 'u32'))
      yield obstacle(
        node.length,
        "jcc takes only a u32 literal as an array's length",
        'write the number, or #define it',
      );
    if (node.kind === 'for' && !(node.start && node.condition && node.step))
      yield obstacle(head(node), "jcc needs all three clauses of a 'for'", "write it as a 'while'");
    if (node.kind === 'fields')
      for (const { value } of node.fields)
        if (value.kind === 'fields')
          yield obstacle(
            value,
            "jcc's initializers don't nest",
            'initialize a variable of its own, and name that here',
          );
  }
  for (const [node, parent] of expressionsOf(program)) {
    const found = inExpression(node, parent);
    if (found) yield found;
  }
}

/** The keyword of a statement. */
export function head({ range }: Pick<Statement, 'range'>, keyword = 'for'): Pick<Statement, 'range'> {
  return { range: { ...range, endLine: range.line, endColumn: range.column + keyword.length } };
}

function inExpression(node: Initializer, parent: Initializer | Statement): Obstacle | undefined {
  switch (node.kind) {
    case 'integer':
    case 'float':
      return inLiteral(node, parent);
    case 'conversion':
      return node.isImplicit ? inConversion(node, parent) : undefined;
    case 'index':
      if (node.array.type.kind === 'pointer')
        return obstacle(node, "jcc can't index a pointer", 'write *(pointer + index)');
      return node.index.type.name === 'u32'
        ? undefined
        : obstacle(node.index, 'jcc takes only a u32 as an index', 'keep the index in a u32');
    case 'address': {
      const { operand, isImplicit } = node;
      const isArrow =
        isImplicit && operand.kind === 'dereference' && operand.isImplicit && operand.operand.type.kind === 'pointer';
      return isArrow ? obstacle(node, "jcc can't call a method with '->'", 'write (*pointer).method(...)') : undefined;
    }
    default:
      return undefined;
  }
}

/** Only the operands of arithmetic are widened by jcc. */
function isWidenedIn(parent: Initializer | Statement): boolean {
  return parent.kind === 'binary'
    ? parent.type.kind !== 'bool'
    : parent.kind === 'assignment' && parent.operator !== undefined;
}

function inLiteral(node: ExpressionOf<'integer' | 'float'>, parent: Initializer | Statement): Obstacle | undefined {
  const { type, hasSuffix } = node;
  const own = node.kind === 'float' ? 'f64' : node.value < 0n ? 'i32' : 'u32';
  if (hasSuffix || type.name === own) return undefined;
  const fits = node.kind === 'integer' && node.value >= -(2n ** 31n) && node.value < 2n ** 32n;
  const isCount = parent.kind === 'assignment' && (parent.operator === '<<' || parent.operator === '>>');
  if (fits && parent.kind === 'assignment' && parent.operator && (isCount || type.name === `${own[0]}64`))
    return undefined;
  const digits = node.kind === 'float' ? node.digits : `${node.value}${type.kind === 'float' ? '.0' : ''}`;
  const help = type.name === 'u8' ? 'write a character literal, or use a wider type' : `write ${digits}${type.name}`;
  return obstacle(
    node,
    `jcc takes a literal without a suffix for ${own === 'u32' ? 'a' : 'an'} ${own}, and not for the ${type.name} that is needed here`,
    help,
  );
}

function inConversion(node: ExpressionOf<'conversion'>, parent: Initializer | Statement): Obstacle | undefined {
  const [from, to] = [node.operand.type, node.type];
  const message = `jcc doesn't convert ${from.name} to ${to.name} here`;
  if (from.kind === 'enum')
    return obstacle(node, message, 'use #define for the constants, and the base type for the variables');
  if (isNumber(from) && isNumber(to)) {
    if (familyOf(from) !== familyOf(to)) return obstacle(node, message, 'use one family of numbers for both');
    const isLiteral = node.operand.kind === 'integer';
    const help = isLiteral
      ? `give the literal the suffix ${to.name}`
      : `widen it with an operator: value * 1${to.kind === 'float' ? '.0' : ''}${to.name}`;
    return isWidenedIn(parent) ? undefined : obstacle(node, message, help);
  }
  const isStore = parent.kind === 'variable' || parent.kind === 'assignment';
  return isVoidPointer(to) &&
    isAddress(from) &&
    !isSame(from.target, to.target) &&
    !(isStore && from.kind === 'reference')
    ? obstacle(node, message, 'declare the function or the variable with the pointer type that you have')
    : undefined;
}

function isVoidPointer(type: Type): type is Type & { target: Type } {
  return type.kind === 'pointer' && type.target.kind === 'void';
}
