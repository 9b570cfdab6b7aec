// Converts between a float's digits and its value, exactly. `Number` followed by `Math.fround` would round twice.

export type FloatName = 'f32' | 'f64';

/** Matches a float in decimal or C hex form, or `inf` or `nan`. */
export const FLOAT_PATTERN =
  /[-+]?(?:0x(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[-+]?\d+)?|(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf|nan)/iy;

const FORMATS = {
  f32: { precision: 24, leastExponent: -149, round: Math.fround },
  f64: { precision: 53, leastExponent: -1074, round: (value: number): number => value },
};

/** The nearest value of the type, ties to even; undefined if the digits are too large for it. */
export function floatValue(digits: string, type: FloatName): number | undefined {
  const sign = digits.startsWith('-') ? -1 : 1;
  const unsigned = digits.replace(/^[-+]/, '').toLowerCase();
  if (unsigned === 'nan') return NaN;
  if (unsigned === 'inf') return sign * Infinity;
  const magnitude = unsigned.startsWith('0x') ? hexValue(unsigned.slice(2), type) : decimalValue(unsigned, type);
  return Number.isFinite(magnitude) ? sign * magnitude : undefined;
}

function decimalValue(digits: string, type: FloatName): number {
  const double = Number(digits);
  const single = Math.fround(double);
  if (type === 'f64' || !Number.isFinite(double) || single === double) return double;
  // The second rounding can only go wrong if the first one lands halfway between two singles.
  const mirrored = 2 * double - single;
  if (Math.fround(mirrored) !== mirrored) return single;
  const [significand, exponent, places] = split(digits, 'e');
  const power = exponent - places;
  const scale = 10n ** BigInt(Math.abs(power));
  const whole = BigInt(significand);
  return power < 0 ? roundRatio(whole, scale, 0, type) : roundRatio(whole * scale, 1n, 0, type);
}

function hexValue(digits: string, type: FloatName): number {
  const [significand, exponent, places] = split(digits, 'p');
  return roundRatio(BigInt(`0x${significand}`), 1n, exponent - 4 * places, type);
}

function split(digits: string, marker: string): [significand: string, exponent: number, places: number] {
  const [significand, exponent = '0'] = digits.split(marker);
  const [whole, fraction = ''] = significand.split('.');
  return [whole + fraction, Number(exponent), fraction.length];
}

/** Rounds numerator / denominator × 2^exponent to the type. */
function roundRatio(numerator: bigint, denominator: bigint, exponent: number, type: FloatName): number {
  if (numerator === 0n) return 0;
  const { precision, leastExponent, round } = FORMATS[type];
  // Divide with a few more bits than the type holds; the lowest one records whether anything was left over.
  const extra = Math.max(0, precision + 3 + bitLength(denominator) - bitLength(numerator));
  const scaled = numerator << BigInt(extra);
  const bits = (scaled / denominator) | (scaled % denominator === 0n ? 0n : 1n);
  const lowest = exponent - extra;
  const top = lowest + bitLength(bits);
  if (top < leastExponent) return 0;
  if (top > 1024) return Infinity;
  const unit = Math.max(top - precision, leastExponent);
  const dropped = BigInt(unit - lowest);
  const kept = (bits + (1n << (dropped - 1n)) - 1n + ((bits >> dropped) & 1n)) >> dropped;
  // In two factors, because `**` is not exact for the smallest powers of two.
  return round(Number(kept) * 2 ** Math.ceil(unit / 2) * 2 ** Math.floor(unit / 2));
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}

/** jcc's spelling: six decimals, or as many more as it takes to read back the same value. */
export function floatDigits(value: number, type: FloatName): string {
  if (Number.isNaN(value)) return 'nan';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const magnitude = Math.abs(value);
  if (magnitude === Infinity) return `${sign}inf`;
  if (magnitude >= 1e21) return `${sign}${BigInt(magnitude)}.000000`;
  let digits = magnitude.toFixed(6);
  for (let significant = 1; floatValue(digits, type) !== magnitude; significant++) {
    const [significand, exponent, places] = split(magnitude.toExponential(significant - 1), 'e');
    const decimals = places - exponent;
    if (decimals <= 6) continue;
    const padded = significand.padStart(decimals + 1, '0');
    digits = `${padded.slice(0, -decimals)}.${padded.slice(-decimals)}`;
  }
  return sign + digits;
}
