// A JVM that runs the compiled programs which it is sent, with their input and output passing through this process.
//
// No file is written, arguments arrive as bytes in any locale, and the JVM ends as soon as its pipe closes.
// runtime/Server.java is the other end. To it goes a series of packets, each a four-byte length and that many bytes:
// for a program, the counts of its arguments and classes, each argument, and each class's name and content; for a
// request, its answer. From it come messages, each a byte for the kind, a length and that many bytes.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { StartError } from '../lower/lower.js';
import { type Fault, type FaultCode, locationOf, type Outcome } from '../host/outcome.js';
import type { Host } from '../host/host.js';
import { tooMuchTime } from '../host/captured-streams.js';
import type { Compiled } from './compile.js';
import { answer, MESSAGE } from './jvm-requests.js';
import { JvmStartError } from './start-error.js';
import { runtimeFolder } from './runtime-files.js';

const HEADER_BYTES = 5;
const OUR_BUG = 70;
/** Into how many parts a time limit is cut. */
const TICKS = 10;

const FLAGS = [
  // Standard output carries the messages, so the JVM itself must say nothing there.
  '-Xlog:disable',
  '-XX:+DisplayVMOutputToStderr',
  // A JVM that is killed would leave its counters' file behind.
  '-XX:-UsePerfData',
  // Memory can grow to 2 GiB, and is copied when it grows.
  '-Xmx6g',
];

/** What Java 8 says of the flags, and what later ones say of the runtime's classes. */
const TOO_OLD = /Unrecognized option: -Xlog|UnsupportedClassVersionError/;

const OPTION_VARIABLES = ['JAVA_TOOL_OPTIONS', 'JDK_JAVA_OPTIONS', '_JAVA_OPTIONS'];
const SIZES_MEMORY = /^-(Xm[xsn]|Xss|XX:\w*(Size|RAM)\w*=)/;

/** The JVM died, or refused the classes. It is a bug of ours unless something else killed it. */
export class JvmCrash extends Error {}

export interface ProcessRun extends Omit<Host, 'functions'> {
  readonly args: readonly string[];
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
    this.child = spawn(java, args, { cwd: runtimeFolder(), env: environment() });
    this.child.stdout.on('data', (data: Buffer) => this.takeIn(data));
    this.child.stderr.on('data', (data: Buffer) => (this.complaints = (this.complaints + String(data)).slice(0, 2000)));
    // A write fails only if the JVM has died, which `close` reports with the reason.
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', ({ message }) => this.die(message));
    this.child.on('close', (status, signal) => this.die(`it ended with ${signal ?? `status ${status ?? 0}`}`));
    this.ready = this.listen<undefined>((_kind, _content, finish) => finish(undefined)).catch((error: unknown) => {
      const cause = (error as Error).message.replace(/\s*\n\s*/g, '; ');
      throw new JvmStartError(
        `can't start ${java}${TOO_OLD.test(cause) ? ', which must be Java 17 or later' : ''}: ${cause}`,
      );
    });
    this.ready.catch(() => undefined);
  }

  get isAlive(): boolean {
    return this.death === undefined;
  }

  /** One at a time. It rejects with a `JvmCrash`, a `StartError`, `Unending`, or whatever the streams throw. */
  async run(compiled: Compiled, { args, timeoutMs, ...host }: ProcessRun): Promise<Outcome> {
    await this.ready;
    const counts = Buffer.alloc(8);
    counts.writeInt32BE(args.length, 0);
    counts.writeInt32BE(compiled.classes.size, 4);
    const classes = [...compiled.classes].flatMap(([name, bytes]) => [Buffer.from(name.replaceAll('/', '.')), bytes]);
    this.send([counts, ...args.map((arg) => Buffer.from(arg)), ...classes]);
    const ending = this.listen<string>((kind, content, finish) => {
      if (kind === MESSAGE.ended) return finish(content.toString());
      const reply = answer(kind, content, host);
      if (reply) this.send([reply]);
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

  private send(packets: readonly Uint8Array[]): void {
    const framed = packets.flatMap((packet) => {
      const length = Buffer.allocUnsafe(4);
      length.writeInt32BE(packet.length);
      return [length, packet];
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
        if (unread[0] > MESSAGE.size) throw new JvmCrash(`the JVM wrote: ${unread.toString('utf8', 0, 500)}`);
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

/**
 * The user's options for every JVM may pick a second collector, or print among the messages. Only those that size
 * memory are passed on, since Java may not start without them. A program never sees the environment.
 */
function environment(): NodeJS.ProcessEnv {
  // In the C locale, Java can't open a folder with an accent in its path.
  const env: NodeJS.ProcessEnv = { ...process.env, LC_ALL: 'C.UTF-8' };
  for (const name of OPTION_VARIABLES) {
    const kept = (env[name] ?? '').split(/\s+/).filter((option) => SIZES_MEMORY.test(option));
    env[name] = kept.length > 0 ? kept.join(' ') : undefined;
  }
  return env;
}

/** The ending is a status, a fault's code, its frames and a message, each on a line. */
function outcomeOf(ending: string, { frames, entry }: Compiled): Outcome {
  const [statusLine, code, trace, ...rest] = ending.split('\n');
  const [status, message] = [Number(statusLine), rest.join('\n')];
  if (message === '') return { status, fault: null, leaks: [] };
  if (code === '') throw status === OUR_BUG ? new JvmCrash(message) : new StartError(message);
  const sites = trace.split(' ').flatMap((frame) => frames.get(frame) ?? frames.get(frame.split('@')[0]) ?? []);
  const stack = (sites.length > 0 ? sites : [entry]).map(locationOf);
  const fault: Fault = { code: code as FaultCode, message, ...stack[0], stack, depth: stack.length, notes: [] };
  return { status, fault, leaks: [] };
}
