// Parses a file: namespaces, classes, enums, typedefs, functions and globals.

import { brief } from '../../mir/wording.js';
import { cover, endOf, replace } from '../ranges.js';
import { also, type Reporter } from '../reporter.js';
import type {
  Access,
  ClassSyntax,
  EnumSyntax,
  FunctionSyntax,
  Item,
  Member,
  Parameter,
  Path,
  SyntaxTree,
  TypeSyntax,
} from '../syntax.js';
import type { Token } from '../tokens.js';
import { Cursor } from './cursor.js';
import { parseExpression, parseMemberName, parsePath, parseType, skipClassParameters } from './expressions.js';
import { atFunctionDefinition, pastPath } from './lookahead.js';
import { BodyParser } from './statements.js';
import { atFunctionPointerOfC, parseDeclarator, parseVariable, unreadableType } from './variables.js';

/** file = item* */
export function parse(tokens: readonly Token[], reporter: Reporter): SyntaxTree {
  const cursor = new Cursor(tokens, reporter);
  const items = parseItems(cursor, false);
  for (const range of cursor.damaged) reporter.markDamaged(range);
  return { items, skippedNames: cursor.skippedNames };
}

function parseItems(cursor: Cursor, isInNamespace: boolean): Item[] {
  const items: Item[] = [];
  while (!cursor.atEnd() && !(isInNamespace && cursor.at('}'))) {
    const last = items.at(-1);
    if (last?.kind === 'function' && last.body && skipSpilledBody(cursor, last)) continue;
    const item = parseItem(cursor);
    if (item) items.push(item);
  }
  return items;
}

/** After a `}` too many, the rest of a function's body follows it, still indented, and ends in a `}` of its own. */
function skipSpilledBody(cursor: Cursor, before: FunctionSyntax): boolean {
  const { startsLine, range } = cursor.token;
  const isIndented = range.column > before.range.column;
  if (cursor.surplusClosers <= 0 || !startsLine || !(isIndented || cursor.at('label')) || atFunctionDefinition(cursor))
    return false;
  let end = cursor.index;
  for (let depth = 1; cursor.tokenAt(end).kind !== 'end'; end++) {
    const { text } = cursor.tokenAt(end);
    depth += Number(text === '{') - Number(text === '}');
    if (depth === 0) break;
  }
  cursor.surplusClosers--;
  cursor.objectTo(cursor.token.range, 'this stands outside any function', {
    related: also(cursor.previous.range, "this '}' ends the function"),
    help: "remove a '}', or add the '{' that is missing above it",
  });
  cursor.damaged.push(before.range);
  cursor.moveTo(end + 1);
  return true;
}

/** item = access? (namespace | using | typedecl | function | global) */
function parseItem(cursor: Cursor): Item | undefined {
  const start = cursor.token;
  if (cursor.accept(';') || cursor.accept('}')) {
    const message = start.text === ';' ? "this ';' ends nothing" : "this '}' closes nothing";
    if (start.text === '}') {
      cursor.surplusClosers--;
      cursor.accept(';');
    }
    cursor.objectTo(start.range, message, { help: 'remove it', fix: replace(cursor.since(start), '') });
    return undefined;
  }
  const access = parseAccess(cursor);
  if (cursor.accept('namespace')) return parseNamespace(cursor, start);
  if (cursor.accept('using')) {
    cursor.expect('namespace');
    const path = parsePath(cursor, "a namespace's name");
    const alias = cursor.accept('as') ? cursor.name() : undefined;
    cursor.finish(start);
    return { kind: 'using', range: cursor.since(start), path, alias };
  }
  if (cursor.at('static') || (/^(?:extern|inline)$/.test(cursor.token.text) && cursor.peek(2).kind === 'name')) {
    const { text, range } = cursor.take();
    const help = 'remove it: every function is visible to all files, and a global only to its own';
    cursor.objectTo(range, `Gyoji has no '${text}' outside a class`, { help });
  }
  return parseTypeDeclaration(cursor, start, access) ?? parseFunctionOrVariable(cursor, start, access, false);
}

/** "namespace" path "{" item* "}" ";" */
function parseNamespace(cursor: Cursor, start: Token): Item | undefined {
  const path = parsePath(cursor, "a namespace's name");
  const opener = cursor.openBrace();
  if (opener === undefined) {
    cursor.expected("'{'");
    cursor.recover(start);
    return undefined;
  }
  cursor.resume(start);
  cursor.nest('blocks');
  const items = parseItems(cursor, true);
  cursor.depth.blocks--;
  closeDeclaration(cursor, opener);
  return { kind: 'namespace', range: cursor.since(start), path, items };
}

/** "}" ";" */
function closeDeclaration(cursor: Cursor, opener: Token): void {
  const closer = cursor.token;
  if (cursor.accept('}')) return cursor.finish(closer);
  const at = cursor.atEnd() ? endOf(cursor.previous.range) : closer.range;
  const related = also(opener.range, "this '{' is not closed");
  cursor.objectTo(at, "expected '};'", { related, help: `add the '};' that closes line ${opener.range.line}` });
}

function parseAccess(cursor: Cursor): Access | undefined {
  const { text, range } = cursor.token;
  if (text !== 'public' && text !== 'private' && text !== 'protected') return undefined;
  cursor.take();
  if (cursor.accept(':')) {
    cursor.objectTo(cover(range, cursor.previous.range), `'${text}' marks one member, and takes no ':'`, {
      help: 'members are public unless marked, as in: private u32 count;',
    });
  }
  return text;
}

/** typedecl = class  |  "typedef" type NAME ";"  |  enum */
function parseTypeDeclaration(cursor: Cursor, start: Token, access: Access | undefined): Member | undefined {
  const { text } = cursor.token;
  const isStruct =
    (text === 'struct' || text === 'union') &&
    [cursor.peek().text, cursor.peek(2).text].some((next) => next === '{' || next === ';');
  if (text === 'class' || isStruct) return parseClass(cursor, start, access);
  if (cursor.accept('enum')) return parseEnum(cursor, start, access);
  if (!cursor.accept('typedef')) return undefined;
  const { type, name } = parseDeclarator(cursor, parseType(cursor));
  cursor.finish(start);
  if (cursor.previous.text === '}') {
    // The name of C's `typedef struct { } Name;`.
    cursor.isLost = true;
    cursor.recover(start);
  }
  return { kind: 'typedef', range: cursor.since(start), access, type, name };
}

/** class = "class" NAME ("{" member* "}")? ";" */
function parseClass(cursor: Cursor, start: Token, access: Access | undefined): ClassSyntax {
  const { text, range } = cursor.take();
  if (text !== 'class') {
    const advice =
      text === 'struct' ? { help: 'write class; its members are public', fix: replace(range, 'class') } : {};
    cursor.objectTo(range, `Gyoji has no ${text}`, advice, 'unsupported');
  }
  const { mistakes } = cursor;
  const name = cursor.name("a class's name");
  const hasParameters = skipClassParameters(cursor);
  if (cursor.at(':')) {
    cursor.fail(cursor.token.range, 'Gyoji has no inheritance', { help: 'hold the other class as a member' });
    while (!cursor.at('{') && !cursor.at(';') && !cursor.atEnd()) cursor.skip();
  }
  const opener = cursor.openBrace();
  const members: Member[] = [];
  if (opener) {
    cursor.resume(start);
    cursor.nest('blocks');
    const startsItem = (): boolean =>
      cursor.token.startsLine && cursor.token.range.column <= start.range.column && atFunctionDefinition(cursor);
    while (!cursor.at('}') && !cursor.atEnd() && !startsItem()) {
      const member = parseMember(cursor, name.text);
      if (member) members.push(member);
    }
    cursor.depth.blocks--;
    closeDeclaration(cursor, opener);
  } else {
    cursor.finish(start);
  }
  const isDamaged = hasParameters || cursor.mistakes > mistakes;
  return { kind: 'class', range: cursor.since(start), access, name, members: opener && members, isDamaged };
}

/** member = access? (field | method | destructor | typedecl)  |  "static" access? method */
function parseMember(cursor: Cursor, className: string): Member | undefined {
  const start = cursor.token;
  const isStatic = cursor.accept('static');
  const access = parseAccess(cursor);
  if (cursor.at('}')) return undefined;
  if (cursor.at('static')) {
    const help = `write 'static ${access ?? ''}'`;
    cursor.objectTo(cursor.take().range, "'static' comes first in a member", { help });
  }
  const isLate = cursor.previous.text === 'static';
  if (
    cursor.at(className) &&
    cursor.peek().text === '(' &&
    cursor.peek(2).text !== '*' &&
    cursor.peek(2).text !== 'unsafe'
  ) {
    const help = `write a static method that returns one, or initialize with { .member = value; }`;
    cursor.fail(cursor.token.range, 'Gyoji has no constructors', { help });
    cursor.recover(start);
    return undefined;
  }
  const member = parseTypeDeclaration(cursor, start, access) ?? parseFunctionOrVariable(cursor, start, access, true);
  if (member?.kind === 'function') {
    const { body, path } = member;
    if (body) {
      const help = `declare it here, and define it after the class as ${brief(className)}::${brief(path.names[0].text)}`;
      cursor.objectTo(path.range, "a method's body can't stand inside its class", { help });
    }
    return { ...member, isStatic: isStatic || isLate, body: undefined };
  }
  if (member && (isStatic || isLate))
    cursor.objectTo(start.range, 'only a method can be static', { help: 'use a global' });
  if (member?.kind === 'variable' && member.initializer) {
    const help = 'give the value where a variable of the class is declared';
    cursor.objectTo(member.initializer.range, "a member can't have an initializer", { help });
  }
  return member;
}

/** enum = "enum" type NAME "{" (NAME "=" expr ";")* "}" ";" */
function parseEnum(cursor: Cursor, start: Token, access: Access | undefined): EnumSyntax {
  const help = 'an enum looks like: enum u32 Colour { RED = 0; GREEN = 1; };';
  const lacksBase = cursor.at('{') || cursor.peek().text === '{';
  const { range } = cursor.token;
  if (lacksBase) cursor.fail(range, 'an enum needs a base type and a name', { help });
  const base = lacksBase ? unreadableType(range) : parseType(cursor);
  const name = cursor.name("the enum's name");
  const constants: EnumSyntax['constants'][number][] = [];
  const opener = cursor.openBrace();
  if (opener) {
    while (!cursor.at('}') && !cursor.atEnd() && !atFunctionDefinition(cursor)) {
      const first = cursor.token;
      if (cursor.isLost && first.kind !== 'name') {
        cursor.take();
        continue;
      }
      const constant = cursor.name("a constant's name");
      const value = cursor.expect('=', { help })
        ? parseExpression(cursor)
        : { kind: 'error' as const, range: constant.range };
      cursor.expect(';', { help });
      constants.push({ range: cursor.since(first), name: constant, value });
    }
    cursor.resume(start);
    closeDeclaration(cursor, opener);
  } else {
    cursor.expected("'{'", { help });
    cursor.recover(start);
  }
  return { kind: 'enum', range: cursor.since(start), access, base, name, constants };
}

/** "unsafe"? type? path "(" params ")" (block | ";")  |  type NAME ("=" init)? ";" */
function parseFunctionOrVariable(
  cursor: Cursor,
  start: Token,
  access: Access | undefined,
  isMember: boolean,
): Member | undefined {
  const isUnsafe = cursor.accept('unsafe');
  const pathEnd = pastPath(cursor, cursor.index);
  const isDestructor = isMember
    ? cursor.at('~')
    : pathEnd !== undefined && cursor.tokenAt(pathEnd - 2).text === '~' && pathEnd - 2 > cursor.index;
  if (
    !isDestructor &&
    cursor.token.kind !== 'name' &&
    !/^(?:::|const|volatile|typeof|struct|union)$/.test(cursor.token.text)
  ) {
    cursor.expected(
      isMember ? 'a member' : 'a declaration',
      cursor.token.kind === 'keyword' && !isMember ? { help: 'statements stand inside a function' } : {},
    );
    cursor.recover(start);
    return undefined;
  }
  const returns = isDestructor ? undefined : parseType(cursor);
  if (returns && cursor.at('(') && !atFunctionPointerOfC(cursor)) {
    const help = 'a function starts with its result type, or with void; a call stands inside a function';
    cursor.fail(returns.range, 'expected a type and then a name', { help });
    if (returns.base.kind === 'path') for (const { text } of returns.base.names) cursor.skippedNames.add(text);
    cursor.recover(start);
    return undefined;
  }
  const isFunction = isUnsafe || ['(', '::'].includes(cursor.peek().text);
  if (returns && !isFunction) return parseVariable(cursor, start, returns, access);
  const path = isMember ? pathOf(parseMemberName(cursor)) : parsePath(cursor);
  return parseFunction(cursor, start, { access, isUnsafe, returns, path });
}

function pathOf(name: Path['names'][number]): Path {
  return { kind: 'path', range: name.range, isAbsolute: false, names: [name] };
}

function parseFunction(
  cursor: Cursor,
  start: Token,
  head: Pick<FunctionSyntax, 'access' | 'isUnsafe' | 'returns' | 'path'>,
): FunctionSyntax {
  const { parameters, ellipsis } = parseParameters(cursor);
  if (!cursor.at('{') && !cursor.at(';') && !cursor.token.startsLine && cursor.surplusClosers <= 0)
    cursor.expected("'{' or ';'");
  let damage: FunctionSyntax['damage'] = cursor.isLost ? 'signature' : undefined;
  while (cursor.isLost && !/^[{};]?$/.test(cursor.token.text) && !cursor.token.startsLine) cursor.skip();
  let body: FunctionSyntax['body'];
  const opener = cursor.openBrace();
  if (opener) {
    cursor.resume(start);
    const { length } = cursor.damaged;
    const parser = new BodyParser(cursor, start);
    body = parser.block(opener);
    if (parser.isUnclosed) cursor.damaged.push(body.range);
    if (cursor.damaged.length > length) damage ??= 'body';
  } else {
    cursor.finish(start);
  }
  return { kind: 'function', range: cursor.since(start), ...head, isStatic: false, parameters, ellipsis, body, damage };
}

/** "(" (type NAME? ("," type NAME?)* ("," "...")?)? ")" */
function parseParameters(cursor: Cursor): Pick<FunctionSyntax, 'parameters' | 'ellipsis'> {
  const opener = cursor.token;
  const parameters: Parameter[] = [];
  if (!cursor.expect('(') || cursor.accept(')')) return { parameters, ellipsis: undefined };
  let ellipsis: FunctionSyntax['ellipsis'];
  do {
    const start = cursor.token;
    if (cursor.accept('...')) ellipsis = start.range;
    else parameters.push(parseParameter(cursor, start, parseType(cursor)));
  } while (!ellipsis && cursor.accept(','));
  cursor.close(opener);
  return { parameters, ellipsis };
}

function parseParameter(cursor: Cursor, start: Token, type: TypeSyntax): Parameter {
  const declared = cursor.at(',') || cursor.at(')') ? { type, name: undefined } : parseDeclarator(cursor, type);
  return { range: cursor.since(start), ...declared };
}
