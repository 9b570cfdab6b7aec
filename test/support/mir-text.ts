// Writes MIR text for tests whose programs are too long or too regular to spell out.

/** The body starts in BB0. */
function fn(name, returns, parameters, body) {
  const heading = Object.entries(parameters).map(([parameter, type]) => `arg ${parameter} : ${type}`);
  return [name, `return-value : ${returns}`, ...heading, '{', 'BB0:', ...body, '}'].join('\n');
}

const LIBRARY = {
  print_u64: 'void(*)(u64)',
  print_i64: 'void(*)(i64)',
  print_f64: 'void(*)(f64)',
  puts: 'i32(*)(u8*)',
  malloc: 'u8*(*)(u64)',
  free: 'void(*)(u8*)',
};

/** It declares a few library functions, and any other symbols that are given. */
export function moduleOf(functions, symbols = {}, types = []) {
  const table = Object.entries({ ...LIBRARY, ...symbols }).map(([name, type]) =>
    type.startsWith('global') ? `${name} : ${type}` : `${name} : static function ${type}`,
  );
  return ['Types:', ...types, 'Symbol Table:', ...table, 'Function Definitions', ...functions, ''].join('\n');
}

/** Collects operations and numbers their temporaries. */
class Body {
  lines = [];
  count = 0;

  /** Gives the name of the result. */
  op(opcode, ...operands) {
    this.lines.push(`_${this.count} = ${opcode} ( ${operands.join(' ')} )`);
    return `_${this.count++}`;
  }

  /** An operation without a result. */
  do(opcode, ...operands) {
    this.lines.push(opcode === 'return-void' ? opcode : `${opcode} ( ${operands.join(' ')} )`);
  }

  block(number) {
    this.lines.push(`BB${number}:`);
  }

  int(value, type = 'u64') {
    return this.op('literal-int', `${value}${type}`);
  }

  string(text) {
    return this.op('literal-string', `"${text}"`);
  }

  get(variable) {
    return this.op('load', variable);
  }

  set(variable, value) {
    return this.op('store', this.get(variable), value);
  }

  declare(variable, type, value) {
    this.do('declare', variable, type);
    if (value) this.set(variable, value);
  }

  call(name, ...args) {
    return this.op('function-call', this.op('symbol', name), ...args);
  }
}

/** A function whose operations `write` makes. One that returns `void` needs no last `return-void`. */
export function define(name, returns, parameters, write) {
  const body = new Body();
  write(body);
  if (returns === 'void' && !/^(return|jump)/.test(body.lines.at(-1) ?? '')) body.do('return-void');
  return fn(name, returns, parameters, body.lines);
}

export const main = (write) => define('main', 'void', {}, write);

export const range = (count) => Array.from({ length: count }, (_, index) => index);
