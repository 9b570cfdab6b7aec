// C's `%f`, `%e` and `%g`, digit for digit. JavaScript's own formats round ties up, and give up on large numbers.

/** No f64 has more decimal digits than this, before or after the point; any further ones are zeros. */
const MOST_DIGITS = 1100;

/** The most decimals that `toFixed` takes, and the first number that it gives up on. */
const [BUILT_IN_DIGITS, BUILT_IN_FIXED] = [100, 1e21];

const view = new DataView(new ArrayBuffer(8));

/** Only a multiple of 2^-(power + 1) can end in exactly a half once scaled. Any other may be left to JavaScript. */
function mayTie(magnitude: number, power: number): boolean {
  const scaled = magnitude * 2 ** (power + 1);
  return scaled === Math.floor(scaled);
}

/** The digits of `magnitude × 10^power`, rounded to a whole number with ties to even. */
function scaledDigits(magnitude: number, power: number): string {
  if (power > MOST_DIGITS) return scaledDigits(magnitude, MOST_DIGITS) + '0'.repeat(power - MOST_DIGITS);
  if (power >= 0 && power <= BUILT_IN_DIGITS && magnitude < BUILT_IN_FIXED && !mayTie(magnitude, power))
    return magnitude.toFixed(power).replace('.', '').replace(/^0+/, '');
  view.setFloat64(0, magnitude);
  const biased = view.getUint16(0) >> 4;
  const exponent = Math.max(biased, 1) - 1075;
  const significand = BigInt.asUintN(52, view.getBigUint64(0)) | (biased === 0 ? 0n : 1n << 52n);
  const numerator = (significand << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(power, 0));
  const denominator = (1n << BigInt(Math.max(-exponent, 0))) * 10n ** BigInt(Math.max(-power, 0));
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator - quotient * denominator);
  const roundsUp = twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n);
  return String(roundsUp ? quotient + 1n : quotient);
}

/** The first `count` significant digits, and the power of ten of the first. */
function significantDigits(magnitude: number, count: number): [digits: string, exponent: number] {
  if (magnitude === 0) return ['0'.repeat(count), 0];
  // The shortest digits can round up to a power of ten only if they are a lone 1.
  const shortest = magnitude.toExponential();
  const exponent = Number((shortest.startsWith('1e') ? magnitude.toExponential(25) : shortest).split('e')[1]);
  const digits = scaledDigits(magnitude, count - 1 - exponent);
  // Rounding 9.99 up gives one digit more.
  return digits.length > count ? [digits.slice(0, count), exponent + 1] : [digits, exponent];
}

function withPoint(digits: string, decimals: number, keepPoint: boolean): string {
  const padded = digits.padStart(decimals + 1, '0');
  const whole = padded.length - decimals;
  return decimals > 0 || keepPoint ? `${padded.slice(0, whole)}.${padded.slice(whole)}` : padded;
}

function exponentPart(exponent: number): string {
  return `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function withoutTrailingZeros(text: string): string {
  if (!text.includes('.')) return text;
  let end = text.length;
  while (text[end - 1] === '0') end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

/** A float without its sign. `alternate` is the `#` flag. */
export function formatMagnitude(value: number, style: 'f' | 'e' | 'g', precision: number, alternate: boolean): string {
  const magnitude = Math.abs(value);
  if (!Number.isFinite(magnitude)) return magnitude === Infinity ? 'inf' : 'nan';
  if (style === 'f') return withPoint(scaledDigits(magnitude, precision).replace(/^0+/, ''), precision, alternate);
  const count = style === 'e' ? precision + 1 : Math.max(precision, 1);
  const [digits, exponent] = significantDigits(magnitude, count);
  const isFixed = style === 'g' && exponent >= -4 && exponent < count;
  const text = withPoint(digits, isFixed ? count - 1 - exponent : count - 1, alternate);
  return (style === 'g' && !alternate ? withoutTrailingZeros(text) : text) + (isFixed ? '' : exponentPart(exponent));
}

export function hasMinusSign(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

/** `%.{precision}g`. */
export function formatGeneral(value: number, precision: number): string {
  return (hasMinusSign(value) ? '-' : '') + formatMagnitude(value, 'g', precision, false);
}
