// The comment that silences a warning on its line: `// allow(index-range)`.

import type { Finding } from '../mir/finding.js';

export interface Lines {
  /** Counted from 1. */
  line(file: string, number: number): string | undefined;
}

/** A literal is matched too, so that nothing inside one is taken for a comment. */
const LITERAL_OR_COMMENT = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(\/\/.*|\/\*.*?(?:\*\/|$))/g;

export function isSilenced({ severity, code, file, line }: Finding, texts: Lines): boolean {
  const text = severity === 'warning' ? texts.line(file, line) : undefined;
  if (!text?.includes('allow(')) return false;
  const comments = Array.from(text.matchAll(LITERAL_OR_COMMENT), (match) => match.at(1) ?? '').join('\n');
  return [...comments.matchAll(/\ballow\(([\w\s,-]*)\)/g)].some(([, codes]) => codes.split(/[\s,]+/).includes(code));
}
