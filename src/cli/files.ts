// Reads a program's files, and writes output files whole or not at all.

import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { decodeText, encodeText } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';
import type { Language } from './command.js';
import { printOut, readSome, writeAll } from './descriptors.js';
import { asFailure, Failure, systemCode } from './failure.js';

export interface SourceFile {
  /** The name that diagnostics show. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

const STANDARD_INPUT = '<stdin>';

/** A name from a folder's listing need not be UTF-8. `decodeText` keeps such bytes, and this gives them back. */
function bytesOf(path: string): Buffer {
  return Buffer.from(encodeText(path), 'latin1');
}

/** `-` is standard input. */
export function readSource(path: string): SourceFile {
  try {
    return path === '-' ? { name: STANDARD_INPUT, bytes: readAll(0) } : { name: path, bytes: readNamed(path) };
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' || !path.includes('\ufffd')) throw asFailure(error, `read ${path}`);
    throw new Failure(`can't read ${path}: a name on the command line must be UTF-8`);
  }
}

/** For a file that the user didn't name, and that may be a pipe or a device with no end. */
export function readRegularFile(path: string): SourceFile {
  try {
    if (!fs.statSync(bytesOf(path)).isFile()) throw new Failure(`can't read ${path}: it is not a regular file`);
    return { name: path, bytes: readNamed(path) };
  } catch (error) {
    throw asFailure(error, `read ${path}`);
  }
}

/** Gives nothing where there is no such file, so that the search goes on. */
export function readHeader(path: string): Uint8Array | undefined {
  return statusOf(resolve(path))?.isDirectory() === false ? readRegularFile(path).bytes : undefined;
}

function readNamed(path: string): Uint8Array {
  const descriptor = fs.openSync(bytesOf(path), 'r');
  try {
    return readAll(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Reads one byte more than the limit at most, which is enough for a parser to refuse it. */
function readAll(descriptor: number): Uint8Array {
  let buffer = Buffer.allocUnsafe(Math.min(Math.max(fs.fstatSync(descriptor).size, 65_535), LIMITS.fileBytes) + 1);
  let length = 0;
  for (let count = 1; count > 0 && length <= LIMITS.fileBytes; length += count) {
    if (length === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * length, LIMITS.fileBytes + 1));
    count = readSome(descriptor, buffer.subarray(length));
  }
  return buffer.subarray(0, length);
}

/** The source that a position in MIR names, if it is still there. MIR can't have any other kind of file quoted. */
export function findSourceText(path: string): Uint8Array | undefined {
  try {
    return languageByName(path) === 'gyoji' ? readRegularFile(path).bytes : undefined;
  } catch {
    return undefined;
  }
}

export function languageByName(path: string): Language | undefined {
  return /\.mir$/i.test(path) ? 'mir' : /\.(?:g|gh|j)$/i.test(path) ? 'gyoji' : undefined;
}

/** The path itself or, for a folder, the `.mir` files below it; its `.g` files if it has none, or if those are wanted. */
export function programFilesAt(path: string, language: Language | undefined): string[] {
  try {
    if (path === '-' || !fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
    const endings = language === undefined ? ['.mir', '.g'] : [language === 'mir' ? '.mir' : '.g'];
    const all = filesBelow(path);
    const lists = endings.map((ending) => all.filter((file) => file.toLowerCase().endsWith(ending)));
    const found = lists.find(({ length }) => length > 0);
    if (found === undefined) throw new Failure(`there is no ${endings.join(' or ')} file in ${path}`);
    return found;
  } catch (error) {
    throw asFailure(error, `read ${path}`);
  }
}

/** In order of name. Links to folders are not followed. */
function filesBelow(folder: string): string[] {
  return fs
    .readdirSync(bytesOf(folder), 'latin1')
    .sort()
    .map((name) => join(folder, decodeText(name)))
    .flatMap((path) => (fs.lstatSync(bytesOf(path)).isDirectory() ? filesBelow(path) : [path]));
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
  const language = languageByName(path);
  if (language === 'mir' || (language === 'gyoji' && fs.existsSync(path))) {
    throw new Failure(`${option} needs a file to write, but ${path} is named like a program`);
  }
}

/** Refuses an output that is one of the inputs, under any name. `-` is standard input. */
export function refuseOverwrite(option: string, path: string, inputs: readonly string[]): void {
  const output = path === '-' ? undefined : statusOf(path);
  if (!output?.isFile()) return;
  const input = inputs.find((each) => {
    const status = statusOf(each);
    return status && isSameFile(status, output);
  });
  if (input !== undefined)
    throw new Failure(`${option} ${path} would overwrite the input ${input === '-' ? STANDARD_INPUT : input}`);
}

function statusOf(path: string): fs.Stats | undefined {
  try {
    return path === '-' ? fs.fstatSync(0) : fs.statSync(bytesOf(path));
  } catch {
    return undefined;
  }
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
