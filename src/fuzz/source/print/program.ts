// Writes a generated program as a person would lay it out.

import {
  type Binding,
  type Expression,
  type FunctionItem,
  hasReceiver,
  type Item,
  itemsOf,
  type NodeOf,
  type Program,
  type Statement,
} from '../tree.js';
import { isNumber, type Type } from '../types.js';
import { ExpressionPrinter, type FileState, PREFIX } from './expressions.js';
import { Names, type Viewpoint } from './names.js';

export interface Listing {
  readonly text: string;
  /** The statement that starts on each line, or else the item that it is in. The first line is at 0. */
  readonly owners: readonly (Statement | Item | undefined)[];
}

export function printProgram(program: Program): Listing {
  const lines = new FilePrinter(program).print();
  return { text: lines.map(({ text }) => `${text}\n`).join(''), owners: lines.map(({ owner }) => owner) };
}

/** Numbers each kind of name from 1 in the order of the text, which closes the gaps that reducing leaves. */
export function renumberNames(text: string): string {
  const seen: string[] = [];
  return text.replace(/\b(fn|[vgmCEKLNTU])\d+\b/g, (name, prefix: string) => {
    if (!seen.includes(name)) seen.push(name);
    return `${prefix}${seen.filter((each) => each.startsWith(prefix)).indexOf(name) + 1}`;
  });
}

interface Line {
  readonly text: string;
  readonly owner?: Statement | Item;
}

const PRINTF_FORMATS: Readonly<Record<string, string | undefined>> = {
  u64: '%lu',
  i64: '%ld',
  u32: '%u',
  f32: '%.9g',
  f64: '%.17g',
};

class FilePrinter {
  private readonly lines: Line[] = [];
  private readonly file: FileState;
  private readonly locals: string[] = [];
  private readonly earlier: Item[] = [];
  /** The namespaces that are open. */
  private space: readonly string[] = [];
  private scope: readonly string[] = [];
  private depth = 0;
  private current: Item | undefined;

  constructor(private readonly program: Program) {
    const methods = itemsOf(program, 'define function').filter(hasReceiver);
    const { usesAdditions } = program;
    this.file = {
      names: new Names(program),
      usesAdditions,
      methods: new Set(methods.map(({ id }) => id)),
      preamble: new Set(),
    };
  }

  private get viewpoint(): Viewpoint {
    return { scope: this.scope, locals: this.locals, earlier: this.earlier };
  }

  private get expressions(): ExpressionPrinter {
    return new ExpressionPrinter(this.file, this.viewpoint);
  }

  print(): Line[] {
    for (const item of this.program.items) {
      this.item((this.current = item));
      this.earlier.push(item);
    }
    for (const item of itemsOf(this.program, 'define function')) {
      if (item.style === undefined) continue;
      // With no declaration for a path to find, it must be defined inside its namespace.
      this.enter(item.style === 'defined last' && !item.method ? item.space : []);
      this.definition((this.current = item));
    }
    this.enter([]);
    return [...Array.from(this.file.preamble, (text) => ({ text })), ...this.lines];
  }

  private add(text: string, statement?: Statement): void {
    this.lines.push({ text: '    '.repeat(this.depth) + text, owner: statement ?? this.current });
  }

  private enter(space: readonly string[]): void {
    while (!this.space.every((name, index) => space[index] === name)) {
      this.space = this.space.slice(0, -1);
      this.depth--;
      this.add('};');
    }
    for (const name of space.slice(this.space.length)) {
      this.add(`namespace ${name} {`);
      this.depth++;
    }
    this.space = this.scope = space;
  }

  private item(item: Item): void {
    const isPutOff = item.kind === 'define function' && item.style !== undefined;
    if (isPutOff && (item.method || item.style === 'defined last')) return;
    this.enter(item.space);
    const { expressions } = this;
    switch (item.kind) {
      case 'define class':
        return this.class(item);
      case 'define enum': {
        const constants = item.constants.map(({ id, value }) => `${id} = ${expressions.print(value, 'wanted')}; `);
        return this.add(`enum ${item.type.base.name} ${item.id} { ${constants.join('')}};`);
      }
      case 'define typedef':
        return this.add(`typedef ${expressions.type(item.type)} ${item.id};`);
      case 'define global': {
        const { type, id, value } = item;
        // jcc's grammar has no operator here, but inside parentheses.
        const start = value && expressions.print(value, 'wanted', this.file.usesAdditions ? 0 : PREFIX);
        return this.add(`${expressions.type(type)} ${id}${start ? ` = ${start}` : ''};`);
      }
      case 'define function':
        return isPutOff ? this.add(`${this.signature(item, this.nameOf(item).slice(-1))};`) : this.definition(item);
      case 'using':
        return this.add(`using namespace ${item.namespace.join('::')}${item.style ? ` as ${item.id}` : ''};`);
    }
  }

  private class({ id, members, style }: NodeOf<'define class'>): void {
    const access = style === 'public' ? 'public ' : '';
    const methods = itemsOf(this.program, 'define function').filter(({ method }) => method?.owner === id);
    const parts = [
      ...members.map((member) => access + this.binding(member)),
      ...methods.map(
        (item) => (hasReceiver(item) ? '' : 'static ') + access + this.signature(item, this.nameOf(item).slice(-1)),
      ),
    ];
    if (style === 'declared first') this.add(`class ${id};`);
    if (parts.length <= 3) return this.add(`class ${id} { ${parts.map((part) => `${part}; `).join('')}};`);
    this.add(`class ${id} {`);
    for (const part of parts) this.add(`    ${part};`);
    this.add('};');
  }

  private nameOf({ id }: FunctionItem): readonly string[] {
    return this.file.names.pathOf(id);
  }

  private binding({ id, type }: Binding): string {
    return `${this.expressions.type(type)} ${id}`;
  }

  private signature({ isUnsafe, returns, method, parameters }: FunctionItem, path: readonly string[]): string {
    const result = method?.role === 'destructor' ? '' : `${this.expressions.type(returns)} `;
    const list = parameters.map((parameter) => this.binding(parameter)).join(', ');
    return `${isUnsafe ? 'unsafe ' : ''}${result}${path.join('::')}(${list})`;
  }

  private definition(item: FunctionItem): void {
    const path = this.nameOf(item);
    const head = this.signature(item, path.slice(this.space.length));
    this.scope = path.slice(0, -1);
    this.locals.push(...item.parameters.map(({ id }) => id));
    this.block(head, item.body);
    this.locals.length = 0;
  }

  /** With `continues`, the head follows the last closing brace. */
  private block(head: string, body: readonly Statement[], statement?: Statement, continues = false): void {
    const before = continues ? this.lines.pop() : undefined;
    this.add(`${before?.text.trim() ?? ''} ${head} {`.trimStart(), statement);
    const [outer, start] = [this.locals.length, this.lines.length];
    this.depth++;
    for (const each of body) this.statement(each);
    this.depth--;
    this.locals.length = outer;
    if (this.lines.length > start) return this.add('}');
    this.lines[start - 1] = { text: `${this.lines[start - 1].text} }`, owner: statement ?? this.current };
  }

  private statement(statement: Statement): void {
    const print = (value: Expression | undefined): string => (value ? this.expressions.print(value, 'alone') : '');
    switch (statement.kind) {
      case 'block':
        return this.block(statement.isUnsafe ? 'unsafe' : '', statement.body, statement);
      case 'if':
        return this.if(statement, false);
      case 'while':
        return this.block(`while (${print(statement.condition)})`, statement.body, statement);
      case 'for': {
        const outer = this.locals.length;
        const clauses = [
          statement.start ? this.simple(statement.start) : '',
          print(statement.condition),
          print(statement.step),
        ];
        this.block(`for (${clauses.join('; ')})`, statement.body, statement);
        this.locals.length = outer;
        return;
      }
      case 'switch':
        this.add(`switch (${print(statement.value)}) {`, statement);
        for (const { value, body } of statement.cases)
          this.block(value ? `case ${this.expressions.print(value, 'wanted')}:` : 'default:', body, statement);
        return this.add('}');
      case 'label':
        return this.add(`label ${statement.id}:`, statement);
      default:
        if (statement.kind !== 'print' || statement.style !== 'in #if')
          return this.add(`${this.simple(statement)};`, statement);
        this.file.preamble.add('#define LEVEL 2');
        this.lines.push({ text: '#if defined(LEVEL) && LEVEL * 2 > 3' });
        this.add(`${this.simple(statement)};`, statement);
        this.lines.push({ text: '#else' }, { text: '#error this is left out' }, { text: '#endif' });
    }
  }

  private if(statement: NodeOf<'if'>, isChained: boolean): void {
    const { condition, body, otherwise, style } = statement;
    const head = `${isChained ? 'else ' : ''}if (${this.expressions.print(condition, 'alone')})`;
    this.block(head, body, statement, isChained);
    if (style && otherwise?.length === 1 && otherwise[0].kind === 'if') this.if(otherwise[0], true);
    else if (otherwise) this.block('else', otherwise, statement, true);
  }

  /** A statement that holds no other, without its semicolon. */
  private simple(statement: Statement): string {
    const { expressions } = this;
    switch (statement.kind) {
      case 'declare': {
        this.locals.push(statement.id);
        return `${this.declaredType(statement)} ${statement.id}${this.initializer(statement.value)}`;
      }
      case 'evaluate':
        return expressions.print(statement.value, 'alone');
      case 'print':
        return this.printCall(statement);
      case 'goto':
        return `goto ${statement.id}`;
      case 'return':
        return statement.value ? `return ${expressions.print(statement.value, 'wanted')}` : 'return';
      default:
        return statement.kind;
    }
  }

  private initializer(value: Expression | undefined): string {
    return value ? ` = ${this.expressions.print(value, 'wanted')}` : '';
  }

  private declaredType({ type, value, style }: NodeOf<'declare'>): string {
    const { expressions } = this;
    if (style === 'typeof' && value && isNumber(type)) return `typeof(${expressions.print(value, 'alone')})`;
    if (style === 'const' || style === 'volatile') return `${style} ${expressions.type(type)}`;
    const typedefs = style === 'typedef' ? itemsOf({ items: this.earlier }, 'define typedef') : [];
    const typedef = typedefs.find((item) => item.type.name === type.name);
    return typedef ? this.file.names.spell(typedef.id, this.viewpoint) : expressions.type(type);
  }

  private printCall({ value, style }: NodeOf<'print'>): string {
    const { type } = value;
    const { preamble, usesAdditions } = this.file;
    preamble.add(usesAdditions ? '#include <libc.gh>' : declarationOfPrinter(type));
    if (style !== 'printf' || !isNumber(type)) return `${printerOf(type)}(${this.expressions.print(value, 'wanted')})`;
    return `printf("${PRINTF_FORMATS[type.name] ?? '%d'}\\n", ${this.expressions.print(value, 'alone')})`;
  }
}

function printerOf(type: Type): string {
  if (!isNumber(type)) return 'puts';
  return type.name === 'u32' ? 'print_value' : `print_${type.name}`;
}

function declarationOfPrinter(type: Type): string {
  return isNumber(type) ? `void ${printerOf(type)}(${type.name} value);` : 'i32 puts(u8* text);';
}
