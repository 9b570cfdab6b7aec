// The half of a pointer that names its allocation.
//
// A pointer is 8 plain bytes: a 32-bit address, then a 32-bit handle. So copying it byte by byte keeps its origin.
// A handle is a serial number whose top bits are mixed with a checksum of its low three bytes. Changing any one byte
// therefore gives a serial number that is millions away, and so almost never one that has been issued.

/** Set in a variable's handle, so that a dead pointer tells use-after-scope from use-after-free by itself. */
export const VARIABLE_BIT = -0x8000_0000;

/** The checksum has seven bits. The eighth is folded in as this pattern, which is an unlikely way to damage a byte. */
export const FOLDED_BIT = 0x35;
/** These keep null, text and most small numbers far from the first handles, and the two kinds far from each other. */
export const [HEAP_SALT, VARIABLE_SALT] = [0x5a, 0x77];

/** It is its own inverse. */
function mixed(bits: number): number {
  const sum = bits ^ (bits >> 8) ^ (bits >> 16);
  return bits ^ (((sum & 0x7f) ^ (sum & 0x80 ? FOLDED_BIT : 0) ^ (bits < 0 ? VARIABLE_SALT : HEAP_SALT)) << 24);
}

/** `kind` is 0 or `VARIABLE_BIT`. */
export function handleOf(serial: number, kind: number): number {
  return mixed((serial & ~VARIABLE_BIT) | kind);
}

/** Allocations are numbered in the order in which they are made, with gaps. */
export function serialOf(handle: number): number {
  return mixed(handle) & ~VARIABLE_BIT;
}

/** Functions, globals and literals are entered first, in order, so their handles are known before the run. */
export function handleOfStatic(id: number): number {
  return handleOf(1 + id, 0);
}

/** The index in the program's `statics` of what the handle names. For any other handle it is outside them. */
export function staticIdOf(handle: number): number {
  return handle > 0 ? (serialOf(handle) - 1) >>> 0 : 2 ** 31;
}
