// A program's three descriptors, on any engine.

export interface Streams {
  /** Fills the start of the buffer with input, waiting for at least one byte. Gives the count, or 0 at the end. */
  read(buffer: Uint8Array): number;
  /** The bytes are valid only during the call. */
  write(descriptor: 1 | 2, bytes: Uint8Array): void;
}

/** Reads the chunks of input that `next` gives, one after another. An empty one is the end. */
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
  const chunks = [input];
  return readerOf(() => chunks.pop());
}
