// `fuzz --jcc`: tries generated programs on jcc, reduces each failure, and steers away from what it has found.

import { randomInt } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import { arbitraryFrom, nthOf } from '../../fuzz/generate/choices.js';
import type { Candidate } from '../../fuzz/source/shrink/shrink.js';
import { type Bug, Bugs } from '../../fuzz/steer/bugs.js';
import { Steering } from '../../fuzz/steer/steer.js';
import { traitSetOf } from '../../fuzz/steer/traits.js';
import { printable } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import { toJson } from '../../report/json.js';
import { printError, printOut } from '../descriptors.js';
import { colors } from '../diagnostics.js';
import { type FuzzCommand, OutputFolder, Share } from '../fuzz/options.js';
import { interruptibly } from '../interrupts.js';
import { caseOf, type KnownFinding, recheckKnown, type SavedFinding, saveFinding } from './findings.js';
import { investigate } from './investigate.js';
import { judge } from './judge.js';
import { Toolchain } from './toolchain.js';
import { headlineOf, type JccBug, type Verdict } from './verdict.js';

const CLEAR_LINE = isatty(2) ? '\r\x1b[K' : '';
/** A log gets a line of progress this often. A terminal has one that is kept current. */
const PROGRESS_MS = CLEAR_LINE ? 250 : 30_000;
const REDUCING_MS = 600_000;
/** Past `--time`, a reduction gets only this long. */
const OVERTIME_MS = 60_000;
/** A long loop is slow to referee, so it is tried often only until a few programs with one have passed. */
const LONG_LOOPS = { early: 0.15, later: 0.01, enough: 5 };
/** If so many programs in a row can't be steered clear, the bugs leave nothing to try. */
const MOST_DISCARDS = 30;

export function fuzzJcc(command: FuzzCommand, jcc: string): Promise<number> {
  const folder = new OutputFolder(command.out);
  return interruptibly(async (interrupted) => {
    const toolchain = new Toolchain(jcc, interrupted);
    try {
      const campaign = new Campaign(command, toolchain, folder, interrupted);
      await campaign.run();
      printOut(command.json ? `${toJson(campaign, 2)}\n` : campaign.summary());
      return campaign.findings.size > 0 ? 1 : 0;
    } finally {
      toolchain.close();
    }
  });
}

class Campaign {
  readonly findings = new Map<Bug, SavedFinding>();
  private known: readonly KnownFinding[] = [];
  private readonly bugs = new Bugs();
  private readonly steering = new Steering(this.bugs);
  private readonly seed: number;
  private readonly share: Share;
  private readonly started = performance.now();
  private readonly counts = { programs: 0, passed: 0, repeats: 0, unsteady: 0, discarded: 0, compilations: 0 };
  private discardsInARow = 0;
  /** The programs that have passed since the last failure. Programs grow with it, since small ones reduce fastest. */
  private calm = 0;
  private longLoopsPassed = 0;
  private hasFailed = false;

  constructor(
    private readonly command: FuzzCommand,
    private readonly toolchain: Toolchain,
    private readonly folder: OutputFolder,
    private readonly interrupted: AbortSignal,
  ) {
    this.seed = command.seed ?? randomInt(2 ** 32);
    this.share = new Share(command);
  }

  private get seconds(): number {
    return Math.ceil(performance.now() - this.started) / 1000;
  }

  private get isOver(): boolean {
    return this.interrupted.aborted || this.hasFailed || this.findings.size >= (this.command.maxFindings ?? Infinity);
  }

  async run(): Promise<void> {
    const { known, jobs = availableParallelism() } = this.command;
    if (known !== undefined) this.known = await recheckKnown(known, this.toolchain, this.bugs);
    printError(`fuzzing ${printable(this.toolchain.name)} with seed ${this.seed}\n`);
    const ticker = setInterval(
      () => printError(`${CLEAR_LINE}${this.progress()}${CLEAR_LINE ? '' : '\n'}`),
      PROGRESS_MS,
    );
    // Each job must have let go of its folder before the whole is removed.
    const ends = await Promise.allSettled(Array.from({ length: jobs }, () => this.work()));
    clearInterval(ticker);
    printError(CLEAR_LINE);
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
  }

  private async work(): Promise<void> {
    try {
      while (!this.isOver && this.discardsInARow < MOST_DISCARDS && this.seconds < (this.command.time ?? Infinity)) {
        const index = this.share.take(1).at(0);
        if (index === undefined) return;
        await this.tryProgram(index);
      }
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
  }

  private count(outcome: 'repeats' | 'unsteady'): void {
    this.counts[outcome]++;
  }

  private judge(text: string, stopsAfterFrontEnd = false): Promise<Verdict> {
    this.counts.compilations++;
    return judge({ ...caseOf('program.g', text), stopsAfterFrontEnd }, this.toolchain);
  }

  private async tryProgram(index: number): Promise<void> {
    const programs = arbitraryFrom((choices) => {
      const size = choices.between(1, Math.min(2 + (this.calm >> 1), 10));
      const share = this.longLoopsPassed < LONG_LOOPS.enough ? LONG_LOOPS.early : LONG_LOOPS.later;
      const hasLongLoop = this.calm > 0 && choices.chance(share);
      return { hasLongLoop, candidate: this.steering.next(choices, { usesAdditions: false, size, hasLongLoop }) };
    });
    const { hasLongLoop, candidate } = nthOf(programs, this.seed, index);
    const verdict = candidate && (await this.judge(candidate.text));
    if (this.isOver) return;
    this.counts.programs++;
    if (candidate && this.command.keepAll) this.folder.write(`${index}.g`, candidate.text);
    if (!candidate || !verdict || verdict.kind === 'excused') {
      this.counts.discarded++;
      this.discardsInARow++;
      return;
    }
    const traits = traitSetOf(candidate.program);
    const expected = this.bugs.expectedIn(traits);
    if (verdict.kind === 'bug' && expected) return this.count('repeats');
    this.discardsInARow = 0;
    if (verdict.kind === 'bug') {
      this.calm >>= 1;
      return this.investigate(index, candidate, verdict);
    }
    this.counts.passed++;
    this.calm++;
    if (hasLongLoop) this.longLoopsPassed++;
    if (expected && !expected.dependsOnValues) this.bugs.refute(expected, traits);
    this.bugs.notePassed(traits, true);
  }

  private async investigate(index: number, found: Candidate, first: JccBug): Promise<void> {
    const foundAt = this.seconds;
    const overtime = this.started + 1000 * (this.command.time ?? Infinity) + OVERTIME_MS;
    const deadline = Math.min(performance.now() + REDUCING_MS, overtime);
    const shouldStop = (): boolean => this.isOver || performance.now() > deadline;
    const judgeText = async (text: string): Promise<Verdict | undefined> => {
      const verdict = await this.judge(text, first.stage === 'front-end');
      return this.isOver ? undefined : verdict;
    };
    const result = await investigate(found, first, this.bugs, judgeText, shouldStop);
    if (this.findings.size >= (this.command.maxFindings ?? Infinity)) return;
    if (typeof result === 'string') return this.count(result === 'repeat' ? 'repeats' : 'unsteady');

    const { failure, text, verdict } = result;
    const { signature } = failure;
    const { bug, isNew } = this.bugs.learn(failure);
    const earlier = this.findings.get(bug);
    const isKnown = !earlier && (!isNew || this.known.some((each) => each.resembles(signature, text)));
    if (!isNew || isKnown) this.count('repeats');
    if (isKnown) return;
    if (verdict.isUnsteady) return this.count('unsteady');
    // A repeat may say more exactly what the bug needs, and may be shorter.
    const isBetter = !earlier || text.length < earlier.text.length;
    const finding = {
      name: earlier?.name ?? `jcc-${this.seed}-${index}`,
      program: earlier?.program ?? index,
      seconds: earlier?.seconds ?? foundAt,
      ...(isBetter ? { text, verdict } : { text: earlier.text, verdict: earlier.verdict }),
    };
    const saved = saveFinding(finding, bug, this.folder, this.toolchain.name);
    this.findings.set(bug, saved);
    if (!earlier) this.announce(saved);
  }

  private announce({ verdict, summary }: SavedFinding): void {
    const lines = [
      `${colors.bold(colors.red(`finding[${verdict.symptom}]`))}: ${headlineOf(verdict)}`,
      ...[
        `expected: ${verdict.expected}`,
        `got:      ${verdict.got}`,
        `saved as ${summary.file}, with ${plural(summary.lines, 'line')}`,
      ].map((line) => `  ${printable(line)}`),
    ];
    printError(`${CLEAR_LINE}${lines.join('\n')}\n`);
  }

  private progress(): string {
    const { programs, compilations, repeats } = this.counts;
    const tried = `${plural(programs, 'program')} and ${plural(compilations, 'compilation')} in ${this.seconds.toFixed(0)} s`;
    return `${tried}, ${plural(this.findings.size, this.command.known === undefined ? 'bug' : 'new bug')}, ${plural(repeats, 'repeat')}`;
  }

  private knownFiles(state: KnownFinding['state']): string[] {
    return this.known.filter((each) => each.state === state).map(({ file }) => file);
  }

  summary(): string {
    const lines = [
      ...[...this.findings.values()].map(
        ({ summary, verdict }) =>
          `${summary.file}: ${headlineOf(verdict)}; it needs ${summary.needs.slice(0, 4).join(', ')}`,
      ),
      ...this.knownFiles('fixed').map((file) => `fixed: ${file}`),
      ...this.knownFiles('invalid').map((file) => `ignored, since it is no valid program for jcc: ${file}`),
      ...(this.command.known === undefined ? [] : [`known and still there: ${this.knownFiles('present').length}`]),
      ...(this.discardsInARow < MOST_DISCARDS
        ? []
        : ['stopped early, since every program would run into one of these bugs']),
      `seed ${this.seed}: ${this.progress()}`,
    ];
    return lines.map((line) => `${printable(line)}\n`).join('');
  }

  toJSON(): unknown {
    const findings = [...this.findings.values()].map(({ summary }) => summary);
    const [known, fixed, ignored] = (['present', 'fixed', 'invalid'] as const).map((state) => this.knownFiles(state));
    return {
      seed: this.seed,
      ...this.counts,
      seconds: this.seconds,
      mismatches: findings.length,
      findings,
      known,
      fixed,
      ignored,
    };
  }
}
