// Compares the results of several engines, and says which is the odd one out.

import { isUnchecked, overflowsElsewhere } from '../host/agreement.js';
import { decodeText } from '../mir/bytes.js';
import { brief } from '../mir/wording.js';
import type { Engine } from '../vm/run.js';
import type { Ran, Result } from './engines.js';

/** `optimized` is the interpreter, on what the optimizer makes of the program. */
export type EngineName = 'reference' | Engine | 'optimized' | 'jvm';

export type Results = ReadonlyMap<EngineName, Result>;

export type Aspect = 'crash' | 'hang' | 'output' | 'fault' | 'status' | 'leaks' | 'report';

export interface Difference {
  /** The first engine that is wrong, and how. */
  readonly engine: EngineName;
  readonly aspect: Aspect;
  readonly oddOnesOut: readonly EngineName[];
  readonly summary: string;
}

interface Complaint {
  readonly aspect: Aspect;
  readonly text: string;
}

export function isCheckedEverywhere({ fault }: Pick<Ran, 'fault'>): boolean {
  return !isUnchecked(fault, 'jvm');
}

/** With nothing expected, the program may compute anything, so only a crash or a hang of the VM counts. */
export function findDifference(results: Results, expected: Ran | undefined): Difference | undefined {
  const complaints = new Map<EngineName, Complaint>();
  for (const [engine, result] of results) {
    const complaint = judge(engine, result, expected) ?? (expected && compareTiers(result, results.get('interp')));
    if (complaint) complaints.set(engine, complaint);
  }
  // A wrong answer is quicker to reduce than a hang.
  const first = [...complaints].find(([, { aspect }]) => aspect !== 'hang') ?? [...complaints].at(0);
  if (first === undefined) return undefined;
  const [engine, { aspect, text }] = first;
  const odd = [...complaints.keys()];
  const isUnanimous =
    odd.includes('jvm') &&
    odd.length === results.size - 1 &&
    aspect !== 'crash' &&
    odd.every((each) => complaints.get(each)?.text === text);
  const blame = isUnanimous
    ? 'the reference is the odd one out, so either it or the lowering that all others share is wrong'
    : `the odd ${odd.length > 1 ? 'ones out are' : 'one out is'} ${odd.join(', ')}`;
  return { engine, aspect, oddOnesOut: isUnanimous ? ['reference'] : odd, summary: `${engine} ${text}; ${blame}` };
}

function judge(engine: EngineName, result: Result, expected: Ran | undefined): Complaint | undefined {
  const mayDoAnything = expected === undefined || isUnchecked(expected.fault, engine);
  if (result.kind !== 'ran') {
    const isExcused = result.kind === 'hang' && engine === 'jvm' && mayDoAnything;
    const verb = result.kind === 'crash' ? 'crashes' : 'hangs';
    return isExcused
      ? undefined
      : { aspect: result.kind, text: `${verb}: ${brief(result.detail.split('\n')[0], 200)}` };
  }
  if (mayDoAnything || overflowsElsewhere(expected.fault, result.fault, engine)) return undefined;
  for (const stream of ['stdout', 'stderr'] as const) {
    if (result[stream] !== expected[stream]) return compareOutput(stream, result[stream], expected[stream], result);
  }
  const [ending, expectedEnding] = [endingOf(result), endingOf(expected)];
  if (ending !== expectedEnding) {
    return {
      aspect: (result.fault ?? expected.fault) ? 'fault' : 'status',
      text: `ends with ${ending}, not ${expectedEnding}`,
    };
  }
  const { leakedBytes = expected.leakedBytes } = result;
  return leakedBytes === expected.leakedBytes
    ? undefined
    : { aspect: 'leaks', text: `reports ${leakedBytes ?? 0} leaked bytes, not ${expected.leakedBytes ?? 0}` };
}

export function endingOf({ fault, status }: Pick<Ran, 'fault' | 'status'>): string {
  return fault ? `${fault.code} at line ${fault.line}` : `status ${status}`;
}

function compareOutput(stream: string, found: string, expected: string, result: Ran): Complaint {
  // Output that is only cut short by a fault says less than the fault does.
  if (result.fault && expected.startsWith(found))
    return { aspect: 'fault', text: `ends early with ${endingOf(result)}` };
  const [lines, expectedLines] = [found, expected].map((text) => text.split(/(?<=\n)/));
  const at = [...lines, undefined].findIndex((line, index) => line !== expectedLines[index]);
  const quote = (line = ''): string => (line === '' ? 'nothing' : JSON.stringify(brief(decodeText(line), 60)));
  return {
    aspect: 'output',
    text: `prints ${quote(lines[at])} as line ${at + 1} of ${stream}, not ${quote(expectedLines[at])}`,
  };
}

/** Messages, stacks, notes and leaks are the VM's own, so the interpreter is their only measure. */
function compareTiers(result: Result, interpreted: Result | undefined): Complaint | undefined {
  if (result.kind !== 'ran' || interpreted?.kind !== 'ran' || !result.outcome || !interpreted.outcome) return undefined;
  const isComparable = endingOf(result) === endingOf(interpreted) && result.leakedBytes === interpreted.leakedBytes;
  if (!isComparable || JSON.stringify(result.outcome) === JSON.stringify(interpreted.outcome)) return undefined;
  return { aspect: 'report', text: `describes its ${result.fault ? 'fault' : 'leaks'} otherwise than interp does` };
}
