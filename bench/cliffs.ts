// Programs of shapes that an engine can be hundreds of times too slow on, each at an ordinary size and an extreme one.

import type { Expected } from './measure.js';

export interface Trial extends Expected {
  readonly source: string;
}

export interface Cliff {
  readonly title: string;
  readonly sizes: readonly [ordinary: number, extreme: number];
  make(size: number): Trial;
}

const TURNS = 50_000_000;

function each(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join('\n');
}

/** A loop that applies one of `count` steps in each turn, picked at random. `choose` applies the one numbered `pick`. */
function randomSteps(count: number, before: string, setUp: string, choose: string): Trial {
  let [seed, value] = [1, 0];
  for (let turn = 0; turn < TURNS; turn++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    const pick = (seed >>> 8) % count;
    value = (Math.imul(value, 2 * pick + 3) + pick) | 0;
  }
  const source = `#include <libc.gh>
    ${before}
    void main() {
      ${setUp}
      u32 seed = 1;
      u32 value = 0;
      for (u32 turn = 0; turn < ${TURNS}; turn++) {
        seed = seed * 1664525 + 1013904223;
        u32 pick = (seed >> 8) % ${count};
        ${choose}
      }
      print_u32(value);
    }`;
  return { source, stdout: `${value >>> 0}\n` };
}

function step(pick: number): string {
  return `value * ${2 * pick + 3} + ${pick}`;
}

function wideSwitch(count: number): Trial {
  return randomSteps(
    count,
    '',
    '',
    `switch (pick) { ${each(count, (pick) => `case ${pick}: { value = ${step(pick)}; }`)} }`,
  );
}

function manyTargets(count: number): Trial {
  const functions = each(count, (pick) => `u32 step${pick}(u32 value) { return ${step(pick)}; }`);
  const table = `u32(*)(u32)[${count}] steps; ${each(count, (pick) => `steps[${pick}] = step${pick};`)}`;
  return randomSteps(count, functions, table, 'value = steps[pick](value);');
}

function appending(count: number): Trial {
  const source = `u32* realloc(u32* block, u64 size); void free(u32* block); void print_u32(u32 value);
    void main() {
      u32* items = null;
      unsafe {
        for (u32 i = 0; i < ${count}; i++) { items = realloc(items, 4u64 * (i + 1)); items[i] = i; }
        print_u32(items[${count / 2}]);
      }
      free(items);
    }`;
  return { source, stdout: `${count / 2}\n` };
}

function copying(bytes: number): Trial {
  const source = `#include <libc.gh>
    void main() { for (i32 c = getchar(); c >= 0i32; c = getchar()) { putchar(c); } }`;
  const stdout = `${'forty-nine bytes of text, and then a new line. '.padEnd(49)}\n`.repeat(bytes / 50);
  return { source, stdout, input: Buffer.from(stdout) };
}

export const CLIFFS: readonly Cliff[] = [
  { title: 'Cases of a `switch` in a loop', sizes: [25, 2500], make: wideSwitch },
  { title: 'Targets of a function pointer', sizes: [30, 3000], make: manyTargets },
  { title: 'Elements appended by `realloc`', sizes: [100_000, 1_000_000], make: appending },
  { title: 'Bytes copied by `getchar` and `putchar`', sizes: [10_000_000, 100_000_000], make: copying },
];
