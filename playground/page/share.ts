// A program as the fragment of a link, which no server sees: JSON, deflated, in base64url.

import type { Program } from '../protocol.js';
import { LONGEST_TEXT } from './editor.js';

export const LINK_PREFIX = '#program=';
/** Deflate shrinks a thousandfold, so a short link could otherwise fill the memory. */
const MOST_BYTES = 8 * LONGEST_TEXT;

export async function fragmentOf(program: Program): Promise<string> {
  const deflated = new Blob([JSON.stringify(program)]).stream().pipeThrough(new CompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return LINK_PREFIX + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Gives nothing if the link is damaged, or its program too long. */
export async function programIn(fragment: string): Promise<Program | undefined> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      if ((size += chunk.length) > MOST_BYTES) output.error();
      else output.enqueue(chunk);
    },
  });
  try {
    const base64 = fragment.slice(LINK_PREFIX.length).replaceAll('-', '+').replaceAll('_', '/');
    const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
    return asProgram(await new Response(inflated.pipeThrough(limit)).json());
  } catch {
    return undefined;
  }
}

export function asProgram(data: unknown): Program | undefined {
  const { language, text, args, input } = Object(data) as Record<string, unknown>;
  const isText = (value: unknown): value is string => typeof value === 'string' && value.length <= LONGEST_TEXT;
  if ((language !== 'gyoji' && language !== 'mir') || !isText(text) || !isText(args) || !isText(input))
    return undefined;
  return { language, text, args, input };
}
