// Reads what follows `break` and `list`: a function, a block or a line.

import type { DefinedFunction, Program } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { TypedOperation } from '../../verify/verified.js';
import { showLine, showName } from '../wording.js';
import { findNamed } from './expressions.js';
import { noSuch, Refusal } from './refusal.js';

export interface CodeLocation {
  /** `entry` is reached by a call, but not by a jump back to the function's first block. */
  readonly kind: 'entry' | 'operation';
  readonly defined: DefinedFunction;
  readonly operation: TypedOperation;
}

/** `call` is any call of a function that no file defines. */
export type Location = CodeLocation | { readonly kind: 'call'; readonly name: string };

/** A bare block or line is looked for in the function `here`, or in its file. */
export function findLocation(text: string, { statics, functions }: Program, here: DefinedFunction): Location {
  const callees = new Map(statics.flatMap((each) => ('signature' in each ? [[each.name, each]] : [])));
  const callee = findNamed(callees, text);
  if (callee?.kind === 'defined') {
    const { blocks, graph } = callee.source;
    return { kind: 'entry', defined: callee, operation: blocks[graph.entry].operations[0] };
  }
  if (callee) return { kind: 'call', name: callee.name };

  const found = /^(?:(.+):)?(BB\d+|\d+)$/.exec(text);
  if (!found) throw noSuch('function', text, callees.keys());
  const [within, last] = [found.at(1), found[2]];
  if (!last.startsWith('BB')) return atLine(functions, within ?? here.site.file, Number(last));
  const defined = within === undefined ? here : findNamed(callees, within);
  if (defined?.kind !== 'defined')
    throw noSuch(
      'defined function',
      within ?? '',
      functions.map(({ name }) => name),
    );
  const block = defined.source.blocks.find(({ source }) => source.label === last);
  if (block === undefined) throw noSuch('block', last, [], ` in ${brief(defined.name)}`);
  return { kind: 'operation', defined, operation: block.operations[0] };
}

/** The first operation at or after the line. */
function atLine(functions: readonly DefinedFunction[], typed: string, line: number): CodeLocation {
  const files = [...new Set(functions.map(({ site }) => site.file))];
  const matches = files.includes(typed) ? [typed] : files.filter((file) => file.endsWith(`/${typed}`));
  if (matches.length === 0) throw noSuch('file', typed, files);
  if (matches.length > 1) throw new Refusal(`${typed} could be ${matches.join(' or ')}`);
  for (const defined of functions.filter(({ site }) => site.file === matches[0])) {
    for (const { operations } of defined.source.blocks) {
      const operation = operations.find(({ source }) => source.line >= line);
      if (operation) return { kind: 'operation', defined, operation };
    }
  }
  throw new Refusal(`${matches[0]} has no operation at or after line ${line}`);
}

/** Such as `main, BB0 at list.mir:12`. */
export function showLocation({ name, site, source }: DefinedFunction, operation: TypedOperation): string {
  const { label } = source.blocks[operation.block].source;
  return `${showName(name)}, ${showName(label)} at ${showLine(site.file, operation.source.line)}`;
}
