// Numbers of about 106 bits, each the sum of two doubles. They use only + - * /, which every engine rounds alike.

/** What the rounded `sum` of `a` and `b` lacks, exactly (Knuth's two-sum). */
export function sumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** What the rounded `product` of `a` and `b` lacks, exactly (Dekker's product). Neither may be near overflow. */
export function productError(a: number, b: number, product: number): number {
  const highA = highHalf(a);
  const highB = highHalf(b);
  return highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/** The leading 26 bits, so that a product of halves is exact. */
function highHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

export class DoubleDouble {
  readonly high: number;
  readonly low: number;

  constructor(a: number, b = 0) {
    this.high = a + b;
    this.low = sumError(a, b, this.high);
  }

  plus({ high, low }: DoubleDouble): DoubleDouble {
    const sum = this.high + high;
    return new DoubleDouble(sum, sumError(this.high, high, sum) + this.low + low);
  }

  minus({ high, low }: DoubleDouble): DoubleDouble {
    return this.plus(new DoubleDouble(-high, -low));
  }

  times({ high, low }: DoubleDouble): DoubleDouble {
    const product = this.high * high;
    return new DoubleDouble(product, productError(this.high, high, product) + this.high * low + this.low * high);
  }

  over({ high, low }: DoubleDouble): DoubleDouble {
    const quotient = this.high / high;
    const product = quotient * high;
    const rest = this.high - product - productError(quotient, high, product) + this.low - quotient * low;
    return new DoubleDouble(quotient, rest / high);
  }
}

/** Sums a series in which term n is term n - 1 times `factor × above(n) / below(n)`. It is for filling tables. */
export function series(
  first: DoubleDouble,
  factor: DoubleDouble,
  above: (n: number) => number,
  below: (n: number) => number,
): DoubleDouble {
  let [sum, term] = [first, first];
  for (let n = 1; Math.abs(term.high) > 1e-26; n++) {
    term = term
      .times(factor)
      .times(new DoubleDouble(above(n)))
      .over(new DoubleDouble(below(n)));
    sum = sum.plus(term);
  }
  return sum;
}

const bits = new DataView(new ArrayBuffer(8));

/** For a normal number, the floor of the base-2 logarithm of its magnitude. For a smaller one, -1023. */
export function exponentOf(value: number): number {
  bits.setFloat64(0, value);
  return ((bits.getInt32(0) >> 20) & 0x7ff) - 1023;
}

/** `value × 2^exponent`, in two steps because the power itself may be out of range. */
export function scale(value: number, exponent: number): number {
  return value * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));
}

function powerOfTwo(exponent: number): number {
  bits.setInt32(0, (exponent + 1023) << 20);
  bits.setInt32(4, 0);
  return bits.getFloat64(0);
}
