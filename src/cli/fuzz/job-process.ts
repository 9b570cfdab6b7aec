// The command's end of one job: starts the process, hears from it, and replaces it when it dies or falls silent.

import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Failure } from '../failure.js';
import { endGroup } from '../interrupts.js';
import type { JobMessage, JobOptions } from './messages.js';

/** Each engine has a much shorter time limit of its own, so this only catches a hang in what runs them. */
const SILENCE_MS = 180_000;
const GRACE_MS = 1000;

/**
 * A job runs much code for a short time each, and the jobs already use every core. So V8's helper threads, and eager
 * optimizing, cost more than they gain. Almost all objects die with their program, given a young space that holds a few.
 */
const V8_FLAGS = [
  '--max-inlined-bytecode-size-cumulative=120',
  '--no-flush-bytecode',
  '--no-allocation-site-pretenuring',
  '--single-threaded-gc',
  '--wasm-num-compilation-tasks=0',
  '--min-semi-space-size=64',
  '--max-semi-space-size=64',
  '--initial-old-space-size=256',
  // Later versions have a middle tier, which makes these needless, and they may lack the flags.
  ...(parseInt(process.versions.v8) < 12
    ? ['--interrupt-budget=250000', '--no-turbo-inline-array-builtins', '--no-turbo-loop-peeling']
    : []),
];

type Heard = JobMessage | { readonly kind: 'died'; readonly reason: string };

export class Job {
  private process: JobProcess | undefined;
  private isStopped = false;

  constructor(private readonly options: JobOptions) {}

  /** Its process, which is started anew if the last one has died. Don't ask for it once the job is stopped. */
  async running(): Promise<JobProcess> {
    if (this.process && !this.process.hasDied) return this.process;
    const [dead, started] = [this.process, new JobProcess(this.options)];
    this.process = started;
    await dead?.kill();
    const greeting = await started.next();
    if ('reason' in greeting && !this.isStopped) throw new Failure(`can't start fuzzing: ${greeting.reason}`);
    return started;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.process?.kill();
  }
}

class JobProcess {
  /** `next` has said so. */
  private death: Heard | undefined;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly inbox: Heard[] = [];
  private wake: (() => void) | undefined;
  private complaints = '';

  constructor(options: JobOptions) {
    // In a group of its own, the job and its JVM miss the terminal's Ctrl-C, which would look like a crash.
    this.child = fork(fileURLToPath(new URL('fuzz-job.js', import.meta.url)), [JSON.stringify(options)], {
      detached: process.platform !== 'win32',
      execArgv: V8_FLAGS,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.child.stderr?.on('data', (data: Buffer) => (this.complaints = (this.complaints + String(data)).slice(-4000)));
    this.child.on('message', (message: JobMessage) => this.hear(message));
    this.child.on('error', ({ message }) => this.hear({ kind: 'died', reason: message }));
    this.ended = new Promise((resolve) => {
      this.child.on('close', (status, signal) => {
        this.hear({
          kind: 'died',
          reason: `it ended with ${signal ?? `status ${status ?? 0}`}\n${this.complaints}`.trim(),
        });
        resolve();
      });
    });
  }

  get hasDied(): boolean {
    return this.death !== undefined;
  }

  send(indexes: readonly number[]): void {
    this.child.send(indexes, () => undefined);
  }

  async next(): Promise<Heard> {
    if (this.death) return this.death;
    if (this.inbox.length === 0) {
      const timer = setTimeout(
        () => this.hear({ kind: 'died', reason: `it said nothing for ${SILENCE_MS / 1000} s` }),
        SILENCE_MS,
      );
      await new Promise<void>((resolve) => (this.wake = resolve));
      clearTimeout(timer);
    }
    const [heard] = this.inbox.splice(0, 1);
    if (heard.kind === 'died') this.death = heard;
    return heard;
  }

  /** Ends the job and its JVM: by asking, and then by force, since a job that is stuck can't hear. */
  async kill(): Promise<void> {
    if (this.child.pid === undefined) return;
    const timer = setTimeout(() => endGroup(this.child), GRACE_MS);
    this.child.kill('SIGTERM');
    await this.ended;
    clearTimeout(timer);
    endGroup(this.child);
  }

  private hear(message: Heard): void {
    this.inbox.push(message);
    this.wake?.();
  }
}
