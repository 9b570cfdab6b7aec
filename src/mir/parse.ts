// Reads a MIR file into a module, going on after each line that it can't read.

import { type ByteString, decodeFile } from './bytes.js';
import { type Finding, Findings, Problem } from './finding.js';
import { LIMITS } from './limits.js';
import type { FunctionDefinition, Module, SymbolEntry, TypeEntry } from './module.js';
import { readFunction, seesFunction } from './parse-function.js';
import { readClassBody, readSymbolEntry, readTypeEntry, SECTION_HEADING } from './parse-tables.js';
import { type Damage, Recovery } from './recovery.js';
import { Scanner } from './scanner.js';

export interface Parsed {
  /** Whatever could be read. It is the whole file only if there are no findings. */
  readonly module: Module;
  readonly findings: readonly Finding[];
  readonly damage: Damage;
}

export function parseModule(source: Uint8Array | string, file: string): Parsed {
  const tooLarge = source.length > LIMITS.fileBytes;
  const scanner = new Scanner(tooLarge ? '' : decodeFile(source));
  const recovery = new Recovery(scanner, new Findings(file));
  const problem = tooLarge
    ? new Problem('limit-exceeded', `the file is larger than ${LIMITS.fileBytes / 2 ** 20} MiB`)
    : whyNotMir(scanner);
  if (problem)
    recovery.findings.error(problem.code, scanner.peek() ? scanner : { line: 1, column: 1 }, problem.message);
  const sections = problem ? { types: [], symbols: [], functions: [] } : readSections(recovery);
  return { module: { file, ...sections }, findings: recovery.findings.all, damage: recovery.damage };
}

const HOW_TO_DUMP = "make MIR with 'jcc --output-mir x.g -o x.o', which writes x.o.mir";

/** One message for a file that is something else altogether, in place of one for each of its lines. */
function whyNotMir(scanner: Scanner): Problem | undefined {
  if (!scanner.text.includes('\n') && /\r[ \t]*\w/.test(scanner.text.slice(0, 8192)) && !scanner.text.includes('\0')) {
    return new Problem('syntax', 'the lines end in a lone carriage return; save the file with LF or CRLF');
  }
  if (!scanner.findStatement()) return new Problem('syntax', 'the file is empty');
  if (scanner.sees(SECTION_HEADING) || seesFunction(scanner)) return undefined;
  if (/^[ \t]*(?:Symbol Table:?|Function Definitions|return-value ?:.*)\s*$/m.test(scanner.text)) return undefined;
  return new Problem('syntax', describeForeign(scanner.text.slice(0, 8192)));
}

function describeForeign(start: ByteString): string {
  if (start.startsWith('\x7fELF')) return `this is a binary object file, not MIR; ${HOW_TO_DUMP}`;
  if (/^(?:[ -~]\0){4}|^(?:\0[ -~]){4}/.test(start))
    return 'this looks like UTF-16 without a byte order mark; save it as UTF-8';
  if (start.includes('\0') || start.replace(/[^\p{Cc}]|[\s\x80-\x9f]/gu, '').length > start.length / 20) {
    return `this is a binary file, not MIR; ${HOW_TO_DUMP}`;
  }
  if (/;[ \t\r]*(?:$|\/\/|\})/m.test(start) && /[({]/.test(start)) {
    return 'this looks like Gyoji source, not MIR; end its name in .g, or pass --language gyoji';
  }
  return `this is not MIR, which begins with 'Types:', 'Symbol Table:' or 'Function Definitions'; ${HOW_TO_DUMP}`;
}

const SYMBOL_ENTRY = /\S{1,500}[ \t]+:[ \t]*(?:static|member|global|private)[ \t]/y;

function readSections(recovery: Recovery): Omit<Module, 'file'> {
  const { scanner, findings } = recovery;
  const types: TypeEntry[] = [];
  const symbols: SymbolEntry[] = [];
  const functions: FunctionDefinition[] = [];
  let section: string | undefined;
  let sawFunctions = false;
  /** The line before, if it didn't parse. It may have been a heading. */
  let lost: string | undefined;
  while (scanner.findStatement()) {
    const heading = scanner.match(SECTION_HEADING);
    if (heading !== undefined) {
      section = /^\w+/.exec(heading)?.[0];
      sawFunctions ||= section === 'Function';
    } else if (section === 'Function') {
      const definition = readFunction(recovery);
      if (definition) functions.push(definition);
    } else if (seesFunction(scanner)) {
      if (lost === undefined) {
        findings.error('syntax', scanner, "expected the heading 'Function Definitions' before the first function");
      }
      section = 'Function';
      sawFunctions = true;
    } else if (section === 'Symbol' || (lost !== undefined && scanner.sees(SYMBOL_ENTRY))) {
      section = 'Symbol';
      lost = recovery.attempt(() => symbols.push(readSymbolEntry(scanner)));
    } else if (section === 'Types') {
      lost = recovery.attempt(() => types.push(readTypeEntry(recovery)));
      if (lost !== undefined && /\{\s*(?:$|\/\/)|\bclass\b/.test(lost)) readClassBody(recovery, '', true);
    } else if (findings.all.length === 0) {
      lost = recovery.attempt(() => scanner.expected("'Types:', 'Symbol Table:' or 'Function Definitions'"));
    } else {
      lost = recovery.loseLine();
    }
  }
  if (!sawFunctions) recovery.cutShort("before 'Function Definitions'");
  return { types, symbols, functions };
}
