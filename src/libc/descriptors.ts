// A program's descriptors: its three standard streams, and the files that it opens. runtime/Descriptors.java is its twin.

import { type FileSystem, NOT_GRANTED, OPEN } from '../host/host.js';
import { type ByteString, toBytes } from '../mir/bytes.js';

/** Linux's usual limit. */
const MOST_DESCRIPTORS = 1024;
/** Linux's PATH_MAX. */
const LONGEST_PATH = 4096;
const [SEEK_SET, SEEK_CUR, SEEK_END] = [0, 1, 2];
/** The largest position that a number holds exactly, with room for a transfer. */
const LAST_POSITION = 2n ** 52n;

export interface StandardStreams {
  read(buffer: Uint8Array): number;
  write(descriptor: 1 | 2, bytes: Uint8Array): void;
  /** The descriptor no longer stands for its stream. */
  detach(descriptor: number): void;
}

interface OpenFile {
  readonly file: number;
  readonly appends: boolean;
  position: number;
}

/** Each method gives -1 if it fails, as C's functions do. */
export class Descriptors {
  private readonly table: (OpenFile | 'stream' | undefined)[] = ['stream', 'stream', 'stream'];
  private readonly refusedPaths = new Set<ByteString>();

  constructor(
    private readonly streams: StandardStreams,
    private readonly files: FileSystem,
  ) {}

  isOpen(descriptor: number): boolean {
    return this.table[descriptor] !== undefined;
  }

  isStream(descriptor: number): boolean {
    return this.table[descriptor] === 'stream';
  }

  open(path: ByteString, flags: number, mode: number): number {
    let descriptor = 0;
    while (this.isOpen(descriptor)) descriptor++;
    if (descriptor === MOST_DESCRIPTORS || path === '' || path.length >= LONGEST_PATH) return -1;
    const file = this.files.open(path, flags, mode);
    if (file === NOT_GRANTED) this.explainRefusal(path);
    if (file < 0) return -1;
    this.table[descriptor] = { file, appends: (flags & OPEN.append) !== 0, position: 0 };
    return descriptor;
  }

  close(descriptor: number): number {
    const entry = this.table[descriptor];
    if (entry === undefined) return -1;
    this.table[descriptor] = undefined;
    if (entry !== 'stream') return this.files.close(entry.file);
    this.streams.detach(descriptor);
    return 0;
  }

  /** The buffer is not empty. */
  read(descriptor: number, buffer: Uint8Array): number {
    const entry = this.table[descriptor];
    if (entry === undefined) return -1;
    if (entry === 'stream') return this.streams.read(buffer);
    const count = this.files.read(entry.file, buffer, entry.position);
    entry.position += Math.max(count, 0);
    return count;
  }

  write(descriptor: number, bytes: Uint8Array): number {
    const entry = this.table[descriptor];
    if (entry === undefined) return -1;
    if (bytes.length === 0) return 0;
    if (entry === 'stream') {
      this.streams.write(descriptor === 2 ? 2 : 1, bytes);
      return bytes.length;
    }
    const count = this.files.write(entry.file, bytes, entry.position);
    if (count > 0) entry.position = entry.appends ? this.files.size(entry.file) : entry.position + count;
    return count;
  }

  /** A standard stream has no position, as if it were a pipe. */
  seek(descriptor: number, offset: bigint, whence: number): number {
    const entry = this.table[descriptor];
    if (typeof entry !== 'object' || whence < SEEK_SET || whence > SEEK_END) return -1;
    const from = whence === SEEK_SET ? 0 : whence === SEEK_CUR ? entry.position : this.files.size(entry.file);
    const position = BigInt(from) + offset;
    if (from < 0 || position < 0n || position > LAST_POSITION) return -1;
    return (entry.position = Number(position));
  }

  private explainRefusal(path: ByteString): void {
    if (this.refusedPaths.has(path)) return;
    this.refusedPaths.add(path);
    const shown = path.replace(/[^ -~\xa0-\xff]/g, (byte, at: number) =>
      // After any lead byte but that of the C1 controls, it is part of an ordinary UTF-8 character.
      byte > '\x7f' && path[at - 1] > '\x7f' && path[at - 1] !== '\xc2' ? byte : '?',
    );
    const note = `note: open gives -1 for "${shown}", which is in no granted folder; grant one with --dir DIR\n`;
    this.streams.write(2, toBytes(note));
  }
}
