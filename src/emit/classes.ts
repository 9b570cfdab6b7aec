// Gathers methods into classes: one for each MIR file, and more of them where a constant pool would overflow.

import type { Site } from '../lower/program.js';
import { assemble, type Assembled, type Span } from './assemble.js';
import { ACCESS, ClassWriter, type LineNumber } from './class-file/class-writer.js';
import type { ConstantPool } from './class-file/constant-pool.js';
import { Names } from './names.js';
import type { Routine } from './routine.js';
import { RUNTIME_PACKAGE } from './runtime-methods.js';
import type { InlinedSite } from './simplify/inline.js';
import { AT_LEAST, LARGEST_METHOD, routineSize } from './sizes.js';
import { split } from './split.js';

/** Of the 65,535, some are left for what a class itself needs, and for the first method of each split function. */
const POOL_ENTRIES = 50_000;
const LINE_NUMBERS = 0x10000;
const RUNTIME_CLASS = new RegExp(`^(java|${RUNTIME_PACKAGE})/`);

export interface WrittenMethod extends Assembled {
  readonly pool: ConstantPool;
}

/**
 * The sites behind each frame that a Java stack trace can have, innermost first. A frame is `class.method:line@offset`.
 * It is listed by its line alone if that says enough; and a stack overflow knows no more than that.
 */
export type Frames = ReadonlyMap<string, readonly Site[]>;

interface Calling extends Pick<Span, 'calls'> {
  /** Without the offset. */
  readonly frame: string;
  readonly sites: readonly Site[];
}

interface Placed {
  readonly routine: Routine;
  readonly writer: ClassWriter;
  readonly leastSize: number;
}

export class Classes {
  readonly writers: ClassWriter[] = [];
  readonly methods: WrittenMethod[] = [];
  readonly frames = new Map<string, readonly Site[]>();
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
    const stem = source?.replace(/\.(mir|g|gh|j)$/, '').replace(/\W/g, '_');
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
    const calling: Calling[] = [];
    for (const { offset, site, calls } of spans) {
      const { line } = site ?? heading;
      let number = line % LINE_NUMBERS;
      while ((linesByNumber.get(number) ?? line) !== line) number = (number + 1) % LINE_NUMBERS;
      linesByNumber.set(number, line);
      if (table.at(-1)?.line !== number) table.push({ offset, line: number });
      if (calls.length > 0) calling.push({ frame: `${prefix}${number}`, calls, sites: sitesOf(site) });
    }
    this.listFrames(calling);
    return table;
  }

  private listFrames(calling: readonly Calling[]): void {
    // The stack overflows in a call of the program's own, so such a call has first claim to its line.
    const isOwn = ({ calls }: Calling): boolean => calls.some(({ method }) => !RUNTIME_CLASS.test(method.owner));
    const rank = (each: Calling): number => (each.sites.length === 0 ? 2 : isOwn(each) ? 0 : 1);
    for (const { frame, calls, sites } of calling.toSorted((a, b) => rank(a) - rank(b))) {
      const known = this.frames.get(frame);
      if (known === undefined && sites.length > 0) this.frames.set(frame, sites);
      if (known === undefined || (known.length === sites.length && known.every(({ id }, at) => id === sites[at].id)))
        continue;
      for (const { offset } of calls) this.frames.set(`${frame}@${offset}`, sites);
    }
  }
}

/** A heading has none, so that a frame which can't be entered is reported at the call. */
function sitesOf(site: InlinedSite | undefined): Site[] {
  return site?.block === undefined ? [] : [...(site.inlined ?? []), site];
}
