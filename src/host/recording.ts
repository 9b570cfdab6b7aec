// Records a host's answers, so that a program can run again without reading or changing the world again.

import { type FileSystem, type Host, NO_FILES } from './host.js';
import { type RecordedCall, recordCalls } from './recorded-calls.js';
import { readerOf, type Streams } from './streams.js';

/** About what an entry costs apart from its bytes. A program may ask for more at the end of its input for ever. */
const ENTRY_BYTES = 128;

interface FileAnswer {
  readonly request: keyof FileSystem;
  readonly result: number;
  /** What a `read` gave. */
  readonly bytes?: Uint8Array;
}

/** Plain data, which can be sent to another thread. */
export interface Recording {
  /** Each read of standard input, since a program can see where one ends. */
  readonly input: Uint8Array[];
  readonly files: FileAnswer[];
  /** By the name of the embedder's function. */
  readonly calls: Map<string, RecordedCall[]>;
  /** The bytes of standard output and error that have been shown. Set it to 0 to have the next run show them anew. */
  written: number;
  /** How many more bytes may be kept. Once it is negative, the recording is incomplete. */
  room: number;
}

export function newRecording(room = Infinity): Recording {
  return { input: [], files: [], calls: new Map(), written: 0, room };
}

/** Only a complete recording can serve another run. */
export function isComplete({ room }: Recording): boolean {
  return room >= 0;
}

/**
 * The host for one more run. It answers from the recording as far as that goes, and from there on asks `live` and
 * records. If `live` throws from a stream or a file, nothing is recorded, so the request can be made again.
 */
export function withRecording(recording: Recording, live: Host): Required<Host> {
  const keep = (bytes: number): boolean => (recording.room -= bytes + ENTRY_BYTES) >= 0;
  return {
    streams: recordStreams(recording, live.streams, keep),
    files: recordFiles(recording.files, live.files ?? NO_FILES, keep),
    functions: recordCalls(recording.calls, live.functions ?? new Map(), keep),
  };
}

/** A host that never touches the world. Past the recording, input ends and files fail. All output goes to `write`. */
export function replayOf(recording: Recording, write: Streams['write'] = () => undefined): Required<Host> {
  const unrecorded = (): never => {
    throw new Error("a replay called the embedder's function more often than the recorded run did");
  };
  const functions = new Map(Array.from(recording.calls.keys(), (name) => [name, unrecorded]));
  return withRecording({ ...recording, written: 0, room: -1 }, { streams: { read: () => 0, write }, functions });
}

function recordStreams(recording: Recording, live: Streams, keep: (bytes: number) => boolean): Streams {
  const { input } = recording;
  let [reads, written] = [0, 0];
  let unread = 0;
  const readKnown = readerOf(() => {
    unread = input[reads].length;
    return input[reads++];
  });
  return {
    read: (buffer) => {
      if (unread > 0 || reads < input.length) {
        const count = readKnown(buffer);
        unread -= count;
        return count;
      }
      const count = live.read(buffer);
      if (keep(count)) reads = input.push(buffer.slice(0, count));
      return count;
    },
    write: (descriptor, bytes) => {
      const shown = recording.written - written;
      if (shown < bytes.length) live.write(descriptor, shown > 0 ? bytes.subarray(shown) : bytes);
      recording.written = Math.max(recording.written, (written += bytes.length));
    },
  };
}

function recordFiles(answers: FileAnswer[], live: FileSystem, keep: (bytes: number) => boolean): FileSystem {
  let asked = 0;
  const answer = (request: keyof FileSystem, ask: () => number, buffer?: Uint8Array): number => {
    if (asked < answers.length) {
      const known = answers[asked++];
      // An engine that is being compared with the recorded one may have gone another way.
      if (known.request !== request || (known.bytes?.length ?? 0) > (buffer?.length ?? 0)) return -1;
      if (known.bytes) buffer?.set(known.bytes);
      return known.result;
    }
    const result = ask();
    const count = buffer ? Math.max(result, 0) : 0;
    if (keep(count)) asked = answers.push({ request, result, bytes: buffer?.slice(0, count) });
    return result;
  };
  return {
    open: (path, flags, mode) => answer('open', () => live.open(path, flags, mode)),
    close: (file) => answer('close', () => live.close(file)),
    read: (file, buffer, position) => answer('read', () => live.read(file, buffer, position), buffer),
    write: (file, bytes, position) => answer('write', () => live.write(file, bytes, position)),
    size: (file) => answer('size', () => live.size(file)),
  };
}
