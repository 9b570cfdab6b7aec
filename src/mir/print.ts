// Writes a module in jcc's form, down to its oddities.

import { type ByteString, encodeText, toBytes } from './bytes.js';
import type { Located, Origin } from './finding.js';
import { floatDigits, floatValue } from './float-literal.js';
import {
  type FunctionDefinition,
  hasShape,
  type Module,
  type Operation,
  type OperationOfShape,
  type TypeEntry,
} from './module.js';
import { JCC_ESCAPES, Scanner } from './scanner.js';

/** A line without its origin, and the symbol, function, parameter or operation that it holds. */
export interface PrintedLine {
  readonly text: ByteString;
  readonly at?: Located;
}

type AddLine = (text: ByteString, at?: Located) => void;

export function printModule(module: Module): Uint8Array {
  const lines: ByteString[] = [];
  printSections(module, (text, at) => lines.push(text + printOrigin(at?.origin)));
  return toBytes(`${lines.join('\n')}\n`);
}

export function printLines(module: Module): PrintedLine[] {
  const lines: PrintedLine[] = [];
  printSections(module, (text, at) => lines.push({ text, at }));
  return lines;
}

function printSections({ types, symbols, functions }: Module, add: AddLine): void {
  add('Types:');
  for (const entry of types) printTypeEntry(entry, add);
  add('Symbol Table:');
  for (const symbol of symbols)
    add(`    ${printName(symbol.name)} : ${symbol.kind} ${encodeText(symbol.type)}`, symbol);
  add('Function Definitions');
  for (const definition of functions) printFunction(definition, add);
}

function printTypeEntry(entry: TypeEntry, add: AddLine): void {
  const heading = `    ${encodeText(entry.name)} : ${entry.kind}`;
  if (!('members' in entry)) {
    add(entry.kind === 'enum' || entry.target === undefined ? heading : `${heading} ${encodeText(entry.target)}`);
    return;
  }
  add(`${heading} {`);
  for (const { name, type } of entry.members) add(`        ${printName(name)} : ${encodeText(type)}`);
  for (const { name, owner, returns, parameters } of entry.methods) {
    add(`        ${printName(name)} : ${encodeText(owner)}`);
    add(`            ret ${encodeText(returns)}`);
    for (const parameter of parameters) add(`            arg ${encodeText(parameter)}`);
  }
  add('    }');
}

function printFunction(definition: FunctionDefinition, add: AddLine): void {
  add(`    ${printName(definition.name)}`, definition);
  add(`        return-value : ${encodeText(definition.returns)}`);
  for (const each of definition.parameters) add(`        arg ${printName(each.name)} : ${encodeText(each.type)}`, each);
  add('    temporary variables');
  for (const { name, type } of definition.temporaries) add(`        ${name} : ${encodeText(type)}`);
  add('    {');
  for (const { label, operations } of definition.blocks) {
    add(`        ${label}:`);
    for (const operation of operations) add(`            ${printOperation(operation)}`, operation);
  }
  add('    }');
}

function printOrigin(origin: Origin | undefined): ByteString {
  if (origin === undefined) return '';
  const { file, line, column, endLine, endColumn, startsStatement } = origin;
  return ` @${printName(file)}:${line}:${column}-${endLine}:${endColumn}${startsStatement ? ' statement' : ''}`;
}

/** One operation, without indentation or origin. To show it to a person, pass it through `decodeText` and `printable`. */
export function printOperation(operation: Operation): ByteString {
  const { result, opcode } = operation;
  const head = result === undefined ? opcode : `${result} = ${opcode}`;
  return opcode === 'return-void' && operation.operands.length === 0 ? head : `${head} (${printOperands(operation)})`;
}

function printOperands(operation: Operation): ByteString {
  const { operands } = operation;
  if (hasShape(operation, 'string')) return ` "${escape(operation.value)} "`;
  if (hasShape(operation, 'symbol')) return ` ${printName(operation.name)} ${spaced(operands)}`;
  if (hasShape(operation, 'fields')) {
    return `${operation.fields.map((field, index) => `${printName(field)}: ${operands[index]}`).join(', ')} `;
  }
  if (hasShape(operation, 'character')) return spaced([String.fromCharCode(operation.value)]);
  if (hasShape(operation, 'boolean')) return spaced([String(operation.value)]);
  if (hasShape(operation, 'member')) return spaced([...operands, printName(operation.name)]);
  if (hasShape(operation, 'blocks')) return spaced([...operands, ...operation.targets]);
  if (hasShape(operation, 'plain')) return spaced(operands);
  const type = operation.type === undefined ? [] : [encodeText(operation.type)];
  if (hasShape(operation, 'variable')) return spaced([printName(operation.name), ...type]);
  if (hasShape(operation, 'float')) return spaced([printFloat(operation), ...type]);
  if (hasShape(operation, 'type')) return spaced([...operands, ...type]);
  const isSuffix = /^[iu]\d+$/.test(operation.type ?? '');
  return spaced(isSuffix ? [String(operation.value) + type[0]] : [String(operation.value), ...type]);
}

function spaced(words: readonly string[]): ByteString {
  return words.length === 0 ? ' ' : ` ${words.join(' ')} `;
}

function printFloat({ digits, type }: OperationOfShape<'float'>): string {
  if (/^-?(?:\d+\.\d{6}|nan)$/.test(digits) || (type !== 'f32' && type !== 'f64')) return digits;
  const value = floatValue(digits, type);
  return value === undefined ? digits : floatDigits(value, type);
}

/** A name that would not read back as one word goes in quotes. */
function printName(name: string): ByteString {
  const bytes = encodeText(name);
  return /^\w+$/.test(bytes) || (name !== '' && new Scanner(bytes).word() === name) ? bytes : `"${escape(bytes)}"`;
}

const ESCAPE_LETTERS = new Map(Array.from(JCC_ESCAPES, ([letter, byte]) => [byte, letter]));

/** jcc leaves raw every byte that it has no escape for, and never writes a zero. */
function escape(bytes: ByteString): ByteString {
  return bytes.replace(/[\p{Cc}\\"]/gu, (byte) => {
    const letter = byte === '\0' ? 'x00' : ESCAPE_LETTERS.get(byte);
    return letter === undefined ? byte : `\\${letter}`;
  });
}
