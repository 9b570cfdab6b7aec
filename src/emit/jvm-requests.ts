// Answers what a program on the JVM asks of its host. runtime/Server.java makes the requests.

import { type Host, NO_FILES } from '../host/host.js';
import { toByteString } from '../mir/bytes.js';

// prettier-ignore
export const MESSAGE = { ready: 0, output: 1, errors: 2, wantsInput: 3, ended: 4, open: 5, close: 6, read: 7, write: 8, size: 9 };

/** The size of the runtime's input buffer. */
const INPUT_BYTES = 1 << 16;
/** A request about a file has two ints, a position and then any bytes. Its answer has a long and then any bytes. */
const [REQUEST_BYTES, RESULT_BYTES] = [16, 8];

/** Gives nothing for a message that expects no answer. */
export function answer(kind: number, content: Uint8Array, { streams, files = NO_FILES }: Host): Uint8Array | undefined {
  if (kind === MESSAGE.output || kind === MESSAGE.errors) {
    streams.write(kind === MESSAGE.errors ? 2 : 1, content);
    return undefined;
  }
  if (kind === MESSAGE.wantsInput) {
    const buffer = new Uint8Array(INPUT_BYTES);
    return buffer.subarray(0, streams.read(buffer));
  }
  const request = new DataView(content.buffer, content.byteOffset);
  const [first, second, position] = [request.getInt32(0), request.getInt32(4), Number(request.getBigInt64(8))];
  const bytes = content.subarray(REQUEST_BYTES);
  const reply = new Uint8Array(RESULT_BYTES + (kind === MESSAGE.read ? second : 0));
  const perform = {
    [MESSAGE.open]: () => files.open(toByteString(bytes), first, second),
    [MESSAGE.close]: () => files.close(first),
    [MESSAGE.read]: () => files.read(first, reply.subarray(RESULT_BYTES), position),
    [MESSAGE.write]: () => files.write(first, bytes, position),
    [MESSAGE.size]: () => files.size(first),
  };
  const result = perform[kind]();
  new DataView(reply.buffer).setBigInt64(0, BigInt(result));
  return reply.subarray(0, RESULT_BYTES + (kind === MESSAGE.read ? Math.max(result, 0) : 0));
}
