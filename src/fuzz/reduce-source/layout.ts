// Lays a file's tokens out afresh, one statement to a line. Its headers and macros are expanded, and its comments go.

import type { Analysis } from '../../frontend/compile.js';
import { LIBC_FILE } from '../../frontend/libc-header.js';
import type { Token } from '../../frontend/tokens.js';
import { type Stretch, Text } from './text.js';

/** `texts` has the file and any headers that carry marks. */
export function layOut(name: string, { tokens }: Analysis, texts: readonly Text[]): Text {
  const own = tokens.filter(({ kind, range }) => kind !== 'end' && range.file !== LIBC_FILE);
  let content = own.length < tokens.length - 1 ? '#include <libc.gh>\n' : '';
  const marked: Stretch[] = [];
  // Each open brace or parenthesis, and whether its content stays on one line.
  const open: boolean[] = [];
  for (const [at, token] of own.entries()) {
    const previous = at > 0 ? own[at - 1] : undefined;
    const isInline = open.includes(true);
    if (token.text === '}' || token.text === ')') open.pop();
    if (previous)
      content +=
        !isInline && breaksLine(previous, token, own[at - 3])
          ? `\n${'    '.repeat(open.length)}`
          : spaceBetween(previous, token);
    const text = texts.find((each) => each.name === token.range.file);
    if (text?.isMarkedAt(text.stretchOf(token.range)))
      marked.push([content.length, content.length + token.text.length]);
    content += token.text;
    if (token.text === '{' || token.text === '(') open.push(token.text === '(' || previous?.text === '=');
  }
  return marked.reduce((text, stretch) => text.marking(stretch), new Text(name, `${content}\n`));
}

function breaksLine({ text: previous }: Token, { text }: Token, twoBefore: Token | undefined): boolean {
  if (previous === '}') return text !== 'else' && text !== ';';
  return previous === ';' || (previous === '{' && text !== '}') || (previous === ':' && twoBefore?.text === 'label');
}

/** Tokens that touched still do, since that may be what matters. */
function spaceBetween(previous: Token, token: Token): string {
  const [a, b] = [previous.range, token.range];
  const touched = a.file === b.file && a.endLine === b.line && a.endColumn === b.column;
  const isFromMacro = [previous, token].some(({ text, range }) => range.endColumn - range.column !== text.length);
  const isTight = /^(?:[([.~!]|->)$/.test(previous.text) || /^[)\],;]$/.test(token.text);
  const isPostfix = /^(?:[([.]|->)$/.test(token.text) && (previous.kind === 'name' || /^[)\]]$/.test(previous.text));
  return isTight || isPostfix || (touched && !isFromMacro) ? '' : ' ';
}

/** One file of several that are laid out. What two of them took from one header stands only once. */
export function merge(files: readonly Text[]): Text {
  const seen = new Set<string>();
  const parts = files.flatMap((file) => {
    const starts = Array.from(file.content.matchAll(/^[^\s}]/gm), ({ index }) => index);
    const items = starts.map((start, index): Stretch => [start, starts.at(index + 1) ?? file.content.length]);
    const fresh = items.filter((item) => !seen.has(file.content.slice(...item)) || file.isMarkedAt(item));
    for (const item of items) seen.add(file.content.slice(...item));
    return fresh.map((item) => [file, item] as const);
  });
  return Text.join(files[0].name, parts);
}
