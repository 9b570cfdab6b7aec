// exp, log and pow. JavaScript's own differ between browsers, so these take the same steps as runtime/Exponential.java.
//
// Each takes the nearest entry of a table, and a short Taylor series for the rest. About 68 bits are right before the
// last rounding, so nearly every result is the nearest double.

import { DoubleDouble, exponentOf, productError, scale, series, sumError } from './double-double.js';

/** The high part has 35 bits, so that its multiples are exact. */
const [LN2_HIGH, LN2_LOW] = [0.6931471805437468, 1.619851018665656e-11];
const LN2 = new DoubleDouble(0.6931471805599453, 2.3190468138462996e-17);

/** 2^(j / 64) and log(j / 128), each filled in when first needed. */
const POWERS = new Array<DoubleDouble | undefined>(64);
const LOGARITHMS = new Array<DoubleDouble | undefined>(193);

export function exp(x: number): number {
  return expOf(x, 0);
}

export function log(x: number): number {
  if (x > 0 && x < Infinity) return logOf(x).high;
  return x === 0 ? -Infinity : x < 0 ? NaN : x;
}

export function pow(x: number, y: number): number {
  if (x === 1 || y === 0) return 1;
  if (Number.isNaN(x) || Number.isNaN(y) || (x < 0 && x > -Infinity && y !== Math.floor(y))) return NaN;
  const magnitude = powerOfMagnitude(Math.abs(x), y);
  return (x < 0 || 1 / x < 0) && Math.abs(y) % 2 === 1 ? -magnitude : magnitude;
}

function powerOfMagnitude(x: number, y: number): number {
  if (x === 1) return 1;
  if (x === 0 || x === Infinity || Math.abs(y) > 1e20) return x > 1 === y > 0 ? Infinity : 0;
  if (y === 2) return x * x;
  if (y === 0.5) return Math.sqrt(x);
  const { high, low } = logOf(x);
  const product = high * y;
  return expOf(product, productError(high, y, product) + low * y);
}

/** e^(high + low) = 2^(k / 64) × e^r, where r is below 0.0055. */
function expOf(high: number, low: number): number {
  if (!(Math.abs(high) < 746)) return high > 0 ? Infinity : high < 0 ? 0 : NaN;
  const k = Math.floor(high * (64 / LN2_HIGH) + 0.5);
  const roughly = high - k * (LN2_HIGH / 64);
  const correction = low - k * (LN2_LOW / 64);
  const r = roughly + correction;
  const higherTerms = r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040)))));
  const rest = sumError(roughly, correction, r) * (1 + r) + higherTerms;
  const entry = (POWERS[k & 63] ??= powerEntry(k & 63));
  const product = entry.high * r;
  const sum = entry.high + product;
  const errors = sumError(entry.high, product, sum) + productError(entry.high, r, product);
  return scale(sum + (errors + entry.low * (1 + r) + entry.high * rest), k >> 6);
}

/** With x = 2^e × m and c the entry nearest to m, it is e log 2 + log c + 2 atanh((m - c) / (m + c)). */
function logOf(x: number): DoubleDouble {
  const lift = x < 1e-300 ? 100 : 0;
  let exponent = exponentOf(scale(x, lift)) - lift;
  let m = scale(x, -exponent);
  // Just below 1, two large terms would otherwise cancel.
  if (m >= 1.5) {
    m /= 2;
    exponent++;
  }
  const j = Math.floor(m * 128 + 0.5);
  const { high, low } = new DoubleDouble(m - j / 128).over(new DoubleDouble(m, j / 128));
  const square = high * high;
  const higherTerms = high * square * (1 / 3 + square * (1 / 5 + square * (1 / 7)));
  return new DoubleDouble(exponent * LN2_HIGH, exponent * LN2_LOW)
    .plus((LOGARITHMS[j] ??= logarithmEntry(j)))
    .plus(new DoubleDouble(2 * high, 2 * (low + higherTerms)));
}

function powerEntry(j: number): DoubleDouble {
  return series(
    new DoubleDouble(1),
    LN2.times(new DoubleDouble(j / 64)),
    () => 1,
    (n) => n,
  );
}

function logarithmEntry(j: number): DoubleDouble {
  const ratio = new DoubleDouble(j - 128).over(new DoubleDouble(j + 128));
  return series(
    ratio.plus(ratio),
    ratio.times(ratio),
    (n) => 2 * n - 1,
    (n) => 2 * n + 1,
  );
}
