// A program's three descriptors, on any engine.

export interface Streams {
  /** Fills the start of the buffer with input, waiting for at least one byte. Gives the count, or 0 at the end. */
  read(buffer: Uint8Array): number;
  /** The bytes are valid only during the call. */
  write(descriptor: 1 | 2, bytes: Uint8Array): void;
}

/** Reads the pieces of input that `next` gives, one after another. An empty one is the end. */
export function readerOf(next: () => Uint8Array | undefined): Streams['read'] {
  let rest: Uint8Array = new Uint8Array();
  return (buffer) => {
    if (rest.length === 0) rest = next() ?? rest;
    const taken = rest.subarray(0, buffer.length);
    buffer.set(taken);
    rest = rest.subarray(taken.length);
    return taken.length;
  };
}

/** Reads input that is all there from the start. */
export function readerOfAll(input: Uint8Array | undefined): Streams['read'] {
  const pieces = [input];
  return readerOf(() => pieces.pop());
}

const PIECE_OVERHEAD = 256;

/** What the runs of one program have read and written so far. A run depends on nothing but its input. */
export interface Recording {
  readonly input: Uint8Array[];
  writes: number;
  /** How many more bytes of input may be kept. Once it is negative, the recording is of no use to a later run. */
  room: number;
}

/** The streams for one more run. It gets the recorded input first, and the output that was shown before is dropped. */
export function replaying(recording: Recording, streams: Streams): Streams {
  const { input } = recording;
  let [reads, writes] = [0, 0];
  return {
    read: (buffer) => {
      const known = input.at(reads);
      if (known) buffer.set(known);
      const count = known?.length ?? streams.read(buffer);
      // An empty piece takes memory too, and a program may ask for more at the end of its input for ever.
      if (!known && (recording.room -= count + PIECE_OVERHEAD) >= 0) input.push(buffer.slice(0, count));
      reads++;
      return count;
    },
    write: (descriptor, bytes) => {
      if (++writes <= recording.writes) return;
      recording.writes = writes;
      streams.write(descriptor, bytes);
    },
  };
}
