// Finds the function at which a program starts, and reads the arguments of one that is not `main`.

import { FLOAT_PATTERN, floatValue } from '../mir/float-literal.js';
import { INTEGER_PATTERN, integerValue } from '../mir/parse-operation.js';
import { type FunctionType, PRIMITIVES, rangeOf, type Type } from '../mir/types.js';
import { brief, didYouMean, plural } from '../mir/wording.js';
import { StartError } from './lower.js';
import { constant, scalarOf } from './operands.js';
import type { Constant, DefinedFunction, Program } from './program.js';
import { JCC_DROPS } from './undefined.js';

function findFunction({ functions, name: file }: Program, name: string, advice: string): DefinedFunction {
  const found = functions.find((defined) => defined.name === name);
  if (found) return found;
  const hint = didYouMean(
    name,
    functions.map((defined) => defined.name),
  );
  throw new StartError(`${file} defines no function named ${brief(name)}${hint || advice}`);
}

function refuse({ site: { file, line, column } }: DefinedFunction, message: string): never {
  throw new StartError(message, [{ severity: 'error', code: 'type-mismatch', message, file, line, column }]);
}

/** It takes nothing, or an integer and a `u8**`, and returns an integer or nothing. */
export function findMain(program: Program): DefinedFunction {
  const isFromSource = /\.(g|gh|j)$/.test(program.name) || program.sites.some(({ endLine }) => endLine !== undefined);
  const advice = isFromSource ? 'write one, or add the file that has it' : `add the file that has it (${JCC_DROPS})`;
  const main = findFunction(program, 'main', `; ${advice}`);
  if (isMainType(main.type)) return main;
  return refuse(
    main,
    `main must take nothing or (u32, u8**) and return an integer or void, but is ${brief(main.type.name)}`,
  );
}

function isMainType({ parameters, returns }: FunctionType): boolean {
  const takesArguments = parameters.length === 2 && parameters[0].kind === 'integer' && parameters[1].name === 'u8**';
  return (parameters.length === 0 || takesArguments) && (returns.kind === 'integer' || returns.kind === 'void');
}

/** A call of any function that takes and returns numbers and bools. */
export interface EntryCall {
  readonly callee: DefinedFunction;
  readonly args: readonly Constant[];
}

export function findEntry(program: Program, name: string, words: readonly string[]): EntryCall {
  const callee = findFunction(program, name, '');
  const { parameters, returns } = callee.type;
  const odd = [...parameters, ...(returns.kind === 'void' ? [] : [returns])].find((type) => !hasLiterals(type));
  if (odd)
    refuse(callee, `an entry takes and returns only numbers and bools, but ${brief(name)} has ${brief(odd.name)}`);
  if (words.length !== parameters.length) {
    throw new StartError(`${brief(name)} takes ${plural(parameters.length, 'argument')}, but is given ${words.length}`);
  }
  const args = parameters.map((type, index) => {
    const value = readLiteral(words[index], type);
    if (value !== undefined) return constant(scalarOf(type), value);
    throw new StartError(
      `argument ${index + 1} of ${brief(name)} must be a ${type.name}, but is '${brief(words[index])}'`,
    );
  });
  return { callee, args };
}

function hasLiterals({ kind }: Type): boolean {
  return kind === 'integer' || kind === 'float' || kind === 'bool' || kind === 'enum';
}

function readLiteral(word: string, type: Type): bigint | number | undefined {
  if (type.kind === 'bool') return word === 'true' ? 1n : word === 'false' ? 0n : undefined;
  const pattern = type.kind === 'float' ? FLOAT_PATTERN : INTEGER_PATTERN;
  const digits = new RegExp(`^(${pattern.source})(?: ?${scalarOf(type)})?$`, 'i').exec(word)?.[1];
  if (digits === undefined) return undefined;
  if (type.kind === 'float') return floatValue(digits, type.name);
  const [least, most] = rangeOf(type.kind === 'integer' ? type : PRIMITIVES.u32);
  const value = integerValue(digits);
  return value >= least && value <= most ? value : undefined;
}
