// Reads one operation, from its opcode to its closing parenthesis.

import type { ByteString } from './bytes.js';
import type { Position } from './finding.js';
import { FLOAT_PATTERN } from './float-literal.js';
import { LIMITS } from './limits.js';
import type { Operation, OperationOfShape, Temporary, TypeName } from './module.js';
import { hasResult, type Opcode, OPCODE_BY_SPELLING, OPCODES, type Shape } from './opcodes.js';
import type { Scanner } from './scanner.js';
import { readTypeName } from './type-syntax.js';
import { brief, didYouMean } from './wording.js';

export const INTEGER_PATTERN = /[-+]?(?:0x[\da-f]+|\d+)/iy;

const NONE: readonly Temporary[] = Object.freeze([]);

export function readOperation(scanner: Scanner, result: Temporary | undefined, at: Position): Operation {
  const opcode = readOpcode(scanner);
  if (result !== undefined && !hasResult(opcode)) {
    scanner.fail(`${opcode} has no result, so it can't be assigned to ${result}`, 'syntax', at.column);
  }
  const { shape, operands } = OPCODES[opcode];
  const head = { opcode, result, line: at.line, column: at.column, operands: NONE };
  if (shape === 'plain' && operands === 0 && scanner.peek() !== '(') return head as Operation;
  scanner.expect('(');
  const operation = Object.assign(head, READERS[shape](scanner, opcode));
  if (!scanner.accept(')')) {
    if (scanner.sees(/,?[ \t]*_\d+[ \t,)]/y)) scanner.fail(`${opcode} has too many operands`, 'argument-count');
    scanner.expected(shape === 'plain' ? "a temporary or ')'" : "')'");
  }
  // The table pairs each opcode with the reader of its shape, which the type checker can't follow.
  return operation as Operation;
}

export function integerValue(digits: string): bigint {
  return digits.startsWith('-') ? -BigInt(digits.slice(1)) : BigInt(digits.replace('+', ''));
}

function readOpcode(scanner: Scanner): Opcode {
  scanner.peek();
  const { column } = scanner;
  const word = scanner.word();
  if (word === '') scanner.expected('an operation');
  const opcode = OPCODE_BY_SPELLING.get(word);
  if (opcode !== undefined) return opcode;
  const hint = didYouMean(word, OPCODE_BY_SPELLING.keys());
  return scanner.fail(`'${brief(word, 40)}' is not an operation${hint}`, 'syntax', column);
}

type Fields<S extends Shape> = Omit<OperationOfShape<S>, keyof Position | 'opcode' | 'operands'> & {
  readonly operands?: readonly Temporary[];
};

const READERS: { [S in Shape]: (scanner: Scanner, opcode: Opcode) => Fields<S> } = {
  plain: (scanner) => ({ operands: readNumbered(scanner, '_') }),
  integer: (scanner) => ({
    value: integerValue(readNumber(scanner, INTEGER_PATTERN, 'an integer')),
    type: readOptionalType(scanner),
  }),
  float: (scanner) => ({ digits: readNumber(scanner, FLOAT_PATTERN, 'a number'), type: readOptionalType(scanner) }),
  character: (scanner) => ({ value: readCharacter(scanner).charCodeAt(0) }),
  boolean: (scanner) => ({ value: (scanner.match(/true|false/y) ?? scanner.expected('true or false'))[0] === 'true' }),
  string: (scanner) => ({ value: readString(scanner) }),
  type: (scanner) => ({ operands: readNumbered(scanner, '_'), type: readOptionalType(scanner) }),
  variable: (scanner, opcode) => ({ name: readName(scanner, opcode, 'variable'), type: readOptionalType(scanner) }),
  symbol: (scanner, opcode) => ({ name: readName(scanner, opcode, 'symbol'), operands: readNumbered(scanner, '_') }),
  member: (scanner, opcode) => ({ operands: [readTemporary(scanner)], name: readName(scanner, opcode, 'member') }),
  fields: readFields,
  blocks: (scanner) => ({ operands: readNumbered(scanner, '_'), targets: readNumbered(scanner, 'BB') }),
};

function readTemporary(scanner: Scanner): Temporary {
  const temporary = scanner.numbered('_') ?? scanner.expected('a temporary');
  scanner.accept(',');
  return temporary;
}

function readNumbered(scanner: Scanner, prefix: '_' | 'BB'): readonly string[] {
  const list: string[] = [];
  for (let next = scanner.numbered(prefix); next !== undefined; next = scanner.numbered(prefix)) {
    list.push(next);
    scanner.accept(',');
  }
  // An array that grew by `push` keeps room for 17 elements; a copy has none to spare.
  return list.length === 0 ? NONE : list.slice();
}

function readName(scanner: Scanner, opcode: Opcode, what: string): string {
  if (scanner.peek() === ')') scanner.fail(`${opcode} needs the name of a ${what}`, 'argument-count');
  const name = scanner.name(`the name of a ${what}`);
  scanner.accept(',');
  return name;
}

function readOptionalType(scanner: Scanner): TypeName | undefined {
  return scanner.peek() === ')' || scanner.atLineEnd() ? undefined : readTypeName(scanner);
}

function readNumber(scanner: Scanner, pattern: RegExp, what: string): string {
  const [digits] = scanner.match(pattern) ?? scanner.expected(what);
  if (digits.length > LIMITS.numberLength) {
    scanner.fail(`a number has at most ${LIMITS.numberLength} characters`, 'limit-exceeded');
  }
  if (scanner.sees(/[-+.\d]|e[-+\d]/y)) scanner.fail(`this is not ${what}`);
  scanner.accept(',');
  return digits;
}

function readCharacter(scanner: Scanner): ByteString {
  const { text, offset } = scanner;
  // jcc writes the byte raw between two spaces, whatever it is.
  if (text[offset] === ' ' && text[offset + 1] !== '\n' && text.startsWith(' )', offset + 2)) {
    scanner.offset += 3;
    return text[offset + 1];
  }
  // An editor may have changed the spaces and the line end around a raw line break.
  if (scanner.match(/\n(?=[ \t]*\))/y)) return '\n';
  const { column } = scanner;
  const bytes = scanner.peek() === "'" ? scanner.quoted("'") : scanner.match(/[^\n)]/y)?.[0];
  if (bytes === undefined) scanner.expected('a character');
  if (bytes.length === 0) scanner.fail('expected a character between the quotes', 'syntax', column);
  if (bytes.length > 1) scanner.fail('a character literal holds exactly one byte', 'literal-range', column);
  return bytes;
}

function readString(scanner: Scanner): ByteString {
  const opensLikeJcc = scanner.text.startsWith(' "', scanner.offset);
  const bytes = scanner.quoted('"');
  const closesLikeJcc = scanner.text.startsWith(' ")', scanner.offset - 2);
  return opensLikeJcc && closesLikeJcc ? bytes.slice(0, -1) : bytes;
}

function readFields(scanner: Scanner): Fields<'fields'> {
  const fields: string[] = [];
  const operands: Temporary[] = [];
  while (scanner.peek() !== ')') {
    fields.push(scanner.name("a field's name or ')'"));
    scanner.expect(':');
    operands.push(readTemporary(scanner));
  }
  return { fields, operands };
}
