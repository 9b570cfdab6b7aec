// `gyoji-vm diff`: runs a program on every engine, and shows where one first differs from the interpreter.

import { CapturedStreams, Unending } from '../../host/captured-streams.js';
import { JvmCrash } from '../../emit/jvm-process.js';
import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../host/outcome.js';
import { printable } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import { plural } from '../../mir/wording.js';
import { faultDiagnostic } from '../../report/outcome.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { ENGINES, runModules } from '../../vm/run.js';
import type { Invocation } from '../command.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { endingOf, firstDifference, isUnchecked, type Run } from '../diff/compare.js';
import { SharedInput } from '../diff/input.js';
import { runNative } from '../diff/native.js';
import { Failure } from '../failure.js';
import { interruptibly } from '../interrupts.js';
import { findJava } from '../java.js';
import { runOnJvm } from '../jvm.js';
import { loadVerified } from '../load.js';
import { tuneV8 } from '../v8-flags.js';

const STATUS = { agree: 0, differ: 1, cantCompare: 2 };
/** The simplest engine, with which the others are compared. */
const REFERENCE = 'interp';

export interface DiffCommand extends Invocation {
  readonly native?: string;
  /** In seconds. */
  readonly timeout?: number;
}

export async function diff(command: DiffCommand): Promise<number> {
  const diagnostics = new Diagnostics();
  const modules = loadVerified(command, diagnostics);
  if (modules === undefined) return STATUS.cantCompare;
  try {
    return await compare(modules, command, diagnostics);
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    diagnostics.showStartError(error);
    return STATUS.cantCompare;
  }
}

async function compare(
  modules: readonly VerifiedModule[],
  command: DiffCommand,
  diagnostics: Diagnostics,
): Promise<number> {
  const { programArgs: args, native, timeout } = command;
  // Better to fail now than after the interpreter's long run.
  findJava();
  tuneV8();
  const input = new SharedInput();
  const started = performance.now();
  const runs = [
    await capture(REFERENCE, input, (streams) => runModules(modules, { engine: REFERENCE, streams, args })),
  ];
  input.close();
  if (runs[0].mishap) throw new Failure(`can't compare the engines: the program ${runs[0].mishap}`);
  const timeoutMs = 1000 * (timeout ?? 10 + Math.ceil((3 * (performance.now() - started)) / 1000));

  for (const engine of ENGINES.filter((name) => name !== REFERENCE)) {
    runs.push(await capture(engine, input, (streams) => runModules(modules, { engine, streams, args })));
  }
  // With its calls counted, the JVM stops a recursion that is too deep for the VM even if it would have ended.
  const maxDepth = LIMITS.defaultMaxDepth;
  runs.push(await capture('jvm', input, (streams) => runOnJvm(modules, { streams, args, maxDepth, timeoutMs })));
  if (native === undefined) return report(runs, diagnostics);
  return interruptibly(async (interrupted) => {
    const argv = [modules[0].source.file, ...args];
    runs.push(await runNative(native, { argv, input: input.bytes, timeoutMs, interrupted }));
    return interrupted.aborted ? STATUS.cantCompare : report(runs, diagnostics);
  });
}

async function capture(
  engine: string,
  input: SharedInput,
  run: (streams: CapturedStreams) => Outcome | Promise<Outcome>,
): Promise<Run> {
  const streams = new CapturedStreams(input.reader());
  let ending: Pick<Run, 'status' | 'fault' | 'mishap'>;
  try {
    ending = await run(streams);
  } catch (error) {
    if (!(error instanceof Unending || error instanceof JvmCrash)) throw error;
    ending = {
      status: 0,
      fault: null,
      mishap: error instanceof JvmCrash ? `crashed: ${error.message}` : error.message,
    };
  }
  return { ...ending, engine, stdout: streams.stdout, stderr: streams.stderr };
}

/** The reference's run comes first. */
function report(runs: readonly Run[], diagnostics: Diagnostics): number {
  const [reference, ...others] = runs;
  const { fault, stdout } = reference;
  const list = (some: readonly Run[]): string => new Intl.ListFormat('en-GB').format(some.map(({ engine }) => engine));
  const blind = others.filter(({ engine }) => isUnchecked(fault, engine));
  if (fault && blind.length > 0) {
    diagnostics.show([faultDiagnostic(fault)]);
    printOut(
      `the ${fault.code} is the program's own error; it is not checked on ${list(blind)}, so only what came before it is compared\n`,
    );
  }
  const differences = others.flatMap((run) => firstDifference(reference, run) ?? []);
  const agreement = `${list(runs)} agree: ${plural(stdout.length, 'byte')} of output, then ${printable(endingOf(reference))}\n`;
  printOut(differences.length > 0 ? differences.join('') : agreement);
  return differences.length > 0 ? STATUS.differ : STATUS.agree;
}
