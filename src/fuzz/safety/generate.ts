// Writes small programs without `unsafe` for the safety fuzzer. Their only input is `argc`.
//
// The statements are the idioms that the proofs know, such as guards, filling loops and stacks, mixed with statements
// that may undo them. Each is on a line of its own.

import { arbitraryFrom, type Choices } from '../generate/choices.js';
import { Expressions, type Signature, type Variable } from './expressions.js';
import * as types from './types.js';
import { BOOL, I32, REFERENCE, referenceTo, type Shape, STACK, U32 } from './types.js';

/** A probe indexes an array of this length with a byte, and prints minus the sum of that byte and its line times this. */
export const PROBE_LENGTH = 256;

export const safePrograms = arbitraryFrom((choices) => new Writer(choices).program());

const { ACTION, GRID, GUARD, HOLDER, LINKS, LONG, PAIR, PAIRS, ROW, U8 } = types;

/** Each program keeps to one of these, so that its few statements bear on each other. */
const THEMES: readonly (readonly Shape[])[] = [
  [U32, U32, ROW, I32, U8, BOOL],
  [U32, ROW, ROW, referenceTo(ROW), REFERENCE],
  [U32, LONG, LONG, referenceTo(LONG)],
  [U32, GRID, GRID, ROW, referenceTo(ROW)],
  [U32, PAIR, PAIRS, PAIRS, referenceTo(PAIR), BOOL],
  [U32, STACK, STACK, referenceTo(STACK)],
  [U32, U32, REFERENCE, REFERENCE, BOOL],
  [U32, REFERENCE, HOLDER, GUARD, referenceTo(HOLDER)],
  [U32, REFERENCE, LINKS, ACTION, referenceTo(REFERENCE)],
];

class Writer extends Expressions {
  private readonly lines: string[] = [];
  private readonly theme: readonly Shape[];
  private names = 0;
  /** How many more statements the current function may have. */
  private room = 0;
  private loops = 0;
  private returns: Shape | undefined;

  constructor(choices: Choices) {
    super(choices, choices.pick([0.02, 0.06, 0.15]));
    this.theme = choices.pick(THEMES);
  }

  program(): string {
    const { choices } = this;
    const most = choices.pick([1, 1, 1, 2]);
    choices.several(0, most, () => this.global());
    choices.several(0, most, () => this.function());
    this.body('u32 main(u32 argc, u8** argv)', [{ name: 'argc', type: U32 }], U32, choices.between(1, 3 * most));
    const text = this.lines.join('\n');
    const probed = text.includes('probe') ? [`u8[${PROBE_LENGTH}] probe; void print_i32(i32 value);`] : [];
    const lines = ['void print_value(u32 value);', ...probed, ...types.declarationsFor(text), text]
      .join('\n')
      .split('\n');
    return `${lines.map((line, at) => line.replace('LINE', `${(at + 1) * PROBE_LENGTH}`)).join('\n')}\n`;
  }

  private newName(): string {
    return `v${this.names++}`;
  }

  private global(): void {
    const [type, name] = [this.choices.pick(this.theme), this.newName()];
    if (type === ACTION) return;
    const target = this.variable((each) => each.type === type.inner && type.kind === 'reference');
    if (!target && types.leadsTo(type, REFERENCE) && this.choices.chance(0.7)) return;
    this.lines.push(`${type.name} ${name}${target ? ` = &${target.name}` : ''};`);
    this.variables.push({ name, type });
  }

  private function(): void {
    const { choices, theme } = this;
    const isAction = theme.includes(ACTION) && choices.chance(0.7);
    const passed = theme.filter((type) => type !== ACTION && type !== GUARD);
    const parameters = isAction
      ? [U32, REFERENCE]
      : [
          U32,
          ...choices.several(0, 2, () =>
            choices.pick([...passed, ...passed.filter(({ kind }) => kind === 'reference'), REFERENCE]),
          ),
        ];
    const returns = isAction ? U32 : choices.pick([undefined, undefined, U32, BOOL, choices.pick(parameters)]);
    const signature: Signature = { name: `fn${this.names++}`, returns, parameters };
    const variables = parameters.map((type) => ({ name: this.newName(), type }));
    const heading = `${returns?.name ?? 'void'} ${signature.name}(${variables.map(({ name, type }) => `${type.name} ${name}`).join(', ')})`;
    this.body(heading, variables, returns, choices.between(1, 3), choices.chance(0.25) ? signature : undefined);
    this.functions.push(signature);
  }

  private body(
    heading: string,
    parameters: readonly Variable[],
    returns: Shape | undefined,
    room: number,
    itself?: Signature,
  ): void {
    const globals = this.variables.splice(0, Infinity, ...parameters);
    this.variables.splice(1, 0, ...globals);
    [this.room, this.returns] = [room, returns];
    this.lines.push(`${heading} {`);
    if (heading.includes('main')) this.choices.several(1, 2, () => this.declaration());
    while (this.room > 0) {
      this.statement();
      if (itself && this.choices.chance(0.6)) this.recurse(itself, parameters[0].name);
    }
    if (heading.includes('main')) this.use();
    this.lines.push(this.returning(), '}');
    this.variables.splice(0, Infinity, ...globals);
  }

  private recurse({ name, parameters, returns }: Signature, depth: string): void {
    const [test, next] = this.choices.pick([
      ['> 0', '- 1'],
      [`< ${this.near(3)}`, '+ 1'],
    ]);
    const args = parameters.slice(1).map((type) => this.value(type, 0));
    const kept = returns && this.place(returns, 0, true);
    if (args.includes(undefined)) return;
    this.lines.push(
      `if (${depth} ${test} && ${depth} < 8) { ${kept ? `${kept} = ` : ''}${name}(${[`${depth} ${next}`, ...args].join(', ')}); }`,
    );
  }

  private returning(): string {
    const { returns } = this;
    const given = this.variables.find(({ type }) => type === returns)?.name;
    const value = returns?.kind === 'reference' && this.choices.chance(0.6) ? given : returns && this.value(returns, 1);
    return returns ? `return ${value ?? given ?? ''};` : 'return;';
  }

  private block(opening: string, write: () => void, ...known: Variable[]): void {
    const count = this.variables.length;
    this.lines.push(`${opening} {`);
    this.variables.push(...known);
    write();
    this.variables.length = count;
    this.lines.push('}');
  }

  private readonly statements = (): void => {
    this.choices.several(1, 2, () => this.statement());
  };

  private loop(opening: string, write: () => void, ...known: Variable[]): void {
    this.loops++;
    this.block(opening, write, ...known);
    this.loops--;
  }

  private statement(): void {
    const { choices } = this;
    const nests = this.room-- > 0;
    choices.weighted<() => void>([
      [4, () => this.declaration()],
      [6, () => this.assignment()],
      [4, () => this.use()],
      [3, () => this.probe()],
      [this.functions.length > 0 && 6, () => this.lines.push(`${this.call(undefined, 1) ?? 'print_value(0)'};`)],
      [this.theme.includes(STACK) && 10, () => this.useStack()],
      [nests && 4, () => this.branch()],
      [nests && 2, () => this.guarded()],
      [nests && this.loops < 2 && 4, () => this.counting()],
      [nests && 1, () => this.jumps()],
      [nests && this.theme.includes(REFERENCE) && 8, () => this.borrowing()],
      [
        this.loops > 0 && 2,
        () => this.lines.push(`if (${this.condition(0)}) { ${choices.pick(['break', 'continue'])}; }`),
      ],
      [1, () => this.lines.push(`if (${this.condition(0)}) { ${this.returning()} }`)],
    ])();
  }

  private declaration(type = this.choices.pick(this.theme)): void {
    const name = this.newName();
    const fields = type.members?.map(([member, each]) => [member, this.value(each, 1)] as const);
    const listed = fields?.every(([, value]) => value)
      ? `{ ${fields.map(([member, value]) => `.${member} = ${value ?? ''};`).join(' ')} }`
      : undefined;
    const value = listed ?? this.value(type, 1);
    if (value === undefined && (type === ACTION || type.kind === 'reference')) return;
    const isBare = value === undefined || this.choices.chance(type.kind === 'array' ? 0.7 : 0.25);
    this.lines.push(`${type.name} ${name}${isBare ? '' : ` = ${value}`};`);
    if (isBare && type === STACK) this.lines.push(`${name}.count = 0;`);
    else if (isBare && !this.isRisky()) this.fill(name, type);
    this.variables.push({ name, type });
  }

  /** Sets all of a place, or nearly. */
  private fill(place: string, type: Shape): void {
    const { choices } = this;
    const { inner, length = 0, members } = type;
    if (members) {
      for (const [member, each] of members) if (!this.isRisky()) this.fill(`${place}.${member}`, each);
    } else if (type.kind === 'array' && inner) {
      this.counting(length, (counter) => {
        if (this.isRisky()) this.statement();
        this.fill(`${place}[${counter}]`, inner);
      });
    } else if (choices.chance(0.25)) {
      this.block(`if (${this.condition(0)})`, () => this.assign(place, type));
      this.block('else', () => (this.isRisky() ? this.statement() : this.assign(place, type)));
    } else {
      this.assign(place, type);
    }
  }

  private assign(place: string, type: Shape): void {
    const value = this.value(type, 1);
    if (value) this.lines.push(`${place} = ${value};`);
  }

  private assignment(): void {
    const type = this.choices.pick(this.theme);
    const place = this.place(type, 1, true);
    if (place === undefined) return this.use();
    if (type.kind === 'integer' && this.choices.chance(0.4))
      this.lines.push(`${place} ${this.choices.pick(['+=', '+=', '-='])} ${this.choices.between(1, 2)};`);
    else if (this.choices.chance(0.2)) this.fill(place, type);
    else this.assign(place, type);
  }

  private use(): void {
    this.lines.push(`print_value(${this.place(U32, 2) ?? '0'});`);
  }

  /** Shows the fuzzer both the range that `check` claims for a value, and the value. */
  private probe(): void {
    const [name, value] = [this.newName(), this.number(this.choices.between(0, 2))];
    this.lines.push(`u8 ${name} = cast(u8, ${value}); print_i32(-LINE - ${name} - probe[${name}]);`);
  }

  private branch(): void {
    this.block(`if (${this.condition(1)})`, this.statements);
    if (this.choices.chance(0.4)) this.block('else', this.statements);
  }

  private guarded(): void {
    const below = this.choices.pick([2, 3, 4]);
    const signed = this.choices.chance(0.3) ? this.place(I32, 0) : undefined;
    const name = signed ?? this.place(U32, 0);
    if (name === undefined) return;
    const test = this.choices.pick([
      `${name} < ${this.near(below)}`,
      `${this.near(below - 1)} >= ${name}`,
      `!(${name} >= ${this.near(below)})`,
    ]);
    const known = { name: signed ? `cast(u32, ${name})` : name, type: INDEX_ONLY, below };
    this.block(`if (${signed && !this.isRisky() ? `${name} >= 0 && ` : ''}${test})`, this.statements, known);
  }

  /** A loop whose counter goes through the numbers below `count`, or below a variable. */
  private counting(count?: number, write: (counter: string) => void = this.statements): void {
    const { choices } = this;
    const name = this.newName();
    const below = count ?? choices.pick(this.theme.includes(LONG) ? [4, 320] : [2, 3, 4]);
    const outer =
      count === undefined || this.isRisky()
        ? this.variable((each) => each.below !== undefined && each.below <= below + 1)
        : undefined;
    const end = outer && choices.chance(0.6) ? outer.name : `${this.near(below)}`;
    const start = this.near(0);
    const known = { name, type: U32, below };
    const inside = (): void => write(name);
    choices.weighted<() => void>([
      [
        8,
        () =>
          this.loop(
            `for (u32 ${name} = ${start}; ${name} ${this.isRisky() ? '<=' : choices.pick(['<', '<', '!='])} ${end}; ${name} += ${this.near(1)})`,
            inside,
            known,
          ),
      ],
      [2, () => this.loop(`for (u32 ${name} = ${end}; ${name}-- > ${start};)`, inside, known)],
      [1, () => this.loop(`for (u32 ${name} = ${end} - 1; ${name} < ${end}; ${name}--)`, inside, known)],
      [
        1,
        () =>
          this.loop(`for (i32 ${name} = cast(i32, ${end}) - 1; ${name} >= ${start}; ${name}--)`, inside, {
            name,
            type: I32,
          }),
      ],
      [count === undefined && 3, () => this.upToVariable(name, below)],
    ])();
  }

  /** Fills an array up to a count that depends on the input, and reads it up to that count. */
  private upToVariable(count: string, below: number): void {
    const array = this.newName();
    this.lines.push(`u32 ${count} = ${this.number(1)} % ${this.near(below + 1)};`, `u32[${below}] ${array};`);
    for (const access of [
      (at: string) => `${array}[${at}] = ${this.number(0)};`,
      (at: string) => `print_value(${array}[${at}]);`,
    ]) {
      const name = this.newName();
      const inside = (): void => {
        if (this.choices.chance(0.3)) this.statement();
        this.lines.push(access(name));
      };
      this.variables.push({ name: count, type: U32, below: below + 1 });
      this.loop(
        `for (u32 ${name} = ${this.near(0)}; ${name} ${this.isRisky() ? '<=' : '<'} ${count}; ${name}++)`,
        inside,
        { name, type: U32, below },
      );
    }
  }

  private useStack(): void {
    const stack = this.place(STACK, 0);
    if (stack === undefined) return this.declaration(STACK);
    const [items, count, at] = [`${stack}.items`, `${stack}.count`, this.newName()];
    this.lines.push(
      this.choices.pick([
        `if (${count} ${this.choices.pick(['<', '!='])} ${this.near(4)}) { ${items}[${count}++] = ${this.number(0)}; }`,
        `if (${count} < ${this.near(4)}) { ${items}[${count}] = ${this.number(0)}; ${count} += ${this.near(1)}; }`,
        `if (${count} > ${this.near(0)}) { print_value(${items}[${this.isRisky() ? `${count}--` : `--${count}`}]); }`,
        `for (u32 ${at} = 0; ${at} ${this.isRisky() ? '<=' : '<'} ${count}; ${at}++) { print_value(${items}[${at}]); }`,
      ]),
    );
  }

  /** Aims a reference at a variable that ends soon, and usually aims it back in time. */
  private borrowing(): void {
    const reference = this.place(REFERENCE, 0, true);
    if (reference === undefined) return this.declaration(REFERENCE);
    const [saved, short] = [this.newName(), this.newName()];
    this.block('', () => {
      this.lines.push(
        `u32& ${saved} = ${reference};`,
        `u32 ${short} = ${this.number(0)};`,
        `${reference} = &${short};`,
      );
      this.statements();
      const restoring = `${reference} = ${saved};`;
      this.lines.push(this.choices.chance(0.3) ? `if (${this.condition(0)}) { ${restoring} }` : restoring);
    });
    this.lines.push(`print_value(*${reference});`);
  }

  /** A cycle with two entries, which is no loop of the structured kind. */
  private jumps(): void {
    const turns = this.newName();
    this.lines.push(`u32 ${turns} = 0;`, `if (${this.condition(0)}) { goto b${turns}; }`, `label a${turns}:`);
    this.block('', this.statements, { name: turns, type: U32, below: 4 });
    this.lines.push(`label b${turns}:`);
    this.block('', this.statements);
    this.lines.push(`if (++${turns} < ${this.near(4)}) { goto a${turns}; }`);
  }
}

/** The type of a tested expression, which can serve as an index but isn't a place. */
const INDEX_ONLY: Shape = { name: 'u32', kind: 'integer' };
