// The gauge: one i32 that compiled calls pass down, to bound both the machine's stack and the program's depth.
//
// WebAssembly's calls use Node's own stack, which holds a few thousand of them, while a program may recurse 100,000
// deep. So each call burns fuel, and a call that finds too little is run by the interpreter, which needs no stack.
// The high bits are the fuel. The low bits count down the calls made, from which the interpreter learns the depth.
// A call burns at least one unit, so fuel of no more than the depth that is left also enforces the depth limit. In the
// same way it burns a unit for each `FRAME_BYTES_PER_UNIT` of the program's own stack. So one subtraction checks all three.

import { LIMITS } from '../../mir/limits.js';
import { CONTROL } from '../memory/arena.js';
import { type Code, i32, least } from '../wasm/code.js';
import { FRAME, GAUGE } from './linkage.js';

const CALL_BITS = 14;
const CALL_MASK = 2 ** CALL_BITS - 1;
const BYTES_PER_UNIT = 32;
const FRAME_BYTES_PER_UNIT = LIMITS.stackBytes / 2 ** CALL_BITS;

/** The most that one gauge holds. On a stack with room for more, the interpreter starts a new gauge. */
export const GAUGE_FUEL = CALL_MASK;
/** What Node gives its main thread. */
const DEFAULT_STACK_BYTES = 984 * 1024;

/** For the JavaScript frames between compiled code, the interpreter, and compiled code again. */
export const CROSSING_FUEL = 1536 / BYTES_PER_UNIT;

/** Most of a stack is left to whoever called the VM, and to the JavaScript that compiled code calls. */
export function fuelOfStack(bytes = DEFAULT_STACK_BYTES): number {
  return Math.floor((0.4 * bytes) / BYTES_PER_UNIT);
}

/** An upper estimate: V8's baseline compiler gives every local a slot. */
export function fuelFor(locals: number, inlinedLevels: number, frameBytes: number): number {
  return Math.ceil((96 + 8 * locals) / BYTES_PER_UNIT + frameBytes / FRAME_BYTES_PER_UNIT) + inlinedLevels;
}

/** The most fuel that calls may have, with so much of the program's stack left. */
export function fuelOfFrames(bytes: number): number {
  return Math.floor(bytes / FRAME_BYTES_PER_UNIT);
}

/** Holds the gauge to that, once a large variable has taken a part of the stack. */
export function lowerGauge(frameBytes: number): Code {
  const left = i32.sub(i32.load(CONTROL.stackLimit), i32.add(FRAME, frameBytes));
  const fuel = i32.shl(i32.div_u(left, FRAME_BYTES_PER_UNIT), CALL_BITS);
  return GAUGE.set(least(GAUGE, i32.or(fuel, i32.and(GAUGE, CALL_MASK))));
}

/** What to subtract from a gauge to burn this fuel and count these calls. */
export function gaugeStep(fuel: number, calls: number): number {
  return fuel * (CALL_MASK + 1) + calls;
}

export function newGauge(fuel: number): number {
  return gaugeStep(fuel, CALL_MASK);
}

export function readGauge(gauge: number): { fuel: number; calls: number } {
  return { fuel: gauge >> CALL_BITS, calls: CALL_MASK - (gauge & CALL_MASK) };
}
