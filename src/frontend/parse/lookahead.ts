// Looks ahead, without building anything, to tell a type from an expression.

import type { Cursor } from './cursor.js';

/** C's words for types. Several in a row are read as one name, so that the checker can give its Gyoji name. */
export const C_TYPE_WORDS: ReadonlySet<string> = new Set('unsigned signed long short int char double'.split(' '));

export function isQualifier(text: string): text is 'const' | 'volatile' {
  return text === 'const' || text === 'volatile';
}

/** The index just past the path that starts at `index`, if one does. */
export function pastPath(cursor: Cursor, start: number): number | undefined {
  let index = cursor.tokenAt(start).text === '::' ? start + 1 : start;
  while (cursor.tokenAt(index).kind === 'name') {
    if (cursor.tokenAt(++index).text !== '::') return index;
    if (cursor.tokenAt(++index).text === '~') index++;
  }
  return undefined;
}

/** Whether `(*)` or `(unsafe*)` stands at the index. */
export function isFunctionSuffix(cursor: Cursor, index: number): boolean {
  if (cursor.tokenAt(index).text !== '(') return false;
  const { text } = cursor.tokenAt(index + 1);
  return text === 'unsafe' || (text === '*' && cursor.tokenAt(index + 2).text === ')');
}

/** The index just past the type that starts at `index`, if the tokens there can be one. */
export function pastType(cursor: Cursor, start: number): number | undefined {
  let index: number | undefined = start;
  const textAt = (at: number): string => cursor.tokenAt(at).text;
  if (isQualifier(textAt(index))) index++;
  if (textAt(index) === 'struct' || textAt(index) === 'union') index++;
  while (C_TYPE_WORDS.has(textAt(index)) && C_TYPE_WORDS.has(textAt(index + 1))) index++;
  index = textAt(index) === 'typeof' ? cursor.pastPartner(index + 1) : pastPath(cursor, index);
  while (index !== undefined) {
    const text = textAt(index);
    if (text === '*' || text === '&' || text === '&&' || isQualifier(text)) index++;
    else if (text === '[') index = cursor.pastPartner(index);
    else if (!isFunctionSuffix(cursor, index)) return index;
    else index = cursor.pastPartner(cursor.pastPartner(index) ?? cursor.tokens.length - 1);
  }
  return undefined;
}

/** Whether a function's definition starts here, which inside a block means that a `}` is missing. */
export function atFunctionDefinition(cursor: Cursor): boolean {
  const start = cursor.index + (cursor.at('unsafe') ? 1 : 0);
  const typeEnd = pastType(cursor, start);
  if (typeEnd === undefined) return false;
  const isDestructor = cursor.tokenAt(typeEnd - 2).text === '~';
  const open = isDestructor ? typeEnd : pastPath(cursor, typeEnd);
  const end = open !== undefined && cursor.tokenAt(open).text === '(' ? cursor.pastPartner(open) : undefined;
  return end !== undefined && cursor.tokenAt(end).text === '{';
}
