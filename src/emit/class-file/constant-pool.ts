// A class's constant pool (JVMS 4.4), in which each constant stands once.

import { ByteWriter } from './byte-writer.js';
import { descriptorOf, type Method } from './descriptors.js';

const TAGS = { utf8: 1, int: 3, float: 4, long: 5, double: 6, class: 7, string: 8, method: 10, nameAndType: 12 };
type Kind = keyof typeof TAGS;

const scratch = new DataView(new ArrayBuffer(8));

export class ConstantPool {
  private readonly entries = new ByteWriter();
  /** By the kind, a space, and a text that only that constant has. */
  private readonly indexes = new Map<string, number>();
  private readonly keys = [''];
  private readonly methods = new Map<Method, number>();

  utf8(text: string): number {
    return this.intern('utf8', text, (out) => writeModifiedUtf8(out, text));
  }

  int(value: number): number {
    return this.intern('int', String(value), (out) => out.u4(value));
  }

  long(value: bigint): number {
    scratch.setBigInt64(0, value);
    return this.intern('long', String(value), writeScratch);
  }

  float(value: number): number {
    // JavaScript may write any NaN, and the same input must give the same bytes.
    if (Number.isNaN(value)) scratch.setUint32(0, 0x7fc00000);
    else scratch.setFloat32(0, value);
    return this.intern('float', floatKey(value), (out) => out.u4(scratch.getInt32(0)));
  }

  double(value: number): number {
    if (Number.isNaN(value)) scratch.setBigUint64(0, 0x7ff8n << 48n);
    else scratch.setFloat64(0, value);
    return this.intern('double', floatKey(value), writeScratch);
  }

  string(text: string): number {
    return this.referring('string', text, this.utf8(text));
  }

  class(name: string): number {
    return this.referring('class', name, this.utf8(name));
  }

  method(method: Method): number {
    const known = this.methods.get(method);
    if (known !== undefined) return known;
    const { owner, name } = method;
    const descriptor = descriptorOf(method);
    // A name can't hold a dot, so these keys can be read in only one way.
    const nameAndType = this.referring('nameAndType', `${name}.${descriptor}`, this.utf8(name), this.utf8(descriptor));
    const index = this.referring('method', `${owner}.${name}${descriptor}`, this.class(owner), nameAndType);
    this.methods.set(method, index);
    return index;
  }

  /** Such as `long 7`, for a listing. */
  describe(index: number): string {
    return this.keys[index];
  }

  writeTo(out: ByteWriter): void {
    out.u2(this.keys.length).append(this.entries.bytes);
  }

  private referring(kind: Kind, text: string, ...parts: number[]): number {
    return this.intern(kind, text, (out) => parts.map((part) => out.u2(part)));
  }

  private intern(kind: Kind, text: string, write: (out: ByteWriter) => unknown): number {
    const key = `${kind} ${text}`;
    const known = this.indexes.get(key);
    if (known !== undefined) return known;
    write(this.entries.u1(TAGS[kind]));
    const index = this.keys.push(key) - 1;
    // An eight-byte constant takes two indexes.
    if (kind === 'long' || kind === 'double') this.keys.push('');
    if (this.keys.length > 0xffff) throw new RangeError('the constant pool is full');
    this.indexes.set(key, index);
    return index;
  }
}

function writeScratch(out: ByteWriter): void {
  out.u4(scratch.getInt32(0)).u4(scratch.getInt32(4));
}

/** `String` alone would take -0 for 0. */
function floatKey(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** Unlike UTF-8, it gives a zero two bytes, and each half of a surrogate pair three (JVMS 4.4.7). */
function writeModifiedUtf8(out: ByteWriter, text: string): void {
  const start = out.u2(0).length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0 && unit < 0x80) {
      out.u1(unit);
    } else {
      if (unit < 0x800) out.u1(0xc0 | (unit >> 6));
      else out.u1(0xe0 | (unit >> 12)).u1(0x80 | ((unit >> 6) & 0x3f));
      out.u1(0x80 | (unit & 0x3f));
    }
  }
  if (out.length - start > 0xffff) throw new RangeError('a string in a class file may have at most 65,535 bytes');
  out.patch(start - 2, 2, out.length - start);
}
