// Writes the interpreter's instructions, and brings operands that are not registers into cells.

import type { Constant, Operand, Register, Site } from '../../lower/program.js';
import { splitPointer } from '../cells.js';
import { handleOfStatic } from '../memory/handles.js';
import { keyOf, type Routine } from '../routine.js';
import { Code } from './codes.js';

const floatBits = new DataView(new ArrayBuffer(8));

/** The code of all functions so far. */
export class CodeBuffer {
  code = new Int32Array(1024);
  sites = new Int32Array(1024);
  length = 1;

  append(site: number, words: readonly number[]): void {
    if (this.length + words.length > this.code.length / 2) {
      const [code, sites] = [new Int32Array(2 * this.code.length), new Int32Array(2 * this.code.length)];
      code.set(this.code);
      sites.set(this.sites);
      [this.code, this.sites] = [code, sites];
    }
    this.sites[this.length] = site;
    for (const word of words) this.code[this.length++] = word;
  }
}

export class Assembler {
  /** The heat counter of the loop or the function around what is being written. */
  counter = 0;
  private site = 0;
  private scratchUsed = 0;
  /** Registers that are computed straight into the cell where a callee expects them. */
  readonly redirected = new Map<Register, number>();

  constructor(
    readonly buffer: CodeBuffer,
    readonly routine: Routine,
    /** Those of the statics, by id. */
    private readonly addresses: Int32Array,
  ) {}

  /** Starts on another lowered instruction, which has all the scratch cells to itself. */
  begin(site: Site): void {
    this.site = site.id;
    this.reuseScratch();
  }

  reuseScratch(): void {
    this.scratchUsed = 0;
  }

  emit(...words: [Code, ...number[]]): void {
    this.buffer.append(this.site, words);
  }

  cellOf(register: Register): number {
    return this.redirected.get(register) ?? this.routine.cells[register.id] >> 2;
  }

  scratch(): number {
    const offset = this.routine.scratch + 8 * this.scratchUsed++;
    if (offset >= this.routine.variablesOffset)
      throw new Error('an instruction needs more scratch cells than a frame has');
    return offset >> 2;
  }

  /** A cell that holds the operand. It must not be written. */
  input(operand: Operand): number {
    if (operand.kind === 'register') return this.cellOf(operand);
    const kept = operand.kind === 'frame' ? undefined : this.routine.loopConstants.get(keyOf(operand));
    return kept ? kept.cell >> 2 : this.load(this.scratch(), operand);
  }

  load(cell: number, operand: Operand): number {
    if (operand.kind === 'register' && this.cellOf(operand) === cell) return cell;
    if (operand.kind === 'register') this.emit(Code.Move, cell, this.cellOf(operand));
    else if (operand.kind === 'frame')
      this.emit(Code.FrameAddress, cell, this.routine.variablesOffset + operand.offset);
    else if (operand.kind === 'static')
      this.emit(Code.Constant, cell, this.addresses[operand.target.id], handleOfStatic(operand.target.id));
    else this.emit(Code.Constant, cell, ...wordsOf(operand));
    return cell;
  }

  /** A scratch cell that holds a 32-bit constant. */
  word(value: number): number {
    const cell = this.scratch();
    this.emit(Code.Constant, cell, value, 0);
    return cell;
  }
}

function wordsOf(operand: Constant): [low: number, high: number] {
  if (typeof operand.value === 'bigint') {
    const [high, low] = splitPointer(operand.value);
    return [low, high];
  }
  if (operand.type === 'f32') floatBits.setFloat32(0, operand.value, true);
  else floatBits.setFloat64(0, operand.value, true);
  return [floatBits.getInt32(0, true), floatBits.getInt32(4, true)];
}
