// Runs many small programs on one JVM, which is replaced whenever it dies or hangs.

import { StartError } from '../lower/lower.js';
import type { Fault, Streams } from '../lower/outcome.js';
import type { VerifiedModule } from '../verify/verified.js';
import { compile, type Compiled } from './compile.js';
import { JvmCrash, JvmProcess } from './jvm-process.js';

/** Each program runs once and briefly, so the optimizing compiler and a parallel collector would only cost time. */
const FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xms64m'];
/** A program that prints more than this is taken never to stop. */
const MOST_OUTPUT = 64 * 2 ** 20;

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

class Hang extends Error {}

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
    await jvm.ready;
    const streams = new MemoryStreams(stdin);
    let isOver = false;
    const giveUp = (): void => (isOver ? undefined : jvm.close(new Hang(`no end after ${timeoutMs} ms`)));
    // If this thread was busy all that time, the answer may be waiting in the pipe, which is read before an immediate.
    const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
    try {
      const { status, fault } = await jvm.run(compiled, args, streams);
      return { kind: 'ran', stdout: streams.written(1), stderr: streams.written(2), status, fault };
    } catch (error) {
      if (error instanceof Hang) return { kind: 'hang', detail: error.message };
      if (error instanceof JvmCrash) return { kind: 'crash', detail: error.message };
      throw error;
    } finally {
      isOver = true;
      clearTimeout(timer);
    }
  }
}

class MemoryStreams implements Streams {
  private readonly chunks: Record<1 | 2, Uint8Array[]> = { 1: [], 2: [] };
  private total = 0;

  constructor(private input: Uint8Array) {}

  read(buffer: Uint8Array): number {
    const taken = this.input.subarray(0, buffer.length);
    buffer.set(taken);
    this.input = this.input.subarray(taken.length);
    return taken.length;
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): void {
    this.total += bytes.length;
    if (this.total > MOST_OUTPUT) throw new Hang('no end after 64 MiB of output');
    this.chunks[descriptor].push(Buffer.from(bytes));
  }

  written(descriptor: 1 | 2): Uint8Array {
    return Buffer.concat(this.chunks[descriptor]);
  }
}
