// Builds a module from a few lines of a C-like language, so that a test's program can be read at a glance.
//
// Operations keep the snippet's line numbers. A whole number without a suffix takes the type that its context wants,
// `(T) x` widens a number or casts a pointer, and `p[i]` works on pointers too. The C library is declared on first use.

import { build } from '../../src/index.js';

const LIBRARY = `
  u8* malloc(u64); u8* calloc(u64, u64); u8* realloc(u8*, u64); void free(u8*);
  u8* memcpy(u8*, u8*, u64); u8* memmove(u8*, u8*, u64); u8* memset(u8*, i32, u64); i32 memcmp(u8*, u8*, u64);
  u64 strlen(u8*); i32 strcmp(u8*, u8*); u8* strcpy(u8*, u8*); i32 atoi(u8*);
  i64 read(i32, u8*, u64); i64 write(i32, u8*, u64); i32 getchar(); i32 putchar(i32); i32 puts(u8*);
  void exit(i32); void abort(); f64 sqrt(f64);
  void print_u32(u32); void print_u64(u64); void print_i32(i32); void print_i64(i64); void print_f64(f64);`;

// prettier-ignore
const BINARY_LEVELS = [
  { '|': 'bitwise-or' }, { '^': 'bitwise-xor' }, { '&': 'bitwise-and' },
  { '==': 'compare-equal', '!=': 'compare-not-equal' },
  { '<': 'compare-less', '>': 'compare-greater', '<=': 'compare-less-equal', '>=': 'compare-greater-equal' },
  { '<<': 'bitwise-shift-left', '>>': 'bitwise-shift-right' },
  { '+': 'add', '-': 'subtract' }, { '*': 'multiply', '/': 'divide', '%': 'modulo' },
];
const BINARY = Object.assign({}, ...BINARY_LEVELS);
const TOKEN = /\/\/.*|"(?:[^"\\]|\\.)*"|\d[\w.]*|\w+|->|<<|>>|[-+*^=!<>]=|\S/g;

export function snippet(source, file = 'snippet') {
  const used = LIBRARY.split(';').filter((line) => {
    const name = /(\w+)\(/.exec(line)?.[1];
    return (
      name &&
      source.includes(`${name}(`) &&
      !new RegExp(`^\\s*\\w+\\** ${name}\\(.*\\)(?:;| \\{)`, 'm').test(source.replace(/return /g, '+'))
    );
  });
  const tokens = `${used.map((line) => `${line.trim()};`).join(' ')} ${source}`
    .split('\n')
    .flatMap((text, index) => (text.match(TOKEN) ?? []).map((token) => ({ token, line: index + 1 })))
    .filter(({ token }) => !token.startsWith('//'));
  return build(file, (module) => new Reader(tokens, module).readModule());
}

class Reader {
  at = 0;
  types = new Set('i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 bool void'.split(' '));
  variables = new Map();

  constructor(tokens, module) {
    Object.assign(this, { tokens, module });
  }

  peek = (ahead = 0) => this.tokens[this.at + ahead]?.token;
  next = () => this.tokens[this.at++].token;
  accept = (token) => this.peek() === token && ++this.at > 0;

  expect(token) {
    if (!this.accept(token))
      throw new Error(`line ${this.tokens[this.at]?.line}: expected ${token}, found ${this.peek()}`);
  }

  list(close, read) {
    const items = [];
    while (!this.accept(close)) if (!this.accept(',') && !this.accept(';')) items.push(read(items.length));
    return items;
  }

  type() {
    let type = this.next();
    for (;;) {
      if (this.accept('*')) type += '*';
      else if (this.accept('[')) type += `[${this.list(']', this.next)}]`;
      else if (this.peek() !== '(' || this.peek(1) !== '*' || this.peek(2) !== ')') return type;
      else if ((this.at += 4)) type += `(*)(${this.list(')', () => this.type())})`;
    }
  }

  typed = () => [this.type(), /^\w/.test(this.peek()) ? this.next() : ''].reverse();

  readModule() {
    while (this.peek()) {
      if (this.accept(';')) continue;
      if (this.accept('class')) {
        const name = this.next();
        this.types.add(name);
        this.expect('{');
        this.module.class(name, this.list('}', this.typed));
        continue;
      }
      const [name, type] = this.typed();
      if (this.accept('(')) this.readFunction(name, type, this.list(')', this.typed));
      else this.module.global(name, type);
    }
  }

  readFunction(name, returns, parameters) {
    const types = parameters.map(([, type]) => type);
    if (this.peek() === ';') return this.module.declare(name, returns, types);
    this.module.function(name, returns, parameters, (code, ...variables) => {
      Object.assign(this, {
        code,
        returns,
        variables: new Map(parameters.map(([each], index) => [each, variables[index]])),
      });
      this.body();
    });
  }

  body = () => {
    if (!this.accept('{')) return this.statement();
    this.list('}', () => this.statement());
    this.code.at(this.tokens[this.at - 1].line);
  };

  statement() {
    const { code } = this;
    code.at(this.tokens[this.at].line);
    if (this.peek() === '{') return code.scope(this.body);
    if (this.accept('while')) return code.while(() => this.primary(), this.body);
    if (this.accept('if')) return code.if(this.primary(), this.body, () => this.accept('else') && this.body());
    if (this.accept('return')) code.return(this.peek() === ';' ? undefined : this.as(this.returns, this.expression()));
    else if (this.accept('break')) code.break();
    else if (this.accept('goto')) code.goto(this.next());
    else if (this.peek(1) === ':') return [code.label(this.next()), this.next()];
    else if (this.types.has(this.peek())) {
      const [name, type] = this.typed();
      this.variables.set(
        name,
        code.variable(name, type, this.accept('=') ? this.as(type, this.expression()) : undefined),
      );
    } else this.expression();
    this.expect(';');
  }

  /** Gives a bare number its type, and casts one pointer to another. */
  as(type, value) {
    const { code } = this;
    if (typeof value === 'bigint' || value === null)
      return code.literal(type, type[0] === 'f' && value !== null ? Number(value) : value);
    if (value.type === type || !type.endsWith('*')) return value;
    const reference = code.addressOf(code.dereference(value), 'reference');
    return code.scope(() => code.store(code.load(code.variable('cast', type)), reference));
  }

  apply(operator, a, b) {
    const type = a?.type ?? b?.type ?? 'u32';
    const isMove = type.endsWith('*') && !operator.startsWith('compare');
    return this.code.apply(operator, this.as(type, a), b?.type ? b : this.as(isMove ? 'i64' : type, b));
  }

  expression() {
    const left = this.binary(0);
    if (!/^[-+*^]?=$/.test(this.peek())) return left;
    const operator = BINARY[this.next().slice(0, -1)];
    const right = this.expression();
    return this.code.store(left, operator ? this.apply(operator, left, right) : this.as(left.type, right));
  }

  binary(level) {
    if (level === BINARY_LEVELS.length) return this.unary();
    let left = this.binary(level + 1);
    while (Object.hasOwn(BINARY_LEVELS[level], this.peek()))
      left = this.apply(BINARY[this.next()], left, this.binary(level + 1));
    return left;
  }

  unary() {
    const { code } = this;
    if (this.accept('*')) return code.dereference(this.unary());
    if (this.accept('&')) return code.addressOf(this.unary(), 'pointer');
    if (this.accept('-')) return ((value) => (value.type ? code.apply('negate', value) : -value))(this.unary());
    if (this.peek() === '(' && this.types.has(this.peek(1))) {
      const [type] = this.next() && this.list(')', () => this.type());
      const value = this.unary();
      return value?.type && !type.endsWith('*') ? code.widen(value, type) : this.as(type, value);
    }
    for (let value = this.primary(); ;) {
      if (this.accept('.')) value = code.dot(value, this.next());
      else if (this.accept('->')) value = code.dot(code.dereference(value), this.next());
      else if (this.accept('(')) value = this.call(value);
      else if (!this.accept('[')) return value;
      else {
        const [index] = this.list(']', () => this.expression());
        value = value.type.endsWith('*')
          ? code.dereference(this.apply('add', value, index))
          : code.index(value, this.as(index.type ?? 'u32', index));
      }
    }
  }

  call(callee) {
    const types = /\(\*\)\((.*)\)$/.exec(callee.type)[1].split(/,(?![^(]*\))/);
    return this.code.call(callee, ...this.list(')', (index) => this.as(types[index], this.expression())));
  }

  primary() {
    const { code } = this;
    const token = this.next();
    if (token === '(') return this.list(')', () => this.expression())[0];
    if (token === 'null') return null;
    if (token === 'true' || token === 'false') return code.literal('bool', token === 'true');
    if (token.startsWith('"')) return code.string(JSON.parse(token));
    if (!/^\d/.test(token))
      return this.variables.has(token) ? code.load(this.variables.get(token)) : code.symbol(token);
    const [, digits, type] = /^(.*?)([iu]\d+|(?<=\.\d+)f32)?$/.exec(token);
    if (digits.includes('.')) return code.literal(type ?? 'f64', Number(digits));
    return type ? code.literal(type, BigInt(digits)) : BigInt(digits);
  }
}
