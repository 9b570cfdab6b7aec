// `gyoji-vm fuzz`: hands out batches of programs, by number, to its jobs, and saves what they find.

import { randomInt } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import { fuzzerFor, type FuzzFinding } from '../../fuzz/fuzzers.js';
import { printable } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import { printError, printOut } from '../descriptors.js';
import { colors } from '../diagnostics.js';
import { Job } from '../fuzz/job-process.js';
import type { JobOptions } from '../fuzz/messages.js';
import { type FuzzCommand, OutputFolder, Share } from '../fuzz/options.js';
import { type SavedFinding, Tally } from '../fuzz/tally.js';
import { interruptibly } from '../interrupts.js';
import { findJava } from '../java.js';
import { toJson } from '../../report/json.js';

const DEFAULT_MAX_FINDINGS = 10;
/** Programs are cheaper to try together, up to where the garbage collector has too many to keep. */
const LARGEST_BATCH = 16;
const CLEAR_LINE = isatty(2) ? '\r\x1b[K' : '';

export async function fuzz(command: FuzzCommand): Promise<number> {
  if (command.jcc !== undefined) return (await import('../jcc/campaign.js')).fuzzJcc(command, command.jcc);
  const java = findJava();
  const { seed = randomInt(2 ** 32), keepAll = false, source: isSource = false } = command;
  const campaign = new Campaign(command, { java, seed, keepAll, isSource });
  printError(`fuzzing with seed ${seed}\n`);
  return interruptibly(async (interrupted) => {
    const tally = await campaign.run(interrupted);
    printOut(command.json ? `${toJson(tally, 2)}\n` : tally.summary());
    return tally.findings.size > 0 ? 1 : 0;
  });
}

class Campaign {
  private readonly tally: Tally;
  private jobs: readonly Job[] = [];
  private readonly share: Share;
  private readonly folder: OutputFolder;
  private readonly extension: string;
  private isStopped = false;

  constructor(
    private readonly command: FuzzCommand,
    private readonly options: JobOptions,
  ) {
    this.folder = new OutputFolder(command.out);
    this.share = new Share(command);
    this.tally = new Tally(options.seed, options.isSource);
    this.extension = options.isSource ? 'g' : 'mir';
  }

  async run(interrupted: AbortSignal): Promise<Tally> {
    interrupted.addEventListener('abort', () => void this.stop());
    const ticker = CLEAR_LINE ? setInterval(() => printError(CLEAR_LINE + this.tally.progress()), 250) : undefined;
    const length = Math.min(this.command.jobs ?? availableParallelism(), this.share.left);
    this.jobs = Array.from({ length }, () => new Job(this.options));
    try {
      await Promise.all(this.jobs.map((job) => this.keepJobGoing(job)));
    } finally {
      clearInterval(ticker);
      await this.stop();
      printError(CLEAR_LINE);
    }
    return this.tally;
  }

  private async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.jobs.map((job) => job.stop()));
  }

  private get wantsMore(): boolean {
    return !this.isOver() && this.share.left > 0 && this.tally.seconds < (this.command.time ?? Infinity);
  }

  private isOver(): boolean {
    return this.isStopped || this.tally.findings.size >= (this.command.maxFindings ?? DEFAULT_MAX_FINDINGS);
  }

  /** A batch is larger each time, but only one program follows a finding, since each may hang for a long while. */
  private async keepJobGoing(job: Job): Promise<void> {
    for (let size = 1; this.wantsMore;) {
      const findings = this.tally.findings.size;
      await this.tryBatch(job, this.share.take(size));
      size = this.tally.findings.size > findings ? 1 : Math.min(2 * size, LARGEST_BATCH);
    }
  }

  private async tryBatch(job: Job, batch: readonly number[]): Promise<void> {
    if (batch.length === 0 || this.isOver()) return;
    const running = await job.running();
    running.send(batch);
    for (const [at, index] of batch.entries()) {
      const tried = await running.next();
      if (this.isOver()) return;
      if (tried.kind === 'died') return this.blame(job, batch.slice(at), tried.reason);
      if (tried.kind !== 'tried') throw new Error(`a job said '${tried.kind}' out of turn`);
      this.tally.add(tried);
      if (tried.text) this.folder.write(`${index}.${this.extension}`, tried.text);
      if (tried.finding === undefined) continue;

      // It is saved at once, so that an interruption loses only the reducing.
      this.folder.write(`${this.nameOf(index)}.original.${this.extension}`, tried.finding.text);
      this.save(index, tried.finding);
      const reduced = await running.next();
      this.announce(index, (reduced.kind === 'reduced' && reduced.finding) || tried.finding);
      if (reduced.kind === 'died') return this.tryBatch(job, batch.slice(at + 1));
    }
  }

  /** Tries each alone to see which killed the job. A death that doesn't come again is still a finding. */
  private async blame(job: Job, suspects: readonly number[], reason: string): Promise<void> {
    const [first] = suspects;
    let summary = `the job died: ${reason}`;
    if (suspects.length > 1) {
      for (const index of suspects) await this.tryBatch(job, [index]);
      if (this.isOver() || suspects.some((index) => this.tally.findings.has(index))) return;
      summary = `the job died on programs ${suspects.join(', ')} together, but on none alone: ${reason}`;
    }
    this.announce(first, fuzzerFor(this.options.isSource, this.options.seed).whole(first, summary));
  }

  private announce(index: number, finding: FuzzFinding): void {
    const { file, repeat } = this.save(index, finding);
    const lines = [
      `${colors.bold(colors.red(`finding[${finding.check}]`))}: ${finding.summary.split('\n').map(printable).join('\n')}`,
      `  saved as ${printable(file)}, ${finding.isReduced ? 'reduced to' : 'with'} ${finding.lines === undefined ? plural(finding.operations, 'operation') : plural(finding.lines, 'line')}`,
      `  repeat with: ${repeat}\n`,
    ];
    printError(CLEAR_LINE + lines.join('\n'));
  }

  private save(program: number, { text, ...finding }: FuzzFinding): SavedFinding {
    const repeat = `gyoji-vm fuzz${this.options.isSource ? ' --source' : ''} --seed ${this.options.seed} --first ${program} --runs 1`;
    const file = this.folder.write(`${this.nameOf(program)}.${this.extension}`, text);
    this.folder.write(`${this.nameOf(program)}.json`, `${toJson({ repeat, ...finding }, 2)}\n`);
    const { check, summary, oddOnesOut = [], operations, lines } = finding;
    const seconds = this.tally.findings.get(program)?.seconds ?? this.tally.seconds;
    const saved = { program, check, summary, oddOnesOut, operations, lines, seconds, file, repeat };
    this.tally.findings.set(program, saved);
    return saved;
  }

  private nameOf(index: number): string {
    return `finding-${this.options.seed}-${index}`;
  }
}
