// The declarations of one file, as a tree.

import type { SourceRange } from '../../mir/finding.js';
import type { Analysis } from '../compile.js';
import { cover } from '../ranges.js';
import type { Item, Name, Path } from '../syntax.js';
import type { Declaration } from '../typed.js';
import { describeType } from './describe.js';

export interface OutlineEntry {
  readonly name: string;
  readonly kind: Exclude<Declaration['kind'], 'variable' | 'label'> | 'method';
  /** Its type, if it has one. */
  readonly detail: string;
  readonly range: SourceRange;
  readonly nameRange: SourceRange;
  readonly children: readonly OutlineEntry[];
}

export function outlineOf({ syntax, program }: Analysis, file: string): OutlineEntry[] {
  const declared = new Map(
    program.references.filter((each) => each.isDeclaration).map((each) => [each.range, each.declaration]),
  );

  function entry(
    kind: OutlineEntry['kind'],
    range: SourceRange,
    named: Name | Path,
    children: OutlineEntry[] = [],
  ): OutlineEntry[] {
    const names = 'names' in named ? named.names : [named];
    const last = names[names.length - 1];
    if (last.text === '' || range.file !== file || named.range.file !== file) return children;
    const declaration = declared.get(last.writtenAt ?? last.range);
    const isMethod = declaration?.kind === 'function' && declaration.parent?.kind === 'class';
    const detail =
      declaration && declaration.kind !== 'class' && 'type' in declaration ? describeType(declaration.type) : '';
    const name = names.map(({ text }) => text).join('::');
    return [
      {
        name,
        kind: isMethod ? 'method' : kind,
        detail,
        range: cover(range, named.range),
        nameRange: named.range,
        children,
      },
    ];
  }

  function entriesOf(items: readonly Item[], isInClass: boolean): OutlineEntry[] {
    return items.flatMap((item) => {
      switch (item.kind) {
        case 'namespace':
          return entry('namespace', item.range, item.path, entriesOf(item.items, false));
        case 'class':
          return entry('class', item.range, item.name, entriesOf(item.members ?? [], true));
        case 'enum':
          return entry(
            'enum',
            item.range,
            item.name,
            item.constants.flatMap(({ range, name }) => entry('constant', range, name)),
          );
        case 'typedef':
          return entry('typedef', item.range, item.name);
        case 'function':
          return entry('function', item.range, item.path);
        case 'variable':
          return entry(isInClass ? 'field' : 'global', item.range, item.name);
        case 'using':
          return [];
      }
    });
  }

  return entriesOf(syntax.items, false);
}
