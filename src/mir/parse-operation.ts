// Reads one operation, from its opcode to its closing parenthesis.

import type { ByteString } from './bytes.js';
import { FLOAT_PATTERN } from './float-literal.js';
import { LIMITS } from './limits.js';
import type { Operation, OperationOfShape, Temporary, TypeName } from './module.js';
import { hasResult, type Opcode, OPCODE_BY_SPELLING, OPCODES, type Shape } from './opcodes.js';
import type { Scanner } from './scanner.js';
import { readTypeName } from './type-syntax.js';
import { brief } from './wording.js';

export const INTEGER_PATTERN = /[-+]?(?:0x[\da-f]+|\d+)/iy;

const NONE: readonly Temporary[] = Object.freeze([]);

export function readOperation(
  scanner: Scanner,
  result: Temporary | undefined,
  line: number,
  column: number,
): Operation {
  const opcode = readOpcode(scanner);
  const { shape, operands: count } = OPCODES[opcode];
  if (result !== undefined && !hasResult(opcode)) {
    scanner.fail(`${opcode} has no result, so it can't be assigned to ${brief(result)}`, 'syntax', column);
  }
  // The table pairs each opcode with its shape, which the type checker can't follow.
  if (shape === 'plain' && count === 0 && scanner.peek() !== '(') {
    return { opcode, result, line, column, operands: NONE } as Operation;
  }
  scanner.expect('(');
  const operation = readContents(scanner, opcode, result, line, column) as Operation;
  if (scanner.accept(')')) return operation;
  if (scanner.sees(/,?[ \t]*_\d+[ \t,)]/y)) scanner.fail(`${opcode} has too many operands`, 'argument-count');
  return scanner.expected(shape === 'plain' ? "a temporary or ')'" : "')'");
}

type Contents<S extends Shape> = Omit<OperationOfShape<S>, 'opcode'> & { readonly opcode: Opcode };

/**
 * Reads what stands between the parentheses. Each case makes its whole object in one literal: with a spread, V8 would
 * keep the later properties in a second allocation, for each of a million operations.
 */
function readContents(
  scanner: Scanner,
  opcode: Opcode,
  result: Temporary | undefined,
  line: number,
  column: number,
): { [S in Shape]: Contents<S> }[Shape] {
  switch (OPCODES[opcode].shape) {
    case 'plain':
      return { opcode, result, line, column, operands: readNumbered(scanner, '_') };
    case 'integer': {
      const value = integerValue(readNumber(scanner, INTEGER_PATTERN, 'an integer'));
      return { opcode, result, line, column, operands: NONE, value, type: readOptionalType(scanner) };
    }
    case 'float': {
      const digits = readNumber(scanner, FLOAT_PATTERN, 'a number');
      return { opcode, result, line, column, operands: NONE, digits, type: readOptionalType(scanner) };
    }
    case 'character':
      return { opcode, result, line, column, operands: NONE, value: readCharacter(scanner).charCodeAt(0) };
    case 'boolean':
      return { opcode, result, line, column, operands: NONE, value: readBoolean(scanner) };
    case 'string':
      return { opcode, result, line, column, operands: NONE, value: readString(scanner) };
    case 'type':
      return { opcode, result, line, column, operands: readNumbered(scanner, '_'), type: readOptionalType(scanner) };
    case 'variable': {
      const name = readName(scanner, opcode, 'variable');
      return { opcode, result, line, column, operands: NONE, name, type: readOptionalType(scanner) };
    }
    case 'symbol': {
      const name = readName(scanner, opcode, 'symbol');
      return { opcode, result, line, column, operands: readNumbered(scanner, '_'), name };
    }
    case 'member': {
      const operands = [readTemporary(scanner)];
      return { opcode, result, line, column, operands, name: readName(scanner, opcode, 'member') };
    }
    case 'fields': {
      const { operands, fields } = readFields(scanner);
      return { opcode, result, line, column, operands, fields };
    }
    case 'blocks': {
      const operands = readNumbered(scanner, '_');
      return { opcode, result, line, column, operands, targets: readNumbered(scanner, 'BB') };
    }
  }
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
  const hint = scanner.hints.didYouMean(word, OPCODE_BY_SPELLING.keys());
  return scanner.fail(`'${brief(word, 40)}' is not an operation${hint}`, 'syntax', column);
}

function readTemporary(scanner: Scanner): Temporary {
  return readListed(scanner, '_') ?? scanner.expected('a temporary');
}

function readNumbered(scanner: Scanner, prefix: '_' | 'BB'): readonly string[] {
  // An array that grows by `push` takes room for 17 elements, so the usual lengths are made outright.
  const first = readListed(scanner, prefix);
  if (first === undefined) return NONE;
  const second = readListed(scanner, prefix);
  if (second === undefined) return [first];
  const list = [first, second];
  for (let next = readListed(scanner, prefix); next !== undefined; next = readListed(scanner, prefix)) list.push(next);
  return list;
}

function readListed(scanner: Scanner, prefix: '_' | 'BB'): string | undefined {
  const name = scanner.numbered(prefix);
  if (name !== undefined) scanner.accept(',');
  return name;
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
  const digits = scanner.match(pattern) ?? scanner.expected(what);
  if (digits.length > LIMITS.numberLength) {
    scanner.fail(`a number has at most ${LIMITS.numberLength} characters`, 'limit-exceeded');
  }
  if (/^(?:[-+.]|e[-+\d])/i.test(scanner.text.slice(scanner.offset, scanner.offset + 2))) {
    scanner.fail(`this is not ${what}`);
  }
  scanner.accept(',');
  if (scanner.sees(/[-+]?\d/y)) scanner.fail('a literal takes one number', 'argument-count');
  return digits;
}

function readBoolean(scanner: Scanner): boolean {
  return (scanner.match(/true|false/y) ?? scanner.expected('true or false')) === 'true';
}

function readCharacter(scanner: Scanner): ByteString {
  const { text, offset } = scanner;
  // jcc writes the byte raw between two spaces, whatever it is.
  if (text[offset] === ' ' && text[offset + 1] !== '\n' && text.startsWith(' )', offset + 2)) {
    scanner.offset += 3;
    return text[offset + 1];
  }
  // An editor may have changed the spaces and the line end around a raw line break.
  if (scanner.peek() === '\n' && scanner.lookAhead(() => scanner.findStatement() && scanner.peek() === ')')) {
    scanner.findStatement();
    return '\n';
  }
  const { column } = scanner;
  const bytes = scanner.peek() === "'" ? scanner.quoted("'") : scanner.match(/[\x80-\xff]+|[^\n)]/y);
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

function readFields(scanner: Scanner): { fields: string[]; operands: Temporary[] } {
  const fields: string[] = [];
  const operands: Temporary[] = [];
  while (scanner.peek() !== ')') {
    fields.push(scanner.name("a field's name or ')'"));
    scanner.expect(':');
    operands.push(readTemporary(scanner));
  }
  return { fields, operands };
}
