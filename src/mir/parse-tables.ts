// Reads the entries of the type table and of the symbol table.

import { type Binding, type Method, SYMBOL_KINDS, type SymbolEntry, type TypeEntry, type TypeName } from './module.js';
import { withOrigin } from './parse-origin.js';
import type { Recovery } from './recovery.js';
import type { Scanner } from './scanner.js';
import { readTypeName } from './type-syntax.js';
import { brief } from './wording.js';

export const SECTION_HEADING =
  /(?:Types[ \t]*:|Symbol[ \t]+Table[ \t]*:?|Function[ \t]+Definitions[ \t]*:?)(?=[ \t\r]*(?:\n|\/\/|$))/y;

const DERIVED_KINDS = ['pointer to', 'reference to', 'array', 'function-pointer'] as const;
const CLASS_KINDS = ['class (forward declaration)', 'class', 'anonymous structure'] as const;

/** Makes a reader of whichever of these phrases is next, however it is spaced. */
function phraseReader<Phrase extends string>(phrases: readonly Phrase[]): (scanner: Scanner) => Phrase | undefined {
  const patterns = phrases.map((phrase) => {
    const source = phrase.replace(/ ?([()])/g, ' ?\\$1 ?').replace(/ \??/g, '[ \\t]*');
    return new RegExp(`${source}(?![\\w-])`, 'y');
  });
  return (scanner) => {
    const first = scanner.peek();
    return phrases.find((phrase, index) => phrase[0] === first && scanner.skip(patterns[index]));
  };
}

const readDerivedKind = phraseReader(DERIVED_KINDS);
const readClassKind = phraseReader(CLASS_KINDS);
const readSymbolKind = phraseReader(SYMBOL_KINDS);

export function endStatement(scanner: Scanner): void {
  if (!scanner.atLineEnd() && scanner.peek() !== '}' && scanner.peek() !== '{') scanner.expected('the end of the line');
}

/** Reads `: type` after a name. */
export function readTyped(scanner: Scanner): TypeName {
  scanner.expect(':');
  return readTypeName(scanner);
}

export function readSymbolEntry(scanner: Scanner): SymbolEntry {
  const { line, column } = scanner;
  const name = scanner.name("a symbol's name");
  scanner.expect(':');
  const kind = readSymbolKind(scanner) ?? scanner.expected(`one of ${SYMBOL_KINDS.join(', ')}`);
  const entry = withOrigin({ name, kind, type: readTypeName(scanner), line, column }, scanner);
  endStatement(scanner);
  return entry;
}

export function readTypeEntry(recovery: Recovery): TypeEntry {
  const { scanner } = recovery;
  const { line, column } = scanner;
  const head = { line, column, name: readTypeName(scanner) };
  scanner.expect(':');
  const classKind = readClassKind(scanner);
  if (classKind === undefined) {
    const entry = readOneLineEntry(scanner, head);
    endStatement(scanner);
    return entry;
  }
  endStatement(scanner);
  if (scanner.findStatement() && scanner.accept('{'))
    return { ...head, kind: classKind, ...readClassBody(recovery, head.name) };
  if (classKind === 'class (forward declaration)' || !scanner.findStatement()) {
    return { ...head, kind: classKind, members: [], methods: [] };
  }
  recovery.findings.error('syntax', head, `expected '{' and the members of ${brief(head.name)}`);
  return { ...head, kind: classKind, ...readClassBody(recovery, head.name, true) };
}

function readOneLineEntry(scanner: Scanner, head: Pick<TypeEntry, 'name' | 'line' | 'column'>): TypeEntry {
  if (scanner.skip(/primitive\b/y)) {
    return { ...head, kind: 'primitive', target: scanner.atLineEnd() ? undefined : readTypeName(scanner) };
  }
  if (scanner.skip(/enum\b/y)) return { ...head, kind: 'enum' };
  const kind =
    readDerivedKind(scanner) ?? scanner.expected(`one of primitive, class, enum, ${DERIVED_KINDS.join(', ')}`);
  return { ...head, kind, target: readTypeName(scanner) };
}

/** An entry that can only belong to the type table, so the class before it lacks its closing brace. */
const NEXT_ENTRY = /[^\n]{1,500}?:[ \t]*(?:enum[ \t\r]*(?=\n)|class[ \t]*[({]|(?:pointer|reference) to )/y;
/** So is this one, unless it is a member, whose type is named `primitive`. */
const PRIMITIVE_ENTRY = /[^\n]{1,500}?:[ \t]*primitive[ \t\r]*(?=\n)/y;

function seesNextEntry(recovery: Recovery): boolean {
  const { scanner } = recovery;
  return scanner.sees(NEXT_ENTRY) || (scanner.sees(PRIMITIVE_ENTRY) && !recovery.hasTypeNamedPrimitive);
}

const METHOD_LINE = /(?:ret|arg)(?=[ \t]+[^ \t:])/y;

/** After an error in the class's heading, `isGuess` says that there may be no body at all. */
export function readClassBody(
  recovery: Recovery,
  name: TypeName,
  isGuess = false,
): { members: Binding[]; methods: Method[] } {
  const { scanner } = recovery;
  const members: Binding[] = [];
  const methods: Method[] = [];
  let parameters: TypeName[] | undefined;
  const readLine = (): void => {
    const { line, column } = scanner;
    const keyword = scanner.match(METHOD_LINE);
    if (keyword === 'ret') {
      // A method looks like a member until its `ret` line.
      const { type: owner, ...method } = members.pop() ?? scanner.fail("'ret' must follow a method's name");
      methods.push({ ...method, owner, returns: readTypeName(scanner), parameters: (parameters = []) });
    } else if (keyword === 'arg') {
      (parameters ?? scanner.fail("'arg' must follow a method's 'ret' line")).push(readTypeName(scanner));
    } else {
      members.push({ name: scanner.name("a member or '}'"), type: readTyped(scanner), line, column });
      parameters = undefined;
    }
    if (!scanner.accept(',')) endStatement(scanner);
  };
  // A member of the class's own type is a method whose `ret` line is lost.
  const dropUnfinishedMethod = (): void => {
    const last = members.at(-1);
    if (last?.type !== name) return;
    recovery.damage.words.add(last.name);
    members.pop();
  };
  let lost: string | undefined;
  while (scanner.findStatement()) {
    if (scanner.accept('}')) return { members, methods };
    if (scanner.sees(SECTION_HEADING) || seesNextEntry(recovery)) {
      if (!isGuess && lost === undefined)
        recovery.findings.error('syntax', scanner, "the class before this line has no closing '}'");
      return { members, methods };
    }
    if (lost !== undefined && scanner.sees(METHOD_LINE)) lost = recovery.loseLine();
    else lost = recovery.attempt(readLine);
    if (lost !== undefined) dropUnfinishedMethod();
  }
  recovery.cutShort('inside a class');
  return { members: [], methods: [] };
}
