// `gyoji-vm fuzz`: hands out batches of programs, by number, to its jobs, and saves what they find.

import { randomInt } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { findingOf, type FuzzFinding } from '../../fuzz/findings.js';
import { nthOf } from '../../fuzz/generate/choices.js';
import { TRIALS } from '../../fuzz/trial.js';
import { printable } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import { printError, printOut } from '../descriptors.js';
import { colors } from '../diagnostics.js';
import { asFailure, Failure } from '../failure.js';
import { writeWhole } from '../files.js';
import { Job } from '../fuzz/job-process.js';
import type { JobOptions } from '../fuzz/messages.js';
import { type SavedFinding, Tally } from '../fuzz/tally.js';
import { interruptibly } from '../interrupts.js';
import { findJava } from '../java.js';
import { toJson } from '../../report/json.js';

export interface FuzzCommand {
  readonly seed?: number;
  readonly runs?: number;
  readonly time?: number;
  readonly first?: number;
  readonly jobs?: number;
  readonly shard?: { readonly remainder: number; readonly count: number };
  readonly maxFindings?: number;
  readonly out: string;
  readonly keepAll?: boolean;
  readonly json?: boolean;
}

const DEFAULT_RUNS = 1000;
const DEFAULT_MAX_FINDINGS = 10;
/** Programs are cheaper to try together, up to where the garbage collector has too many to keep. */
const LARGEST_BATCH = 16;
const CLEAR_LINE = isatty(2) ? '\r\x1b[K' : '';

export function fuzz(command: FuzzCommand): Promise<number> {
  const java = findJava();
  const { seed = randomInt(2 ** 32), keepAll = false } = command;
  // To learn that the folder can't be made only when there is a finding would lose it.
  checkFolder(command.out);
  const campaign = new Campaign(command, { java, seed, keepAll });
  printError(`fuzzing with seed ${seed}\n`);
  return interruptibly(async (interrupted) => {
    const tally = await campaign.run(interrupted);
    printOut(command.json ? `${toJson(tally, 2)}\n` : tally.summary());
    return tally.findings.size > 0 ? 1 : 0;
  });
}

/** Makes nothing, so that a campaign without findings leaves nothing behind. */
function checkFolder(path: string): void {
  let nearest = resolve(path);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) throw new Failure(`can't write into ${path}: ${nearest} is not a folder`);
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw asFailure(error, `write into ${path}`);
  }
}

class Campaign {
  private readonly tally: Tally;
  private jobs: readonly Job[] = [];
  private readonly end: number;
  private readonly stride: number;
  private next: number;
  private isStopped = false;

  constructor(
    private readonly command: FuzzCommand,
    private readonly options: JobOptions,
  ) {
    const { first = 0, time, runs = time ? Infinity : DEFAULT_RUNS, shard = { remainder: 0, count: 1 } } = command;
    this.tally = new Tally(options.seed);
    this.end = first + runs;
    this.stride = shard.count;
    this.next = first + ((shard.remainder - (first % shard.count) + shard.count) % shard.count);
  }

  async run(interrupted: AbortSignal): Promise<Tally> {
    interrupted.addEventListener('abort', () => void this.stop());
    const ticker = CLEAR_LINE ? setInterval(() => printError(CLEAR_LINE + this.tally.progress()), 250) : undefined;
    const length = Math.min(
      this.command.jobs ?? availableParallelism(),
      Math.ceil((this.end - this.next) / this.stride),
    );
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
    return !this.isOver() && this.next < this.end && this.tally.seconds < (this.command.time ?? Infinity);
  }

  private isOver(): boolean {
    return this.isStopped || this.tally.findings.size >= (this.command.maxFindings ?? DEFAULT_MAX_FINDINGS);
  }

  /** A batch is larger each time, but only one program follows a finding, since each may hang for a long while. */
  private async keepJobGoing(job: Job): Promise<void> {
    for (let size = 1; this.wantsMore;) {
      const findings = this.tally.findings.size;
      const batch: number[] = [];
      for (; batch.length < size && this.next < this.end; this.next += this.stride) batch.push(this.next);
      await this.tryBatch(job, batch);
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
      if (tried.text) this.write(`${index}.mir`, tried.text);
      if (tried.finding === undefined) continue;

      // It is saved at once, so that an interruption loses only the reducing.
      this.write(`${this.nameOf(index)}.original.mir`, tried.finding.text);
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
    const { module } = nthOf(TRIALS, this.options.seed, first);
    this.announce(first, findingOf({ check: 'program', summary, module }));
  }

  private announce(index: number, finding: FuzzFinding): void {
    const { file, repeat } = this.save(index, finding);
    const lines = [
      `${colors.bold(colors.red(`finding[${finding.check}]`))}: ${finding.summary.split('\n').map(printable).join('\n')}`,
      `  saved as ${printable(file)}, ${finding.isReduced ? 'reduced to' : 'with'} ${plural(finding.operations, 'operation')}`,
      `  repeat with: ${repeat}\n`,
    ];
    printError(CLEAR_LINE + lines.join('\n'));
  }

  private save(program: number, { text, ...finding }: FuzzFinding): SavedFinding {
    const repeat = `gyoji-vm fuzz --seed ${this.options.seed} --first ${program} --runs 1`;
    const file = this.write(`${this.nameOf(program)}.mir`, text);
    this.write(`${this.nameOf(program)}.json`, `${toJson({ repeat, ...finding }, 2)}\n`);
    const { check, summary, oddOnesOut = [], operations } = finding;
    const seconds = this.tally.findings.get(program)?.seconds ?? this.tally.seconds;
    const saved = { program, check, summary, oddOnesOut, operations, seconds, file, repeat };
    this.tally.findings.set(program, saved);
    return saved;
  }

  private nameOf(index: number): string {
    return `finding-${this.options.seed}-${index}`;
  }

  private write(name: string, data: Uint8Array | string): string {
    const path = join(this.command.out, name);
    try {
      mkdirSync(this.command.out, { recursive: true });
    } catch (error) {
      throw asFailure(error, `make ${this.command.out}`);
    }
    writeWhole(path, data);
    return path;
  }
}
