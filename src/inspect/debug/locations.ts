// Finds the operations that a function, a block or a line names.

import type { Location } from '../../host/outcome.js';
import type { DefinedFunction, Program } from '../../lower/program.js';
import { byPosition, type Span } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import type { TypedOperation } from '../../verify/verified.js';
import {
  hasSource,
  isBookkeeping,
  operationsOf,
  ownFunctions,
  spanAt,
  spanOfOperation,
  startsStatement,
} from '../statements.js';
import { findStatic, staticsOf } from './names.js';
import { noSuch, Refusal } from './refusal.js';

export interface CodeTarget {
  /** `entry` is reached by a call, but not by a jump back to the function's first block. */
  readonly kind: 'entry' | 'operation';
  readonly defined: DefinedFunction;
  readonly operation: TypedOperation;
  /** That one, and its copies: a closing brace runs destructors once for each way out of its block. */
  readonly operations: ReadonlySet<TypedOperation>;
}

/** `call` is any call of a function that no file defines. */
export type Target = CodeTarget | { readonly kind: 'call'; readonly name: string };

interface Candidate {
  readonly defined: DefinedFunction;
  readonly operation: TypedOperation;
  readonly span: Span;
}

export function locationAt(defined: DefinedFunction, operation: TypedOperation): Location & { function: string } {
  const block = hasSource(defined) ? undefined : defined.source.blocks[operation.block].source.label;
  return { ...spanAt(defined, operation), function: defined.name, block };
}

export function targetAt(defined: DefinedFunction, operation: TypedOperation): CodeTarget {
  return { kind: 'operation', defined, operation, operations: new Set([operation]) };
}

/** A bare block or line is looked for in the function `here`, or in its file. */
export function findTarget(text: string, program: Program, here: DefinedFunction): Target {
  const callees = staticsOf(program).filter((each) => each.kind !== 'global');
  const callee = findStatic(callees, text, here);
  if (callee?.kind === 'defined') {
    const { blocks, graph } = callee.source;
    return { ...targetAt(callee, blocks[graph.entry].operations[0]), kind: 'entry' };
  }
  if (callee) return { kind: 'call', name: callee.name };

  const found = /^(?:(.+):)?(BB\d+|\d+)$/.exec(text);
  if (!found) throw noSuch('function', text, namesOf(callees));
  const [within, last] = [found.at(1), found[2]];
  if (!last.startsWith('BB')) return targetAtLine(program, within ?? here.site.file, Number(last));
  const defined = within === undefined ? here : findStatic(callees, within, here);
  if (defined?.kind !== 'defined') throw noSuch('defined function', within ?? '', namesOf(ownFunctions(program)));
  const block = defined.source.blocks.find(({ source }) => source.label === last);
  if (block === undefined) throw noSuch('block', last, [], ` in ${brief(defined.name)}`);
  return targetAt(defined, block.operations[0]);
}

function namesOf(named: readonly { readonly name: string }[]): string[] {
  return named.map(({ name }) => name);
}

/** Those that hold the program's code, as source or as MIR. */
export function filesOf(program: Program): string[] {
  return [...new Set(ownFunctions(program).flatMap(({ site, file }) => [site.file, file]))];
}

/** The file that has this name, or the same with more folders in front, or fewer. */
export function findFile(program: Program, typed: string): string {
  const files = filesOf(program);
  const matches = files.includes(typed)
    ? [typed]
    : files.filter((file) => file.endsWith(`/${typed}`) || typed.endsWith(`/${file}`));
  if (matches.length === 0) throw noSuch('file', typed, files);
  if (matches.length > 1) throw new Refusal(`${typed} could be ${matches.join(' or ')}`);
  return matches[0];
}

/** The first statement or operation at or after the line. */
export function targetAtLine(program: Program, typed: string, line: number): CodeTarget {
  const file = findFile(program, typed);
  const functions = ownFunctions(program).filter((defined) => defined.site.file === file || defined.file === file);
  const later = functions.flatMap((defined) => candidatesIn(defined, file, line));
  if (later.length === 0) {
    throw new Refusal(
      `${file} has no ${functions.some(hasSource) ? 'statement' : 'operation'} at or after line ${line}`,
    );
  }
  const nearest = later.reduce((least, { span }) => Math.min(least, span.line), Infinity);
  const onLine = later.filter(({ span }) => span.line === nearest);
  const statements = onLine.filter(({ operation }) => startsStatement(operation));
  // A line without a statement of its own goes on from the line before.
  if (statements.length === 0) return targetAt(onLine[0].defined, onLine[0].operation);
  const chosen = chooseStatement(statements.sort((a, b) => byPosition(a.span, b.span)));
  const { graph } = chosen.defined.source;
  const copies = statements.filter(
    ({ defined, operation, span }) =>
      defined === chosen.defined &&
      byPosition(span, chosen.span) === 0 &&
      // The statements of one macro share a position too, but follow each other. A loop's jumps don't.
      (operation.source.opcode === 'jump' || !graph.dominates(chosen.operation.block, operation.block)),
  );
  const operations = new Set([chosen, ...copies].map(({ operation }) => operation));
  return { ...targetAt(chosen.defined, chosen.operation), operations };
}

/** MIR with positions has lines in two files: its own, and the source's. */
function candidatesIn(defined: DefinedFunction, file: string, line: number): Candidate[] {
  const isSourceFile = hasSource(defined) && defined.site.file === file;
  return operationsOf(defined).flatMap((operation) => {
    const { source } = operation;
    const span = isSourceFile ? spanOfOperation(defined, operation) : { file, line: source.line, column: 1 };
    if (span.file !== file || span.line < line) return [];
    if (!isSourceFile || startsStatement(operation)) return { defined, operation, span };
    const isPartOfExpression = !isBookkeeping(source) && source.opcode !== 'declare';
    return span.line === line && isPartOfExpression ? { defined, operation, span } : [];
  });
}

/** The first, but for a `for`: its test runs in each turn, and there a condition can name the loop's variable. */
function chooseStatement([first, ...others]: readonly Candidate[]): Candidate {
  const second = others.at(0);
  if (second?.defined !== first.defined) return first;
  const { graph, blocks } = second.defined.source;
  const { block } = second.operation;
  const isLoopHead = graph.predecessors[block].some((from) => graph.dominates(block, from));
  return isLoopHead && blocks[block].operations[0] === second.operation ? second : first;
}
