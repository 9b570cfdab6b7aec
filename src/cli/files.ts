// Reads MIR files, and writes output files whole or not at all.

import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LIMITS } from '../mir/limits.js';
import { printOut, readSome, writeAll } from './descriptors.js';
import { asFailure, Failure } from './failure.js';

export interface SourceFile {
  /** The name that diagnostics show. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Reads one byte more than the limit at most, which is enough for the parser to refuse it. `-` is standard input. */
export function readSource(path: string): SourceFile {
  let descriptor = 0;
  try {
    if (path !== '-') descriptor = fs.openSync(path, 'r');
    let buffer = Buffer.allocUnsafe(Math.min(Math.max(fs.fstatSync(descriptor).size, 65_535), LIMITS.fileBytes) + 1);
    let length = 0;
    for (let count = 1; count > 0 && length <= LIMITS.fileBytes; length += count) {
      if (length === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * length, LIMITS.fileBytes + 1));
      count = readSome(descriptor, buffer.subarray(length));
    }
    return { name: path === '-' ? '<stdin>' : path, bytes: buffer.subarray(0, length) };
  } catch (error) {
    throw asFailure(error, `read ${path}`);
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
}

export function hasMirName(path: string): boolean {
  return /\.mir$/i.test(path);
}

/** The path itself or, for a folder, the `.mir` files below it in order of name. Links to folders are not followed. */
export function mirFilesAt(path: string): string[] {
  try {
    if (path === '-' || !fs.statSync(path).isDirectory()) return [path];
    return fs
      .readdirSync(path, { withFileTypes: true })
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const child = join(path, entry.name);
        return entry.isDirectory() ? mirFilesAt(child) : hasMirName(entry.name) ? [child] : [];
      });
  } catch (error) {
    throw asFailure(error, `read ${path}`);
  }
}

export const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Writes beside the target and then renames, so that a failure leaves any old file as it was. `-` is standard output. */
export function writeWhole(path: string, data: Uint8Array | string): void {
  if (path === '-') {
    printOut(data);
    return;
  }
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    // Renaming would replace a device or a pipe, and would lose what has gone to the file behind `/dev/stdout`.
    const stream = existing && [1, 2].find((descriptor) => isSameFile(fs.fstatSync(descriptor), existing));
    if (stream !== undefined) writeAll(stream, data, path);
    else if (existing && !existing.isFile()) writeInPlace(path, data);
    else replace(existing ? fs.realpathSync(path) : path, data, existing?.mode);
  } catch (error) {
    throw asFailure(error, `write ${path}`);
  }
}

/** Fails now, rather than after a long piece of work, if `writeWhole` plainly would. */
export function checkWritable(path: string): void {
  try {
    if (path !== '-') fs.accessSync(fs.existsSync(path) ? path : dirname(path), fs.constants.W_OK);
  } catch (error) {
    throw asFailure(error, `write ${path}`);
  }
}

/** Whoever forgets an output's name would otherwise lose the first file of the program. */
export function refuseProgramName(option: string, path: string): void {
  if (hasMirName(path)) throw new Failure(`${option} needs a file to write, but ${path} is named like a program`);
}

function isSameFile(a: fs.Stats, b: fs.Stats): boolean {
  return a.dev === b.dev && a.ino === b.ino;
}

function writeInPlace(path: string, data: Uint8Array | string): void {
  const descriptor = fs.openSync(path, 'w');
  try {
    writeAll(descriptor, data, path);
  } finally {
    fs.closeSync(descriptor);
  }
}

function replace(path: string, data: Uint8Array | string, mode: number | undefined): void {
  const draft = join(dirname(path), `.${basename(path).slice(0, 40)}.${process.pid}.part`);
  // With a listener, a signal can't end the process between the write and the rename.
  const hold = (): void => undefined;
  for (const signal of INTERRUPTS) process.on(signal, hold);
  try {
    fs.writeFileSync(draft, data, { mode });
    fs.renameSync(draft, path);
  } finally {
    for (const signal of INTERRUPTS) process.off(signal, hold);
    if (fs.existsSync(draft)) fs.rmSync(draft);
  }
}
