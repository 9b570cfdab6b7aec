// `gyoji-vm diff`: runs a program on every engine, and shows where one first differs from the interpreter.

import { JvmStartError } from '../../emit/start-error.js';
import { StartError } from '../../lower/lower.js';
import { LIMITS } from '../../mir/limits.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { ENGINES, runModules } from '../../vm/run.js';
import type { Invocation } from '../command.js';
import { Diagnostics } from '../diagnostics.js';
import { Captures } from '../diff/capture.js';
import type { Run } from '../diff/compare.js';
import { runNative, unbuffering } from '../diff/native.js';
import { report } from '../diff/report.js';
import { Failure } from '../failure.js';
import { interruptibly } from '../interrupts.js';
import { findJava } from '../java.js';
import { runOnJvm } from '../jvm.js';
import { loadVerified } from '../load.js';
import { grantedFiles } from '../streams/files.js';
import { StandardStreams } from '../streams/standard.js';
import { tuneForRunning } from '../v8-flags.js';

const STATUS = { agree: 0, differ: 1, cantCompare: 2 };
/** The simplest engine, with which the others are compared. */
const REFERENCE = 'interp';

export interface DiffCommand extends Invocation {
  readonly native?: string;
  readonly jcc?: string;
  /** In seconds. */
  readonly timeout?: number;
  readonly dir?: readonly string[];
  readonly json?: boolean;
}

export async function diff(command: DiffCommand): Promise<number> {
  const { jcc } = command;
  if (jcc !== undefined) return (await import('../jcc/diff.js')).diffWithJcc({ ...command, jcc });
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
  const { programArgs: args, native, timeout, json = false } = command;
  // Better to fail now than after the interpreter's long run.
  if (native === undefined) findJava();
  tuneForRunning({ interprets: true });
  const standard = new StandardStreams();
  const captures = new Captures((buffer) => standard.read(buffer), grantedFiles(command.dir));
  const started = performance.now();
  const runs: Run[] = [
    await captures.capture(REFERENCE, (host) => runModules(modules, { ...host, engine: REFERENCE, args })),
  ];
  if (runs[0].mishap) throw new Failure(`can't compare the engines: the program ${runs[0].mishap}`);
  if (native !== undefined && captures.writesFiles) {
    throw new Failure(
      `can't compare with ${native}: the program has written its files, and a native run would write them again`,
    );
  }
  const timeoutMs = 1000 * (timeout ?? 10 + Math.ceil((3 * (performance.now() - started)) / 1000));

  for (const engine of ENGINES.filter((name) => name !== REFERENCE)) {
    runs.push(await captures.capture(engine, (host) => runModules(modules, { ...host, engine, args })));
  }
  const notes: string[] = [];
  try {
    // With its calls counted, the JVM stops a recursion that is too deep for the VM even if it would have ended.
    const maxDepth = LIMITS.defaultMaxDepth;
    runs.push(await captures.capture('jvm', (host) => runOnJvm(modules, { ...host, args, maxDepth, timeoutMs })));
  } catch (error) {
    if (native === undefined || !(error instanceof JvmStartError || error instanceof Failure)) throw error;
    notes.push(`the JVM is left out: ${error.message}`);
  }

  const conclude = (): number => (report({ modules, runs, notes }, json, diagnostics) ? STATUS.agree : STATUS.differ);
  if (native === undefined) return conclude();
  return interruptibly(async (interrupted) => {
    const argv = [modules[0].source.file, ...args];
    runs.push(
      await runNative(native, { argv, input: captures.input, env: unbuffering(modules), timeoutMs, interrupted }),
    );
    return interrupted.aborted ? STATUS.cantCompare : conclude();
  });
}
