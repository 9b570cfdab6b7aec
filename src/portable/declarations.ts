// The declarations, types and spellings that jcc rejects or compiles wrongly.

import type { Initializer } from '../frontend/syntax.js';
import type { Class } from '../frontend/typed.js';
import { isAddress, type Type } from '../frontend/types.js';
import { layoutInJcc } from './expressions.js';
import { type Obstacle, obstacle, type Source, syntaxNodesOf } from './obstacle.js';

export function* declarationObstacles({ program, syntax }: Source): Generator<Obstacle> {
  const stored = [
    ...program.classes.flatMap(({ fields }) => fields),
    ...program.definitions.flatMap(({ variables }) => variables),
  ];
  for (const variable of stored) {
    const message = objectionTo(variable.type);
    if (message) yield obstacle(variable, ...message);
  }
  for (const owner of program.classes) {
    const isDeclaredFirst = owner.definition !== undefined && owner.definition.name.range !== owner.range;
    if (isDeclaredFirst && owner.destructor && owner.fullName !== owner.name)
      yield obstacle(
        owner,
        'jcc loses the destructor of a class in a namespace that is declared before it is defined',
        'remove this declaration',
      );
    const field = owner.fields.find(({ type }) => leadsTo(type, owner, new Set()));
    if (field)
      yield obstacle(
        field,
        'a class that points to itself crashes jcc',
        'keep a u8* or an index here, and turn it back by way of a reference',
      );
  }
  for (const { initializer } of program.globals.map((global) => global.syntax))
    if (initializer) yield* inConstant(initializer);
  for (const node of syntaxNodesOf(syntax.items)) {
    if (node.kind === 'enum') for (const { value } of node.constants) yield* inConstant(value);
    if (node.kind === 'typeof') yield obstacle(node, "jcc has no 'typeof' yet", 'name the type');
    if (node.kind === 'function' && !('path' in node) && node.isUnsafe)
      yield obstacle(
        node,
        "jcc ignores the 'unsafe' of a function pointer",
        'make the function safe, with an unsafe block inside',
      );
    if (node.kind !== 'class') continue;
    for (const member of node.members ?? [])
      if (member.kind !== 'variable' && member.kind !== 'function')
        yield obstacle(member.name, 'jcc ignores a type that is declared in a class', 'declare it outside');
  }
}

function* inConstant(node: Initializer): Generator<Obstacle> {
  if (node.kind === 'fields') for (const { value } of node.fields) yield* inConstant(value);
  if (
    ['binary', 'conditional', 'cast', 'sizeof'].includes(node.kind) ||
    (node.kind === 'unary' && node.operator !== '&')
  )
    yield obstacle(node, "jcc can't parse an operator here", 'put it in parentheses');
}

function objectionTo(type: Type): [message: string, help: string] | undefined {
  if (type.kind === 'bool')
    return ["jcc's native code stores a bool as one byte, and reads it as four", 'keep it in a u32 that is 0 or 1'];
  if (type.kind !== 'array') return undefined;
  return layoutInJcc(type.element, true).size > 8
    ? [
        'jcc gives each element of an array 8 bytes, so these overlap',
        'use one flat array for each member, or take the memory from calloc',
      ]
    : objectionTo(type.element);
}

function leadsTo(type: Type, owner: Class, seen: Set<Class>): boolean {
  if (type.kind === 'function') return [type.returns, ...type.parameters].some((part) => leadsTo(part, owner, seen));
  if (isAddress(type) || type.kind === 'array')
    return leadsTo(isAddress(type) ? type.target : type.element, owner, seen);
  if (type.kind !== 'class' || seen.has(type.declaration)) return false;
  seen.add(type.declaration);
  return type.declaration === owner || type.declaration.fields.some((field) => leadsTo(field.type, owner, seen));
}

export function* spellingObstacles({ tokens }: Source): Generator<Obstacle> {
  for (const [at, token] of tokens.entries()) {
    const { kind, text, range } = token;
    const [before, after] = [at > 0 ? tokens[at - 1] : undefined, tokens.at(at + 1)];
    const followsOperand =
      before !== undefined &&
      (['name', 'number', 'character'].includes(before.kind) || /^(?:[)\]]|\+\+|--)$/.test(before.text));
    const touchesNumber =
      after?.kind === 'number' && after.range.line === range.line && after.range.column === range.endColumn;
    if (text === '-' && followsOperand && touchesNumber)
      yield obstacle(token, "jcc takes this '-' for the sign of the number", 'put a space after it');
    if (kind === 'string' && /^"(?:[^\\]|\\[^"])*\\"/.test(text))
      yield obstacle(token, 'jcc ends a string at \\"', `print the quote by itself, as '"'`);
    if (kind === 'string' && /^"(?:[^\\]|\\[^'])*\\'/.test(text))
      yield obstacle(token, "jcc has no \\' in a string", 'leave the backslash out');
    if (/^'\\["\\]'$/.test(text))
      yield obstacle(
        token,
        "jcc can't read this character literal",
        text.includes('"') ? `write '"'` : "write '[' + ('b' - 'a')",
      );
    if (kind === 'number' && /^[^x]*[.eE]/.test(text) && text.includes('_'))
      yield obstacle(token, "jcc can't read a float with '_'", 'leave them out');
  }
}
