// Runs `check` on a thread of its own, so that a proof that takes seconds never holds up typing.

import { parentPort, type Worker } from 'node:worker_threads';
import { Checker, type CheckResult } from '../../check/check.js';
import { compileSource, type SourceOptions } from '../../frontend/compile.js';
import { Texts } from '../../report/texts.js';
import { verifySource } from '../../verify/verify.js';

/** Compiling a file again is quicker than copying its module between threads. */
export interface Job {
  readonly file: string;
  readonly isMir: boolean;
  /** Those that hide a file on disk. */
  readonly texts: ReadonlyMap<string, string>;
  readonly options: Omit<SourceOptions, 'readHeader'>;
}

export type Proofs = Pick<CheckResult, 'findings' | 'indexes'>;

/** What a job proves serves the next one, so one that nobody waits for is left to finish unless it takes longer than this. */
const PATIENCE_MS = 10_000;
/** For so many files, what was proved is kept for the next edit. */
const MOST_CHECKERS = 8;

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

export function answerJobs(read: SourceOptions['readHeader']): void {
  /** By file, with the one that was used last at the end. */
  const checkers = new Map<string, Checker>();
  parentPort?.on('message', ({ file, isMir, texts, options }: Job) => {
    const source = texts.get(file) ?? '';
    const { verified, texts: all } = isMir
      ? { ...verifySource(source, file), texts }
      : compileSource(source, file, { ...options, readHeader: (path) => texts.get(path) ?? read?.(path) });
    const checker = checkers.get(file) ?? new Checker();
    checkers.delete(file);
    checkers.set(file, checker);
    if (checkers.size > MOST_CHECKERS) checkers.delete([...checkers.keys()][0]);
    const { findings, indexes } = verified ? checker.check([verified], new Texts(all)) : { findings: [], indexes: [] };
    parentPort?.postMessage({ findings, indexes } satisfies Proofs);
  });
}
