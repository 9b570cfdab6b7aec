// The part of the C library that the VM and the reference evaluator share. The JVM's runtime has its own.

import { DEFAULT_MODE } from '../host/host.js';
import { type LibraryName, NEXT_COMPARISON, SORTED } from '../lower/library.js';
import { toByteString } from '../mir/bytes.js';
import type { LibraryCall } from './call.js';
import { exp, log, pow } from './math/exponential.js';
import { atan2, cos, sin } from './math/trigonometry.js';
import { MergeSort } from './merge-sort.js';
import { digitValue, isSpace, parseFloat, parseInteger, type Text, toLower } from './numbers.js';

export type LibraryFunction = (call: LibraryCall) => void;

function memchr(call: LibraryCall): void {
  const wanted = call.int(1) & 0xff;
  const size = call.size(2);
  let at = 0;
  while (at < size && call.byte(0, at) !== wanted) at++;
  call.givePointer(0, at < size ? at : -1);
}

function strncmp(call: LibraryCall): number {
  for (let at = 0, most = call.size(2); at < most; at++) {
    const character = call.byte(0, at);
    const difference = character - call.byte(1, at);
    if (difference !== 0 || character === 0) return difference;
  }
  return 0;
}

/** Writes `size` bytes at an index into argument 0: argument 1's text, and then zeros. */
function copyText(call: LibraryCall, index: number, text: Uint8Array, size: number): void {
  call.checkWritable(0, index, size);
  call.checkApart(index, size, Math.min(text.length + 1, size));
  call.write(0, index, text, size);
  call.givePointer(0, 0);
}

function strcat(call: LibraryCall): void {
  const { length } = call.string(0);
  const text = call.string(1);
  copyText(call, length, text, text.length + 1);
}

function strchr(call: LibraryCall): void {
  const wanted = call.int(1) & 0xff;
  for (let at = 0; ; at++) {
    const character = call.byte(0, at);
    if (character === wanted || character === 0) return call.givePointer(0, character === wanted ? at : -1);
  }
}

function strrchr(call: LibraryCall): void {
  const wanted = call.int(1) & 0xff;
  const text = call.string(0);
  call.givePointer(0, wanted === 0 ? text.length : text.lastIndexOf(wanted));
}

/** Knuth, Morris and Pratt's search, which takes linear time and reads no byte past the match. */
function strstr(call: LibraryCall): void {
  const needle = call.string(1);
  // By the length of a partial match, the length of the longest shorter one that ends with it.
  const fallbacks = [0, 0];
  const extend = (length: number, character: number): number => {
    while (length > 0 && needle[length] !== character) length = fallbacks[length];
    return needle[length] === character ? length + 1 : 0;
  };
  for (let at = 1; at < needle.length; at++) fallbacks.push(extend(fallbacks[at], needle[at]));
  let at = 0;
  for (let matched = 0; matched < needle.length; at++) {
    const character = call.byte(0, at);
    if (character === 0) return call.givePointer(0, -1);
    matched = extend(matched, character);
  }
  call.givePointer(0, at - needle.length);
}

function textOf(call: LibraryCall): Text {
  return (index) => call.byte(0, index);
}

function giveParsed(call: LibraryCall, { value, end }: { value: bigint | number; end: number }): void {
  if (!call.isNull(1)) call.storePointer(1, 0, end);
  call.give(value);
}

function integerParser(isSigned: boolean): LibraryFunction {
  return (call) => {
    const base = call.int(2);
    if (base < 0 || base === 1 || base > 36) call.give(0);
    else giveParsed(call, parseInteger(textOf(call), base, isSigned));
  };
}

function atoi(call: LibraryCall): void {
  const { value } = parseInteger(textOf(call), 10, true);
  call.give(typeof value === 'number' ? value | 0 : BigInt.asIntN(32, value));
}

/** It only begins the sort. lower/sort-loop.ts has the rest. */
function qsort(call: LibraryCall): void {
  const elementSize = call.size(2);
  const count = elementSize === 0 || call.size(1) < 2 ? 0 : call.size(1);
  call.checkWritable(0, 0, count * elementSize);
  call.sorts.push({ steps: new MergeSort(count), elementSize, reorder: call.reorderer(0, elementSize) });
}

function nextComparison(call: LibraryCall): void {
  const { steps, elementSize, reorder } = call.sorts[call.sorts.length - 1];
  if (steps.advance(call.int(0))) return call.giveHalves(steps.right * elementSize, steps.left * elementSize);
  call.sorts.pop();
  if (steps.order.length > 0) reorder(steps.order);
  call.give(SORTED);
}

function test(holds: (character: number) => boolean): LibraryFunction {
  return (call) => call.give(holds(call.int(0)) ? 1 : 0);
}

/** As in glibc, a negative `char` other than EOF gives the byte that it stands for. */
function caseChanger(change: (character: number) => number): LibraryFunction {
  return (call) => {
    const character = call.int(0);
    call.give(character >= -128 && character < -1 ? character + 256 : change(character));
  };
}

function open(call: LibraryCall): number {
  return call.descriptors.open(toByteString(call.string(0)), call.int(1), call.count > 2 ? call.int(2) : DEFAULT_MODE);
}

function read(call: LibraryCall): number {
  const { descriptors } = call;
  const descriptor = call.int(0);
  const size = call.size(2);
  if (!descriptors.isOpen(descriptor)) return -1;
  return size === 0 ? 0 : call.receive(1, size, (buffer) => descriptors.read(descriptor, buffer));
}

function write(call: LibraryCall): number {
  const descriptor = call.int(0);
  return call.descriptors.isOpen(descriptor) ? call.descriptors.write(descriptor, call.read(1, call.size(2))) : -1;
}

export const SHARED_FUNCTIONS = {
  memchr,
  strncmp: (call) => call.give(strncmp(call)),
  strncpy: (call) => copyText(call, 0, call.string(1, call.size(2)), call.size(2)),
  strcat,
  strchr,
  strrchr,
  strstr,
  strdup: (call) => call.giveString(call.string(0)),
  atoi,
  strtol: integerParser(true),
  strtoul: integerParser(false),
  strtod: (call) => giveParsed(call, parseFloat(textOf(call))),
  qsort,
  [NEXT_COMPARISON]: nextComparison,
  isdigit: test((character) => digitValue(character) < 10),
  isalpha: test((character) => digitValue(character) >= 10 && digitValue(character) < 36),
  isalnum: test((character) => digitValue(character) < 36),
  isspace: test(isSpace),
  toupper: caseChanger((character) => (character >= 0x61 && character <= 0x7a ? character - 0x20 : character)),
  tolower: caseChanger(toLower),
  open: (call) => call.give(open(call)),
  close: (call) => call.give(call.descriptors.close(call.int(0))),
  read: (call) => call.give(read(call)),
  write: (call) => call.give(write(call)),
  lseek: (call) => call.give(call.descriptors.seek(call.int(0), call.long(1), call.int(2))),
  sqrt: (call) => call.give(Math.sqrt(call.float(0))),
  fabs: (call) => call.give(Math.abs(call.float(0))),
  floor: (call) => call.give(Math.floor(call.float(0))),
  ceil: (call) => call.give(Math.ceil(call.float(0))),
  fmod: (call) => call.give(call.float(0) % call.float(1)),
  sin: (call) => call.give(sin(call.float(0))),
  cos: (call) => call.give(cos(call.float(0))),
  atan2: (call) => call.give(atan2(call.float(0), call.float(1))),
  exp: (call) => call.give(exp(call.float(0))),
  log: (call) => call.give(log(call.float(0))),
  pow: (call) => call.give(pow(call.float(0), call.float(1))),
} satisfies Partial<Record<LibraryName, LibraryFunction>>;
