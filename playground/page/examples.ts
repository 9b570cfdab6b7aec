// The programs of the Examples menu. The first is what a new visitor sees.

import hello from '../../examples/hello.mir';
import fast from '../examples/fast.g';
import input from '../examples/input.g';
import leak from '../examples/leak.g';
import proof from '../examples/proof.g';
import steps from '../examples/steps.g';
import useAfterFree from '../examples/use-after-free.g';
import type { Program } from '../protocol.js';

export interface Example {
  readonly title: string;
  readonly program: Program;
}

function example(title: string, text: string, rest: Partial<Program> = {}): Example {
  return { title, program: { language: 'gyoji', text, args: '', input: '', ...rest } };
}

export const EXAMPLES: readonly Example[] = [
  example('A use after free', useAfterFree),
  example('A leak', leak),
  example('A proof', proof),
  example('Simply fast', fast, { args: '10000000' }),
  example('Stepping both ways', steps),
  example('Standard input', input, {
    input: 'A gyoji is the referee of a sumo bout,\nand points a fan at the winner.',
  }),
  example('Hello in MIR', hello, { language: 'mir', args: 'playground' }),
];
