// Finds the first difference between two runs of a program, and words it.

import { COMMON_FAULTS, type Fault } from '../../host/outcome.js';
import { decodeText, printable, toByteString } from '../../mir/bytes.js';

const NEWLINE = 10;
/** The bytes of a long line that are shown on each side of the difference. */
const CONTEXT = 50;

export interface Run {
  readonly engine: string;
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
  readonly status: number;
  readonly fault: Fault | null;
  /** Why it has no status, such as "was killed by SIGSEGV". */
  readonly mishap?: string;
}

/** Whether the engine, once it meets this fault, is free to do anything. */
export function isUnchecked(fault: Fault | null, engine: string): boolean {
  if (fault === null) return false;
  return engine === 'native' || (engine === 'jvm' && !COMMON_FAULTS.some((code) => code === fault.code));
}

/** `expected` is a run on the VM. */
export function firstDifference(expected: Run, actual: Run): string | undefined {
  const isFree = isUnchecked(expected.fault, actual.engine);
  // The JVM may run out of stack at another depth, and a native program that dies loses what C had buffered.
  const overflows =
    actual.engine === 'jvm' && [expected, actual].every(({ fault }) => fault?.code === 'stack-overflow');
  const mayBeShorter = overflows || (isFree && actual.engine === 'native');

  for (const [stream, name] of [
    ['stdout', 'standard output'],
    ['stderr', 'standard error'],
  ] as const) {
    const [ours, theirs] = [expected[stream], actual[stream]];
    const at = commonLength(ours, theirs);
    if ((at === ours.length && (at === theirs.length || isFree || overflows)) || (at === theirs.length && mayBeShorter))
      continue;
    const line = 1 + ours.subarray(0, at).reduce((count, byte) => count + Number(byte === NEWLINE), 0);
    const show = (run: Run): string => lineAround(run[stream], at) ?? `nothing more, then ${endingOf(run)}`;
    return sideBySide(`at line ${line} of ${name}`, expected, actual, show);
  }
  if (isFree || overflows || endingOf(expected) === endingOf(actual)) return undefined;
  return sideBySide('in how it ends', expected, actual, endingOf);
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

function sideBySide(where: string, expected: Run, actual: Run, show: (run: Run) => string): string {
  const width = Math.max(expected.engine.length, actual.engine.length) + 1;
  const rows = [expected, actual].map((run) => `  ${`${run.engine}:`.padEnd(width)} ${printable(show(run))}\n`);
  return `${actual.engine} differs from ${expected.engine} ${where}\n${rows.join('')}`;
}
