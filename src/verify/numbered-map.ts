// A map from names such as `_12` and `BB3`. jcc counts them up from 0, so most can be found without hashing.

export class NumberedMap<Value> {
  private readonly small: (Value | undefined)[];
  /** A number can be anything, so only those below the expected count index the array. */
  private others: Map<string, Value> | undefined;

  constructor(
    private readonly prefix: string,
    expectedCount: number,
  ) {
    this.small = new Array<Value | undefined>(2 * expectedCount).fill(undefined);
  }

  get(name: string): Value | undefined {
    const index = this.indexOf(name);
    return index < 0 ? this.others?.get(name) : this.small[index];
  }

  set(name: string, value: Value): void {
    const index = this.indexOf(name);
    if (index < 0) (this.others ??= new Map()).set(name, value);
    else this.small[index] = value;
  }

  /** -1 unless the name is the prefix and a small number, in its one usual spelling. */
  private indexOf(name: string): number {
    const { prefix, small } = this;
    if (name.length <= prefix.length) return -1;
    let at = 0;
    for (; at < prefix.length; at++) if (name.charCodeAt(at) !== prefix.charCodeAt(at)) return -1;
    let number = 0;
    for (; at < name.length; at++) {
      const digit = name.charCodeAt(at) - 0x30;
      if (digit < 0 || digit > 9 || (number === 0 && at > prefix.length)) return -1;
      number = 10 * number + digit;
      if (number >= small.length) return -1;
    }
    return number;
  }
}
