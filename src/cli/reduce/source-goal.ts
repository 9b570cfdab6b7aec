// Decides what `reduce` keeps of source: jcc's bug, what the user's test accepts, or whatever is wrong with the program.

import { eachGuarded } from '../../fuzz/guard.js';
import type { SourceProgram } from '../../fuzz/reduce-source/reduce.js';
import { MOST_STEPS } from '../../fuzz/reduce/symptom.js';
import type { Outcome } from '../../host/outcome.js';
import { readerOfAll } from '../../host/streams.js';
import { lower, StartError } from '../../lower/lower.js';
import type { Finding, Span } from '../../mir/finding.js';
import { runModules } from '../../vm/run.js';
import { readSource } from '../files.js';
import { type Case, judge } from '../jcc/judge.js';
import type { Toolchain } from '../jcc/toolchain.js';
import { headlineOf, type JccBug, signatureOf } from '../jcc/verdict.js';
import { Input } from '../jcc/vm-run.js';
import { differenceGoal, testGoal } from './goal.js';
import type { Goal, ReduceCommand } from './options.js';
import type { TestCommand } from './test-command.js';

/** The symptom's place, where it has one, is marked in the program before the search. */
export type SourceGoal = Goal<SourceProgram> & { readonly place?: Span };

/** Runs programs on the interpreter, with a budget that it learns from the first. */
class Runner {
  readonly input: Uint8Array;
  /** The first run took no more than this. */
  steps: number;
  private timeoutMs = 2 ** 31 - 1;

  constructor(private readonly command: ReduceCommand) {
    this.input = command.input === undefined ? new Uint8Array() : readSource(command.input).bytes;
    this.steps = command.maxSteps ?? 4000;
  }

  runOriginal(program: SourceProgram): Outcome | undefined {
    const started = performance.now();
    for (; ; this.steps = Math.min(4 * this.steps, MOST_STEPS)) {
      const outcome = this.run(program);
      if (outcome?.fault?.code === 'step-limit' && this.command.maxSteps === undefined && this.steps < MOST_STEPS)
        continue;
      // Steps don't bound time, since one `memset` can fill a gigabyte.
      this.timeoutMs = Math.ceil(2000 + 10 * (performance.now() - started));
      return outcome;
    }
  }

  /** Gives nothing for a program that can't start, or that takes too long. */
  run({ modules }: SourceProgram): Outcome | undefined {
    const { programArgs: args, maxDepth, maxSteps = 2 * this.steps } = this.command;
    if (modules === undefined) return undefined;
    const run = (): Outcome =>
      runModules(modules, {
        streams: { read: readerOfAll(this.input), write: () => undefined },
        args,
        maxSteps,
        maxDepth,
      });
    return eachGuarded<Outcome | undefined>([
      { timeoutMs: this.timeoutMs, run, failed: () => undefined, timedOut: () => undefined },
    ])[0];
  }
}

function errorsOf({ errors, modules }: SourceProgram): readonly Finding[] {
  try {
    if (modules) lower(modules, { tracksInitialization: false });
    return errors;
  } catch (error) {
    if (error instanceof StartError) return error.findings;
    throw error;
  }
}

function from({ file, line }: Span): string {
  return `from ${file}:${line}`;
}

/** A difference comes before a fault or a leak, which may be only one engine's mistake. */
export async function ownSourceGoal(program: SourceProgram, command: ReduceCommand): Promise<SourceGoal> {
  const errors = errorsOf(program);
  if (errors.length > 0) return errorGoal(program, errors);
  const runner = new Runner(command);
  const outcome = runner.runOriginal(program);
  if (outcome === undefined) return { objection: 'it compiles, and has no main that could be run' };
  if (outcome.fault?.code === 'step-limit' && command.maxSteps === undefined)
    return { objection: `it is still running after ${MOST_STEPS} steps; --max-steps N keeps an endless loop` };

  const [module, ...others] = program.modules ?? [];
  const compared =
    others.length === 0
      ? await differenceGoal(module, { ...outcome, steps: runner.steps }, runner.input, command)
      : { objection: '' };
  if (!('objection' in compared))
    return {
      ...compared,
      isShownBy: ({ modules = [] }) => modules.length === 1 && compared.isShownBy(modules[0].source),
    };

  const { fault, leaks } = outcome;
  const place = fault ?? leaks.at(0);
  if (place === undefined) return { objection: `it compiles, and runs with no fault or leak${compared.objection}` };
  // Which expression happens to cross a limit says nothing of the cause.
  const mayMove = fault?.code === 'stack-overflow' || fault?.code === 'step-limit';
  const isFindable = !mayMove && program.marking(place).isMarkedAt(place);
  return {
    description: `the ${fault?.code ?? 'memory-leak'}${mayMove ? '' : ` ${from(place)}`}`,
    place: isFindable ? place : undefined,
    isShownBy(candidate) {
      const shown = runner.run(candidate);
      const places = shown?.fault ? [shown.fault] : (shown?.leaks ?? []);
      return shown?.fault?.code === fault?.code && places.some((each) => !isFindable || candidate.isMarkedAt(each));
    },
  };
}

/** The first error stays, and no candidate may have more errors than the one before it. */
function errorGoal(program: SourceProgram, errors: readonly Finding[]): SourceGoal {
  const [first] = errors;
  const isFindable = program.marking(first).isMarkedAt(first);
  let most = errors.length;
  return {
    description: `the ${first.code} error ${from(first)}`,
    place: isFindable ? first : undefined,
    isShownBy(candidate) {
      const found = errorsOf(candidate);
      const isSame = (each: Finding): boolean =>
        each.code === first.code && each.message === first.message && (!isFindable || candidate.isMarkedAt(each));
      if (found.length > most || !found.some(isSame)) return false;
      most = found.length;
      return true;
    },
  };
}

/** A program that runs without a fault stays so, since a test would too easily accept what a fault brings about. */
export async function sourceTestGoal(
  program: SourceProgram,
  test: TestCommand,
  command: ReduceCommand,
): Promise<SourceGoal> {
  const goal = await testGoal(program.sources, test, command.timeout);
  if ('objection' in goal) return goal;
  const runner = new Runner(command);
  const isSound = runner.runOriginal(program)?.fault === null;
  return {
    ...goal,
    isShownBy: (candidate) => (!isSound || runner.run(candidate)?.fault === null) && goal.isShownBy(candidate.sources),
  };
}

export async function jccGoal(
  program: SourceProgram,
  toolchain: Toolchain,
  command: ReduceCommand,
  onShown: (bug: JccBug) => void,
): Promise<SourceGoal> {
  const runner = new Runner(command);
  runner.runOriginal(program);
  const caseOf = ({ sources: files, options }: SourceProgram): Case => ({
    files,
    options,
    args: command.programArgs,
    input: new Input(readerOfAll(runner.input)),
    timeoutMs: 1000 * (command.timeout ?? 10),
    mostSteps: 2 * runner.steps,
  });
  const first = await judge(caseOf(program), toolchain);
  if (first.kind !== 'bug') return { objection: first.summary };
  onShown(first);
  return {
    description: `that ${headlineOf(first)}`,
    async isShownBy(candidate) {
      const verdict = await judge({ ...caseOf(candidate), stopsAfterFrontEnd: first.stage === 'front-end' }, toolchain);
      if (
        verdict.kind !== 'bug' ||
        signatureOf(verdict) !== signatureOf(first) ||
        (verdict.isUnsteady && !first.isUnsteady)
      )
        return false;
      onShown(verdict);
      return true;
    },
  };
}
