// The declarations, types and spellings that jcc rejects or compiles wrongly.

import type { Class } from '../frontend/typed.js';
import { isAddress, type Type } from '../frontend/types.js';
import { byPosition } from '../mir/finding.js';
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
    const field = owner.fields.find(({ type }) => leadsTo(type, owner, new Set()));
    if (field)
      yield obstacle(
        field,
        'a class that points to itself crashes jcc',
        'keep a u8* or an index here, and turn it back by way of a reference',
      );
  }
  for (const { declaration, range } of program.references) {
    if (range === declaration.range) continue;
    if (declaration.kind === 'typedef' && declaration.parent && declaration.name !== declaration.type.name)
      yield obstacle(
        { range },
        'jcc takes a typedef for a type of its own',
        `write ${declaration.type.name}, or #define the name`,
      );
    const isEarly = range.file === declaration.range.file && byPosition(range, declaration.range) < 0;
    if (declaration.kind === 'function' && isEarly)
      yield obstacle({ range }, 'jcc needs a function to be declared before its use', 'declare it further up');
  }
  for (const node of syntaxNodesOf(syntax.items)) {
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
    if (/^'\\["\\]'$/.test(text))
      yield obstacle(
        token,
        "jcc can't read this character literal",
        text.includes('"') ? `write '"'` : "write '[' + ('b' - 'a')",
      );
    if (text === '::' && before?.kind === 'keyword')
      yield obstacle(token, `jcc reads '${before.text} ::' as the start of one name`, 'put the name in parentheses');
    if (kind === 'number' && /^[^x]*[.eE]/.test(text) && text.includes('_'))
      yield obstacle(token, "jcc can't read a float with '_'", 'leave them out');
  }
}
