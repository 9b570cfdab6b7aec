// The files of this machine, as far as `--dir` grants them to a program.

import * as fs from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { type FileSystem, NOT_GRANTED, OPEN } from '../../host/host.js';
import { type ByteString, encodeText } from '../../mir/bytes.js';
import { asFailure, Failure, systemCode } from '../failure.js';

const { O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_TRUNC } = fs.constants;
const FLAGS = [
  [OPEN.create, O_CREAT],
  [OPEN.exclusive, O_EXCL],
  [OPEN.truncate, O_TRUNC],
  [OPEN.append, O_APPEND],
];
/** As many as Linux follows. */
const MOST_LINKS = 40;

/** The real, absolute path of each folder. Throws a `Failure` unless each is a folder. */
export function realFolders(folders: readonly string[] = []): ByteString[] {
  return folders.map((folder) => {
    try {
      if (fs.statSync(folder).isDirectory()) return realPath(encodeText(folder));
    } catch (error) {
      throw asFailure(error, `grant ${folder}`);
    }
    throw new Failure(`can't grant ${folder}: --dir needs a folder, and this is a file`);
  });
}

/** It holds no state, so another thread can make its own from the same folders and go on with the open files. */
export function grantedFiles(folders: readonly string[] = []): FileSystem {
  const roots = realFolders(folders).map((root) => (root.endsWith(sep) ? root : root + sep));
  const isGranted = (path: ByteString): boolean => roots.some((root) => (path + sep).startsWith(root));
  return {
    open: (path, flags, mode) =>
      orFailed(() => {
        const { real, isReachable } = resolve(path);
        if (!isGranted(real)) return NOT_GRANTED;
        const isExclusive = (flags & OPEN.create) !== 0 && (flags & OPEN.exclusive) !== 0;
        if (!isReachable || (isExclusive && fs.lstatSync(bytesOf(path), { throwIfNoEntry: false }))) return -1;
        const native = FLAGS.reduce((all, [ours, theirs]) => (flags & ours ? all | theirs : all), flags & OPEN.access);
        // A link that takes the file's place after the check is not followed.
        return fs.openSync(bytesOf(real), native | O_NOFOLLOW, mode & 0o777);
      }),
    close: (file) => orFailed(() => (fs.closeSync(file), 0)),
    read: (file, buffer, position) => atPosition(position, (at) => fs.readSync(file, buffer, 0, buffer.length, at)),
    write: (file, bytes, position) => atPosition(position, (at) => fs.writeSync(file, bytes, 0, bytes.length, at)),
    size: (file) => orFailed(() => fs.fstatSync(file).size),
  };
}

/**
 * Where a path leads, through links and `..`, also if the file is yet to be made. If a folder on the way is missing,
 * it is the last place that could be reached.
 */
function resolve(path: ByteString, links = 0): { real: ByteString; isReachable: boolean } {
  const whole = tryTo(() => realPath(path));
  if (whole !== undefined) return { real: whole, isReachable: true };
  const folder = tryTo(() => realPath(dirname(path) + sep));
  if (folder === undefined) return { real: nearestFolder(path), isReachable: false };
  const name = path.slice(path.lastIndexOf(sep) + 1);
  if (['', '.', '..'].includes(name) || links === MOST_LINKS) return { real: folder, isReachable: false };
  const real = join(folder, name);
  const target = tryTo(() => fs.readlinkSync(bytesOf(real), 'latin1'));
  if (target === undefined) return { real, isReachable: true };
  // `join` would cancel a `..` against the name before it, which may be a link.
  return resolve(isAbsolute(target) ? target : folder + sep + target, links + 1);
}

function nearestFolder(path: ByteString): ByteString {
  for (let folder = path; folder !== dirname(folder);) {
    const real = tryTo(() => realPath((folder = dirname(folder))));
    if (real !== undefined) return real;
  }
  return '';
}

function realPath(path: ByteString): ByteString {
  return fs.realpathSync.native(bytesOf(path), 'latin1');
}

function bytesOf(path: ByteString): Buffer {
  return Buffer.from(path, 'latin1');
}

/** A pipe or a terminal has no positions. */
function atPosition(position: number, transfer: (position: number | null) => number): number {
  try {
    return transfer(position);
  } catch (error) {
    return systemCode(error) === 'ESPIPE' ? orFailed(() => transfer(null)) : -1;
  }
}

function orFailed(request: () => number): number {
  return tryTo(request) ?? -1;
}

function tryTo<Result>(request: () => Result): Result | undefined {
  try {
    return request();
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    return undefined;
  }
}
