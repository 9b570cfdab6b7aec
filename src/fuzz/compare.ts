// Runs one module on every engine, and says whether and how they differ.

import { JvmSession } from '../emit/session.js';
import { findMain } from '../lower/entry.js';
import { lower, StartError } from '../lower/lower.js';
import type { ByteString } from '../mir/bytes.js';
import { countOperations, type Module } from '../mir/module.js';
import type { TypedOperation, VerifiedModule } from '../verify/verified.js';
import { verifyModule, verifySource } from '../verify/verify.js';
import { ENGINES } from '../vm/run.js';
import { attemptsOnVm, type Conditions, type Ran, type Result, runOnJvm } from './engines.js';
import { SharedGuard } from './guard.js';
import { evaluate, type Evaluation } from './reference/evaluate.js';
import { type Difference, type EngineName, findDifference, isCheckedEverywhere, type Results } from './verdict.js';

export interface Settings {
  /** Besides the reference, which always runs. */
  readonly engines: readonly EngineName[];
  readonly args: readonly string[];
  readonly input: ByteString;
  readonly hotThreshold: number;
  /** The JVM has neither limit, and optimizing changes the count of steps, so with these name only the VM's tiers. */
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  /** The steps after which the reference gives up. */
  readonly patience: number;
  readonly timeoutMs: number;
}

export const VM_TIERS: readonly EngineName[] = ['interp', ...ENGINES.filter((engine) => engine !== 'interp')];

export const DEFAULT_SETTINGS: Settings = {
  engines: [...VM_TIERS, 'optimized', 'jvm'],
  args: [],
  input: '',
  hotThreshold: 2,
  patience: 20_000_000,
  timeoutMs: 10_000,
};

export interface Comparison {
  readonly reference: Evaluation;
  readonly results: Results;
  readonly difference: Difference | undefined;
}

/** A difference, and a test for `reduceModule` that holds while the same engine is wrong in the same way. */
export interface KeptDifference {
  readonly difference: Difference;
  /** Those under which the last candidate that passed shows it. */
  readonly settings: Settings;
  readonly isShownBy: (candidate: Module) => Promise<boolean>;
}

/** After a memory error the JVM may loop for ever, which is no finding, so it isn't worth a long wait. */
const WAIT_FOR_UNCHECKED_MS = 1000;

/** Comparisons may overlap, and are then cheaper than one after another. */
export class Comparer {
  private readonly guard = new SharedGuard<Result>();

  private constructor(private readonly jvm: JvmSession | undefined) {}

  /** Without `java`, the JVM is left out. Rejects with a `StartError` if Java doesn't start. */
  static async open(java: string | undefined): Promise<Comparer> {
    const jvm = java === undefined ? undefined : new JvmSession(java);
    const { verified } = verifySource(
      'Function Definitions\nmain\nreturn-value : void\n{\nBB0:\nreturn-void\n}',
      'empty',
    );
    if (verified) await jvm?.run([verified], { ...DEFAULT_SETTINGS, stdin: new Uint8Array() });
    return new Comparer(jvm);
  }

  close(): void {
    this.jvm?.close();
  }

  async compare(
    module: VerifiedModule,
    settings = DEFAULT_SETTINGS,
    onExecuted?: (operation: TypedOperation) => void,
  ): Promise<Comparison> {
    const reference = evaluate(module, { ...settings, onExecuted });
    // Compiling a huge function takes seconds, which on a busy machine must not pass for a hang.
    const timeoutMs = settings.timeoutMs + countOperations(module.source);
    return this.compareWith(reference, module, { ...settings, timeoutMs });
  }

  private async compareWith(reference: Evaluation, module: VerifiedModule, settings: Settings): Promise<Comparison> {
    const expected = expectationOf(reference);
    const conditions: Conditions = {
      ...settings,
      longestOutput: expected ? expected.stdout.length + expected.stderr.length + 2 ** 16 : 2 ** 28,
      // Past the point where the reference gave up, the program may well loop for ever.
      maxSteps: settings.maxSteps ?? (expected ? undefined : reference.steps + 1000),
    };
    const timeoutMs = expected && isCheckedEverywhere(expected) ? settings.timeoutMs : WAIT_FOR_UNCHECKED_MS;
    const wantsJvm = settings.engines.includes('jvm') && !reference.isEndless;
    const onJvm = wantsJvm && this.jvm ? runOnJvm(module, this.jvm, { ...conditions, timeoutMs }) : undefined;
    const onVm = settings.engines.filter((engine) => engine !== 'reference' && engine !== 'jvm');
    const attempts = attemptsOnVm(module, onVm, conditions);
    const ran = await Promise.all(attempts.map((attempt, index) => this.guard.add(onVm[index], attempt)));

    const results = new Map<EngineName, Result>(expected ? [['reference', expected]] : []);
    ran.forEach((result, index) => results.set(onVm[index], result));
    if (onJvm) results.set('jvm', await onJvm);
    return { reference, results, difference: findDifference(results, expected) };
  }

  /**
   * Gives nothing if the engines agree. The test refuses a candidate that drifts into unspecified behaviour, a new
   * unchecked fault or an endless loop, on all of which engines may differ by right.
   */
  async keepDifference(module: VerifiedModule, settings = DEFAULT_SETTINGS): Promise<KeptDifference | undefined> {
    if (!canStart(module)) return undefined;
    const comparison = await this.compare(module, settings);
    return this.keep(comparison, settings);
  }

  /** The same, for a comparison that has been made. */
  keep({ reference: original, difference }: Comparison, settings: Settings): KeptDifference | undefined {
    if (difference === undefined) return undefined;
    const { engine, aspect } = difference;
    const engines: EngineName[] = aspect === 'report' ? ['interp', engine] : [engine];
    // Each candidate that hangs costs the whole wait, so it is short.
    const timeoutMs = (aspect === 'hang' ? 100 : 300) + Math.ceil(original.steps / 1000);
    const patience = original.steps + 1000;

    const showsIt = async (candidate: VerifiedModule, tried: Settings): Promise<boolean> => {
      const narrowed = { ...tried, engines, patience, timeoutMs: timeoutMs + (countOperations(candidate.source) >> 1) };
      const reference = evaluate(candidate, narrowed);
      if (hasDrifted(reference, original)) return false;
      const found = (await this.compareWith(reference, candidate, narrowed)).difference;
      return found?.engine === engine && found.aspect === aspect;
    };
    const kept = {
      difference,
      settings,
      isShownBy: async (candidate: Module): Promise<boolean> => {
        const { verified } = verifyModule(candidate);
        if (verified === undefined || !canStart(verified)) return false;
        for (const tried of settingsToTry(kept.settings, engine, verified, patience)) {
          if (!(await showsIt(verified, tried))) continue;
          kept.settings = tried;
          return true;
        }
        return false;
      },
    };
    return kept;
  }
}

/** A candidate has to do as much work as before to reach a threshold or a limit, unless that shrinks along with it. */
function settingsToTry(
  settings: Settings,
  engine: EngineName,
  candidate: VerifiedModule,
  patience: number,
): Settings[] {
  if (settings.maxSteps !== undefined) {
    const { steps } = evaluate(candidate, { ...settings, maxSteps: undefined, patience });
    return [...[steps, steps - 1].map((maxSteps) => ({ ...settings, maxSteps })), settings];
  }
  return engine === 'auto' && settings.hotThreshold > 1 ? [{ ...settings, hotThreshold: 1 }, settings] : [settings];
}

function expectationOf({ undecided, stdout, stderr, status, fault, leakedBytes }: Evaluation): Ran | undefined {
  return undecided === undefined ? { kind: 'ran', stdout, stderr, status, fault, leakedBytes } : undefined;
}

function hasDrifted(candidate: Evaluation, original: Evaluation): boolean {
  if (candidate.undecided !== undefined) return candidate.undecided !== original.undecided;
  const isSuspect = !isCheckedEverywhere(candidate) || candidate.fault?.code === 'stack-overflow';
  return isSuspect && candidate.fault?.code !== original.fault?.code;
}

/** Whether it links and has a `main`. A crash is not for this to report: the engines will meet it too. */
export function canStart(module: VerifiedModule): boolean {
  try {
    findMain(lower([module], { tracksInitialization: false }));
    return true;
  } catch (error) {
    return !(error instanceof StartError);
  }
}
