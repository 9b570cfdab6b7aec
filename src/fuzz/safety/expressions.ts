// Makes expressions for the safety fuzzer. Most are safe by construction, and a chosen share are off by a little.

import type { Choices } from '../generate/choices.js';
import { ACTION, BOOL, I32, leadsTo, type Shape, U32, U64, U8 } from './types.js';

export interface Variable {
  readonly name: string;
  readonly type: Shape;
  /** A loop's counter, or a variable inside a test of it, is meant to be less than this. */
  readonly below?: number;
}

export interface Signature {
  readonly name: string;
  readonly returns: Shape | undefined;
  readonly parameters: readonly Shape[];
}

export class Expressions {
  /** In scope, the innermost last. */
  readonly variables: Variable[] = [];
  readonly functions: Signature[] = [];

  constructor(
    readonly choices: Choices,
    /** How often a bound is off by one. */
    private readonly risk: number,
  ) {}

  isRisky(): boolean {
    return this.choices.chance(this.risk);
  }

  /** The number, or now and then its neighbour. */
  near(number: number): number {
    return this.isRisky() ? Math.max(0, number + this.choices.pick([-1, 1])) : number;
  }

  /** Recent variables are likelier, so that a statement often uses what the one before it did. */
  variable(fits: (variable: Variable) => boolean): Variable | undefined {
    const fitting = this.variables.filter(fits);
    return fitting.length === 0 ? undefined : this.choices.pick(this.choices.chance(0.5) ? fitting.slice(-2) : fitting);
  }

  place(wanted: Shape, depth: number, isWritten = false): string | undefined {
    const root = this.variable(
      ({ type, below }) => leadsTo(type, wanted) && (!isWritten || below === undefined || this.isRisky()),
    );
    return root && this.descend(root.name, root.type, wanted, depth);
  }

  descend(text: string, type: Shape, wanted: Shape, depth: number): string {
    if (type === wanted) return text;
    const { kind, inner, length = 0, members = [] } = type;
    if (inner)
      return this.descend(
        kind === 'array' ? `${text}[${this.index(length, depth - 1)}]` : `(*${text})`,
        inner,
        wanted,
        depth,
      );
    const [name, member] = this.choices.pick(members.filter(([, each]) => leadsTo(each, wanted)));
    return this.descend(`${text}.${name}`, member, wanted, depth);
  }

  index(length: number, depth: number): string {
    const { choices } = this;
    const bounded = choices.chance(0.8)
      ? this.variable(({ below }) => below !== undefined && below <= length)
      : undefined;
    if (bounded?.below !== undefined) {
      const { name, below } = bounded;
      if (this.isRisky()) return `${name} ${choices.pick(['+', '-'])} 1`;
      return choices.pick([name, name, name, `${below - 1} - ${name}`, `${name} + ${length - below}`, `${name} / 2`]);
    }
    const last = this.near(length - 1);
    if (depth < 0 || choices.chance(0.4)) return `${choices.pick([0, last, choices.between(0, last)])}`;
    const number = this.number(depth);
    return choices.weighted([
      [5, `${number} % ${last + 1}`],
      [2, `${number} & ${last}`],
      [1, `cast(u8, ${number}) / ${Math.ceil(256 / (last + 1))}`],
      [1, `${number} >> ${32 - Math.floor(Math.log2(last + 1))} & 511`],
      [this.isRisky() && 20, number],
    ]);
  }

  /** A `u32`. */
  number(depth: number): string {
    const { choices } = this;
    const literal = (): string =>
      `${choices.chance(0.9) ? choices.between(0, 5) : choices.pick([255, 319, 320, 2 ** 31, 2 ** 32 - 1])}`;
    const operand = (): string => this.number(depth - 1);
    const other = (type: Shape): string => `cast(u32, ${this.value(type, depth - 1) ?? '0'})`;
    return choices.weighted<() => string>([
      [4, literal],
      [12, () => this.place(U32, depth) ?? literal()],
      [depth > 0 && 4, () => `(${operand()} ${choices.pick(['+', '-'])} ${choices.between(1, 2)})`],
      [
        depth > 0 && 4,
        () =>
          `(${operand()} ${choices.pick(['+', '+', '-', '-', '*', '&', '|', '^', '>>', '<<', '%', '/'])} ${operand()})`,
      ],
      [depth > 0 && 2, () => `(${operand()} ${choices.pick(['%', '/'])} ${choices.between(2, 4)})`],
      [depth > 0 && 2, () => other(choices.pick([I32, U8, U64, BOOL]))],
      [depth > 0 && 1, () => `(${this.condition(depth - 1)} ? ${operand()} : ${operand()})`],
      [depth > 0 && 2, () => this.call(U32, depth - 1) ?? literal()],
      [depth > 0 && 1, () => this.stepped() ?? literal()],
    ])();
  }

  private stepped(): string | undefined {
    const place = this.place(U32, 0, true);
    return place && this.choices.pick([`${place}++`, `${place}--`, `++${place}`]);
  }

  condition(depth: number): string {
    const { choices } = this;
    const comparison = choices.pick(['<', '<', '<=', '>', '>=', '==', '!=']);
    const ofInput = (): string =>
      `${this.variables.find(({ type }) => type === U32)?.name ?? '1'} ${comparison} ${choices.between(1, 4)}`;
    const compared = (type: Shape): string =>
      `${this.value(type, depth) ?? '0'} ${comparison} ${this.value(type, 0) ?? '0'}`;
    return choices.weighted<() => string>([
      [4, ofInput],
      [6, () => compared(U32)],
      [2, () => compared(choices.pick([I32, U8]))],
      [3, () => this.place(BOOL, depth) ?? this.call(BOOL, depth - 1) ?? ofInput()],
      [
        depth > 0 && 2,
        () => `(${this.condition(depth - 1)} ${choices.pick(['&&', '||'])} ${this.condition(depth - 1)})`,
      ],
      [depth > 0 && 1, () => `!(${this.condition(depth - 1)})`],
    ])();
  }

  /** Nothing if there is no such value in scope. */
  value(type: Shape, depth: number): string | undefined {
    const { choices } = this;
    if (type === U32) return this.number(depth);
    if (type === BOOL) return choices.chance(0.4) ? choices.pick(['true', 'false']) : `(${this.condition(depth)})`;
    if (type.kind === 'integer') {
      const base =
        (choices.chance(0.6) ? this.place(type, 0) : undefined) ?? `cast(${type.name}, ${this.number(depth - 1)})`;
      return choices.chance(0.5)
        ? base
        : `(${base} ${choices.pick(['+', '-', '-', '*', '%', '/'])} ${choices.pick([1, 2, 3, 100])}${type.name})`;
    }
    if (type === ACTION) {
      const named = this.functions.filter(isAction);
      return (
        (choices.chance(0.3) ? this.place(type, 0) : undefined) ??
        (named.length > 0 ? choices.pick(named).name : undefined)
      );
    }
    const called = depth >= 0 && choices.chance(0.3) ? this.call(type, depth - 1) : undefined;
    if (called !== undefined || type.kind !== 'reference' || !type.inner) return called ?? this.place(type, depth);
    const copied = choices.chance(0.3) ? this.place(type, depth) : undefined;
    const target = copied === undefined ? this.place(type.inner, depth, true) : undefined;
    const made = target === undefined ? copied : `&${target}`;
    const second = made && depth > 0 && choices.chance(0.15) ? this.value(type, 0) : undefined;
    return second ? `(${this.condition(0)} ? ${made ?? ''} : ${second})` : made;
  }

  /** Of any function, unless a result is wanted. */
  call(wanted: Shape | undefined, depth: number): string | undefined {
    const fitting = this.functions.filter(({ returns }) => wanted === undefined || returns === wanted);
    if (fitting.length === 0 || depth < -1) return undefined;
    const callee = this.choices.pick(fitting);
    const args = callee.parameters.map((type) => this.value(type, depth));
    const name = (isAction(callee) ? this.place(ACTION, 0) : undefined) ?? callee.name;
    return args.includes(undefined) ? undefined : `${name}(${args.join(', ')})`;
  }
}

function isAction({ returns, parameters }: Signature): boolean {
  return `${returns?.name ?? ''}(*)(${parameters.map(({ name }) => name).join()})` === ACTION.name;
}
