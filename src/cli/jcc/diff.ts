// `diff --jcc`: says whether jcc gets a program right, and if not, which half of it first goes wrong.

import { printable } from '../../mir/bytes.js';
import { placeOf } from '../../report/diagnostic.js';
import { toJson } from '../../report/json.js';
import type { Invocation } from '../command.js';
import { printOut } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { interruptibly } from '../interrupts.js';
import { StandardStreams } from '../streams/standard.js';
import { judge } from './judge.js';
import { readSources } from './sources.js';
import { Toolchain } from './toolchain.js';
import { headlineOf, type Verdict } from './verdict.js';
import { Input } from './vm-run.js';

export interface JccDiffCommand extends Invocation {
  readonly jcc: string;
  readonly json?: boolean;
  /** In seconds. */
  readonly timeout?: number;
}

const STATUS = { agree: 0, bug: 1, excused: 2 };
const DEFAULT_TIMEOUT = 10;

export function diffWithJcc(command: JccDiffCommand): Promise<number> {
  const diagnostics = new Diagnostics();
  const { files, options } = readSources(command, diagnostics.texts, 'jcc compiles only Gyoji source');
  const timeoutMs = 1000 * (command.timeout ?? DEFAULT_TIMEOUT);
  const standard = new StandardStreams();
  const input = new Input((buffer) => standard.read(buffer));
  const subject = { files, options, args: command.programArgs, input, timeoutMs, mostSteps: MOST_STEPS };
  return interruptibly(async (interrupted) => {
    const toolchain = new Toolchain(command.jcc, interrupted);
    const verdict = await judge(subject, toolchain).finally(() => toolchain.close());
    if (interrupted.aborted) return STATUS.excused;
    if (verdict.kind === 'excused') diagnostics.showAll(verdict.diagnostics);
    printOut(command.json ? `${toJson(dataOf(verdict), 2)}\n` : wordsOf(verdict, diagnostics));
    return STATUS[verdict.kind];
  });
}

/** Some seconds' worth. Ctrl-C is not heard while the VM runs. */
const MOST_STEPS = 2e10;

function dataOf(verdict: Verdict): object {
  if (verdict.kind === 'agree') return { verdict: 'agree', agree: true, summary: verdict.summary };
  if (verdict.kind === 'excused')
    return { verdict: 'not-comparable', agree: null, cause: verdict.cause, summary: verdict.summary };
  const { stage, symptom, expected, got, isUnsteady = false } = verdict;
  const place = verdict.locate?.();
  const at = place ? { file: place.file, line: place.line, column: place.column } : null;
  return {
    verdict: 'differ',
    agree: false,
    summary: headlineOf(verdict),
    stage,
    symptom,
    expected,
    got,
    at,
    isUnsteady,
  };
}

function wordsOf(verdict: Verdict, { texts }: Diagnostics): string {
  if (verdict.kind === 'agree') return `${verdict.summary}\n`;
  if (verdict.kind === 'excused') return `not jcc's bug: ${printable(verdict.summary)}\n`;
  const place = verdict.locate?.();
  const lines = [
    headlineOf(verdict),
    ...(place ? [`  at:       ${placeOf(place)}: ${texts.line(place.file, place.line)?.trim() ?? ''}`] : []),
    `  expected: ${verdict.expected}`,
    `  got:      ${verdict.got}${verdict.isUnsteady ? ', but not on every run' : ''}`,
  ];
  return lines.map((line) => `${printable(line)}\n`).join('');
}
