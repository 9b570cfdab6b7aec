// Runs a module on the interpreter, and gives all that an optimizer or a reducer might have to keep.

import { expect } from 'vitest';
import { isError } from '../../src/mir/finding.js';
import { verifySource } from '../../src/verify/verify.js';
import { runModules } from '../../src/vm/run.js';

export function verified(source) {
  const verdict = verifySource(source, 'test.mir');
  expect(verdict.findings.filter(isError)).toEqual([]);
  return verdict.verified;
}

export function behaviourOf(
  module,
  { args = [], stdin = '', maxSteps = 1e8, maxDepth = undefined, inspector = undefined } = {},
) {
  const written = [];
  let unread = Buffer.from(stdin);
  const read = (buffer) => {
    const count = unread.copy(buffer);
    unread = unread.subarray(count);
    return count;
  };
  const write = (descriptor, bytes) => descriptor === 1 && written.push(Buffer.from(bytes));
  const options = { engine: 'interp', args, maxSteps, maxDepth, inspector, streams: { read, write } };
  const { status, fault, leaks } = runModules([module], options);
  return {
    stdout: Buffer.concat(written).toString(),
    status,
    fault: fault?.code,
    line: fault?.line,
    leaks: leaks.length,
  };
}

/** A module with a `main` of these lines after `BB0:`. `argc` is 1, which the optimizer can't know. */
export function program(body, { types = '', symbols = '', functions = '' } = {}) {
  const library = [
    'print_value : static function void(*)(u32)',
    'malloc : static function u32*(*)(u32)',
    'free : static function void(*)(u32*)',
  ];
  const main = `main\nreturn-value : void\narg argc : u32\narg argv : u8**\n{\nBB0:\n${body.replaceAll(';', '\n')}\n}`;
  return `Types:\n${types}\nSymbol Table:\n${library.join('\n')}\n${symbols}\nFunction Definitions\n${main}\n${functions}\n`;
}

export function opcodesOf(module, label = undefined) {
  const blocks = module.functions[0].blocks.filter((block) => label === undefined || block.label === label);
  return blocks.flatMap(({ operations }) => operations.map(({ opcode }) => opcode));
}
