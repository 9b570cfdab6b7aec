// Says whether a name may be changed, and whether a program still means the same after the change.

import { isError } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import type { Analysis } from '../compile.js';
import { isLibraryHeader } from '../libc-header.js';
import { KEYWORDS } from '../tokens.js';
import type { Occurrence } from './symbols.js';

export function whyNotRenamable({ declaration }: Occurrence): string | undefined {
  const { name, range } = declaration;
  if (range.line === 0) return `'${name}' is built into the language`;
  if (isLibraryHeader(range.file)) return `'${name}' belongs to the C library`;
  if (range.file.startsWith('<')) return `'${name}' is defined by an option`;
  return name.startsWith('~') ? "a destructor has its class's name; rename the class" : undefined;
}

export function whyNoName(name: string): string | undefined {
  if (KEYWORDS.has(name)) return `'${name}' is a reserved word`;
  return /^[a-z_]\w*$/i.test(name) ? undefined : `'${brief(name)}' is not a name`;
}

/** Compares a program with itself after a rename. A clash shows as an error, or as a name that means something else. */
export function whyChanged(before: Analysis, after: Analysis): string | undefined {
  const [old, errors] = [before.findings.filter(isError), after.findings.filter(isError)];
  const added = errors.find(
    (error) => !old.some(({ file, line, code }) => file === error.file && line === error.line && code === error.code),
  );
  if (added) return `that would be an error at line ${added.line}: ${added.message}`;
  const [a, b] = [meaningsOf(before), meaningsOf(after)];
  const index = a.findIndex((meaning, at) => meaning !== b[at]);
  if (index < 0 && before.tokens.length === after.tokens.length && before.macroUses.length === after.macroUses.length)
    return undefined;
  return `that would change what ${index < 0 ? 'another name' : `a name at line ${before.program.references[index].range.line}`} means`;
}

/** For each reference, the index of the first one to the same thing. */
function meaningsOf({ program }: Analysis): number[] {
  const firsts = new Map<object, number>();
  return program.references.map(({ declaration }, index) => {
    if (!firsts.has(declaration)) firsts.set(declaration, index);
    return firsts.get(declaration) ?? index;
  });
}
