// Watching a run changes nothing, and the trace, the profile, the step limit and the debugger agree with each other.

import { expect, test } from 'vitest';
import { arbitraryFrom, nthOf } from '../../src/fuzz/generate/choices.js';
import { generateProgram } from '../../src/fuzz/generate/program.js';
import { runsOf, Profiler } from '../../src/inspect/profile/profiler.js';
import { Tracer } from '../../src/inspect/trace/tracer.js';
import { printModule } from '../../src/mir/print.js';
import { Texts } from '../../src/report/texts.js';
import { behaviourOf, verified } from '../support/behaviour.js';
import { RUNNABLE_CASES } from '../support/golden.js';
import { debug } from './debugging.js';

const GENERATED = Number(process.env.INSPECTED_PROGRAMS ?? 15);
/** Longer programs end at the step limit, which is one more way of ending to test. */
const MAX_STEPS = 3000;

const programs = arbitraryFrom(generateProgram);
const cases = [
  ...RUNNABLE_CASES.map(({ name, bytes, expected }) => [name, () => bytes, expected]),
  ...Array.from({ length: GENERATED }, (_, n) => [`generated ${n}`, () => printModule(nthOf(programs, 6, n)), {}]),
];

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

test.each(cases)('%s', (_, source, { args, stdin }) => {
  const module = verified(source());
  const options = { args, stdin, maxSteps: MAX_STEPS };
  const plain = behaviourOf(module, options);

  const profiler = new Profiler();
  expect(behaviourOf(module, { ...options, inspector: profiler })).toEqual(plain);
  const { operations, functions, stacks } = profiler.profile;
  const runs = functions.flatMap((counts) => Array.from(counts.entries).flatMap((_, block) => runsOf(counts, block)));
  expect(sum(runs)).toBe(operations);
  expect(sum(functions.map(({ self }) => self))).toBe(operations);
  expect(sum(stacks.map((node) => node.operations))).toBe(operations);
  expect(functions.find(({ defined }) => defined.name === 'main').total).toBe(operations);
  expect(behaviourOf(module, { ...options, maxSteps: operations - 1 }).fault).toBe('step-limit');

  const lines = [];
  expect(behaviourOf(module, { ...options, inspector: new Tracer((line) => lines.push(line), new Texts()) })).toEqual(
    plain,
  );
  const texts = lines.map((line) => line.replace(/^ *\d+ \| +(?:\[\d+\] +)?/, ''));
  const headings = sum(functions.map(({ calls }) => calls));
  expect(texts.filter((text) => !/^(?:_\d+|result) {2}→/.test(text))).toHaveLength(operations + headings);
  // The values that the trace reads from the frames are those that the program goes on to print.
  let printed = 0;
  for (const [, value] of texts.join('').matchAll(/→ calls print_(?:value|[iu]\d\d)\((-?\d+)\)$/gm)) {
    printed = plain.stdout.indexOf(`${value}\n`, printed) + 1;
    expect(printed).toBeGreaterThan(0);
  }

  // Going to a step from the start, and coming back to it from the end, show the same state.
  const middle = Math.ceil((operations - 1) / 2);
  const look = ['backtrace', 'info locals', 'info temporaries'];
  const back = operations - middle - (plain.fault ? 1 : 0);
  const commands = [`step ${middle}`, ...look, 'continue', `reverse-step ${back}`, ...look, 'continue', ...look];
  const { answers, stdout, status } = debug([module], options, commands);
  expect(answers[1][0]).toMatch(/^#0 /);
  expect(answers.slice(6, 9)).toEqual(answers.slice(1, 4));
  expect({ stdout, status }).toEqual({ stdout: plain.stdout, status: plain.status });
});
