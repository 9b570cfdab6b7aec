// What the checks of one file share, and what is in force at one place in it.

import { byPosition, type ErrorCode, type SourceRange } from '../../mir/finding.js';
import { PRIMITIVES } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { cover, replace, surround } from '../ranges.js';
import type { Advice, Reporter } from '../reporter.js';
import type * as syntax from '../syntax.js';
import type { Class, Declaration, Expression, Namespace, Reference, Scope, Selection } from '../typed.js';
import { ERROR, type Type } from '../types.js';
import type { Locals } from './locals.js';

/** The range of what has no place in any file: the top level, and the primitive types. */
const NOWHERE: SourceRange = { file: '', line: 0, column: 0, endLine: 0, endColumn: 0 };

export interface Explanation extends Advice {
  readonly code: ErrorCode;
  readonly message: string;
  /** What to write in each place instead. */
  readonly replacement?: string;
}

export class FileContext {
  readonly root: Namespace;
  readonly references: Reference[] = [];
  readonly selections: Selection[] = [];
  /** Arrays of classes that were incomplete. Their size can be judged only at the file's end. */
  readonly unsizedArrays: { readonly type: Type; readonly range: SourceRange }[] = [];
  /** Members whose name was declared again. A use may mean either, so it is not judged. */
  readonly contested = new Set<Declaration>();
  /** A `using` has had an error. */
  isMissingNames = false;
  /** How many declarations have been met. */
  order = 0;
  private readonly excused: Set<string>;
  private readonly unknowns = new Map<string, { readonly why: Explanation; readonly ranges: SourceRange[] }>();

  constructor(
    readonly reporter: Reporter,
    skippedNames: ReadonlySet<string>,
  ) {
    this.excused = new Set(skippedNames);
    const common = { range: NOWHERE, order: -1, access: undefined };
    this.root = {
      kind: 'namespace',
      name: '',
      fullName: '',
      parent: undefined,
      names: new Map(),
      usings: [],
      ...common,
    };
    for (const [name, type] of Object.entries(PRIMITIVES)) {
      this.root.names.set(name, { kind: 'typedef', name, fullName: name, parent: this.root, type, ...common });
    }
  }

  refer({ range, writtenAt }: syntax.Name, declaration: Declaration, isDeclaration = false): void {
    this.references.push({ range: writtenAt ?? range, declaration, isDeclaration });
  }

  /** `after` is where the `.`, `->` or `::` starts. */
  select(after: SourceRange, name: syntax.Name, scope: Scope, isOfObject: boolean): void {
    this.selections.push({ range: cover(after, name.range), scope, isOfObject });
  }

  /** Whether text that could not be read may have declared the name. */
  mayBeDeclared(name: string): boolean {
    return name === '' || name === '~' || this.reporter.lacksHeader || this.isMissingNames || this.excused.has(name);
  }

  /** The name's declaration has had an error, so its uses need none. */
  excuse(name: string): void {
    this.excused.add(name);
  }

  /** All places with one key are one mistake, which `reportUnknowns` reports at the first. */
  noteUnknown(key: string, range: SourceRange, explain: () => Explanation): void {
    const known = this.unknowns.get(key);
    if (known) known.ranges.push(range);
    else this.unknowns.set(key, { why: explain(), ranges: [range] });
  }

  reportUnknowns(): void {
    for (const { why, ranges } of this.unknowns.values()) {
      const { code, message, replacement, ...advice } = why;
      const places = [...new Set(ranges)].filter(({ file }) => file === ranges[0].file).sort(byPosition);
      const editable = places.filter((range) => !this.reporter.macroUses.has(range));
      const fix = replacement === undefined ? advice.fix : editable.flatMap((range) => replace(range, replacement));
      this.reporter.error(code, places[0], message, { ...advice, fix });
    }
  }
}

/** The place in a file at which names are looked up and expressions are checked. */
export class Context {
  readonly reporter: Reporter;
  /** Where a definition with a path stands, which is searched after `scope`. */
  standing: Scope | undefined;
  /** Types, enum constants and usings from this one on are still to come. */
  horizon = Infinity;
  /** The class of the hidden first parameter. */
  receiver: Class | undefined;
  locals: Locals | undefined;
  isUnsafe = false;
  /** The statement that is being checked, until it has been told that it needs `unsafe`. */
  statement: syntax.Node | undefined;
  private lastUnsafe: syntax.Node | undefined;

  constructor(
    readonly file: FileContext,
    readonly scope: Scope,
  ) {
    this.reporter = file.reporter;
  }

  /** Reports an error, and gives what stands in for the expression. */
  fail(code: ErrorCode, at: SourceRange, message: string, advice?: Advice, ...parts: Expression[]): Expression {
    this.reporter.error(code, at, message, advice);
    return failed(at, ...parts);
  }

  /** One `unsafe` block mends a whole statement, so each is told once. */
  requireUnsafe(range: SourceRange, what: string): void {
    const { statement } = this;
    if (this.isUnsafe || (statement && statement === this.lastUnsafe)) return;
    this.lastUnsafe = statement;
    const canWrap =
      statement && 'kind' in statement && (statement.kind === 'expression' || statement.kind === 'return');
    this.reporter.error('needs-unsafe', range, `${what} is unsafe`, {
      help: this.locals
        ? 'put the statement in unsafe { ... }, or declare the function unsafe'
        : 'do it in a function, inside unsafe { ... }',
      fix:
        canWrap && !this.reporter.macroUses.has(statement.range)
          ? surround(statement.range, 'unsafe { ', ' }')
          : undefined,
    });
  }
}

export function failed(range: SourceRange, ...parts: Expression[]): Expression {
  return { kind: 'error', range, type: ERROR, parts };
}

/** A name as messages quote it. */
export function quote(name: string): string {
  return `'${brief(name)}'`;
}

/** A type as messages spell it. */
export function spell({ name }: Type): string {
  return brief(name);
}
