// Proves that a program reads nothing unset, indexes nothing out of bounds and follows no dangling reference.

import { byPosition, type Finding, isError, type Span, spanOf } from '../mir/finding.js';
import { append } from '../mir/lists.js';
import { brief, plural } from '../mir/wording.js';
import type { VerifiedModule } from '../verify/verified.js';
import { explainDoubt, explainIndex, spanOfStep } from './explain.js';
import type { Step } from './program/procedure.js';
import { Program } from './program/program.js';
import { Analyser } from './run/analyse.js';
import { type BudgetOptions, OutOfBudget } from './run/budget.js';
import { isSilenced, type Lines } from './silence.js';
import { type Verdict, Verdicts, verdictsForAnyArguments } from './verdicts.js';

export interface CheckOptions extends BudgetOptions {
  /** Where to look for the comments that silence warnings. */
  readonly texts?: Lines;
}

/** An access is an index, a read of anything but a plain variable that is sure to be set, or a write through a reference. */
export interface Counts {
  proved: number;
  unproved: number;
  /** Accesses through raw pointers, which are left to the VM. */
  unchecked: number;
  /** Of the accesses, those that index an array; and of those, the ones whose index is proved to be in range. */
  indexes: number;
  provedIndexes: number;
  /** Warnings that a comment silenced. */
  silenced: number;
}

/** The values that an index can have. Its span is that of the whole `a[i]`. */
export interface IndexRange extends Span {
  readonly low: bigint;
  readonly high: bigint;
  readonly length: number;
  readonly isProved: boolean;
}

export interface CheckResult {
  readonly isLinked: boolean;
  /** File by file, in the order of the text. If the modules don't link, these are the linker's errors. */
  readonly findings: readonly Finding[];
  /** Of the code that a run can reach. */
  readonly counts: Readonly<Counts>;
  readonly indexes: readonly IndexRange[];
}

/** The modules are one program. */
export function checkProgram(modules: readonly VerifiedModule[], options: CheckOptions = {}): CheckResult {
  return new Checker(options).check(modules, options.texts);
}

/** Checks one program again after each edit. It analyses only what has changed, its callers, and calls with new inputs. */
export class Checker {
  private analyser: Analyser | undefined;

  constructor(private readonly options: BudgetOptions = {}) {}

  check(modules: readonly VerifiedModule[], texts?: Lines): CheckResult {
    const earlier = this.analyser;
    this.analyser = undefined;
    const program = new Program(modules, earlier?.program, this.options.haste ? 0 : undefined);
    if (program.errors.length > 0)
      return { isLinked: false, findings: program.errors, counts: noCounts(), indexes: [] };
    try {
      const analyser = earlier?.resume(program) ? earlier : new Analyser(program, this.options);
      const result = resultOf(analyse(analyser), texts);
      this.analyser = analyser;
      return result;
    } catch (error) {
      if (!(error instanceof OutOfBudget)) throw error;
      return { isLinked: true, findings: giveUp(error), counts: noCounts(), indexes: [] };
    }
  }
}

function noCounts(): Counts {
  return { proved: 0, unproved: 0, unchecked: 0, indexes: 0, provedIndexes: 0, silenced: 0 };
}

function resultOf([reached, uncalled]: readonly Verdicts[], texts: Lines | undefined): CheckResult {
  const counts = noCounts();
  const all: Finding[] = [];
  const indexes: IndexRange[] = [];
  for (const [step, verdict] of reached.bySteps) {
    const { bounds, length, stray, doubts } = verdict;
    if (bounds) indexes.push({ ...spanOfStep(step), low: bounds.low, high: bounds.high, length, isProved: !stray });
    if (bounds && !stray) counts.provedIndexes++;
    const isRaw = (step.opcode === 'store' ? step.operands[0] : step).isRaw;
    if (bounds || verdict.doubts.every(({ what }) => what.seen !== 'escape')) {
      counts[isRaw ? 'unchecked' : stray || doubts.length > 0 ? 'unproved' : 'proved']++;
    }
    all.push(...findingsOf(step, verdict));
  }
  counts.indexes = indexes.length;
  // Nobody passes anything to a function that is never called, so it is held only to what it does on its own.
  for (const [step, verdict] of uncalled.bySteps) {
    const isOwn = verdict.doubts.some(({ what }) => what.seen === 'escape' || step.opcode === 'load');
    all.push(...findingsOf(step, verdict).filter(({ severity }) => severity === 'error' || isOwn));
  }
  const distinct = withoutRepeats(all);
  const findings = distinct.filter((finding) => !texts || !isSilenced(finding, texts));
  counts.silenced = distinct.length - findings.length;
  return { isLinked: true, findings, counts, indexes };
}

/**
 * The errors that the function at this line has whatever it is passed. An editor can have them long before a whole
 * program is proved. There are none if finding them would take more than this work.
 */
export function errorsAround(module: VerifiedModule, place: Pick<Span, 'file' | 'line'>, workLimit: number): Finding[] {
  const program = new Program([module]);
  const procedure = program.procedures.findLast((each) => {
    const { file, line } = spanOf(each.callee.source.source, each.callee.file);
    return file === place.file && line <= place.line && !program.initializers.includes(each);
  });
  if (procedure === undefined) return [];
  const verdicts = verdictsForAnyArguments(program, procedure, { workLimit });
  return withoutRepeats([...verdicts.bySteps].flatMap(([step, verdict]) => findingsOf(step, verdict)).filter(isError));
}

function analyse(analyser: Analyser): [reached: Verdicts, uncalled: Verdicts] {
  const { main, procedures, initializers } = analyser.program;
  const [reached, uncalled] = [new Verdicts(), new Verdicts()];
  const others = procedures.filter((procedure) => !initializers.includes(procedure));
  const entries = main ? [analyser.fromMain(main)] : others.map((procedure) => analyser.withAnyArguments(procedure));
  reached.addAllFrom([...analyser.initializers, ...entries]);
  for (const procedure of others) {
    if (!reached.reached.has(procedure))
      uncalled.add({ context: analyser.withAnyArguments(procedure), from: undefined });
  }
  return [reached, uncalled];
}

function findingsOf(step: Step, { bounds, stray, indexMayPass, doubts, mayPass }: Verdict): Finding[] {
  const findings = doubts.map((doubt) => explainDoubt(doubt, !mayPass));
  return bounds && stray && !step.isRaw ? [explainIndex(stray, bounds, !indexMayPass), ...findings] : findings;
}

/** Sorts them. `*r += 1` both reads and writes, and a macro or a destructor call may stand for several operations. */
function withoutRepeats(findings: readonly Finding[]): Finding[] {
  const byFile = new Map<string, Finding[]>();
  const seen = new Set<string>();
  for (const finding of findings) {
    const { file, line, message } = finding;
    if (seen.size < seen.add(`${file}:${line}:${message}`).size) append(byFile, file, finding);
  }
  return [...byFile.values()].flatMap((each) => each.sort(byPosition));
}

function giveUp({ procedure: { callee } }: OutOfBudget): Finding[] {
  const topics = [
    ['uninitialized-use', 'no read is proved to be of something set'],
    ['index-range', 'no index is proved to be in range'],
    ['dangling-reference', 'no reference is proved to be live'],
  ] as const;
  return topics.map(([code, outcome]) => ({
    severity: 'warning',
    code,
    message: `the analysis ran out of budget in ${brief(callee.name)}, so ${outcome}`,
    ...spanOf(callee.source.source, callee.file),
    help: 'split this function, or check fewer files at once',
  }));
}

/** Whether `checkProgram` answers this finding of the verifier's more exactly, so that it needn't be shown too. */
export function isSuperseded({ code }: Finding): boolean {
  return code === 'maybe-uninitialized';
}

/** One line on how much was proved. */
export function summaryOf({ proved, unproved, unchecked, indexes, provedIndexes, silenced }: Counts): string {
  const total = proved + unproved;
  const parts = [`proved ${proved} of ${total} ${total === 1 ? 'access' : 'accesses'}`];
  if (indexes > 0) parts[0] += `, and ${provedIndexes} of ${indexes} array ${indexes === 1 ? 'index' : 'indexes'}`;
  parts.push(`${unchecked} in unsafe code ${unchecked === 1 ? 'is' : 'are'} left to the VM`);
  if (silenced > 0) parts.push(`${plural(silenced, 'warning')} silenced`);
  return parts.join('; ');
}
