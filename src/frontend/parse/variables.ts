// Parses what follows the type in the declaration of a variable, a member or a parameter.

import type { SourceRange } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import { contains, endOf, replace } from '../ranges.js';
import type { Access, FieldList, Initializer, Name, Suffix, TypeSyntax, VariableSyntax } from '../syntax.js';
import { spellingOf, type Token } from '../tokens.js';
import type { Cursor } from './cursor.js';
import { parseExpression, parseSuffix } from './expressions.js';

export function unreadableType(range: SourceRange): TypeSyntax {
  return { range, qualifier: undefined, base: { kind: 'error', range }, suffixes: [] };
}

/** Whether C's `(*name)(` follows. */
export function atFunctionPointerOfC(cursor: Cursor, index = cursor.index): boolean {
  const texts = [0, 1, 3, 4].map((ahead) => cursor.tokenAt(index + ahead).text);
  return texts.join('') === '(*)(' && cursor.tokenAt(index + 2).kind === 'name';
}

/** The name after a type. C's `a[4]` and `(*f)(u32)` are errors, but are read as they were meant. */
export function parseDeclarator(cursor: Cursor, type: TypeSyntax): { type: TypeSyntax; name: Name } {
  if (cursor.at('(') && atFunctionPointerOfC(cursor)) {
    const { text, range } = cursor.peek(2);
    const help = `write the whole type first, as in u32(*)(u8) ${brief(text)}`;
    cursor.objectTo(range, "a function pointer's name follows its type", { help });
    cursor.moveTo(cursor.pastPartner(cursor.index + 4) ?? cursor.index + 5);
    return { type: unreadableType(type.range), name: { text, range } };
  }
  const name = cursor.name();
  const start = cursor.token;
  if (!cursor.at('[')) return { type, name };
  const startIndex = cursor.index;
  let typeStart = startIndex - 1;
  while (
    typeStart > 0 &&
    contains(type.range, cursor.tokens[typeStart - 1].range) &&
    !/^[(,;{]$/.test(cursor.tokens[typeStart - 1].text)
  )
    typeStart--;
  const typeSpelling = spellingOf(cursor.tokens.slice(typeStart, startIndex - 1));
  // C's a[2][3] is two of T[3], which Gyoji writes T[3][2].
  const suffixes: Suffix[] = [];
  let spelling = '';
  while (cursor.at('[')) {
    const first = cursor.index;
    const isOpen = cursor.peek().text === ']';
    if (isOpen) cursor.moveTo(first + 2);
    const suffix = isOpen
      ? { kind: 'pointer' as const, range: start.range, qualifier: undefined }
      : parseSuffix(cursor);
    if (suffix) suffixes.push(suffix);
    spelling = (isOpen ? '*' : spellingOf(cursor.tokens.slice(first, cursor.index))) + spelling;
  }
  const range = cursor.since(start);
  const isPlain = !cursor.tokens
    .slice(startIndex, cursor.index)
    .some(({ range }) => cursor.reporter.macroUses.has(range));
  cursor.objectTo(range, "an array's length belongs to its type, before the name", {
    help: `write ${brief(typeSpelling + spelling)} ${brief(name.text)}`,
    fix: isPlain ? [...replace(endOf(type.range), spelling), ...replace(range, '')] : undefined,
  });
  return { type: { ...type, suffixes: [...type.suffixes, ...suffixes.reverse()] }, name };
}

/** NAME ("=" init)? ";" */
export function parseVariable(cursor: Cursor, start: Token, written: TypeSyntax, access?: Access): VariableSyntax {
  const { type, name } = parseDeclarator(cursor, written);
  const initializer = cursor.accept('=') ? parseInitializer(cursor) : undefined;
  // With neither `=` nor `;` after the name, this may be no variable at all.
  const isInDoubt = !initializer && !cursor.at(';') && !cursor.at(',') && !cursor.token.startsLine;
  const help = cursor.at(',')
    ? 'declare each variable in a statement of its own'
    : cursor.at('(')
      ? "Gyoji has no constructors; initialize with '= { .member = value; }'"
      : undefined;
  cursor.finish(start, { help });
  return {
    kind: 'variable',
    range: cursor.since(start),
    access,
    type: isInDoubt ? unreadableType(type.range) : type,
    name,
    initializer,
  };
}

/** init = expr  |  "{" ("." NAME "=" init ";")* "}" */
function parseInitializer(cursor: Cursor): Initializer {
  const opener = cursor.token;
  if (!cursor.accept('{')) return parseExpression(cursor);
  const fields: FieldList['fields'][number][] = [];
  cursor.nest('expressions');
  while (cursor.at('.') && !cursor.isLost) {
    const start = cursor.take();
    const name = cursor.name("a member's name");
    cursor.expect('=');
    const value = parseInitializer(cursor);
    const end = cursor.at(',') ? cursor.token.range : endOf(cursor.previous.range);
    if (cursor.at(',') || cursor.at('}') || (cursor.at('.') && cursor.token.startsLine)) {
      cursor.objectTo(end, "each field of an initializer ends in ';'", {
        help: "write ';' here",
        fix: replace(end, ';'),
      });
      cursor.accept(',');
    } else {
      cursor.expect(';');
    }
    fields.push({ range: cursor.since(start), name, value });
  }
  cursor.depth.expressions--;
  const isDamaged = cursor.isLost || !cursor.accept('}');
  if (isDamaged) {
    const help =
      'an initializer names each member of a class, as in { .x = 1; .y = 2; }; set the elements of an array one by one';
    cursor.expected("'.' or '}'", { help });
    for (let depth = 1; depth > 0 && !cursor.atEnd(); cursor.skip())
      depth += cursor.at('{') ? 1 : cursor.at('}') ? -1 : 0;
  }
  return { kind: 'fields', range: cursor.since(opener), fields, isDamaged };
}
