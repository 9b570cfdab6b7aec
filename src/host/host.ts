// Everything that a run may ask of the world. A run depends on nothing but its arguments and the host's answers.

import type { ByteString } from '../mir/bytes.js';
import type { Streams } from './streams.js';

export interface Host {
  readonly streams: Streams;
  /** Without it, no folder is granted. */
  readonly files?: FileSystem;
  /** The embedder's functions, by name. */
  readonly functions?: ReadonlyMap<string, HostFunction>;
}

/** Linux's flags of `open`. Any others are ignored. */
export const OPEN = { access: 3, create: 0x40, exclusive: 0x80, truncate: 0x200, append: 0x400 } as const;

/** What `open` creates a file with if it is given no mode, before the umask. */
export const DEFAULT_MODE = 0o666;

/** What `open` gives for a path outside the granted folders. */
export const NOT_GRANTED = -2;

/** Each method gives -1 if it fails. The program's library keeps the positions, so any thread can take a run over. */
export interface FileSystem {
  /** Gives a number for the open file, which is not the program's descriptor, or `NOT_GRANTED`. */
  open(path: ByteString, flags: number, mode: number): number;
  close(file: number): number;
  /** Gives the count, which is 0 at the end. */
  read(file: number, buffer: Uint8Array, position: number): number;
  /** The bytes are valid only during the call. Gives the count. */
  write(file: number, bytes: Uint8Array, position: number): number;
  size(file: number): number;
}

export const NO_FILES: FileSystem = {
  open: () => NOT_GRANTED,
  close: () => -1,
  read: () => -1,
  write: () => -1,
  size: () => -1,
};

/** A pointer into the program's memory. Each access is checked, and a bad one is the program's fault. */
export interface HostPointer {
  /** A copy of that many bytes. */
  read(size: number): Uint8Array;
  /** The UTF-8 text up to the first zero byte. */
  readString(): string;
  write(bytes: Uint8Array): void;
}

/** A 64-bit integer is a bigint, any other number a number, a bool a boolean, and a null pointer `null`. */
export type HostValue = number | bigint | boolean | HostPointer | null;

/** Declare the parameters with the types that they have in the MIR. A result is cast to its declared type. */
export type HostFunction = (...args: never[]) => unknown;
