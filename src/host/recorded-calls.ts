// Records what the embedder's functions did to a program, so that a replay needn't call them.
//
// A pointer's bits can differ from one run to the next, so it is recorded by its place among those that were passed.

import type { HostFunction, HostPointer, HostValue } from './host.js';

export interface RecordedCall {
  readonly writes: { readonly pointer: number; readonly bytes: Uint8Array }[];
  readonly ending: { readonly value: unknown } | { readonly pointer: number } | { readonly thrown: unknown };
}

class NumberedPointer implements HostPointer {
  constructor(
    readonly target: HostPointer,
    readonly number: number,
    readonly onWrite: (pointer: number, bytes: Uint8Array) => void,
  ) {}

  read(size: number): Uint8Array {
    return this.target.read(size);
  }

  readString(): string {
    return this.target.readString();
  }

  write(bytes: Uint8Array): void {
    this.target.write(bytes);
    this.onWrite(this.number, bytes);
  }
}

/** The functions for one run. `keep` says whether there is room for an entry with that many bytes. */
export function recordCalls(
  recorded: Map<string, RecordedCall[]>,
  live: ReadonlyMap<string, HostFunction>,
  keep: (bytes: number) => boolean,
): Map<string, HostFunction> {
  const replayedPointers: HostPointer[] = [];
  let pointerCount = 0;
  let writes: RecordedCall['writes'] = [];
  const onWrite = (pointer: number, bytes: Uint8Array): void => {
    if (keep(bytes.length)) writes.push({ pointer, bytes: Uint8Array.from(bytes) });
  };

  const replay = ({ writes: known, ending }: RecordedCall, args: readonly HostValue[]): unknown => {
    pointerCount = replayedPointers.push(...args.filter(isPointer));
    for (const { pointer, bytes } of known) replayedPointers[pointer].write(bytes);
    if ('thrown' in ending) throw ending.thrown;
    return 'pointer' in ending ? replayedPointers[ending.pointer] : ending.value;
  };

  const record = (calls: RecordedCall[], call: HostFunction, args: readonly HostValue[]): unknown => {
    const passed = args.map((arg) => (isPointer(arg) ? new NumberedPointer(arg, pointerCount++, onWrite) : arg));
    const end = (ending: RecordedCall['ending']): void => {
      if (keep(0)) calls.push({ writes, ending });
      writes = [];
    };
    try {
      const value = (call as (...args: HostValue[]) => unknown)(...passed);
      const isOurs = value instanceof NumberedPointer && value.onWrite === onWrite;
      end(isOurs ? { pointer: value.number } : { value });
      return isOurs ? value.target : value;
    } catch (thrown) {
      end({ thrown });
      throw thrown;
    }
  };

  return new Map(
    Array.from(live, ([name, call]) => {
      const calls = recorded.get(name) ?? [];
      recorded.set(name, calls);
      let made = 0;
      return [
        name,
        (...args: HostValue[]) => (made++ < calls.length ? replay(calls[made - 1], args) : record(calls, call, args)),
      ];
    }),
  );
}

function isPointer(value: HostValue): value is HostPointer {
  return typeof value === 'object' && value !== null;
}
