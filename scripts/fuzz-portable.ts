// Measures `verify --portable`: of generated programs that it passes, how many does jcc get right?
//
//   npm run fuzz:portable -- JCC [--seed N] [--runs N]
//
// Hardly any program passes as it is, so what is warned of is cut out until none is left. Each miss is printed reduced.

import { parseArgs } from 'node:util';
import { caseOf } from '../src/cli/jcc/findings.js';
import { judge } from '../src/cli/jcc/judge.js';
import { Toolchain } from '../src/cli/jcc/toolchain.js';
import { headlineOf, signatureOf } from '../src/cli/jcc/verdict.js';
import { interruptibly } from '../src/cli/interrupts.js';
import { analyzeSource } from '../src/frontend/compile.js';
import { arbitraryFrom, type Choices, nthOf } from '../src/fuzz/generate/choices.js';
import { generateProgram } from '../src/fuzz/source/generate/program.js';
import { printProgram } from '../src/fuzz/source/print/program.js';
import { type Candidate, shrink } from '../src/fuzz/source/shrink/shrink.js';
import { childrenOf, isExpression, type Node, nodesOf, type Program } from '../src/fuzz/source/tree.js';
import { candidateOf } from '../src/fuzz/source/trial.js';
import { cutOut } from '../src/fuzz/steer/steer.js';
import type { Finding } from '../src/mir/finding.js';
import { portabilityWarnings } from '../src/portable/portable.js';

const WANTED_SHARE = 0.99;
/** A program with fewer lines has lost too much to count. */
const FEWEST_LINES = 12;
const GENTLE_ROUNDS = 6;

const { values, positionals } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, runs: { type: 'string', default: '1000' } },
  allowPositionals: true,
});
if (positionals.length !== 1) throw new Error('name the jcc to test');

function warningsOf(text: string): Finding[] {
  return portabilityWarnings(analyzeSource(text, 'program.g'));
}

/** At first it cuts out only parts of a line that is warned of, so that more is left. */
function portableProgram(choices: Choices): Candidate | undefined {
  const recipe = { usesAdditions: false, size: choices.between(4, 12), hasLongLoop: choices.chance(0.01) };
  let program: Program | undefined = generateProgram(choices, recipe);
  for (let round = 0; program && round < 5 * GENTLE_ROUNDS; round++) {
    const { text, owners } = printProgram(program);
    const warned = warningsOf(text).flatMap(({ line }) => owners[line - 1] ?? []);
    if (warned.length === 0) return warningsOf(text).length === 0 ? candidateOf(program) : undefined;
    const doomed = warned.map((owner): Node => {
      const parts = childrenOf(owner)
        .filter(isExpression)
        .flatMap((part) => nodesOf(part));
      return round < GENTLE_ROUNDS && parts.length > 0 ? choices.pick(parts) : owner;
    });
    program = cutOut(program, doomed, choices);
  }
  return undefined;
}

process.exitCode = await interruptibly(async (interrupted) => {
  const toolchain = new Toolchain(positionals[0], interrupted);
  const programs = arbitraryFrom(portableProgram);
  const sizes: number[] = [];
  let missed = 0;
  try {
    for (let index = 0; sizes.length < Number(values.runs) && !interrupted.aborted; index++) {
      const found = nthOf(programs, Number(values.seed), index);
      const lines = (found?.text ?? '').split('\n').length - 1;
      if (found === undefined || found.expected.fault || lines < FEWEST_LINES) continue;
      sizes.push(lines);
      const verdict = await judge(caseOf('program.g', found.text), toolchain);
      if (verdict.kind === 'agree') continue;
      missed++;
      if (verdict.kind === 'excused') throw new Error(`program ${index} is not for jcc: ${verdict.summary}`);
      const isAlike = async ({ text }: Candidate): Promise<boolean> => {
        const other = warningsOf(text).length === 0 ? await judge(caseOf('program.g', text), toolchain) : undefined;
        return other?.kind === 'bug' && signatureOf(other) === signatureOf(verdict);
      };
      const { text } = await shrink(found, isAlike, () => interrupted.aborted);
      console.log(`program ${index}: ${headlineOf(verdict)}: ${verdict.got}\n${text}`);
    }
  } finally {
    toolchain.close();
  }
  const share = 1 - missed / sizes.length;
  const median = sizes.sort((a, b) => a - b)[sizes.length >> 1];
  console.log(
    `jcc gets ${sizes.length - missed} of ${sizes.length} right (${(100 * share).toFixed(1)}%); their median is ${median} lines`,
  );
  return share >= WANTED_SHARE ? 0 : 1;
});
