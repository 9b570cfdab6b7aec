// Writes expressions, with only the parentheses, suffixes and casts that their meaning needs.

import { type BinaryOperator, type Expression, isComparison, type NodeOf } from '../tree.js';
import { type AddressType, isNumber, type NumberType, type Type } from '../types.js';
import { bareLiteralsOf, escape, needsNoSuffix, type Position, spellLiteral } from './literals.js';
import type { Names, Viewpoint } from './names.js';

const LEVELS = [
  '=',
  '?',
  '||',
  '&&',
  '|',
  '^',
  '&',
  '== !=',
  '< <= > >=',
  '<< >>',
  '+ -',
  '* / %',
  'prefix',
  'postfix',
];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));

function levelOf(operator: BinaryOperator | '=' | '?' | 'prefix' | 'postfix'): number {
  return PRECEDENCE.get(operator) ?? 0;
}

export const [PREFIX, POSTFIX] = [levelOf('prefix'), levelOf('postfix')];

/** Text, and the level of its outermost operator. */
type Written = readonly [text: string, level: number];

export interface FileState {
  readonly names: Names;
  readonly usesAdditions: boolean;
  /** The ids of the methods that have a receiver. */
  readonly methods: ReadonlySet<string>;
  /** The lines that must open the file: declarations of library functions, and macros. */
  readonly preamble: Set<string>;
}

export class ExpressionPrinter {
  constructor(
    private readonly file: FileState,
    private readonly viewpoint: Viewpoint,
  ) {}

  print(node: Expression, position: Position, least = 0): string {
    const [text, level] = this.write(node, position);
    return level < least ? `(${text})` : text;
  }

  type(type: Type): string {
    return this.file.names.spellType(type, this.viewpoint);
  }

  private write(node: Expression, given: Position): Written {
    let position = given;
    if (node.kind !== 'convert' && bareLiteralsOf(node))
      position = needsNoSuffix(node, given, this.file.usesAdditions) ? 'bare' : 'suffixed';
    const inherited = position === 'bare' || position === 'suffixed' ? position : 'alone';
    switch (node.kind) {
      case 'literal':
        return this.literal(node, position, given);
      case 'null':
        return [position === 'alone' ? `cast(${this.type(node.type)}, null)` : 'null', PREFIX];
      case 'string': {
        const parts = node.style ? [node.text.slice(0, 1), node.text.slice(1)] : [node.text];
        return [parts.map((part) => `"${escape(part, '"')}"`).join(' '), POSTFIX];
      }
      case 'sizeof':
        return [`sizeof(${this.type(node.measured)})`, PREFIX];
      case 'allocate':
        return this.allocate(node);
      case 'local':
      case 'field':
        return [node.id, POSTFIX];
      case 'global':
      case 'constant':
      case 'function':
        return [this.file.names.spell(node.id, this.viewpoint, node.style), POSTFIX];
      case 'member':
        return [this.select(node.object, node.id, !node.style), POSTFIX];
      case 'index':
        return [`${this.print(node.array, 'alone', POSTFIX)}[${this.print(node.index, 'alone')}]`, POSTFIX];
      case 'address':
        return [`&${this.print(node.operand, 'alone', PREFIX)}`, PREFIX];
      case 'dereference':
        return [`*${this.print(node.operand, 'alone', PREFIX)}`, PREFIX];
      case 'unary': {
        const operand = this.print(node.operand, inherited, PREFIX);
        // A sign would join a literal, or another sign.
        return [node.operator + (/^[-+.\d]/.test(operand) && node.operator !== '~' ? `(${operand})` : operand), PREFIX];
      }
      case 'increment':
        return node.isPrefix
          ? [node.operator + this.print(node.place, 'alone', PREFIX), PREFIX]
          : [this.print(node.place, 'alone', POSTFIX) + node.operator, POSTFIX];
      case 'binary':
        return this.binary(node, position);
      case 'assign': {
        const { operator = '', place, value } = node;
        // A shift's count and a pointer's step have types of their own.
        const ownType = isNumber(place.type) && !isSmallLiteral(value) ? 'suffixed' : 'alone';
        const valuePosition = value.type.name === place.type.name ? 'wanted' : ownType;
        return [`${this.print(place, 'alone', PREFIX)} ${operator}= ${this.print(value, valuePosition)}`, 0];
      }
      case 'conditional': {
        const level = levelOf('?');
        const [then, otherwise] = this.pair(node.then, node.otherwise, position, [0, level]);
        return [`${this.print(node.condition, 'alone', level + 1)} ? ${then} : ${otherwise}`, level];
      }
      case 'cast':
        return this.cast(node);
      case 'convert':
        return this.convert(node, position);
      case 'call':
        return [this.call(node), POSTFIX];
      case 'initializer': {
        const fields = node.fields.map(({ id, value }) => `.${id} = ${this.print(value, 'wanted')}; `);
        return [`{ ${fields.join('')}}`, POSTFIX];
      }
    }
  }

  private literal(node: NodeOf<'literal'>, position: Position, given: Position): Written {
    const { value, type, style } = node;
    const isGivenType = given === 'wanted' || (typeof given === 'object' && given.name === type.name);
    const isWhole = typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 2 ** 24;
    if (style === 'terse' && isWhole && isGivenType && this.file.usesAdditions) return [String(value), POSTFIX];
    const text = spellLiteral(node, position !== 'bare');
    return [text, text.startsWith('-') ? PREFIX : POSTFIX];
  }

  private allocate({ type, count }: NodeOf<'allocate'>): Written {
    const element = (type as AddressType).target as NumberType;
    this.file.preamble.add(`${type.name} calloc(u64 count, u64 size);`);
    return [`calloc(${count}u64, ${element.bits / 8}u64)`, POSTFIX];
  }

  private cast({ type, operand }: NodeOf<'cast' | 'convert'>): Written {
    return [`cast(${this.type(type)}, ${this.print(operand, 'alone')})`, PREFIX];
  }

  /** It is silent only where the language converts by itself. */
  private convert(node: NodeOf<'convert'>, position: Position): Written {
    const { operand } = node;
    if (operand.kind === 'convert' || operand.kind === 'null') return this.cast(node);
    if (position === 'wanted') return this.write(operand, operand.kind === 'literal' ? 'alone' : 'suffixed');
    return typeof position === 'object' && position.name === node.type.name
      ? this.write(operand, position)
      : this.cast(node);
  }

  private select(object: Expression, name: string, mayAbbreviate: boolean): string {
    if (object.kind !== 'dereference' || !mayAbbreviate) return `${this.print(object, 'alone', POSTFIX)}.${name}`;
    const { operand } = object;
    return `${this.print(operand, 'alone', POSTFIX)}${operand.type.family === 'pointer' ? '->' : '.'}${name}`;
  }

  private binary({ operator, left, right, style }: NodeOf<'binary'>, position: Position): Written {
    const level = levelOf(operator);
    const areBothPlain = [left, right].every((each) => needsNoSuffix(each, 'alone', this.file.usesAdditions));
    const isBareTest = isComparison(operator) && areBothPlain;
    const areUnrelated = left.type.name !== right.type.name || operator === '<<' || operator === '>>';
    const [a, b] = this.pair(left, right, isBareTest ? 'bare' : position, [level, level + 1], areUnrelated);
    if (style === 'macro' && !/[{}]/.test(a + b)) {
      this.file.preamble.add('#define APPLY(a, operator, b) ((a) operator (b))');
      return [`APPLY(${a}, ${operator}, ${b})`, POSTFIX];
    }
    const isUnspaced = style === 'unspaced' && left.kind === 'local' && /^\w/.test(b);
    return [[a, operator, b].join(isUnspaced ? '' : ' '), level];
  }

  /** Two operands or arms, each of which may take its type from the other, unless they are unrelated. */
  private pair(a: Expression, b: Expression, position: Position, levels: number[], areUnrelated = false): string[] {
    if (position === 'bare') return [this.print(a, 'bare', levels[0]), this.print(b, 'bare', levels[1])];
    const leansOn = (node: Expression): boolean => node.kind === 'convert' || node.kind === 'null';
    const mayLean = (node: Expression): boolean => leansOn(node) || bareLiteralsOf(node) !== undefined;
    // Literals keep their own type beside a narrower operand of their family.
    const isNarrower = (node: Expression): boolean =>
      node.kind === 'convert' && node.operand.type.family === node.type.family && !mayLean(node.operand);
    const own = (node: Expression): Position =>
      node.kind === 'null' || isNarrower(node === a ? b : a) ? 'alone' : 'suffixed';
    const beside = ({ type }: Expression): Position => (areUnrelated ? 'alone' : type);
    // If both may lean on the other, one must stand on its own. A silent conversion is the better one to keep.
    const firm = mayLean(a) && mayLean(b) ? (leansOn(a) && !leansOn(b) ? b : a) : undefined;
    return [
      this.print(a, firm === a ? own(a) : beside(b), levels[0]),
      this.print(b, firm === b ? own(b) : beside(a), levels[1]),
    ];
  }

  private call({ callee, args, style, isOnReceiver }: NodeOf<'call'>): string {
    const list = (some: readonly Expression[]): string =>
      `(${some.map((argument) => this.print(argument, 'wanted')).join(', ')})`;
    if (callee.kind !== 'function' || !this.file.methods.has(callee.id) || isOnReceiver || style === 'by path')
      return this.print(callee, 'alone', POSTFIX) + list(args);
    const [receiver, ...rest] = args;
    if (receiver.kind !== 'address') return this.select(receiver, callee.id, false) + list(rest);
    return this.select(receiver.operand, callee.id, style === 'arrow') + list(rest);
  }
}

function isSmallLiteral(node: Expression): boolean {
  return node.kind === 'literal' && typeof node.value === 'bigint' && node.value >= 0n && node.value < 128n;
}
