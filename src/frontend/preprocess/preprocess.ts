// Carries out the directives of a file and its headers, and gives the tokens that are left.

import type { SourceRange } from '../../mir/finding.js';
import { LIMITS } from '../../mir/limits.js';
import { brief } from '../../mir/wording.js';
import { SOURCE_LIMITS } from '../limits.js';
import { cover, replace, startOfFile } from '../ranges.js';
import { also, type Reporter } from '../reporter.js';
import { isWord, makeToken, type Token } from '../tokens.js';
import { holds } from './conditions.js';
import { type Headers, normalize } from './headers.js';
import { Lexer, prepareText, type Word } from './lexer.js';
import { Expander, Macros, type MacroUse } from './macros.js';

export interface Preprocessed {
  /** The last is an `end`. */
  readonly tokens: readonly Token[];
  readonly macroUses: readonly MacroUse[];
  /** Each `#include`'s file name, with the file that it found. */
  readonly includes: readonly { readonly range: SourceRange; readonly file: string }[];
}

/** `headers` holds the file already. */
export function preprocess(
  file: string,
  headers: Headers,
  defines: readonly string[],
  reporter: Reporter,
): Preprocessed {
  return new Preprocessor(headers, reporter).run(file, defines);
}

/** An `#if` whose `#endif` is still to come. */
interface Conditional {
  readonly range: SourceRange;
  /** `waiting` until a branch is taken, and `done` after that one, or inside text that is skipped anyway. */
  state: 'waiting' | 'taking' | 'done';
  otherwise: SourceRange | undefined;
}

interface OpenFile {
  readonly path: string;
  readonly lexer: Lexer;
  readonly conditionals: Conditional[];
  readonly includedAt: SourceRange;
  /** The state of the macros when it was opened. */
  readonly version: number;
}

const DIRECTIVES = 'include define undef if ifdef ifndef elif else endif error line pragma'.split(' ');
const C_HEADER =
  /^(?:(?:std\w+|string|strings|math|ctype|unistd|fcntl|assert|limits|errno|inttypes|sys\/\w+)\.h|cstd\w+)$/;
/** What an `#include` costs at least, so that empty headers that include each other twice also reach the limit. */
const INCLUDE_BYTES = 1024;

class Preprocessor {
  private readonly macros: Macros;
  private readonly files: OpenFile[] = [];
  private readonly readOnce = new Set<string>();
  private readonly words = new Map<string, Word>();
  private readonly includes: { range: SourceRange; file: string }[] = [];
  private bytesRead = 0;

  constructor(
    private readonly headers: Headers,
    private readonly reporter: Reporter,
  ) {
    this.macros = new Macros(reporter);
  }

  run(file: string, defines: readonly string[]): Preprocessed {
    if (defines.length > 0) this.defineAll(defines);
    this.open(file, startOfFile(file));
    const expander = new Expander(this.macros, () => this.next());
    const tokens = expander.all();
    tokens.push(expander.next());
    return { tokens, macroUses: [...this.macros.uses.values()], includes: this.includes };
  }

  private defineAll(defines: readonly string[]): void {
    for (const [index, define] of defines.entries()) {
      const line = (define.includes('=') ? define.replace('=', ' ') : `${define} 1`).replace(/[\r\n]/g, ' ');
      const file = this.headers.add(`<-D ${index + 1}>`, line);
      this.define(new Lexer(prepareText(line), file, this.words), makeToken('name', 'define', startOfFile(file)));
    }
  }

  /** The next token of the text that is not skipped, before any expansion. */
  private next(): Token {
    for (;;) {
      const file = this.files[this.files.length - 1];
      const token = file.lexer.next();
      if (token.kind === 'end') {
        for (const { range } of file.conditionals.splice(0)) {
          this.reporter.error('preprocessor', range, 'this conditional has no #endif');
        }
        if (this.files.length === 1) return token;
        this.files.pop();
      } else if (token.startsLine && token.text === '#') {
        if (!file.lexer.atLineEnd()) this.directive(file, token);
      } else if (isTaking(file)) {
        this.macros.charge(token.text.length, token.range);
        return token;
      }
    }
  }

  private directive(file: OpenFile, hash: Token): void {
    const { lexer } = file;
    const name = lexer.next();
    const directive = makeToken('name', name.text, cover(hash.range, name.range));
    if (!this.conditional(file, directive) && isTaking(file)) {
      if (name.kind === 'number') this.line(lexer, directive, [name, ...lexer.restOfLine().slice(0, 1)]);
      else this.command(file, directive);
    }
    const unclosed = lexer.restOfLine().find(({ text }) => text === '/*');
    if (unclosed) this.reporter.error('syntax', unclosed.range, "this comment has no closing '*/'");
  }

  private command(file: OpenFile, directive: Token): void {
    const { lexer } = file;
    switch (directive.text) {
      case 'define':
        return this.define(lexer, directive);
      case 'undef': {
        const name = this.macroName(lexer, directive);
        return name && this.macros.undefine(name);
      }
      case 'include':
        return this.include(file, directive);
      case 'line':
        return this.line(lexer, directive, Expander.over(this.macros, lexer.restOfLine(), directive.range).all());
      case 'error': {
        const text = lexer.raw(/.*\S/y);
        const range = cover(directive.range, (text ?? directive).range);
        return this.reporter.error('preprocessor', range, `#error ${brief(text?.text ?? '', 1000)}`.trim());
      }
      case 'pragma':
        if (lexer.restOfLine().at(0)?.text === 'once') this.readOnce.add(normalize(file.path));
        return;
      case 'warning':
        return;
      default: {
        const near = this.reporter.suggest(directive.text, DIRECTIVES);
        const advice =
          near === undefined ? {} : { help: `did you mean #${near}?`, fix: replace(directive.range, `#${near}`) };
        if (near === 'include' || near === 'define') this.reporter.lacksHeader = true;
        this.reporter.error('preprocessor', directive.range, `there is no directive #${brief(directive.text)}`, advice);
      }
    }
  }

  /** Tells whether the directive is one of the conditionals, which count in skipped text too. */
  private conditional(file: OpenFile, directive: Token): boolean {
    const { text, range } = directive;
    if (text === 'if' || text === 'ifdef' || text === 'ifndef') {
      const state = !isTaking(file) ? 'done' : this.test(file.lexer, directive) ? 'taking' : 'waiting';
      file.conditionals.push({ range, state, otherwise: undefined });
      return true;
    }
    if (text !== 'elif' && text !== 'else' && text !== 'endif') return false;
    const open = file.conditionals.at(-1);
    if (open === undefined) {
      this.reporter.error('preprocessor', range, `this #${text} has no #if`);
    } else if (text === 'endif') {
      file.conditionals.pop();
    } else {
      if (open.otherwise) {
        const related = also(open.otherwise, 'the #else is here');
        this.reporter.error('preprocessor', range, `#${text} can't follow #else`, { related });
      }
      if (text === 'else') open.otherwise = range;
      if (open.state !== 'waiting') open.state = 'done';
      else if (text === 'else' || this.test(file.lexer, directive)) open.state = 'taking';
    }
    return true;
  }

  private test(lexer: Lexer, directive: Token): boolean {
    if (!directive.text.endsWith('def')) return holds(this.macros, directive, lexer.restOfLine());
    const name = this.macroName(lexer, directive);
    return name !== undefined && this.macros.isDefined(name) === (directive.text === 'ifdef');
  }

  private macroName(lexer: Lexer, directive: Token): Token | undefined {
    const name = lexer.atLineEnd() ? undefined : lexer.next();
    if (name && isWord(name) && name.text !== 'defined') return name;
    this.reporter.error('preprocessor', (name ?? directive).range, `#${directive.text} needs the name of a macro`);
    return undefined;
  }

  private define(lexer: Lexer, directive: Token): void {
    const name = this.macroName(lexer, directive);
    const hasParameters = lexer.touches('(');
    if (name) this.macros.define(name, lexer.restOfLine(), hasParameters);
  }

  private line(lexer: Lexer, directive: Token, tokens: readonly Token[]): void {
    const [number, name] = [tokens.at(0), tokens.at(1)];
    if (number && /^\d{1,10}$/.test(number.text) && (name === undefined || name.kind === 'string')) {
      const line = Number(number.text);
      if (this.headers.options.ignoresLineDirectives) return;
      if (line > 0 && line < 2 ** 31) return lexer.renumber(line, name?.text.slice(1, -1).replace(/\\(.)/g, '$1'));
    }
    const message = '#line needs a number from 1, and may have a file name in quotes after it';
    this.reporter.error('preprocessor', cover(directive.range, (tokens.at(-1) ?? directive).range), message);
  }

  private include(file: OpenFile, directive: Token): void {
    const { text, range } = file.lexer.raw(/"[^"\n]*"|<[^>\n]*>/y) ?? this.computedName(file.lexer, directive);
    if (!/^(?:".+"|<.+>)$/.test(text)) {
      this.reporter.lacksHeader = true;
      return this.reporter.error('preprocessor', range, '#include needs a file name, as "name" or <name>');
    }
    const name = text.slice(1, -1);
    const path = this.headers.find(name, file.path) ?? this.missingHeader(name, range);
    if (path === undefined) return;
    this.includes.push({ range, file: path });
    if (!this.readOnce.has(path)) this.open(path, range);
  }

  private computedName(lexer: Lexer, directive: Token): Token {
    const tokens = Expander.over(this.macros, lexer.restOfLine(), directive.range).all();
    const range = cover((tokens.at(0) ?? directive).range, (tokens.at(-1) ?? directive).range);
    return makeToken('string', tokens.map(({ text }) => text).join(''), range);
  }

  /** Reads the library in place of one of C's headers, so that the rest is checked as its author meant. */
  private missingHeader(name: string, range: SourceRange): string | undefined {
    const message = `the header '${brief(name)}' is not found`;
    if (C_HEADER.test(name) || /^libc(?:\.\w*)?$/.test(name)) {
      const help = "Gyoji can't read C's headers; #include <libc.gh> declares the C library";
      this.reporter.error('preprocessor', range, message, { help, fix: replace(range, '<libc.gh>') });
      return this.headers.library();
    }
    const help = "a header is looked for in the including file's folder, then in each folder given with -I";
    this.reporter.error('preprocessor', range, message, { help });
    this.reporter.lacksHeader = true;
    return undefined;
  }

  private open(path: string, includedAt: SourceRange): void {
    const { files, macros, reporter } = this;
    const isTooDeep = files.length > SOURCE_LIMITS.includeDepth;
    // A file may include itself under a guard. With no macro changed since the last time, it would never end.
    if (files.some((file) => file.path === path && (isTooDeep || file.version === macros.version))) {
      this.refuseCycle([...files, { path, includedAt }]);
    }
    if (isTooDeep) {
      reporter.refuse('limit-exceeded', includedAt, `includes are nested more than ${SOURCE_LIMITS.includeDepth} deep`);
    }
    const size = this.headers.contents.get(path)?.length ?? 0;
    if (size > SOURCE_LIMITS.expandedBytes) macros.charge(size, includedAt);
    this.bytesRead += Math.max(size, INCLUDE_BYTES);
    if (this.bytesRead > LIMITS.fileBytes) {
      reporter.refuse('limit-exceeded', includedAt, 'headers are included so often that over 128 MiB would be read');
    }
    const lexer = new Lexer(this.headers.textOf(path), path, this.words);
    files.push({ path, lexer, conditionals: [], includedAt, version: macros.version });
  }

  private refuseCycle(chain: readonly Pick<OpenFile, 'path' | 'includedAt'>[]): never {
    const paths = chain.map(({ path }) => path);
    const end = paths.findIndex((path, index) => paths.indexOf(path) < index);
    const start = paths.indexOf(paths[end]);
    this.reporter.refuse('preprocessor', chain[end].includedAt, `'${brief(paths[end])}' includes itself without end`, {
      related: chain
        .slice(start + 1, end)
        .map(({ path, includedAt }) => ({ ...includedAt, message: `by way of '${brief(path)}'` })),
      help: 'start each header with #pragma once',
    });
  }
}

function isTaking({ conditionals }: OpenFile): boolean {
  return conditionals.length === 0 || conditionals[conditionals.length - 1].state === 'taking';
}
