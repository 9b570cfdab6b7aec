// The structured builder: what its programs print, and what it refuses.

import { describe, expect, test } from 'vitest';
import { evaluate } from '../../src/fuzz/reference/evaluate.js';
import { build, BuildError, parse, print, verify } from '../../src/index.js';
import { verifyModule } from '../../src/verify/verify.js';

/** `main` has the body. It can `say` a number, and declare a `noisy` variable that says its number when it ends. */
function program(body) {
  return build('built', (module) => {
    module.declare('print_u32', 'void', ['u32']);
    module.class('Noisy', [['id', 'u32']]);
    module.function('Noisy::~Noisy', 'void', [['<this>', 'Noisy&']], (code, self) => {
      code.call('print_u32', code.dot(code.dereference(code.load(self)), 'id'));
    });
    module.function('main', 'u32', [], (code) => {
      const u32 = (value) => (typeof value === 'number' ? code.literal('u32', value) : value);
      const say = (value) => code.call('print_u32', u32(value));
      const noisy = (id) => {
        const variable = code.variable('noisy', 'Noisy');
        code.storeMembers(code.load(variable), [['id', u32(id)]]);
        return variable;
      };
      const is = (variable, value) => code.apply('compare-equal', code.load(variable), u32(value));
      const bump = (variable) => code.store(code.load(variable), code.apply('add', code.load(variable), u32(1)));
      const times = (count, each, name) => {
        const i = code.variable('i', 'u32', u32(0));
        code.while(
          () => code.apply('compare-less', code.load(i), u32(count)),
          () => each(i),
          { name, step: () => bump(i) },
        );
      };
      if (body({ code, module, u32, say, noisy, is, bump, times }) !== 'returned') code.return(u32(0));
    });
  });
}

function run(body) {
  const { findings, verified } = verifyModule(program(body));
  expect(findings).toEqual([]);
  const { stdout, status, fault } = evaluate(verified);
  return { said: stdout.split('\n').slice(0, -1).map(Number), status, fault };
}

describe('every way out of a scope runs its destructors, last first', () => {
  test('the end', () => {
    const { said } = run(({ code, noisy, say }) => {
      noisy(1);
      code.scope(() => [noisy(2), noisy(3)]);
      say(0);
    });
    expect(said).toEqual([3, 2, 0, 1]);
  });

  test('return, whose value is read before them', () => {
    const outcome = run(({ code, noisy }) => {
      noisy(1);
      code.scope(() => code.return(code.dot(code.load(noisy(7)), 'id')));
      return 'returned';
    });
    expect(outcome).toMatchObject({ said: [7, 1], status: 7 });
  });

  test('labelled break and continue', () => {
    const { said } = run(({ code, noisy, say, is, times }) => {
      const outer = (i) => {
        noisy(10);
        times(5, () => {
          noisy(20);
          code.if(is(i, 0), () => code.continue('outer'));
          code.if(is(i, 2), () => code.break('outer'));
          code.break();
        });
        say(code.load(i));
      };
      times(9, outer, 'outer');
    });
    expect(said).toEqual([20, 10, 20, 1, 10, 20, 10]);
  });

  test('goto, backwards and forwards', () => {
    const { said } = run(({ code, noisy, say, is, bump, u32 }) => {
      const turns = code.variable('turns', 'u32', u32(0));
      code.scope(() => {
        code.label('again');
        noisy(1);
        bump(turns);
        code.if(is(turns, 2), () => [noisy(2), code.goto('done')]);
        code.goto('again');
      });
      code.label('done');
      say(0);
    });
    expect(said).toEqual([1, 2, 1, 0]);
  });

  test('a switch, which continue passes through', () => {
    const { said } = run(({ code, noisy, say, times }) => {
      times(4, (i) => {
        code.switch(code.load(i), [
          { body: () => say(99) },
          { values: [0, 3], body: () => [noisy(10), code.break()] },
          { values: [1], body: () => [noisy(11), code.continue()] },
        ]);
        say(code.load(i));
      });
    });
    expect(said).toEqual([10, 0, 11, 99, 2, 10, 3]);
  });
});

test('an inner variable may have the name of an outer one', () => {
  const { said } = run(({ code, say, u32 }) => {
    const outer = code.variable('x', 'u32', u32(1));
    code.scope(() => [say(code.load(code.variable('x', 'u32', u32(2)))), say(code.load(outer))]);
  });
  expect(said).toEqual([2, 1]);
});

test('goto may enter a loop where that passes no declaration', () => {
  const { said } = run(({ code, say, is, bump, u32 }) => {
    const n = code.variable('n', 'u32', u32(0));
    code.if(is(n, 0), () => code.goto('inside'));
    code.while(true, () => {
      say(5);
      code.label('inside');
      bump(n);
      code.if(is(n, 2), () => code.break());
    });
  });
  expect(said).toEqual([5]);
});

test('a fault names the position that the front end gave', () => {
  const { fault } = run(({ code, u32 }) => {
    code.at(42);
    code.apply('divide', u32(1), u32(0));
  });
  expect(fault).toEqual({ code: 'division-by-zero', line: 42 });
});

test('classes can point at each other, and the printed module reads back', () => {
  const text = print(
    build('built', (module) => {
      module.class('B');
      module.class('A', [['b', 'B*']]);
      module.class('B', [['a', 'A']]);
      module.global('b', 'B');
    }),
  );
  expect(verify(text)).toEqual([]);
  expect(print(parse(text).module)).toEqual(text);
});

describe('it refuses, saying where', () => {
  // prettier-ignore
  const cases = {
    'in main, line 3: goto over jumps past the declaration of x at line 4': ({ code }) =>
      [code.goto('over'), code.at(4), code.variable('x', 'u32'), code.at(5), code.label('over')],
    'in main, line 3: goto inner jumps past the declaration of x at line 1': ({ code }) =>
      [code.at(1), code.scope(() => [code.variable('x', 'u32'), code.label('inner')]), code.at(3), code.goto('inner')],
    'in main, line 3: goto done has no such label; did you mean dome?': ({ code }) =>
      [code.goto('done'), code.at(4), code.label('dome')],
    'in main, line 4: the label twice is already defined at line 3': ({ code }) =>
      [code.label('twice'), code.at(4), code.label('twice')],
    'in main, line 3: break is not inside a loop or switch': ({ code }) => code.break(),
    'in main, line 3: continue is not inside a loop named far': ({ code }) => code.while(true, () => code.continue('far')),
    'in main, line 3: x is not in scope': ({ code }) => code.load(code.scope(() => code.variable('x', 'u32'))),
    'in main, line 3: the end can be reached without a return of u32': () => 'returned',
    'in main, line 3: no type is named u33': ({ code }) => code.variable('x', 'u33'),
    'in main, line 3: print_u33 is not declared; did you mean print_u32?': ({ code }) => code.call('print_u33'),
    'in main, line 3: 1.5 is no exact u32': ({ code }) => code.literal('u32', 1.5),
    'in main, line 3: an operand must be a value made in this function': ({ code, say }) => say(code.variable('x', 'u32')),
    'in main, line 3: add needs two operands of one type': ({ code, u32 }) => code.apply('add', u32(1), code.literal('u64', 1)),
    'in main, line 3: ad is not an operation; did you mean add?': ({ code, u32 }) => code.apply('ad', u32(1), u32(1)),
    'but not on every path to this use': ({ code, u32, say }) => {
      let inner;
      code.if(code.literal('bool', true), () => (inner = u32(1)));
      say(inner);
    },
    'Late::~Late must be declared before the first variable of Late': ({ code, module }) =>
      [module.class('Late', []), code.variable('x', 'Late'), module.declare('Late::~Late', 'void', ['Late&'])],
  };
  test.each(Object.entries(cases))('%s', (message, body) => {
    const attempt = () => program((tools) => (tools.code.at(3), body(tools)));
    expect(attempt).toThrow(BuildError);
    expect(attempt).toThrow(message);
  });
});
