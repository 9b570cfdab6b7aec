// `gyoji-vm fuzz`: hands out programs by number to its jobs, and saves what they find.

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
import { JobProcess } from '../fuzz/job-process.js';
import type { JobOptions } from '../fuzz/messages.js';
import { type SavedFinding, Tally } from '../fuzz/tally.js';
import { interruptibly } from '../interrupts.js';
import { findJava } from '../java.js';
import { toJson } from '../json.js';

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
  private readonly jobs = new Set<JobProcess>();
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
    try {
      await Promise.all(Array.from({ length }, () => this.keepJobGoing()));
    } finally {
      clearInterval(ticker);
      await this.stop();
      printError(CLEAR_LINE);
    }
    return this.tally;
  }

  private async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(Array.from(this.jobs, (job) => job.kill()));
  }

  private get wantsMore(): boolean {
    const { time = Infinity } = this.command;
    return !this.isStopped && this.next < this.end && this.tally.seconds < time && !this.hasEnoughFindings;
  }

  private get hasEnoughFindings(): boolean {
    return this.tally.findings.size >= (this.command.maxFindings ?? DEFAULT_MAX_FINDINGS);
  }

  /** Replaces the job's process whenever that dies. */
  private async keepJobGoing(): Promise<void> {
    while (this.wantsMore) {
      const job = new JobProcess(this.options);
      this.jobs.add(job);
      const greeting = await job.next();
      if ('reason' in greeting && !this.isStopped) throw new Failure(`can't start fuzzing: ${greeting.reason}`);
      await this.feed(job);
      this.jobs.delete(job);
      await job.kill();
    }
  }

  private async feed(job: JobProcess): Promise<void> {
    while (this.wantsMore) {
      const index = this.next;
      this.next += this.stride;
      if (!(await this.tryProgram(job, index))) return;
    }
  }

  /** Gives whether the job can go on. */
  private async tryProgram(job: JobProcess, index: number): Promise<boolean> {
    job.send(index);
    const tried = await job.next();
    if (tried.kind !== 'tried') {
      if ('reason' in tried && !this.isStopped) this.announce(index, this.findingOfDeath(index, tried.reason));
      return false;
    }
    if (this.isStopped) return false;
    this.tally.add(tried);
    if (tried.text) this.write(`${index}.mir`, tried.text);
    if (tried.finding === undefined) return true;
    if (this.hasEnoughFindings) return false;

    // It is saved at once, so that an interruption loses only the reducing.
    this.write(`${this.nameOf(index)}.original.mir`, tried.finding.text);
    this.save(index, tried.finding);
    const reduced = await job.next();
    this.announce(index, (reduced.kind === 'reduced' && reduced.finding) || tried.finding);
    return reduced.kind === 'reduced';
  }

  private findingOfDeath(index: number, reason: string): FuzzFinding {
    const { module } = nthOf(TRIALS, this.options.seed, index);
    return findingOf({ check: 'program', summary: `the job died: ${reason}`, module });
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
