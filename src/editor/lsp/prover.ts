// Runs `check` on a thread of its own, so that a proof that takes seconds never holds up typing.

import { parentPort, type Worker } from 'node:worker_threads';
import { checkProgram, type CheckResult } from '../../check/check.js';
import { compileSource, type SourceOptions } from '../../frontend/compile.js';
import { Texts } from '../../report/texts.js';
import { verifySource } from '../../verify/verify.js';

/** A file with all that it reads. Compiling it again is quicker than copying its module between threads. */
export interface Job {
  readonly file: string;
  readonly isMir: boolean;
  readonly texts: ReadonlyMap<string, Uint8Array | string>;
  readonly options: Omit<SourceOptions, 'readHeader'>;
}

export type Proofs = Pick<CheckResult, 'findings' | 'indexes'>;

/** A new thread starts cold, so a job that nobody waits for is left to finish unless it takes longer than this. */
const PATIENCE_MS = 1500;

interface Request {
  readonly job: Job;
  readonly signal: AbortSignal;
  readonly answer: (proofs: Proofs | undefined) => void;
}

export class Prover {
  private worker: Worker | undefined;
  private running: Request | undefined;
  private waiting: Request[] = [];

  /** The thread that `start` gives must call `answerJobs`. */
  constructor(
    private readonly start: () => Worker,
    private readonly complain: (error: unknown) => void,
  ) {}

  /** Gives nothing if the job is given up. */
  prove(job: Job, signal: AbortSignal): Promise<Proofs | undefined> {
    return new Promise((answer) => {
      this.waiting.push({ job, signal, answer });
      this.startNext();
    });
  }

  private startNext(): void {
    for (const { signal, answer } of this.waiting) if (signal.aborted) answer(undefined);
    this.waiting = this.waiting.filter(({ signal }) => !signal.aborted);
    const request = this.running ? undefined : this.waiting.shift();
    // An idle thread must not keep the process alive.
    if (!request && !this.running) this.worker?.unref();
    if (request === undefined) return;
    this.running = request;
    (this.worker ??= this.newWorker()).ref();
    this.worker.postMessage(request.job);
    const deadline = performance.now() + PATIENCE_MS;
    const giveUp = (): void => {
      if (this.running === request) this.discardWorker();
    };
    request.signal.addEventListener('abort', () =>
      setTimeout(giveUp, Math.max(0, deadline - performance.now())).unref(),
    );
  }

  private newWorker(): Worker {
    return this.start()
      .on('message', (proofs: Proofs) => this.finish(proofs))
      .on('error', (error) => {
        this.complain(error);
        this.discardWorker();
      });
  }

  private discardWorker(): void {
    void this.worker?.removeAllListeners('message').terminate();
    this.worker = undefined;
    this.finish(undefined);
  }

  private finish(proofs: Proofs | undefined): void {
    this.running?.answer(proofs);
    this.running = undefined;
    this.startNext();
  }
}

export function answerJobs(): void {
  parentPort?.on('message', ({ file, isMir, texts, options }: Job) => {
    const source = texts.get(file) ?? '';
    const { verified } = isMir
      ? verifySource(source, file)
      : compileSource(source, file, { ...options, readHeader: (path) => texts.get(path) });
    const { findings, indexes } = checkProgram(verified ? [verified] : [], { texts: new Texts(texts) });
    parentPort?.postMessage({ findings, indexes } satisfies Proofs);
  });
}
