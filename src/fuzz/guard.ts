// Runs synchronous work that may never end, and gives up on it after a time.

import { createContext, Script } from 'node:vm';

export interface Attempt<T> {
  readonly timeoutMs: number;
  /** It may be cut short and called again, so it must keep nothing that is half made. */
  run(): T;
  /** The result if it throws. */
  failed(error: unknown): T;
  timedOut(): T;
}

// Node can interrupt synchronous code, WebAssembly included, only if a `Script` with a timeout called it.
const holder: { work?: () => void } = createContext({});
const CALL_WORK = new Script('work()');

/** A timeout costs a thread, so the attempts share one. One that it cuts short, unless it came first, starts again. */
export function eachGuarded<T>(attempts: readonly Attempt<T>[]): T[] {
  const results: T[] = [];
  // V8 takes a function literal that is assigned to a property to be long-lived, along with all that it can reach.
  const work = (): void => {
    while (results.length < attempts.length) results.push(attempts[results.length].run());
  };
  holder.work = work;
  for (let first = 0; first < attempts.length; first = results.length) {
    try {
      CALL_WORK.runInContext(holder, { timeout: attempts[first].timeoutMs });
    } catch (error) {
      const isTimeout = (error as { code?: unknown } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
      if (!isTimeout) results.push(attempts[results.length].failed(error));
      else if (results.length === first) results.push(attempts[first].timedOut());
    }
  }
  holder.work = undefined;
  return results;
}

/** Gathers the attempts of one turn of the event loop under one guard, and runs those of a kind together. */
export class SharedGuard<T> {
  private readonly waiting = new Map<string, { attempt: Attempt<T>; finish: (result: T) => void }[]>();

  add(kind: string, attempt: Attempt<T>): Promise<T> {
    if (this.waiting.size === 0) setImmediate(() => this.runAll());
    const alike = this.waiting.get(kind) ?? [];
    this.waiting.set(kind, alike);
    return new Promise((finish) => alike.push({ attempt, finish }));
  }

  private runAll(): void {
    const all = [...this.waiting.values()].flat();
    this.waiting.clear();
    eachGuarded(all.map(({ attempt }) => attempt)).forEach((result, index) => all[index].finish(result));
  }
}
