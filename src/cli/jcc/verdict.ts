// What a comparison with jcc can come to, and how that is worded.

import { printable } from '../../mir/bytes.js';
import type { Span } from '../../mir/finding.js';
import type { Diagnostic } from '../../report/diagnostic.js';

export type Stage = 'front-end' | 'back-end';

export const SYMPTOMS = {
  refusal: 'refuses a valid program',
  crash: 'crashes',
  hang: 'hangs',
  'dropped-function': 'drops a function',
  'invalid-mir': 'writes invalid MIR',
  'wrong-mir': 'writes MIR with the wrong meaning',
  'wrong-code': 'generates wrong native code',
} as const;

export type Symptom = keyof typeof SYMPTOMS;

export interface JccBug {
  readonly kind: 'bug';
  readonly stage: Stage;
  readonly symptom: Symptom;
  /** What stays the same while a program that shows it is reduced, such as an error's title. */
  readonly detail: string;
  readonly expected: string;
  readonly got: string;
  /** The dropped function, or the call that prints the first byte which differs. */
  readonly locate?: () => Span | undefined;
  /** The native program sometimes gets it right. */
  readonly isUnsteady?: boolean;
}

export type Verdict =
  | JccBug
  | { readonly kind: 'agree'; readonly summary: string }
  /** The program is wrong, or is not in jcc's language, so nothing that jcc does with it is a bug. */
  | {
      readonly kind: 'excused';
      readonly cause: 'invalid' | 'fault' | 'addition';
      readonly summary: string;
      readonly diagnostics: readonly Diagnostic[];
    };

export function headlineOf({ stage, symptom }: Pick<JccBug, 'stage' | 'symptom'>): string {
  return `jcc's ${stage.replace('-', ' ')} ${SYMPTOMS[symptom]}`;
}

/** A failure to link is wrong code too, but has a detail, and comes whatever the program computes. */
export function dependsOnItsValues(bug: JccBug): boolean {
  return showsWhenRun(bug) && bug.detail === '';
}

function showsWhenRun({ symptom }: JccBug): boolean {
  return symptom === 'wrong-code' || symptom === 'wrong-mir';
}

export function signatureOf({ stage, symptom, detail }: JccBug): string {
  return [stage, symptom, detail].join(': ');
}

/** The command that shows the bug, what it should give, and what it gives. */
export function rowsOf(bug: JccBug, file: string): string[] {
  const running = bug.symptom === 'wrong-mir' ? 'gyoji-vm run bug.o.mir' : 'cc bug.o gyoji-print.c -o bug && ./bug';
  const next =
    bug.symptom === 'invalid-mir' ? '; gyoji-vm verify bug.o.mir' : showsWhenRun(bug) ? ` && ${running}` : '';
  return [`command:  jcc --output-mir ${file} -o bug.o${next}`, `expected: ${bug.expected}`, `got:      ${bug.got}`];
}

/** A few lines of Markdown for a bug tracker. */
export function reportOf(bug: JccBug, file: string, text: string): string {
  const rows = rowsOf(bug, file).map((row) => `    ${printable(row)}\n`);
  return `# ${headlineOf(bug)}\n\n\`\`\`c\n${text}\`\`\`\n\n${rows.join('')}`;
}
