// A program that fills a heap of a known size, for measuring peak memory.

import { build, print } from '../src/index.js';

/** It allocates and writes a list of blocks, then frees them, and prints how many there were. */
export function heapProgram(blocks: number, blockBytes: number): Uint8Array {
  const program = build('heap', (module) => {
    module.class('Block');
    module.class('Block', [['next', 'Block*']]);
    module.declare('malloc', 'Block*', ['u64']);
    module.declare('memset', 'void', ['Block*', 'u8', 'u64']);
    module.declare('free', 'void', ['Block*']);
    module.declare('print_u32', 'void', ['u32']);
    module.function('main', 'void', [], (code) => {
      const head = code.variable('head', 'Block*', code.literal('Block*', null));
      const count = code.variable('count', 'u32', code.literal('u32', 0));
      const change = (operator: 'add' | 'subtract'): unknown =>
        code.store(code.load(count), code.apply(operator, code.load(count), code.literal('u32', 1)));
      code.while(
        () => code.apply('compare-less', code.load(count), code.literal('u32', blocks)),
        () => {
          const block = code.call('malloc', code.literal('u64', blockBytes));
          code.call('memset', block, code.character(1), code.literal('u64', blockBytes));
          code.store(code.dot(code.dereference(block), 'next'), code.load(head));
          code.store(code.load(head), block);
          change('add');
        },
      );
      code.call('print_u32', code.load(count));
      code.while(
        () => code.apply('compare-greater', code.load(count), code.literal('u32', 0)),
        () => {
          const block = code.load(head);
          code.store(code.load(head), code.dot(code.dereference(block), 'next'));
          code.call('free', block);
          change('subtract');
        },
      );
    });
  });
  return print(program);
}
