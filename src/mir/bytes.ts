// MIR files are bytes. This converts between bytes, byte strings and text.

/** A string in which each character stands for one byte. */
export type ByteString = string;

/** A call takes only so many arguments. */
const BYTES_A_CALL = 8192;

/** `TextDecoder` can't do this: its latin1 is Windows-1252. */
export function toByteString(bytes: Uint8Array): ByteString {
  const parts: ByteString[] = [];
  for (let start = 0; start < bytes.length; start += BYTES_A_CALL) {
    parts.push(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + BYTES_A_CALL)) as string);
  }
  return parts.join('');
}

export function toBytes(text: ByteString): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** A file's content without its byte order mark, and with UTF-16 turned into UTF-8. */
export function decodeFile(source: Uint8Array | string): ByteString {
  if (typeof source === 'string') return encodeText(source.replace(/^\ufeff/, ''));
  const [first, second, third] = source;
  if (first === 0xef && second === 0xbb && third === 0xbf) return toByteString(source.subarray(3));
  const littleEndian = first === 0xff && second === 0xfe;
  if (!littleEndian && !(first === 0xfe && second === 0xff)) return toByteString(source);
  return encodeText(new TextDecoder(littleEndian ? 'utf-16le' : 'utf-16be').decode(source));
}

const NOT_ASCII = /[\x80-\uffff]/;
const STRAY_BYTES = 0xdc00;
/** A well-formed sequence of UTF-8, or else one byte that is not ASCII. */
const SEQUENCE =
  /(?!\xe0[\x80-\x9f]|\xed[\xa0-\xbf]|\xf0[\x80-\x8f]|\xf4[\x90-\xbf])(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})[\x80-\xbf]|[\x80-\xff]/g;
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

/** Reads UTF-8. Other bytes become lone surrogates, so that `encodeText` can give them back. */
export function decodeText(bytes: ByteString): string {
  if (!NOT_ASCII.test(bytes)) return bytes;
  return bytes.replace(SEQUENCE, (sequence) =>
    sequence.length > 1 ? decoder.decode(toBytes(sequence)) : String.fromCharCode(STRAY_BYTES + sequence.charCodeAt(0)),
  );
}

export function encodeText(text: string): ByteString {
  if (!NOT_ASCII.test(text)) return text;
  return text.replace(/[\x80-\u{10ffff}]/gu, (character) => {
    const stray = character.charCodeAt(0) - STRAY_BYTES;
    return stray >= 0x80 && stray <= 0xff ? String.fromCharCode(stray) : toByteString(encoder.encode(character));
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
