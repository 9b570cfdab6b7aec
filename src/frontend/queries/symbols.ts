// What is named at a place in the text, where that is defined, and where else it is named.

import { byPosition, type Position, type SourceRange } from '../../mir/finding.js';
import type { Analysis } from '../compile.js';
import type { Macro } from '../preprocess/macros.js';
import { contains, startOfFile } from '../ranges.js';
import type { Declaration } from '../typed.js';

/** A cursor. Like a range, it counts lines and characters from 1. */
export interface Place extends Position {
  readonly file: string;
}

export interface Occurrence {
  readonly range: SourceRange;
  readonly declaration: Declaration | Macro;
  readonly isDeclaration: boolean;
}

/** Each place once for each thing that it names. The name in `~C` names the class too. */
function* occurrences({ program, macroUses }: Analysis): Generator<Occurrence> {
  for (const { range, macro } of macroUses) yield { range, declaration: macro, isDeclaration: range === macro.range };
  for (const reference of program.references) {
    const { range, declaration } = reference;
    if (declaration.kind === 'function' && declaration.name.startsWith('~') && declaration.parent) {
      const column = range.endColumn - declaration.name.length + 1;
      yield { range: { ...range, column }, declaration: declaration.parent, isDeclaration: false };
    }
    if (declaration.name !== '') yield reference;
  }
}

/** A cursor just past a name is on it, unless another starts there. */
export function occurrenceAt(analysis: Analysis, at: Place): Occurrence | undefined {
  let found: Occurrence | undefined;
  for (const each of occurrences(analysis)) {
    if (contains(each.range, at) && (!found || byPosition(found.range, each.range) < 0)) found = each;
  }
  return found;
}

export function occurrencesOf(analysis: Analysis, declaration: Declaration | Macro): Occurrence[] {
  const own = [];
  // All definitions of a macro's name belong together, as in the two branches of an #ifdef.
  const isSame = (other: Declaration | Macro): boolean =>
    other === declaration || (!('kind' in other) && !('kind' in declaration) && other.name === declaration.name);
  for (const each of occurrences(analysis)) if (isSame(each.declaration)) own.push(each);
  return distinct(own);
}

/** One for each place, file by file in the order of the text. */
export function distinct(all: readonly Occurrence[]): Occurrence[] {
  const byPlace = new Map(all.map((each) => [`${each.range.line}:${each.range.column} ${each.range.file}`, each]));
  return [...byPlace.values()].sort((a, b) => a.range.file.localeCompare(b.range.file) || byPosition(a.range, b.range));
}

/** A function's body or a class's members, if the program has them, and otherwise the declaration. */
export function definitionOf(declaration: Declaration | Macro): SourceRange | undefined {
  if (!('kind' in declaration)) return declaration.range;
  if (declaration.kind === 'function' && declaration.definition) return declaration.definition.path.names.at(-1)?.range;
  if (declaration.kind === 'class' && declaration.definition) return declaration.definition.name.range;
  return declaration.range.line === 0 ? undefined : declaration.range;
}

/** Also leads from an `#include` to its file. */
export function definitionAt(analysis: Analysis, at: Place): SourceRange | undefined {
  const file = analysis.includes.find(({ range }) => contains(range, at))?.file;
  if (file !== undefined) return startOfFile(file);
  const found = occurrenceAt(analysis, at);
  return found && definitionOf(found.declaration);
}
