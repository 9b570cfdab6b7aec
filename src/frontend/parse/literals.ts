// Reads the values of numbers, characters and strings.

import { type ByteString, encodeText, printable } from '../../mir/bytes.js';
import type { FloatName } from '../../mir/float-literal.js';
import { LIMITS } from '../../mir/limits.js';
import type { IntegerName } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { cover, replace } from '../ranges.js';
import type { Expression } from '../syntax.js';
import type { Token } from '../tokens.js';
import type { Cursor } from './cursor.js';

const DECIMAL = /^\d+$/;
const INTEGER = /^(0x[\da-fA-F][\da-fA-F_]*|0o[0-7][0-7_]*|0b[01][01_]*|\d[\d_]*)([iu](?:8|16|32|64))?$/;
const FLOAT = /^((?:\d[\d_]*(?:\.(?:\d[\d_]*)?)?|\.\d[\d_]*)(?:[eE][-+]?\d[\d_]*)?)(f32|f64)?$/;

/** A `-` in front of a number belongs to it. */
export function parseNumber(cursor: Cursor, minus?: Token): Expression {
  const token = cursor.take();
  const { text } = token;
  const range = minus ? cover(minus.range, token.range) : token.range;
  if (text.length > LIMITS.numberLength) {
    cursor.objectTo(range, `a number has at most ${LIMITS.numberLength} characters`, {}, 'limit-exceeded');
    return { kind: 'error', range };
  }
  if (!minus && DECIMAL.test(text)) return { kind: 'integer', range, value: BigInt(text), suffix: undefined };
  const integer = INTEGER.exec(text);
  if (integer) {
    const value = BigInt(integer[1].replaceAll('_', ''));
    return { kind: 'integer', range, value: minus ? -value : value, suffix: integer.at(2) as IntegerName | undefined };
  }
  const float = FLOAT.exec(text);
  if (float && /[.eE]/.test(float[1])) {
    const digits = (minus ? '-' : '') + float[1].replaceAll('_', '');
    return { kind: 'float', range, digits, suffix: float.at(2) as FloatName | undefined };
  }
  const mended = float ? `${float[1]}.0${float[2]}` : withGyojiSuffix(text);
  cursor.objectTo(token.range, `'${brief(text, 40)}' is not a number`, {
    help: mended ? `write ${brief(mended)}` : 'numbers look like 17, 0xff, 0o17, 0b101, 255u8, 1.5 and 1e-9f32',
    fix: mended ? replace(token.range, mended) : undefined,
  });
  return { kind: 'error', range };
}

/** A number with one of C's suffixes, as Gyoji writes it. */
function withGyojiSuffix(text: string): string | undefined {
  if (/^\d*\.\d*f$/i.test(text)) return `${text.slice(0, -1)}f32`;
  const [, digits, suffix] = /^(0x[\da-f]+|\d+)(u?l{0,2})$/i.exec(text) ?? ['', '', ''];
  if (digits === '') return undefined;
  return digits.toLowerCase() + (suffix && (/u/i.test(suffix) ? 'u' : 'i') + (/l/i.test(suffix) ? '64' : '32'));
}

export function parseCharacter(cursor: Cursor): Expression {
  const token = cursor.take();
  const { text, range } = token;
  const bytes = unescape(cursor, token);
  if (bytes?.length === 1) return { kind: 'character', range, value: bytes.charCodeAt(0) };
  if (bytes !== undefined) {
    const help =
      bytes === ''
        ? "a zero byte is '\\0'"
        : `a string stands in double quotes: "${printable(brief(text.slice(1, -1), 40))}"`;
    cursor.objectTo(range, `a character literal is one byte, but this has ${bytes.length}`, { help });
  }
  return { kind: 'error', range };
}

/** Neighbours are joined. */
export function parseString(cursor: Cursor): Expression {
  const first = cursor.token;
  let value = '';
  while (cursor.token.kind === 'string') value += unescape(cursor, cursor.take()) ?? '';
  return { kind: 'string', range: cursor.since(first), value };
}

// prettier-ignore
const ESCAPES: Readonly<Partial<Record<string, string>>> = {
  a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', 0: '\0', '\\': '\\', "'": "'", '"': '"',
};

function unescape(cursor: Cursor, { text, range }: Token): ByteString | undefined {
  const unknown: string[] = [];
  const bytes = text.slice(1, -1).replace(/\\(?:x[\da-fA-F]{2}|.)|[^\\]+/gsu, (part) => {
    if (!part.startsWith('\\')) return encodeText(part);
    const byte = part.length === 4 ? String.fromCharCode(parseInt(part.slice(2), 16)) : ESCAPES[part.slice(1)];
    if (byte === undefined) unknown.push(part);
    return byte ?? '';
  });
  if (unknown.length === 0) return bytes;
  const help = String.raw`the escapes are \a \b \e \f \n \r \t \0 \\ \' \" and \x with two hex digits`;
  cursor.objectTo(range, `there is no escape ${printable(unknown[0])}`, { help });
  return undefined;
}
