// A worker, as the page sees it: requests that give promises, and a way to end whatever it is doing.

import type { Output, Request, WorkerMessage } from '../protocol.js';
import type { Requests } from '../worker/main.js';

const SCRIPT_URL = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));

interface Pending {
  readonly resolve: (result: never) => void;
  readonly reject: (error: Error) => void;
}

export class Remote {
  onOutput: (output: Output) => void = () => undefined;
  private worker: Worker | undefined;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private waitingSince = 0;

  /** For how many milliseconds it has owed an answer and given none. */
  get silence(): number {
    return this.pending.size === 0 ? 0 : performance.now() - this.waitingSince;
  }

  ask<Name extends keyof Requests>(
    name: Name,
    ...args: Parameters<Requests[Name]>
  ): Promise<Awaited<ReturnType<Requests[Name]>>> {
    if (this.pending.size === 0) this.waitingSince = performance.now();
    this.worker ??= this.start();
    this.worker.postMessage({ id: ++this.lastId, name, args } satisfies Request);
    return new Promise((resolve, reject) => this.pending.set(this.lastId, { resolve, reject }));
  }

  /** The requests that it cuts off never settle, so nothing that waits for them goes on. The next gets a new worker. */
  terminate(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.pending.clear();
  }

  private start(): Worker {
    const worker = new Worker(SCRIPT_URL);
    worker.onmessage = ({ data }: MessageEvent<WorkerMessage>) => this.receive(data);
    return worker;
  }

  private receive(message: WorkerMessage): void {
    if ('output' in message) return this.onOutput(message.output);
    const pending = this.pending.get(message.id);
    this.pending.delete(message.id);
    this.waitingSince = performance.now();
    if ('error' in message) pending?.reject(new Error(message.error));
    else pending?.resolve(message.result as never);
  }
}
