// Reads one function definition: its heading, its table of temporaries and its blocks.

import type { Position } from './finding.js';
import type { Binding, Block, FunctionDefinition, Operation, Temporary, TypeName } from './module.js';
import { isTerminator } from './opcodes.js';
import { readOperation } from './parse-operation.js';
import { withOrigin } from './parse-origin.js';
import { endStatement, readTyped } from './parse-tables.js';
import { BodyDamage, type Recovery } from './recovery.js';
import type { Scanner } from './scanner.js';
import { brief } from './wording.js';

/** Whether a name and then `return-value` are next. This is where the parser finds its feet again. */
export function seesFunction(scanner: Scanner): boolean {
  return scanner.lookAhead(() => {
    const hasName = scanner.peek() === '"' ? scanner.skip(/"(?:[^"\\\n]|\\.){1,10000}"/y) : scanner.word() !== '';
    scanner.skip(/@.*/y);
    return hasName && scanner.findStatement() && scanner.sees(/return-value[ \t]*:/y);
  });
}

/** Gives nothing if the function's signature didn't parse. */
export function readFunction(recovery: Recovery): FunctionDefinition | undefined {
  return new FunctionReader(recovery).read();
}

class FunctionReader {
  private readonly scanner: Scanner;
  private named: Pick<FunctionDefinition, 'name' | 'origin'> = { name: '' };
  private returns: (Position & { type: TypeName }) | undefined;
  private readonly parameters: Binding[] = [];
  private readonly temporaries: Binding[] = [];
  private readonly blocks: Block[] = [];
  /** Those of the last block. */
  private operations: Operation[] | undefined;
  /** The table by name, made only if a type is also stated inline. */
  private table: Map<Temporary, TypeName> | undefined;
  private lostSignature = false;
  private damage: BodyDamage | undefined;
  /** The words of the line that was lost last. */
  private readonly lostWords = new Set<string>();
  private lostPreviousLine = false;

  constructor(private readonly recovery: Recovery) {
    this.scanner = recovery.scanner;
  }

  read(): FunctionDefinition | undefined {
    const { scanner, recovery } = this;
    const { line, column } = scanner;
    if (recovery.attempt(this.readName) !== undefined) {
      while (scanner.findStatement() && !seesFunction(scanner)) recovery.loseLine();
      return undefined;
    }
    this.readHeading();
    this.readBody();
    const { named, returns, parameters, temporaries, blocks, damage } = this;
    const { name } = named;
    if (returns === undefined && !this.lostSignature && !recovery.damage.lostEnd) {
      recovery.findings.error('syntax', { line, column }, `${brief(name)} has no 'return-value : TYPE' line`);
    }
    if (returns === undefined || this.lostSignature) {
      recovery.damage.words.add(name);
      return undefined;
    }
    const returnsAt = { line: returns.line, column: returns.column };
    const definition = { ...named, returns: returns.type, returnsAt, parameters, temporaries, blocks, line, column };
    if (damage) recovery.damage.functions.set(definition, damage);
    return definition;
  }

  private readonly readName = (): void => {
    const { scanner } = this;
    const { column } = scanner;
    this.named = withOrigin({ name: scanner.name("a function's name") }, scanner);
    if (scanner.sees(/return-value/y)) return;
    endStatement(scanner);
    if (scanner.lookAhead(() => scanner.findStatement() && seesFunction(scanner))) {
      scanner.fail(`'${brief(this.named.name, 40)}' stands outside of any function`, 'syntax', column);
    }
  };

  private readHeading(): void {
    const { scanner, recovery } = this;
    while (scanner.findStatement() && !scanner.accept('{')) {
      if (scanner.peek() !== '_' && scanner.sees(/BB\d+[ \t]*:|\}/y)) {
        if (this.lostPreviousLine) return;
        recovery.findings.error('syntax', scanner, `expected '{' before the blocks of ${brief(this.named.name)}`);
        return;
      }
      const lost = recovery.attempt(this.readHeadingLine, this.lostWords);
      this.lostPreviousLine = lost !== undefined;
      if (lost === undefined) continue;
      this.recordLoss();
      this.lostSignature ||= this.temporaries.length === 0 && !/^\s*(?:_|temp)/.test(lost);
    }
    this.lostSignature ||= !scanner.findStatement();
    this.lostPreviousLine = false;
  }

  private readonly readHeadingLine = (): void => {
    const { scanner } = this;
    const { line, column } = scanner;
    const temporary = scanner.numbered('_');
    if (temporary !== undefined) {
      this.temporaries.push({ name: temporary, type: readTyped(scanner), line, column });
    } else if (this.returns === undefined && scanner.skip(/return-value/y)) {
      this.returns = { type: readTyped(scanner), line, column };
    } else if (scanner.skip(/arg[ \t]/y)) {
      const name = scanner.name("an argument's name");
      this.parameters.push(withOrigin({ name, type: readTyped(scanner), line, column }, scanner));
    } else if (!scanner.skip(/temporary[ \t]+variables[ \t]*:?/y)) {
      scanner.expected(this.returns === undefined ? "'return-value'" : "'arg', 'temporary variables' or '{'");
    }
    endStatement(scanner);
  };

  private readBody(): void {
    const { scanner, recovery } = this;
    let lostBrace = false;
    while (scanner.findStatement()) {
      if (scanner.accept('}')) return;
      if (scanner.peek() !== '_' && this.seesNextFunction()) {
        if (lostBrace) return;
        recovery.findings.error('syntax', scanner, `${brief(this.named.name)}, before this line, has no closing '}'`);
        return;
      }
      const lost = recovery.attempt(this.readBodyLine, this.lostWords);
      this.lostPreviousLine = lost !== undefined;
      lostBrace = lost?.includes('}') === true;
      if (lost !== undefined) this.recordLostOperation(lost);
    }
    if (!lostBrace) recovery.cutShort(`inside ${brief(this.named.name)}`);
    this.recordLostOperation('').lostLabel = true;
  }

  private seesNextFunction(): boolean {
    const { scanner } = this;
    // The first test is only a quick way past labels and operations.
    return !scanner.sees(/BB\d+:|[a-z-]+ ?\(/y) && !scanner.sees(/return-void/y) && seesFunction(scanner);
  }

  private readonly readBodyLine = (): void => {
    const { scanner } = this;
    const { line, column } = scanner;
    const result = scanner.numbered('_');
    const label = result === undefined ? scanner.numbered('BB') : undefined;
    if (label !== undefined) {
      this.startBlock(label, line, column);
      scanner.expect(':');
      return;
    }
    if (result !== undefined) {
      if (scanner.peek() === ':') this.stateInline({ name: result, type: readTyped(scanner), line, column });
      scanner.expect('=');
    }
    const operation = withOrigin(readOperation(scanner, result, line, column), scanner);
    endStatement(scanner);
    const { operations } = this;
    if (operations && !(this.lostPreviousLine && endsInTerminator(operations))) operations.push(operation);
    else this.startWithoutLabel(operation);
  };

  private startBlock(label: string, line: number, column: number): Block {
    const block = { label, operations: (this.operations = []), line, column };
    this.blocks.push(block);
    return block;
  }

  /** The label is missing or didn't parse. The block gets one that no jump can name. */
  private startWithoutLabel(first: Operation): void {
    const { line, column } = first;
    if (!this.lostPreviousLine)
      this.recovery.findings.error('syntax', first, "expected a label, such as 'BB0:', first");
    const damage = this.recordLoss();
    damage.lostLabel = true;
    damage.openBlocks.add(this.startBlock(`the block at line ${line}`, line, column));
    this.operations?.push(first);
  }

  private stateInline(binding: Binding): void {
    this.table ??= new Map(this.temporaries.map(({ name, type }) => [name, type]));
    if (this.table.get(binding.name) !== binding.type) this.temporaries.push(binding);
  }

  private recordLoss(): BodyDamage {
    const damage = (this.damage ??= new BodyDamage());
    for (const word of this.lostWords) damage.words.add(word);
    this.lostWords.clear();
    return damage;
  }

  private recordLostOperation(text: string): BodyDamage {
    const damage = this.recordLoss();
    const block = this.blocks.at(-1);
    if (block) damage.openBlocks.add(block);
    damage.lostName ||= !/^\s*(?:_\d+\s*[:=]|BB\d|jump|return)/.test(text);
    damage.lostLabel ||= block === undefined || (endsInTerminator(block.operations) && !text.includes('('));
    return damage;
  }
}

function endsInTerminator(operations: readonly Operation[]): boolean {
  const last = operations.at(-1);
  return last !== undefined && isTerminator(last.opcode);
}
