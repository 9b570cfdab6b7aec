// Shows how a run ended: its fault, its leaks, or why it never started.

import type { StartError } from '../lower/lower.js';
import { type Fault, FAULT_STATUS, type Leak, type Location, type Outcome } from '../host/outcome.js';
import { brief, plural } from '../mir/wording.js';
import { complain, type Diagnostic, type Diagnostics } from './diagnostics.js';

const CALLERS_SHOWN = 20;

export type LeakPolicy = 'warn' | 'error' | 'off';

/** The outcome as the user asked to have leaks treated. */
export function withLeakPolicy(outcome: Outcome, policy: LeakPolicy): Outcome {
  if (policy === 'off') return { ...outcome, leaks: [] };
  return policy === 'error' && outcome.leaks.length > 0 ? { ...outcome, status: FAULT_STATUS } : outcome;
}

export function showOutcome({ fault, leaks }: Outcome, policy: LeakPolicy, diagnostics: Diagnostics): void {
  diagnostics.show(fault ? [faultDiagnostic(fault)] : leaks.map((leak) => leakDiagnostic(leak, policy)));
  diagnostics.finish();
}

export function showStartError({ findings, message }: StartError, diagnostics: Diagnostics): void {
  if (findings.length === 0) complain(message);
  diagnostics.show(findings);
  diagnostics.finish();
}

export function faultDiagnostic(fault: Fault): Diagnostic {
  const events = fault.notes.map(
    (note) => `${note.event}${note.function ? ` in ${brief(note.function)}` : ''} at ${placeOf(note)}`,
  );
  return { ...fault, severity: 'error', label: labelOf(fault), notes: [...callers(fault), ...events] };
}

function leakDiagnostic(leak: Leak, policy: LeakPolicy): Diagnostic {
  const message = `${plural(leak.bytes, 'byte')} in ${plural(leak.blocks, 'block')} allocated here ${leak.bytes === 1 ? 'was' : 'were'} never freed`;
  return {
    ...leak,
    severity: policy === 'error' ? 'error' : 'warning',
    code: 'memory-leak',
    message,
    label: labelOf(leak),
  };
}

/** One line for each caller, with a recursion folded into one line and a long middle left out. */
function callers({ stack, depth }: Fault): string[] {
  const runs: { text: string; count: number }[] = [];
  let unlisted = depth - stack.length;
  stack.slice(1).forEach((caller, index) => {
    const text = `called from ${brief(caller.function ?? '')} at ${placeOf(caller)}`;
    const last = runs.at(-1);
    // A deep stack lacks its middle, where the calls between two equal ones need not be the same.
    if (unlisted > 0 && index + 1 === stack.length / 2) {
      runs.push({ text: `… ${plural(unlisted, 'more call')}`, count: 1 }, { text, count: 1 });
      unlisted = 0;
    } else if (last?.text === text) last.count++;
    else runs.push({ text, count: 1 });
  });
  const lines = runs.map(({ text, count }) => (count > 1 ? `${text} (${count} times)` : text));
  if (lines.length <= CALLERS_SHOWN) return lines;
  return [...lines.slice(0, CALLERS_SHOWN - 5), `… more calls, ${depth} in all`, ...lines.slice(-4)];
}

function labelOf(location: Location): string | undefined {
  return location.function && `in ${brief(location.function)}${location.block ? `, ${brief(location.block)}` : ''}`;
}

function placeOf({ file, line }: Location): string {
  return `${file}:${line}`;
}
