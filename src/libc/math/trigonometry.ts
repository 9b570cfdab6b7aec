// sin, cos and atan2, by the method of exponential.ts. They take the same steps as runtime/Trigonometry.java.

import { DoubleDouble, exponentOf, productError, scale, series, sumError } from './double-double.js';

const HALF_PI = new DoubleDouble(1.5707963267948966, 6.123233995736766e-17);
const PI = HALF_PI.plus(HALF_PI);
/** The first two have 33 bits, so that their multiples up to 2^20 are exact. */
const [HALF_PI_HIGH, HALF_PI_MIDDLE, HALF_PI_LOW] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
/** The bits after the point with which even the largest double is reduced well enough. */
const EXACT_BITS = 1300;

/** At j / 64, each filled in when first needed. */
const SINES = new Array<DoubleDouble | undefined>(52);
const COSINES = new Array<DoubleDouble | undefined>(52);
const ARCTANGENTS = new Array<DoubleDouble | undefined>(65);
let exactHalfPi: bigint | undefined;

export function sin(x: number): number {
  if (Math.abs(x) < 1e-9) return x;
  return x < 0 ? -sineAfter(-x, 0) : sineAfter(x, 0);
}

export function cos(x: number): number {
  return Math.abs(x) < 1e-9 ? 1 : sineAfter(Math.abs(x), 1);
}

export function atan2(y: number, x: number): number {
  if (Number.isNaN(x) || Number.isNaN(y)) return NaN;
  const isSteep = Math.abs(y) > Math.abs(x);
  let angle = isSteep ? HALF_PI.minus(arctangent(Math.abs(x), Math.abs(y))) : arctangent(Math.abs(y), Math.abs(x));
  if (x < 0 || 1 / x < 0) angle = PI.minus(angle);
  return y < 0 || 1 / y < 0 ? -angle.high : angle.high;
}

/** sin(x + quarters × π/2), for a positive x. */
function sineAfter(x: number, quarters: number): number {
  if (!(x < Infinity)) return NaN;
  if (x < 1e6) {
    const k = Math.floor(x / HALF_PI.high + 0.5);
    const rest = new DoubleDouble(x - k * HALF_PI_HIGH, -k * HALF_PI_MIDDLE).plus(new DoubleDouble(-k * HALF_PI_LOW));
    // Very near a multiple of π/2, too few bits are left.
    if (k === 0 || Math.abs(rest.high) > 1e-8) return sineNear(k + quarters, rest.high, rest.low);
  }
  const halfPi = (exactHalfPi ??= 8n * exactArccotangent(5n) - 2n * exactArccotangent(239n));
  const exponent = exponentOf(x) - 52;
  const exact = BigInt(scale(x, -exponent)) << BigInt(exponent + EXACT_BITS);
  const k = (exact + halfPi / 2n) / halfPi;
  const rest = (exact - k * halfPi) >> BigInt(EXACT_BITS - 200);
  const high = Number(rest);
  return sineNear(Number(k & 3n) + quarters, scale(high, -200), scale(Number(rest - BigInt(high)), -200));
}

/** sin(quarters × π/2 + high + low). With the entry at a, sin(a + d) is sin a cos d + cos a sin d. */
function sineNear(quarters: number, high: number, low: number): number {
  const j = Math.floor(Math.abs(high) * 64 + 0.5);
  const direction = high < 0 ? -1 : 1;
  const sine = (SINES[j] ??= taylorEntry(j, 1));
  const cosine = (COSINES[j] ??= taylorEntry(j, 0));
  const isOdd = (quarters & 1) === 1;
  const value = isOdd ? cosine : sine;
  const slope = isOdd ? sine : cosine;
  const slopeSign = isOdd ? -1 : 1;
  const d = slopeSign * (direction * high - j / 64);
  const dLow = slopeSign * direction * low;
  const square = d * d;
  const sineRest = dLow - d * square * (1 / 6 - square * (1 / 120 - square / 5040));
  const cosineRest = -d * dLow - square * (1 / 2 - square * (1 / 24 - square / 720));
  const product = slope.high * d;
  const sum = value.high + product;
  const errors = sumError(value.high, product, sum) + productError(slope.high, d, product);
  const result = sum + (errors + value.low + slope.low * d + slope.high * sineRest + value.high * cosineRest);
  return (quarters & 2 ? -1 : 1) * (isOdd ? 1 : direction) * result;
}

/** atan(t) for t = small / large. With the entry at c, it is atan c + atan((t - c) / (1 + t c)). */
function arctangent(small: number, large: number): DoubleDouble {
  if (small === 0) return new DoubleDouble(0);
  if (small === Infinity) return arctangent(1, 1);
  if (small / large < 1e-20) return new DoubleDouble(small / large);
  const exponent = exponentOf(large);
  const t = new DoubleDouble(scale(small, -exponent)).over(new DoubleDouble(scale(large, -exponent)));
  const j = Math.floor(t.high * 64 + 0.5);
  const c = new DoubleDouble(j / 64);
  const { high, low } = t.minus(c).over(t.times(c).plus(new DoubleDouble(1)));
  const square = high * high;
  const higherTerms = high * square * (1 / 3 - square * (1 / 5 - square * (1 / 7 - square / 9)));
  return (ARCTANGENTS[j] ??= arctangentEntry(j)).plus(new DoubleDouble(high, low - higherTerms));
}

/** The series of the sine starts at the power 1, and that of the cosine at 0. */
function taylorEntry(j: number, power: number): DoubleDouble {
  const first = new DoubleDouble(power === 1 ? j / 64 : 1);
  return series(
    first,
    new DoubleDouble((j * j) / 4096),
    () => -1,
    (n) => (2 * n + power - 1) * (2 * n + power),
  );
}

/** Euler's series, which unlike Taylor's converges quickly at 1. */
function arctangentEntry(j: number): DoubleDouble {
  const below = new DoubleDouble(4096 + j * j);
  return series(
    new DoubleDouble(64 * j).over(below),
    new DoubleDouble(j * j).over(below),
    (n) => 2 * n,
    (n) => 2 * n + 1,
  );
}

/** atan(1 / n) in fixed point, for Machin's formula. */
function exactArccotangent(n: bigint): bigint {
  let sum = 0n;
  for (let power = (1n << BigInt(EXACT_BITS)) / n, odd = 1n; power !== 0n; power /= -n * n, odd += 2n)
    sum += power / odd;
  return sum;
}
