// Defines macros, and expands them by C's rules.

import type { SourceRange } from '../../mir/finding.js';
import { brief, plural } from '../../mir/wording.js';
import { SOURCE_LIMITS } from '../limits.js';
import { cover } from '../ranges.js';
import { also, type Reporter } from '../reporter.js';
import { isWord, makeToken, type Token } from '../tokens.js';
import { Growth, sizeOf } from './growth.js';
import { isPaste, misuseOf, pasted, stringOf } from './pasting.js';

export interface Macro {
  readonly name: string;
  readonly range: SourceRange;
  /** None if it takes no parentheses. A last `...` is listed as `__VA_ARGS__`. */
  readonly parameters: readonly string[] | undefined;
  readonly body: readonly Token[];
}

/** A place where the user wrote a macro's name. */
export interface MacroUse {
  readonly range: SourceRange;
  readonly macro: Macro;
}

const REST = '__VA_ARGS__';

export class Macros {
  readonly byName = new Map<string, Macro>();
  readonly uses = new Map<SourceRange, MacroUse>();
  /** Grows whenever a definition changes. */
  version = 0;
  /** The macros whose text is being read. They are not expanded inside it. */
  readonly active = new Set<Macro>();
  /** Of expansions and of arguments, in all expanders. */
  depth = 0;
  private bytes = 0;
  private foreseen = { version: 0, growth: new Growth(this.byName) };
  /** The last copy of each body. All expansions within one use share it, so a macro that doubles makes few tokens. */
  private readonly placed = new Map<Macro, { readonly use: SourceRange; readonly body: readonly Token[] }>();

  constructor(readonly reporter: Reporter) {}

  /** `rest` follows the name, and starts with the parameters if `hasParameters`. */
  define(name: Token, rest: readonly Token[], hasParameters: boolean): void {
    const parameters = hasParameters ? this.readParameters(rest) : undefined;
    if (hasParameters && !parameters) return;
    const written = rest.slice(hasParameters ? rest.findIndex(({ text }) => text === ')') + 1 : 0);
    const body = written.filter((token, index) => {
      const problem = misuseOf(token.text, index, written, parameters);
      if (problem) this.reporter.error('preprocessor', token.range, problem);
      return !problem;
    });
    const macro = { name: name.text, range: name.range, parameters, body };
    const earlier = this.byName.get(name.text);
    if (!earlier || spellingOf(earlier) !== spellingOf(macro)) this.version++;
    this.byName.set(name.text, macro);
    this.noteUse(name, macro);
  }

  undefine(name: Token): void {
    if (this.isDefined(name)) this.version++;
    this.byName.delete(name.text);
  }

  noteUse({ writtenAt: range }: Token, macro: Macro): void {
    if (!this.uses.has(range)) this.uses.set(range, { range, macro });
  }

  isDefined(name: Token): boolean {
    const { text } = name;
    const macro = this.byName.get(text);
    if (macro) this.noteUse(name, macro);
    return macro !== undefined || text === '__LINE__' || text === '__FILE__';
  }

  private readParameters(tokens: readonly Token[]): string[] | undefined {
    const names = new Set<string>();
    if (tokens.at(1)?.text === ')') return [];
    for (let index = 1; ; index += 2) {
      const [name, after] = [tokens.at(index), tokens.at(index + 1)];
      const text = name?.text === '...' ? REST : name && isWord(name) ? name.text : undefined;
      if (name && text !== undefined && names.has(text)) {
        this.reporter.error('preprocessor', name.range, `this macro has two parameters named '${brief(text)}'`);
        return undefined;
      }
      if (text !== undefined) names.add(text);
      if (text !== undefined && after?.text === ')') return [...names];
      if (text === undefined || text === REST || after?.text !== ',') {
        const { range } = (text === undefined ? name : after) ?? tokens[tokens.length - 1];
        const help = 'if the parenthesis belongs to the text, put a space before it';
        this.reporter.error('preprocessor', range, "a macro's parameters are names between commas", { help });
        return undefined;
      }
    }
  }

  /** The macro's body, with the range of this use. */
  bodyAt(macro: Macro, use: SourceRange): readonly Token[] {
    const last = this.placed.get(macro);
    if (last?.use === use) return last.body;
    const body = macro.body.map(({ kind, text, range }) => makeToken(kind, text, use, false, range));
    this.placed.set(macro, { use, body });
    return body;
  }

  /** Refuses a use, outside any other, that is sure to pass the limit. */
  foresee(macro: Macro, use: SourceRange): void {
    if (this.foreseen.version !== this.version)
      this.foreseen = { version: this.version, growth: new Growth(this.byName) };
    const bytes = this.foreseen.growth.leastBytes(macro);
    if (bytes > SOURCE_LIMITS.expandedBytes) this.charge(bytes, use);
  }

  /** Counts text towards the limit on a file's size. */
  charge(bytes: number, at: SourceRange): void {
    this.bytes += bytes;
    if (this.bytes <= SOURCE_LIMITS.expandedBytes) return;
    this.reporter.refuse('limit-exceeded', at, 'this file grows past the 32 MiB that it may take after expansion');
  }
}

function spellingOf({ parameters, body }: Macro): string {
  return `${parameters?.join() ?? '-'} ${body.map(({ text }) => text).join(' ')}`;
}

/** A macro's text, and how much of it has been read. */
interface Expansion {
  readonly macro: Macro;
  readonly tokens: readonly Token[];
  index: number;
}

/** Gives the tokens of a source, with every macro expanded. */
export class Expander {
  private readonly expansions: Expansion[] = [];
  private putBack: Token | undefined;

  constructor(
    private readonly macros: Macros,
    private readonly source: () => Token,
  ) {}

  static over(macros: Macros, tokens: readonly Token[], at: SourceRange): Expander {
    let index = 0;
    return new Expander(macros, () => (index < tokens.length ? tokens[index++] : makeToken('end', '', at)));
  }

  all(): Token[] {
    const tokens: Token[] = [];
    for (let token = this.next(); token.kind !== 'end'; token = this.next()) {
      if (tokens.push(token) > SOURCE_LIMITS.tokens) this.tooLong(token.range);
    }
    return tokens;
  }

  next(): Token {
    for (;;) {
      const token = this.unexpanded();
      if (!isWord(token) || token.isInert) return token;
      const macro = this.macros.byName.get(token.text);
      if (macro === undefined) return predefined(token);
      if (!this.expand(macro, token)) return token;
    }
  }

  unexpanded(): Token {
    const { expansions, macros, putBack } = this;
    if (!putBack && macros.depth === 0) return this.source();
    this.putBack = undefined;
    if (putBack) return putBack;
    // A finished expansion ends only now, so that its macro stays active while its last token is expanded.
    let top = expansions.at(-1);
    for (; top && top.index === top.tokens.length; top = expansions.at(-1)) {
      macros.active.delete(top.macro);
      macros.depth--;
      expansions.pop();
    }
    const token = top ? top.tokens[top.index++] : this.source();
    if (macros.active.size === 0 || token.isInert) return token;
    const macro = macros.byName.get(token.text);
    return macro && macros.active.has(macro) ? { ...token, isInert: true } : token;
  }

  /** False if the name needs parentheses and has none. */
  private expand(macro: Macro, name: Token): boolean {
    const { macros } = this;
    const call = macro.parameters && this.readArguments(macro, macro.parameters, name);
    if (macro.parameters && !call) return false;
    const use = call?.range ?? name.range;
    macros.noteUse(name, macro);
    macros.reporter.macroUses.add(use);
    if (macros.active.size === 0) macros.foresee(macro, use);
    if (++macros.depth > SOURCE_LIMITS.nesting) this.tooDeep(use);
    const body = macros.bodyAt(macro, use);
    macros.charge(sizeOf(body), use);
    const tokens = call || body.some(isPaste) ? this.substitute(body, call?.args ?? new Map(), use) : body;
    macros.active.add(macro);
    this.expansions.push({ macro, tokens, index: 0 });
    return true;
  }

  /** An argument is expanded first, unless a `#` or `##` stands beside its parameter. */
  private substitute(body: readonly Token[], args: ReadonlyMap<string, readonly Token[]>, use: SourceRange): Token[] {
    const { macros } = this;
    const expanded = new Map<string, readonly Token[]>();
    const tokens: Token[] = [];
    let isLeftEmpty = false;
    for (let index = 0; index < body.length; index++) {
      const isPasted = isPaste(body[index]);
      if (isPasted) index++;
      const token = body[index];
      let part = args.get(token.text);
      if (token.text === '#' && args.size > 0) {
        part = [stringOf(args.get(body[++index].text) ?? [], use)];
      } else if (part && !isPasted && body.at(index + 1)?.text !== '##') {
        expanded.set(token.text, (part = expanded.get(token.text) ?? Expander.over(macros, part, use).all()));
      }
      if (part) macros.charge(sizeOf(part), use);
      part ??= [token];
      const left: Token | undefined = isPasted && !isLeftEmpty && part.length > 0 ? tokens.pop() : undefined;
      if (left) part = [...pasted(left, part[0], use, macros.reporter), ...part.slice(1)];
      isLeftEmpty = part.length === 0 && (!isPasted || isLeftEmpty);
      if (tokens.length + part.length > SOURCE_LIMITS.tokens) this.tooLong(use);
      for (const each of part) tokens.push(each);
    }
    return tokens;
  }

  private readArguments(
    macro: Macro,
    parameters: readonly string[],
    name: Token,
  ): { args: Map<string, Token[]>; range: SourceRange } | undefined {
    const { macros } = this;
    let token = this.unexpanded();
    if (token.text !== '(') {
      this.putBack = token;
      return undefined;
    }
    const hasRest = parameters.at(-1) === REST;
    const args: Token[][] = [[]];
    for (let depth = 0; (token = this.unexpanded()).text !== ')' || depth > 0;) {
      if (token.kind === 'end') {
        const message = `the arguments of the macro '${brief(macro.name)}' have no closing ')'`;
        macros.reporter.refuse('preprocessor', name.range, message);
      }
      if (token.text === '(' && ++depth > SOURCE_LIMITS.nesting) this.tooDeep(name.range);
      if (token.text === ')') depth--;
      if (token.text === ',' && depth === 0 && !(hasRest && args.length === parameters.length)) args.push([]);
      else args[args.length - 1].push(token);
      // Each macro around this one has read the same tokens.
      if (macros.depth > 0) macros.charge(1, name.range);
    }
    const range = cover(name.range, token.range);
    const count = parameters.length === 0 && args.length === 1 && args[0].length === 0 ? 0 : args.length;
    if (count !== parameters.length && !(hasRest && count === parameters.length - 1)) {
      const takes = `takes ${plural(parameters.length, 'argument')}, but is given ${count}`;
      const related = also(macro.range, 'it is defined here');
      macros.reporter.error('preprocessor', range, `the macro '${brief(macro.name)}' ${takes}`, { related });
      macros.reporter.markDamaged(range);
    }
    return { args: new Map(parameters.map((parameter, index) => [parameter, args.at(index) ?? []])), range };
  }

  private tooLong(at: SourceRange): never {
    this.macros.reporter.refuse(
      'limit-exceeded',
      at,
      `this file has over ${SOURCE_LIMITS.tokens} tokens after expansion`,
    );
  }

  private tooDeep(at: SourceRange): never {
    this.macros.reporter.refuse('limit-exceeded', at, `macros are nested more than ${SOURCE_LIMITS.nesting} deep`);
  }
}

function predefined(token: Token): Token {
  const { text, range } = token;
  if (text === '__LINE__') return makeToken('number', String(range.line), range);
  return text === '__FILE__' ? makeToken('string', `"${range.file.replace(/["\\]/g, '\\$&')}"`, range) : token;
}
