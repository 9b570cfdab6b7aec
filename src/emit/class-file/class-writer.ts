// Writes a class file (JVMS 4.1) that has methods but no fields or interfaces.

import { ByteWriter } from './byte-writer.js';
import type { FinishedCode } from './code.js';
import { ConstantPool } from './constant-pool.js';
import { descriptorOf, type JvmType, type Method } from './descriptors.js';
import { whereAssigned } from './frames.js';

export const ACCESS = { public: 0x01, protected: 0x04, static: 0x08, final: 0x10, super: 0x20 } as const;

const MAGIC = 0xcafebabe;
const JAVA_17 = 61;

/** The code from this offset on came from that line. */
export interface LineNumber {
  readonly offset: number;
  readonly line: number;
}

export interface LocalVariable {
  readonly name: string;
  readonly type: JvmType;
  readonly slot: number;
  readonly start: number;
  readonly end: number;
}

export interface DebugInfo {
  readonly lines?: readonly LineNumber[];
  readonly variables?: readonly LocalVariable[];
}

/** One whose content is missing is left out. */
type Attribute = readonly [name: string, content: ByteWriter | undefined];

export class ClassWriter {
  readonly pool = new ConstantPool();
  private readonly methods = new ByteWriter();
  private methodCount = 0;

  constructor(
    readonly name: string,
    private readonly superclass: string,
    private readonly sourceFile: string | undefined,
  ) {}

  addMethod(access: number, method: Method, code: FinishedCode, { lines = [], variables = [] }: DebugInfo = {}): void {
    const { pool, methods } = this;
    const noHandlers = 0;
    const body = new ByteWriter().u2(code.maxStack).u2(code.maxLocals);
    body.u4(code.bytes.length).append(code.bytes).u2(noHandlers);
    // A table has at most 65,535 rows, and only a debugger would miss the rest.
    const assigned = variables.flatMap((variable) => whereAssigned(variable, code.stretches)).slice(0, 0xffff);
    const writeVariable = (out: ByteWriter, { name, type, slot, start, end }: LocalVariable): unknown =>
      out
        .u2(start)
        .u2(end - start)
        .u2(pool.utf8(name))
        .u2(pool.utf8(type))
        .u2(slot);
    this.writeAttributes(body, [
      ['StackMapTable', code.frames],
      ['LineNumberTable', table(lines, (out, { offset, line }) => out.u2(offset).u2(line))],
      ['LocalVariableTable', table(assigned, writeVariable)],
    ]);
    methods
      .u2(access)
      .u2(pool.utf8(method.name))
      .u2(pool.utf8(descriptorOf(method)));
    this.writeAttributes(methods, [['Code', body]]);
    this.methodCount++;
  }

  toBytes(): Uint8Array {
    const { pool, sourceFile } = this;
    const [noInterfaces, noFields, minorVersion] = [0, 0, 0];
    // What follows the pool is written first, because it adds to the pool.
    const rest = new ByteWriter().u2(ACCESS.public | ACCESS.final | ACCESS.super);
    rest.u2(pool.class(this.name)).u2(pool.class(this.superclass)).u2(noInterfaces).u2(noFields);
    rest.u2(this.methodCount).append(this.methods.bytes);
    const source = sourceFile === undefined ? undefined : new ByteWriter().u2(pool.utf8(sourceFile));
    this.writeAttributes(rest, [['SourceFile', source]]);
    const out = new ByteWriter().u4(MAGIC).u2(minorVersion).u2(JAVA_17);
    pool.writeTo(out);
    return out.append(rest.bytes).bytes;
  }

  private writeAttributes(out: ByteWriter, attributes: readonly Attribute[]): void {
    out.u2(attributes.filter(([, content]) => content).length);
    for (const [name, content] of attributes) {
      if (content) out.u2(this.pool.utf8(name)).u4(content.length).append(content.bytes);
    }
  }
}

function table<Row>(rows: readonly Row[], write: (out: ByteWriter, row: Row) => unknown): ByteWriter | undefined {
  if (rows.length === 0) return undefined;
  const out = new ByteWriter().u2(rows.length);
  for (const row of rows) write(out, row);
  return out;
}
