// Lays out what exists before the program starts: its functions, literals and globals, and `argv`.

import type { Program } from '../../lower/program.js';
import { StartError } from '../../lower/lower.js';
import { type ByteString, toBytes } from '../../mir/bytes.js';
import { alignUp, POINTER_SIZE } from '../../mir/types.js';
import { pointerBits } from '../cells.js';
import { type Allocations, READ_ONLY } from './allocations.js';
import { type Arena, INITIALIZED } from './arena.js';

export interface Statics {
  readonly end: number;
  /** The address of each literal and global, by id; 0 for a function. */
  readonly addresses: Int32Array;
  readonly argvHandle: number;
}

export function placeStatics(
  program: Program,
  argv: readonly ByteString[],
  arena: Arena,
  allocations: Allocations,
  start: number,
  /** Marks a global as initialized. */
  initialize: (handle: number, address: number, size: number) => void,
): Statics {
  let next = start;
  const place = (size: number, content?: ByteString): number => {
    const address = next;
    next = alignUp(address + size + 1, 8);
    if (next > arena.dataBytes)
      throw new StartError("the program's globals don't fit in the memory that could be reserved");
    arena.zero(arena.bytes, address, size);
    if (content === undefined) return address;
    arena.bytes.set(toBytes(content), address);
    arena.shadowBytes.fill(INITIALIZED, address, address + size);
    return address;
  };

  const addresses = new Int32Array(program.statics.length);
  for (const each of program.statics) {
    const size = each.kind === 'string' ? each.bytes.length + 1 : each.kind === 'global' ? each.type.size : 0;
    if (!('signature' in each)) addresses[each.id] = place(size, each.kind === 'string' ? each.bytes : undefined);
    // A function has no bytes, so its entry holds its signature in place of an address. Compiled calls check it there.
    const handle = allocations.add(
      0,
      'signature' in each ? each.signature : addresses[each.id],
      size,
      each.kind === 'global' ? size : READ_ONLY,
      each.site.id,
    );
    if (each.kind === 'global') initialize(handle, addresses[each.id], size);
  }

  const add = (address: number, size: number): number => allocations.add(0, address, size, size, -1);
  const vector = place(POINTER_SIZE * (argv.length + 1), '');
  argv.forEach((word, index) => {
    const address = place(word.length + 1, word);
    arena.longs[vector / POINTER_SIZE + index] = pointerBits(add(address, word.length + 1), address);
  });
  return { addresses, argvHandle: add(vector, POINTER_SIZE * (argv.length + 1)), end: next };
}
