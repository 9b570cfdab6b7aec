// Fuzzes the guarantee of `check`: no program that it passes may fault in the VM.
//
//   npm run fuzz:safety -- [--seed N] [--from N] [--runs N] [--time SECONDS] [--flaws N]
//
// It prints each program about which `check` is wrong, and stops after --flaws of them.

import { parseArgs } from 'node:util';
import { nthOf } from '../src/fuzz/generate/choices.js';
import { safePrograms } from '../src/fuzz/safety/generate.js';
import { type Trial, tryProgram } from '../src/fuzz/safety/trial.js';

const REPORT_EVERY = 10_000;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    from: { type: 'string', default: '0' },
    runs: { type: 'string', default: '10000' },
    time: { type: 'string', default: 'Infinity' },
    flaws: { type: 'string', default: '1' },
  },
});
const numbers = [values.seed, values.from, values.runs, values.time, values.flaws].map(Number);
const [seed, from, runs, seconds, mostFlaws] = numbers;
if (numbers.some((each) => !(each >= 0))) throw new Error('each option takes a number that is not negative');

const tally = { programs: 0, proved: 0, faulting: 0, flaws: 0 };

function report(): void {
  const { programs, proved, faulting } = tally;
  const share = (count: number): string => `${count} (${((100 * count) / Math.max(programs, 1)).toFixed(1)}%)`;
  const others = share(programs - proved - faulting);
  console.log(
    `${programs} programs: ${share(proved)} passed check, ${share(faulting)} faulted, ${others} had findings but no fault`,
  );
}

function attempt(source: string): Trial {
  try {
    return tryProgram(source);
  } catch (error) {
    return { isProved: false, faults: false, flaw: error instanceof Error ? error.stack : String(error) };
  }
}

for (let index = from; index < from + runs && performance.now() < 1000 * seconds; index++) {
  const source = nthOf(safePrograms, seed, index);
  const { isProved, faults, flaw } = attempt(source);
  if (flaw !== undefined) {
    console.log(`${source}\nprogram ${index} of seed ${seed}: ${flaw}`);
    process.exitCode = 1;
    if (++tally.flaws >= mostFlaws) break;
  }
  tally.proved += Number(isProved);
  tally.faulting += Number(faults);
  if (++tally.programs % REPORT_EVERY === 0) report();
}
if (tally.programs % REPORT_EVERY !== 0) report();
