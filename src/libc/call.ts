// What a library function sees of its call. The VM and the reference evaluator each provide it over their own memory.

import type { Descriptors } from './descriptors.js';
import type { MergeSort } from './merge-sort.js';

/** Arguments count from 0. An `index` is in bytes past where a pointer argument points. Each access is checked. */
export interface LibraryCall {
  readonly descriptors: Descriptors;
  /** The calls of `qsort` that are in progress, innermost last. */
  readonly sorts: Sort[];

  /** How many arguments there are. */
  readonly count: number;
  /** Cast to `int`. */
  int(argument: number): number;
  /** Cast to `size_t`. It is inexact past 2^53, where it only matters that it is larger than any allocation. */
  size(argument: number): number;
  /** Cast to `long`. */
  long(argument: number): bigint;
  float(argument: number): number;
  isNull(argument: number): boolean;

  byte(argument: number, index: number): number;
  /** Up to the first zero, and at most `most` bytes. Like the result of `read`, it is valid until the next write. */
  string(argument: number, most?: number): Uint8Array;
  read(argument: number, size: number): Uint8Array;
  checkWritable(argument: number, index: number, size: number): void;
  /** Writes the bytes, and after them zeros up to `size`. */
  write(argument: number, index: number, bytes: Uint8Array, size: number): void;
  /** Lets `fill` write the start of the range. It gives the count, or -1, and so does this. */
  receive(argument: number, size: number, fill: (buffer: Uint8Array) => number): number;
  /** Faults if these bytes of argument 0 overlap the first `sourceSize` of argument 1. */
  checkApart(index: number, size: number, sourceSize: number): void;
  /** Stores a pointer `index` bytes past argument `into` where `argument` points. */
  storePointer(argument: number, into: number, index: number): void;
  /** Gives a function that puts the element at `order[i]` in place `i`, with its state. It outlives the call. */
  reorderer(argument: number, elementSize: number): (order: Int32Array) => void;

  /** Casts to the declared type. No argument may be used afterwards. */
  give(value: bigint | number): void;
  /** Gives a 64-bit integer, without the cost of a bigint. */
  giveHalves(high: number, low: number): void;
  /** A negative index gives null. */
  givePointer(argument: number, index: number): void;
  /** Gives a new heap block with the bytes and a zero, or null. */
  giveString(bytes: Uint8Array): void;
}

export interface Sort {
  readonly steps: MergeSort;
  readonly elementSize: number;
  readonly reorder: (order: Int32Array) => void;
}
