// The gauge: one i32 that compiled calls pass down, to bound both the machine's stack and the program's depth.
//
// WebAssembly's calls use Node's own stack, which holds a few thousand of them, while a program may recurse 100,000
// deep. So each call burns fuel, and a call that finds too little is run by the interpreter, which needs no stack.
// The high bits are the fuel. The low bits count down the calls made, from which the interpreter learns the depth.
// A call burns at least one unit, so fuel of no more than the depth that is left also enforces the depth limit.

const CALL_BITS = 14;
const CALL_MASK = 2 ** CALL_BITS - 1;
const BYTES_PER_UNIT = 32;

/** 400 KiB, of the 984 KiB that Node has by default. */
export const FULL_FUEL = (400 * 1024) / BYTES_PER_UNIT;
/** For the JavaScript frames between compiled code, the interpreter, and compiled code again. */
export const CROSSING_FUEL = 1536 / BYTES_PER_UNIT;

/** An upper estimate: V8's baseline compiler gives every local a slot. */
export function fuelFor(locals: number, inlinedLevels: number): number {
  return Math.ceil((96 + 8 * locals) / BYTES_PER_UNIT) + inlinedLevels;
}

/** What to subtract from a gauge to burn this fuel and count these calls. */
export function gaugeStep(fuel: number, calls: number): number {
  return fuel * 2 ** CALL_BITS + calls;
}

export function newGauge(fuel: number): number {
  return gaugeStep(fuel, CALL_MASK);
}

export function readGauge(gauge: number): { fuel: number; calls: number } {
  return { fuel: gauge >> CALL_BITS, calls: CALL_MASK - (gauge & CALL_MASK) };
}
