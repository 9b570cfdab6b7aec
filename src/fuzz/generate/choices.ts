// The stream of random choices that a program is made from. fast-check supplies it, seeds it and replays it.

import fc from 'fast-check';

/** A weight of zero, or `false`, rules an option out. */
export type Weighted<T> = readonly (readonly [weight: number | false, option: T])[];

export class Choices {
  constructor(private readonly random: fc.Random) {}

  between(least: number, most: number): number {
    return this.random.nextInt(least, most);
  }

  chance(probability: number): boolean {
    return this.between(0, 999_999) < probability * 1e6;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.between(0, options.length - 1)];
  }

  /** May repeat an option. */
  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }

  weighted<T>(options: Weighted<T>): T {
    let left = this.between(
      1,
      options.reduce((sum, [weight]) => sum + Number(weight), 0),
    );
    for (const [weight, option] of options) if ((left -= Number(weight)) <= 0) return option;
    throw new Error('no option has any weight');
  }

  /** A second stream that goes on from here as this one would. */
  fork(): Choices {
    return new Choices(this.random.clone());
  }

  bits(count: number): bigint {
    return this.random.nextBigInt(0n, (1n << BigInt(count)) - 1n);
  }
}

/**
 * A tree of fast-check's combinators would be built anew for each scope, which costs more than running the program.
 * This draws straight from the stream instead. It leaves shrinking to the reducer, which edits the MIR itself.
 */
class Drawn<T> extends fc.Arbitrary<T> {
  constructor(private readonly draw: (choices: Choices) => T) {
    super();
  }

  generate(random: fc.Random): fc.Value<T> {
    return new fc.Value(this.draw(new Choices(random)), undefined);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The base class wants a type guard.
  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(): fc.Stream<fc.Value<T>> {
    return fc.Stream.nil();
  }
}

export function arbitraryFrom<T>(draw: (choices: Choices) => T): fc.Arbitrary<T> {
  return new Drawn(draw);
}

/** The value with that number in a seed's sequence. Any one can be made without those before it. */
export function nthOf<T>(arbitrary: fc.Arbitrary<T>, seed: number, index: number): T {
  const start = scramble(scramble(Math.floor(seed / 2 ** 32)) ^ seed);
  return fc.sample(arbitrary, { seed: scramble(start + index), numRuns: 1 })[0];
}

/** One to one on 32 bits, so no two of a seed's programs start from the same stream. */
function scramble(value: number): number {
  let mixed = value | 0;
  for (let round = 0; round < 3; round++) mixed = Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) + 1;
  return mixed | 0;
}
