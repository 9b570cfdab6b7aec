// Runs many small programs on one JVM, which is replaced whenever it dies or hangs.

import { StartError } from '../lower/lower.js';
import type { Fault } from '../host/outcome.js';
import { readerOfAll } from '../host/streams.js';
import type { VerifiedModule } from '../verify/verified.js';
import { CapturedStreams, Unending } from '../host/captured-streams.js';
import { compile, type Compiled } from './compile.js';
import { JvmCrash, JvmProcess } from './jvm-process.js';

/** Each program runs once and briefly, so the optimizing compiler and a parallel collector would only cost time. */
const FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xms64m'];

export interface JvmRunOptions {
  readonly args: readonly string[];
  readonly stdin: Uint8Array;
  /** It doesn't include the time that a new JVM takes to start. */
  readonly timeoutMs: number;
}

export type JvmResult =
  | {
      readonly kind: 'ran';
      readonly stdout: Uint8Array;
      /** Only what the program itself wrote, without the fault. */
      readonly stderr: Uint8Array;
      readonly status: number;
      readonly fault: Fault | null;
    }
  /** A crash is the emitter's throwing, the JVM's refusing a class, or its dying. */
  | { readonly kind: 'crash' | 'hang'; readonly detail: string };

export class JvmSession {
  private jvm: JvmProcess | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly java: string) {}

  /** Runs that overlap take turns. It rejects with a `StartError` if the modules don't link or Java doesn't start. */
  async run(modules: readonly VerifiedModule[], options: JvmRunOptions): Promise<JvmResult> {
    let compiled: Compiled;
    try {
      compiled = compile(modules);
    } catch (error) {
      if (error instanceof StartError) throw error;
      return { kind: 'crash', detail: `the emitter threw ${String(error)}` };
    }
    const result = this.queue.then(() => this.runNow(compiled, options));
    this.queue = result.catch(() => undefined);
    return result;
  }

  close(): void {
    this.jvm?.close();
  }

  private async runNow(compiled: Compiled, { args, stdin, timeoutMs }: JvmRunOptions): Promise<JvmResult> {
    const jvm = (this.jvm = this.jvm?.isAlive ? this.jvm : new JvmProcess(this.java, FLAGS));
    const streams = new CapturedStreams(readerOfAll(stdin));
    try {
      const { status, fault } = await jvm.run(compiled, { args, streams, timeoutMs });
      return { kind: 'ran', stdout: streams.stdout, stderr: streams.stderr, status, fault };
    } catch (error) {
      if (error instanceof Unending) return { kind: 'hang', detail: `it ${error.message}` };
      if (error instanceof JvmCrash) return { kind: 'crash', detail: error.message };
      throw error;
    }
  }
}
