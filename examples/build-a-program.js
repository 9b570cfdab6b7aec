// Builds a program with the structured builder, and runs it: node examples/build-a-program.js
//
// It finds the first multiple of 7 from 12 on. Each turn has a Step, whose destructor prints it on every way out.

import { build, run } from 'gyoji-vm';

const program = build('multiples', (module) => {
  module.declare('print_u32', 'void', ['u32']);
  module.class('Step', [['number', 'u32']]);

  module.function('Step::~Step', 'void', [['<this>', 'Step&']], (code, self) => {
    code.call('print_u32', code.dot(code.dereference(code.load(self)), 'number'));
  });

  module.function('main', 'u32', [], (code) => {
    const u32 = (value) => code.literal('u32', value);
    const n = code.variable('n', 'u32', u32(12));
    code.while(true, () => {
      const step = code.variable('step', 'Step');
      code.storeMembers(code.load(step), [['number', code.load(n)]]);
      const remainder = code.apply('modulo', code.load(n), u32(7));
      code.if(code.apply('compare-equal', remainder, u32(0)), () => code.return(code.load(n)));
      code.store(code.load(n), code.apply('add', code.load(n), u32(1)));
    });
  });
});

const { stdout, status } = run(program);
console.log(`${stdout}main returned ${status}`);
