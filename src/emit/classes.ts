// Gathers methods into classes: one for each MIR file, and more of them where a constant pool would overflow.

import type { Site } from '../lower/program.js';
import { assemble, type Assembled, type Span } from './assemble.js';
import { ACCESS, ClassWriter, type LineNumber } from './class-file/class-writer.js';
import type { ConstantPool } from './class-file/constant-pool.js';
import { Names } from './names.js';
import type { Routine } from './routine.js';
import { AT_LEAST, LARGEST_METHOD, routineSize } from './sizes.js';
import { split } from './split.js';

/** Of the 65,535, some are left for what a class itself needs, and for the first method of each split function. */
const POOL_ENTRIES = 50_000;
const LINE_NUMBERS = 0x10000;

export interface WrittenMethod extends Assembled {
  readonly pool: ConstantPool;
}

interface Placed {
  readonly routine: Routine;
  readonly writer: ClassWriter;
  readonly leastSize: number;
}

export class Classes {
  readonly writers: ClassWriter[] = [];
  readonly methods: WrittenMethod[] = [];
  /** The MIR behind each frame that a Java stack trace can have, by `class.method:line`. */
  readonly frames = new Map<string, Site>();
  private readonly classNames = new Names();
  /** The class that is being filled for each file. Helpers have no file. */
  private readonly open = new Map<string | undefined, { readonly writer: ClassWriter; entries: number }>();

  constructor(private readonly methodNames: Names) {}

  /** The routines may call each other, so all are given their classes before any is written. */
  add(routines: readonly Routine[]): void {
    for (const placed of routines.map((routine) => this.place(routine))) {
      if (this.tryToWrite(placed)) continue;
      const [first, ...rest] = split(placed.routine, this.methodNames);
      const parts = [{ ...placed, routine: first, leastSize: 0 }, ...rest.map((routine) => this.place(routine))];
      if (!parts.every((part) => this.tryToWrite(part))) throw new Error(`a part of ${first.method.name} is too large`);
    }
  }

  private place(routine: Routine): Placed {
    const file = routine.heading?.file;
    const leastSize = routineSize(routine, AT_LEAST);
    // The most for a byte of code is a call's six entries for three bytes, or a long's two for its one counted byte.
    const entries = 2 * Math.min(leastSize, LARGEST_METHOD) + routine.parameters.length + 2;
    let open = this.open.get(file);
    if (open === undefined || open.entries + entries > POOL_ENTRIES) {
      this.open.set(file, (open = { writer: this.newClass(file), entries: 0 }));
    }
    open.entries += entries;
    routine.method.owner = open.writer.name;
    return { routine, writer: open.writer, leastSize };
  }

  private newClass(file: string | undefined): ClassWriter {
    const source = file?.slice(-200).replace(/^.*[/\\]/s, '');
    // The name is also that of a file in the jar, so it keeps to ASCII.
    const stem = source?.replace(/\.mir$/, '').replace(/\W/g, '_');
    const name = this.classNames.unique(stem === undefined ? 'gyoji/Helpers' : `gyoji/mir/${stem || '_'}`);
    const writer = new ClassWriter(name, 'java/lang/Object', source);
    this.writers.push(writer);
    return writer;
  }

  private tryToWrite({ routine, writer, leastSize }: Placed): boolean {
    const assembled = leastSize <= LARGEST_METHOD ? assemble(routine, writer.pool) : undefined;
    if (assembled === undefined) return false;
    const { code, spans, variables } = assembled;
    const lines = this.numberLines(routine, spans);
    writer.addMethod(ACCESS.public | ACCESS.static, routine.method, code, { lines, variables });
    this.methods.push({ ...assembled, pool: writer.pool });
    return true;
  }

  /** A class file's line numbers have 16 bits. A later line takes a number that is free in its method. */
  private numberLines({ method, heading }: Routine, spans: readonly Span[]): LineNumber[] {
    if (heading === undefined) return [];
    const prefix = `${method.owner.replaceAll('/', '.')}.${method.name}:`;
    const linesByNumber = new Map<number, number>();
    const table: LineNumber[] = [];
    for (const { offset, site, mayFault } of spans) {
      const { line } = site ?? heading;
      let number = line % LINE_NUMBERS;
      while ((linesByNumber.get(number) ?? line) !== line) number = (number + 1) % LINE_NUMBERS;
      linesByNumber.set(number, line);
      if (table.at(-1)?.line !== number) table.push({ offset, line: number });
      // A heading has no row, so that a frame which can't be entered is reported at the call.
      if (mayFault && site?.block !== undefined) this.frames.set(`${prefix}${number}`, site);
    }
    return table;
  }
}
