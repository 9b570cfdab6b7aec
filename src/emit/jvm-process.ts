// A JVM that runs the compiled programs which it is sent, with their input and output passing through this process.
//
// No file is written, arguments arrive as bytes in any locale, and the JVM ends as soon as its pipe closes.
// runtime/Server.java is the other end. To it goes a series of pieces, each a four-byte length and that many bytes:
// for a program, the counts of its arguments and classes, each argument, and each class's name and content; for a
// request for input, that input. From it come messages, each a byte for the kind, a length and that many bytes.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { StartError } from '../lower/lower.js';
import { type Fault, type FaultCode, locationOf, type Outcome } from '../host/outcome.js';
import type { Streams } from '../host/streams.js';
import { tooMuchTime } from '../host/captured-streams.js';
import type { Compiled } from './compile.js';
import { runtimeFolder } from './runtime-files.js';

const MESSAGE = { ready: 0, output: 1, errors: 2, wantsInput: 3, ended: 4 };
const HEADER_BYTES = 5;
/** The size of the runtime's input buffer. */
const INPUT_BYTES = 1 << 16;
const OUR_BUG = 70;
/** Into how many parts a time limit is cut. */
const TICKS = 10;

const FLAGS = [
  // Standard output carries the messages, so the JVM itself must say nothing there.
  '-Xlog:disable',
  '-XX:+DisplayVMOutputToStderr',
  // A JVM that is killed would leave its counters' file behind.
  '-XX:-UsePerfData',
  // A fault is found by its stack trace, which HotSpot drops from an exception that has often been thrown before.
  '-XX:-OmitStackTraceInFastThrow',
  // Memory can grow to 2 GiB, and is copied when it grows.
  '-Xmx6g',
];

/** The JVM died, or refused the classes. It is a bug of ours unless something else killed it. */
export class JvmCrash extends Error {}

export interface ProcessRun {
  readonly args: readonly string[];
  readonly streams: Streams;
  /** It doesn't include the time that the JVM takes to start. */
  readonly timeoutMs?: number;
}

interface Listener {
  receive(kind: number, content: Buffer): void;
  fail(error: unknown): void;
}

export class JvmProcess {
  /** Settles when the JVM has started. Rejects with a `StartError` if it can't. */
  private readonly ready: Promise<void>;
  private readonly child: ChildProcessWithoutNullStreams;
  private listener: Listener | undefined;
  private unread: Buffer = Buffer.alloc(0);
  private complaints = '';
  private death: JvmCrash | undefined;

  constructor(java: string, flags: readonly string[] = []) {
    // Naming the folder on the class path would fail if it had a colon in it.
    const args = [...FLAGS, ...flags, '-cp', '.', 'gyoji.runtime.Server'];
    // In the C locale, Java can't open a folder with an accent in its path. A program never sees the environment.
    // eslint-disable-next-line no-restricted-globals -- A child inherits the environment anyway.
    const env = { ...process.env, LC_ALL: 'C.UTF-8' };
    this.child = spawn(java, args, { cwd: runtimeFolder(), env });
    this.child.stdout.on('data', (data: Buffer) => this.takeIn(data));
    this.child.stderr.on('data', (data: Buffer) => (this.complaints = (this.complaints + String(data)).slice(0, 2000)));
    // A write fails only if the JVM has died, which `close` reports with the reason.
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', ({ message }) => this.die(message));
    this.child.on('close', (status, signal) => this.die(`it ended with ${signal ?? `status ${status ?? 0}`}`));
    this.ready = this.listen<undefined>((_kind, _content, finish) => finish(undefined)).catch((error: unknown) => {
      throw new StartError(`can't start ${java}, which must be Java 17 or later: ${(error as Error).message}`);
    });
    this.ready.catch(() => undefined);
  }

  get isAlive(): boolean {
    return this.death === undefined;
  }

  /** One at a time. It rejects with a `JvmCrash`, a `StartError`, `Unending`, or whatever the streams throw. */
  async run(compiled: Compiled, { args, streams, timeoutMs }: ProcessRun): Promise<Outcome> {
    await this.ready;
    const counts = Buffer.alloc(8);
    counts.writeInt32BE(args.length, 0);
    counts.writeInt32BE(compiled.classes.size, 4);
    const classes = [...compiled.classes].flatMap(([name, bytes]) => [Buffer.from(name.replaceAll('/', '.')), bytes]);
    this.send([counts, ...args.map((arg) => Buffer.from(arg)), ...classes]);
    const ending = this.listen<string>((kind, content, finish) => {
      if (kind === MESSAGE.ended) return finish(content.toString());
      if (kind !== MESSAGE.wantsInput) return streams.write(kind === MESSAGE.errors ? 2 : 1, content);
      const buffer = Buffer.allocUnsafe(INPUT_BYTES);
      this.send([buffer.subarray(0, streams.read(buffer))]);
    });
    return outcomeOf(await (timeoutMs === undefined ? ending : this.within(timeoutMs, ending)), compiled);
  }

  /** A program that is still running rejects with this error. */
  close(reason: unknown = new JvmCrash('the JVM was closed')): void {
    this.listener?.fail(reason);
    this.death ??= new JvmCrash('the JVM was closed');
    this.child.kill('SIGKILL');
  }

  /** The JVM may be waiting for this thread, so a stretch in which that was busy counts as one tick, however long it was. */
  private within(timeoutMs: number, ending: Promise<string>): Promise<string> {
    let ticks = 0;
    const timer = setInterval(
      () => ++ticks === TICKS && this.close(tooMuchTime(timeoutMs)),
      Math.ceil(timeoutMs / TICKS),
    );
    return ending.finally(() => clearInterval(timer));
  }

  private send(pieces: readonly Uint8Array[]): void {
    const framed = pieces.flatMap((piece) => {
      const length = Buffer.allocUnsafe(4);
      length.writeInt32BE(piece.length);
      return [length, piece];
    });
    this.child.stdin.write(Buffer.concat(framed));
  }

  /** Passes each message to `receive` until that finishes. An idle JVM doesn't keep Node running. */
  private listen<T>(receive: (kind: number, content: Buffer, finish: (result: T) => void) => void): Promise<T> {
    if (this.death) return Promise.reject(this.death);
    const handles = [this.child, ...this.child.stdio.filter((pipe) => pipe instanceof Socket)];
    for (const handle of handles) handle.ref();
    return new Promise<T>((resolve, fail) => {
      this.listener = { receive: (kind, content) => receive(kind, content, resolve), fail };
    }).finally(() => {
      this.listener = undefined;
      for (const handle of handles) handle.unref();
    });
  }

  private takeIn(data: Buffer): void {
    this.unread = this.unread.length === 0 ? data : Buffer.concat([this.unread, data]);
    try {
      while (this.isAlive && this.unread.length >= HEADER_BYTES) {
        const { unread } = this;
        if (unread[0] > MESSAGE.ended) throw new JvmCrash(`the JVM wrote: ${unread.toString('utf8', 0, 500)}`);
        const end = HEADER_BYTES + unread.readInt32BE(1);
        if (unread.length < end) return;
        this.unread = unread.subarray(end);
        this.listener?.receive(unread[0], unread.subarray(HEADER_BYTES, end));
      }
    } catch (error) {
      this.close(error);
    }
  }

  private die(cause: string): void {
    this.death ??= new JvmCrash(`${cause}\n${this.complaints}`.trim());
    this.listener?.fail(this.death);
  }
}

/** The ending is a status, a fault's code, its frames and a message, each on a line. */
function outcomeOf(ending: string, { frames, entry }: Compiled): Outcome {
  const [statusLine, code, trace, ...rest] = ending.split('\n');
  const [status, message] = [Number(statusLine), rest.join('\n')];
  if (message === '') return { status, fault: null, leaks: [] };
  if (code === '') throw status === OUR_BUG ? new JvmCrash(message) : new StartError(message);
  const sites = trace.split(' ').flatMap((frame) => frames.get(frame) ?? []);
  const stack = (sites.length > 0 ? sites : [entry]).map(locationOf);
  const fault: Fault = { code: code as FaultCode, message, ...stack[0], stack, depth: stack.length, notes: [] };
  return { status, fault, leaks: [] };
}
