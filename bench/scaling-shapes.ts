// Modules that are large in one way each. Every function here makes a text whose length grows in step with `count`.

export interface Shape {
  /** The larger of the two sizes that are measured. */
  readonly count: number;
  readonly make: (count: number) => string;
  /** It has errors, so only `verify` can work on it. */
  readonly isInvalid?: true;
}

function times(count: number, make: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => make(index)).join('');
}

/** Writes a function of type `u32(*)()` as jcc does, with a table of its temporaries. */
class FunctionText {
  private readonly table: string[] = [];
  private readonly body: string[] = ['        BB0:\n'];

  block(number: number): void {
    this.body.push(`        BB${number}:\n`);
  }

  do(operation: string): void {
    this.body.push(`            ${operation}\n`);
  }

  value(type: string, operation: string): string {
    const name = `_${this.table.length}`;
    this.table.push(`        ${name} : ${type}\n`);
    this.do(`${name} = ${operation}`);
    return name;
  }

  number(value: number): string {
    return this.value('u32', `literal-int ( ${value}u32 )`);
  }

  load(variable: string): string {
    return this.value('u32', `load ( ${variable} u32 )`);
  }

  store(place: string, value: string): string {
    return this.value('u32', `store ( ${place} ${value} )`);
  }

  declare(variable: string, value: number): void {
    this.do(`declare ( ${variable} u32 )`);
    this.store(this.load(variable), this.number(value));
  }

  finish(name: string): string {
    this.do(`return ( ${this.number(0)} )`);
    const heading = `    ${name}\n        return-value : u32\n    temporary variables\n`;
    return `${heading}${this.table.join('')}    {\n${this.body.join('')}    }\n`;
  }
}

function moduleOf(writeMain: (main: FunctionText) => void, types = '', functions = ''): string {
  const main = new FunctionText();
  writeMain(main);
  return `Types:\n${types}Function Definitions\n${functions}${main.finish('main')}`;
}

const VARIABLES = 300;

/** Eight operations a block, on 300 variables. Every fourth block may jump back, which makes loops that overlap. */
function blocks(count: number): string {
  return moduleOf((main) => {
    for (let index = 0; index < VARIABLES; index++) main.declare(`variable${index}`, index);
    main.do('jump ( BB1 )');
    for (let block = 1; block < count; block++) {
      main.block(block);
      const place = main.load(`variable${block % VARIABLES}`);
      const other = main.load(`variable${(7 * block) % VARIABLES}`);
      const sum = main.value('u32', `add ( ${other} ${main.number(block)} )`);
      const stored = main.store(place, main.value('u32', `bitwise-xor ( ${place} ${sum} )`));
      const never = main.value('bool', `compare-less ( ${stored} ${stored} )`);
      const rarely = block % 4 === 0 ? Math.max(1, block - 9) : Math.min(count, block + 2);
      main.do(`jump-conditional ( ${never} BB${rarely} BB${block + 1} )`);
    }
    main.block(count);
    for (let index = 0; index < VARIABLES; index++) main.do(`undeclare ( variable${index} )`);
  });
}

function functions(count: number): string {
  const callees = times(count, (index) => {
    const callee = new FunctionText();
    callee.declare('x', index);
    callee.do('undeclare ( x )');
    return callee.finish(`f${index}`);
  });
  const callEach = (main: FunctionText): void => {
    for (let index = 0; index < count; index++) {
      main.value('u32', `function-call ( ${main.value('u32(*)()', `symbol ( f${index}  )`)} )`);
    }
  };
  return moduleOf(callEach, '', callees);
}

/** All are in scope at once, and each is declared in a block of its own. */
function variables(count: number): string {
  return moduleOf((main) => {
    for (let index = 0; index < count; index++) {
      main.declare(`v${index}`, index);
      main.do(`jump ( BB${index + 1} )`);
      main.block(index + 1);
    }
    for (let index = count - 1; index > 0; index--) {
      main.store(main.load(`v${index - 1}`), main.load(`v${index}`));
      main.do(`undeclare ( v${index} )`);
    }
    main.do('undeclare ( v0 )');
  });
}

/** Each class points to the one before it. */
function types(count: number): string {
  const entry = (index: number): string =>
    `    C${index} : class {\n        value : u32\n        before : C${Math.max(0, index - 1)}*\n    }\n`;
  const useEach = (main: FunctionText): void => {
    for (let index = 0; index < count; index++) {
      main.do(`declare ( object C${index} )`);
      const object = main.value(`C${index}`, `load ( object C${index} )`);
      main.store(main.value('u32', `dot ( ${object} value )`), main.number(index));
      main.do('undeclare ( object )');
    }
  };
  return moduleOf(useEach, times(count, entry));
}

function members(count: number): string {
  const setEach = (main: FunctionText): void => {
    main.do('declare ( object Wide )');
    const object = main.value('Wide', 'load ( object Wide )');
    for (let index = 0; index < count; index++) {
      main.store(main.value('u32', `dot ( ${object} m${index} )`), main.number(index));
    }
    main.do('undeclare ( object )');
  };
  return moduleOf(setEach, `    Wide : class {\n${times(count, (index) => `        m${index} : u32\n`)}    }\n`);
}

function errors(count: number): string {
  const mistakes = [
    (index: number): string => `ad${index} ( )`,
    (index: number): string => `symbol ( function${index} )`,
    (index: number): string => `sizeof ( Type${index} )`,
    (index: number): string => `load ( variable${index} )`,
    (index: number): string => `literal-int ( ${index}u64 )`,
  ];
  return moduleOf((main) => {
    for (let index = 0; index < count; index++) main.value('u32', mistakes[index % mistakes.length](index));
  });
}

export const SHAPES: Readonly<Record<string, Shape>> = {
  functions: { count: 50_000, make: functions },
  blocks: { count: 100_000, make: blocks },
  variables: { count: 50_000, make: variables },
  types: { count: 50_000, make: types },
  members: { count: 100_000, make: members },
  errors: { count: 200_000, make: errors, isInvalid: true },
};
