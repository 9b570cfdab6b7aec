// Finds the first difference between two runs of a program, and words it.

import { isUnchecked, overflowsElsewhere } from '../../host/agreement.js';
import type { Fault } from '../../host/outcome.js';
import { decodeText, printable, toByteString } from '../../mir/bytes.js';

const NEWLINE = 10;
/** The bytes of a long line that are shown on each side of the difference. */
const CONTEXT = 50;

const OUTPUTS = { stdout: 'standard output', stderr: 'standard error', files: 'its requests for files' } as const;

export interface Run {
  readonly engine: string;
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
  /** What it asked to open and to write, as text. That isn't known of a native build. */
  readonly files?: Uint8Array;
  readonly status: number;
  readonly fault: Fault | null;
  /** Why it has no status, such as "was killed by SIGSEGV". */
  readonly mishap?: string;
}

export interface Difference {
  readonly engine: string;
  readonly in: keyof typeof OUTPUTS | 'ending';
  /** Of that output. */
  readonly line?: number;
  /** Each is a quoted line, or says how the run ended. */
  readonly expected: string;
  readonly actual: string;
}

/** `expected` is a run on the VM. */
export function firstDifference(expected: Run, actual: Run): Difference | undefined {
  const { engine } = actual;
  const isFree = isUnchecked(expected.fault, engine);
  const overflows = overflowsElsewhere(expected.fault, actual.fault, engine);
  // A native program that dies loses what C had buffered.
  const mayBeShorter = overflows || (isFree && engine === 'native');

  for (const output of ['stdout', 'stderr', 'files'] as const) {
    const [ours, theirs] = [expected[output], actual[output]];
    if (ours === undefined || theirs === undefined) continue;
    const at = commonLength(ours, theirs);
    if ((at === ours.length && (at === theirs.length || isFree || overflows)) || (at === theirs.length && mayBeShorter))
      continue;
    const line = 1 + ours.subarray(0, at).reduce((count, byte) => count + Number(byte === NEWLINE), 0);
    const show = (run: Run, bytes: Uint8Array): string =>
      lineAround(bytes, at) ?? `nothing more, then ${endingOf(run)}`;
    return { engine, in: output, line, expected: show(expected, ours), actual: show(actual, theirs) };
  }
  if (isFree || overflows || endingOf(expected) === endingOf(actual)) return undefined;
  return { engine, in: 'ending', expected: endingOf(expected), actual: endingOf(actual) };
}

/** `reference` names the engine whose run was expected. */
export function describeDifference(difference: Difference, reference: string): string {
  const { engine, line = 0 } = difference;
  const where = difference.in === 'ending' ? 'in how it ends' : `at line ${line} of ${OUTPUTS[difference.in]}`;
  const width = Math.max(reference.length, engine.length) + 1;
  const row = (name: string, shown: string): string => `  ${`${name}:`.padEnd(width)} ${printable(shown)}\n`;
  const rows = row(reference, difference.expected) + row(engine, difference.actual);
  return `${engine} differs from ${reference} ${where}\n${rows}`;
}

export function endingOf({ status, fault, mishap }: Run): string {
  return mishap ?? (fault ? `${fault.code} at ${fault.file}:${fault.line}` : `exit status ${status}`);
}

function commonLength(a: Uint8Array, b: Uint8Array): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** Quoted and with its line break, so that a difference in white space shows. */
function lineAround(output: Uint8Array, at: number): string | undefined {
  const lineStart = output.subarray(0, at).lastIndexOf(NEWLINE) + 1;
  if (lineStart === output.length) return undefined;
  const lineEnd = output.indexOf(NEWLINE, at) + 1 || output.length;
  const [start, end] = [Math.max(lineStart, at - CONTEXT), Math.min(lineEnd, at + CONTEXT)];
  const text = decodeText(toByteString(output.subarray(start, end)))
    .replace(/["\\]/g, '\\$&')
    .replace('\n', '\\n');
  return `${start > lineStart ? '…' : ''}"${text}"${end < lineEnd ? '…' : ''}`;
}
