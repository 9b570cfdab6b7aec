// Reads one function definition: its heading, its table of temporaries and its blocks.

import type { Binding, Block, FunctionDefinition, Operation, Temporary, TypeName } from './module.js';
import { readOperation } from './parse-operation.js';
import { endStatement, readTyped } from './parse-tables.js';
import type { Recovery } from './recovery.js';
import type { Scanner } from './scanner.js';
import { brief } from './wording.js';

/** A line with a name, and then `return-value`. This is where the parser finds its feet again. */
export const FUNCTION_START = /(?:"[^\n]*"|[^\s"{}]+)(?:\s|\/\/[^\n]*\n){1,1000}return-value[ \t]*:/y;

const ASSIGNMENT = /^\s*_\d+\s*[:=](?!.*(?:jump|return|declare))/;

/** Gives nothing if the function's signature didn't parse. */
export function readFunction(recovery: Recovery): FunctionDefinition | undefined {
  return new FunctionReader(recovery).read();
}

class FunctionReader {
  private readonly scanner: Scanner;
  private name = '';
  private returns: TypeName | undefined;
  private readonly parameters: Binding[] = [];
  private readonly temporaries: Binding[] = [];
  private readonly blocks: Block[] = [];
  private operations: Operation[] | undefined;
  /** The table by name, made only if a type is also stated inline. */
  private stated: Map<Temporary, TypeName> | undefined;
  private lost: 'values' | 'paths' | 'signature' | undefined;

  constructor(private readonly recovery: Recovery) {
    this.scanner = recovery.scanner;
  }

  read(): FunctionDefinition | undefined {
    const { scanner, recovery } = this;
    const { line, column } = scanner;
    const badName = recovery.attempt(() => {
      this.name = scanner.name("a function's name");
      if (!scanner.sees(/return-value/y)) endStatement(scanner);
    });
    if (badName !== undefined) {
      while (scanner.findStatement() && !scanner.sees(FUNCTION_START)) recovery.loseLine();
      return undefined;
    }
    this.readHeading();
    this.readBody();
    const { name, returns, parameters, temporaries, blocks, lost } = this;
    if (returns === undefined && lost === undefined) {
      recovery.findings.error('syntax', { line, column }, `${brief(name)} has no 'return-value : TYPE' line`);
    }
    if (returns === undefined || lost === 'signature') {
      recovery.damage.words.add(name);
      return undefined;
    }
    const definition = { name, returns, parameters, temporaries, blocks, line, column };
    if (lost !== undefined) recovery.damage.functions.set(definition, lost);
    return definition;
  }

  private lose(what: 'values' | 'paths' | 'signature'): void {
    if (this.lost !== 'signature' && (this.lost !== 'paths' || what === 'signature')) this.lost = what;
  }

  private readHeading(): void {
    const { scanner, recovery } = this;
    while (scanner.findStatement() && !scanner.accept('{')) {
      if (scanner.peek() !== '_' && scanner.sees(/BB\d+[ \t]*:|\}/y)) {
        recovery.findings.error('syntax', scanner, `expected '{' before the blocks of ${brief(this.name)}`);
        return;
      }
      const bad = recovery.attempt(this.readHeadingLine);
      if (bad !== undefined) this.lose(/^\s*(?:_|temp)/.test(bad) ? 'values' : 'signature');
    }
  }

  private readonly readHeadingLine = (): void => {
    const { scanner } = this;
    const { line, column } = scanner;
    const temporary = scanner.numbered('_');
    if (temporary !== undefined) {
      this.temporaries.push({ name: temporary, type: readTyped(scanner), line, column });
    } else if (this.returns === undefined && scanner.match(/return-value/y)) {
      this.returns = readTyped(scanner);
    } else if (scanner.match(/arg[ \t]/y)) {
      this.parameters.push({ name: scanner.name("an argument's name"), type: readTyped(scanner), line, column });
    } else if (!scanner.match(/temporary[ \t]+variables[ \t]*:?/y)) {
      scanner.expected(this.returns === undefined ? "'return-value'" : "'arg', 'temporary variables' or '{'");
    }
    endStatement(scanner);
  };

  private readBody(): void {
    const { scanner, recovery } = this;
    while (scanner.findStatement()) {
      if (scanner.accept('}')) return;
      if (scanner.peek() !== '_' && scanner.sees(FUNCTION_START)) {
        recovery.findings.error('syntax', scanner, `${brief(this.name)}, before this line, has no closing '}'`);
        this.lose('paths');
        return;
      }
      const bad = recovery.attempt(this.readBodyLine);
      if (bad !== undefined) this.lose(ASSIGNMENT.test(bad) && this.operations ? 'values' : 'paths');
    }
    recovery.cutShort(`inside ${brief(this.name)}`);
    this.lose('paths');
  }

  private readonly readBodyLine = (): void => {
    const { scanner } = this;
    const at = { line: scanner.line, column: scanner.column };
    const label = scanner.numbered('BB');
    if (label !== undefined) {
      this.blocks.push({ label, operations: (this.operations = []), ...at });
      scanner.expect(':');
      return;
    }
    if (this.operations === undefined) {
      this.operations = [];
      if (this.lost !== 'paths') scanner.expected("a block's label, such as 'BB0:'");
    }
    const result = scanner.numbered('_');
    if (result !== undefined) {
      if (scanner.peek() === ':') this.stateInline({ name: result, type: readTyped(scanner), ...at });
      scanner.expect('=');
    }
    const operation = readOperation(scanner, result, at);
    endStatement(scanner);
    this.operations.push(operation);
  };

  private stateInline(binding: Binding): void {
    this.stated ??= new Map(this.temporaries.map(({ name, type }) => [name, type]));
    if (this.stated.get(binding.name) !== binding.type) this.temporaries.push(binding);
  }
}
