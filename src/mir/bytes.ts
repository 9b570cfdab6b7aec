// MIR files are bytes. This converts between bytes, byte strings and text.

import { Buffer, isUtf8 } from 'node:buffer';

/** A string in which each character stands for one byte. */
export type ByteString = string;

export function toByteString(bytes: Uint8Array): ByteString {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

export function toBytes(bytes: ByteString): Uint8Array {
  return Buffer.from(bytes, 'latin1');
}

/** A file's content without its byte order mark, and with UTF-16 turned into UTF-8. */
export function decodeFile(source: Uint8Array | string): ByteString {
  if (typeof source === 'string') return encodeText(source.replace(/^\ufeff/, ''));
  const [first, second, third] = source;
  if (first === 0xef && second === 0xbb && third === 0xbf) return toByteString(source.subarray(3));
  const littleEndian = first === 0xff && second === 0xfe;
  if (!littleEndian && !(first === 0xfe && second === 0xff)) return toByteString(source);
  const units = Buffer.from(source.subarray(2, source.length & ~1));
  return toByteString(Buffer.from((littleEndian ? units : units.swap16()).toString('utf16le')));
}

const NOT_ASCII = /[\x80-\uffff]/;
const STRAY_BYTES = 0xdc00;

/** Reads UTF-8. Other bytes become lone surrogates, so that `encodeText` can give them back. */
export function decodeText(bytes: ByteString): string {
  if (!NOT_ASCII.test(bytes)) return bytes;
  return bytes.replace(/[\x80-\xff]+/g, (run) => {
    const buffer = Buffer.from(run, 'latin1');
    return isUtf8(buffer)
      ? buffer.toString('utf8')
      : Array.from(buffer, (byte) => String.fromCharCode(STRAY_BYTES + byte)).join('');
  });
}

export function encodeText(text: string): ByteString {
  if (!NOT_ASCII.test(text)) return text;
  return text.replace(/[\x80-\u{10ffff}]/gu, (character) => {
    const stray = character.charCodeAt(0) - STRAY_BYTES;
    return stray >= 0x80 && stray <= 0xff ? String.fromCharCode(stray) : Buffer.from(character).toString('latin1');
  });
}

/** Escapes whatever could act on a terminal or reorder a line, so that text from a file stays text. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (character) => {
    const code = character.charCodeAt(0);
    const isByte = code < 0x80 || code >> 8 === STRAY_BYTES >> 8;
    return isByte ? `\\x${(code & 0xff).toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
  });
}
