// Sends a program's output to the page while the program keeps this thread busy.
//
// No timer fires during a run, so whatever is held back stays unseen if the program then loops for ever. The first
// writes therefore go at once, and only those of a flood wait for a later write or for the end.

import type { Streams } from '../../src/host/streams.js';
import { OutputTail } from '../output-tail.js';
import { OUTPUT_KEPT, type WorkerMessage } from '../protocol.js';

const SENT_AT_ONCE = { writes: 10_000, bytes: 1_000_000 };
const FLOOD_INTERVAL_MS = 50;
/** Of one write. They make more characters than are kept, so the gap before them is noticed. */
const DECODED_BYTES = 4 * OUTPUT_KEPT.characters;

export class OutputSender {
  private readonly decoders = { 1: newDecoder(), 2: newDecoder() };
  private readonly left = { ...SENT_AT_ONCE };
  private held = new OutputTail();
  private sentAt = 0;

  readonly write: Streams['write'] = (descriptor, bytes) => {
    const { left } = this;
    const text = this.decoders[descriptor].decode(bytes.subarray(-DECODED_BYTES), { stream: true });
    this.held.add({ descriptor, text });
    left.bytes -= bytes.length;
    const isAtOnce = left.bytes > 0 && left.writes-- > 0;
    if (isAtOnce || performance.now() - this.sentAt > FLOOD_INTERVAL_MS) this.flush();
  };

  flush(): void {
    if (this.held.isEmpty) return;
    postMessage({ output: this.held.read() } satisfies WorkerMessage);
    this.held = new OutputTail();
    this.sentAt = performance.now();
  }

  /** Also sends the start of a character that the program never finished. */
  end(): void {
    for (const descriptor of [1, 2] as const) this.held.add({ descriptor, text: this.decoders[descriptor].decode() });
    this.flush();
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder('utf-8', { ignoreBOM: true });
}
