// Rebuilds the Gyoji expression behind an operation, since a dump from jcc has no source to show.

import type { Location } from '../host/outcome.js';
import { decodeText } from '../mir/bytes.js';
import { RECEIVER } from '../mir/module.js';
import type { Opcode } from '../mir/opcodes.js';
import { brief } from '../mir/wording.js';
import type { TypedOperation, VerifiedModule } from '../verify/verified.js';

/** Temporaries can be shared, so a whole expression may be exponentially long. */
const MOST_PARTS = 60;

const [ASSIGNMENT, UNARY, POSTFIX] = [0, 11, 12];

// prettier-ignore
const BINARY: Partial<Record<Opcode, readonly [symbol: string, precedence: number]>> = {
  'logical-or': ['||', 1], 'logical-and': ['&&', 2],
  'bitwise-or': ['|', 3], 'bitwise-xor': ['^', 4], 'bitwise-and': ['&', 5],
  'compare-equal': ['==', 6], 'compare-not-equal': ['!=', 6],
  'compare-less': ['<', 7], 'compare-greater': ['>', 7], 'compare-less-equal': ['<=', 7], 'compare-greater-equal': ['>=', 7],
  'bitwise-shift-left': ['<<', 8], 'bitwise-shift-right': ['>>', 8],
  'add': ['+', 9], 'subtract': ['-', 9], 'multiply': ['*', 10], 'divide': ['/', 10], 'modulo': ['%', 10],
};

// prettier-ignore
const PREFIX: Partial<Record<Opcode, string>> = {
  'negate': '-', 'bitwise-not': '~', 'logical-not': '!', 'dereference': '*', 'addressof': '&',
};

type Text = readonly [text: string, precedence: number];

/** Gives nothing where the operation has no operands, and so says it all by itself. */
export function expressionAt(at: Location, modules: readonly VerifiedModule[]): string | undefined {
  const operation = modules
    .filter(({ source }) => source.file === at.file)
    .flatMap(({ functions }) => functions.find(({ source }) => source.name === at.function)?.blocks ?? [])
    .find(({ source }) => source.label === at.block)
    ?.operations.find(({ source }) => source.line === at.line && source.column === at.column);
  if (operation === undefined || operation.operands.length === 0 || 'targets' in operation.source) return undefined;
  return brief(new Rebuilder().part(operation, ASSIGNMENT), 200);
}

class Rebuilder {
  private partsLeft = MOST_PARTS;

  /** In parentheses if it binds less tightly than its place needs. */
  part(operation: TypedOperation, needed: number): string {
    if (this.partsLeft-- <= 0) return '…';
    const [text, precedence] = this.textOf(operation);
    return precedence < needed ? `(${text})` : text;
  }

  private textOf(operation: TypedOperation): Text {
    const { source, operands, type, constant } = operation;
    const [a, b] = operands;
    const [binary, prefix] = [BINARY[source.opcode], PREFIX[source.opcode]];
    if (binary) return [`${this.part(a, binary[1])} ${binary[0]} ${this.part(b, binary[1] + 1)}`, binary[1]];
    if (prefix) return [prefix + this.part(a, UNARY), UNARY];
    switch (source.opcode) {
      case 'load':
      case 'symbol':
        return [source.name, POSTFIX];
      case 'dot':
        return [this.objectOf(a) + source.name, POSTFIX];
      case 'array-index':
        return [`${this.part(a, POSTFIX)}[${this.part(b, ASSIGNMENT)}]`, POSTFIX];
      case 'store':
        return [`${this.part(a, UNARY)} = ${this.part(b, ASSIGNMENT)}`, ASSIGNMENT];
      case 'function-call':
      case 'destructor':
        return [`${this.part(a, POSTFIX)}(${this.list(operands.slice(1)).join(', ')})`, POSTFIX];
      case 'anonymous-structure': {
        const fields = this.list(operands).map((value, index) => `.${source.fields[index]} = ${value};`);
        return [`{ ${fields.join(' ')} }`, POSTFIX];
      }
      case 'widen-signed':
      case 'widen-unsigned':
      case 'widen-float':
        return this.partsLeft-- > 0 ? this.textOf(a) : ['…', POSTFIX];
      case 'convert':
        return [`cast(${type.name}, ${this.part(a, ASSIGNMENT)})`, POSTFIX];
      case 'return':
        return [`return ${this.part(a, ASSIGNMENT)}`, ASSIGNMENT];
      case 'sizeof':
        return [`sizeof(${source.type ?? ''})`, POSTFIX];
      case 'literal-string':
        return [JSON.stringify(brief(decodeText(source.value), 24)), POSTFIX];
      case 'literal-char':
        return [`'${JSON.stringify(String.fromCharCode(source.value)).slice(1, -1).replace('\\u00', '\\x')}'`, POSTFIX];
      default:
        return [String(constant ?? 'null'), POSTFIX];
    }
  }

  private list(operands: readonly TypedOperation[]): string[] {
    return operands.slice(0, MOST_PARTS).map((operand) => this.part(operand, ASSIGNMENT));
  }

  /** What stands before a member's name: `p->`, `r.`, `x.`, or nothing inside a method. */
  private objectOf(object: TypedOperation): string {
    const named = object.source.opcode === 'dereference' ? object.operands[0] : object;
    if (named.source.opcode === 'load' && named.source.name === RECEIVER) return '';
    return this.part(named, POSTFIX) + (named.type.kind === 'pointer' ? '->' : '.');
  }
}
