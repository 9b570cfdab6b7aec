// Compiles and runs pieces of source for the front end's tests.

import { expect } from 'vitest';
import { compileSource } from '../../src/frontend/compile.js';
import { runOnAllTiers } from '../support/vm.js';

/** `headers` maps paths to their text. */
export function compile(source, { headers = {}, ...options } = {}) {
  return compileSource(source, 'a.g', {
    ...options,
    readHeader: (path) => (Object.hasOwn(headers, path) ? headers[path] : undefined),
  });
}

export function codesOf(source, options) {
  return compile(source, options).findings.map(({ code }) => code);
}

export function run(source, options) {
  const { findings, module } = compile(source, options);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return runOnAllTiers(module);
}

export function program(body, before = '') {
  return `#include <libc.gh>\n${before}\nvoid main() {\n${body}\n}\n`;
}

/** What the statements print in a `main`, with each line break as a space. */
export function output(body, before, options) {
  const { stdout, fault } = run(program(body, before), options);
  expect(fault).toBeNull();
  return stdout.trim().replaceAll('\n', ' ');
}

export function applyEdits(source, edits) {
  const lines = source.split('\n').map((line) => Array.from(`${line}\n`));
  const offset = (line, column) => lines.slice(0, line - 1).flat().length + column - 1;
  const text = lines.flat().slice(0, -1);
  for (const { line, column, endLine, endColumn, text: replacement } of edits
    .toReversed()
    .sort((a, b) => b.line - a.line || b.column - a.column)) {
    text.splice(offset(line, column), offset(endLine, endColumn) - offset(line, column), replacement);
  }
  return text.join('');
}

/** The source with «» around the range. */
export function marked(source, { line, column, endLine, endColumn }) {
  const at = (line, column, text) => ({ line, column, endLine: line, endColumn: column, text });
  return applyEdits(source, [at(line, column, '«'), at(endLine, endColumn, '»')]);
}
