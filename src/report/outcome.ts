// Words how a run ended: its fault, with the story of the allocation, or its leaks.

import { type Fault, FAULT_STATUS, type FaultNote, type Leak, type Location, type Outcome } from '../host/outcome.js';
import { brief, plural } from '../mir/wording.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Diagnostic, placeOf } from './diagnostic.js';
import { expressionAt } from './expression.js';

const CALLERS_SHOWN = 20;

export type LeakPolicy = 'warn' | 'error' | 'off';

/** The outcome as the user asked to have leaks treated. */
export function withLeakPolicy(outcome: Outcome, policy: LeakPolicy): Outcome {
  if (policy === 'off') return { ...outcome, leaks: [] };
  return policy === 'error' && outcome.leaks.length > 0 ? { ...outcome, status: FAULT_STATUS } : outcome;
}

/** With the modules, a place in MIR text also gets the expression that it stands for. */
export function outcomeDiagnostics(
  { fault, leaks }: Outcome,
  policy: LeakPolicy = 'warn',
  modules: readonly VerifiedModule[] = [],
): Diagnostic[] {
  return fault ? [faultDiagnostic(fault, modules)] : leaks.map((leak) => leakDiagnostic(leak, policy));
}

export function faultDiagnostic(fault: Fault, modules: readonly VerifiedModule[] = []): Diagnostic {
  const expression = isSource(fault) ? undefined : expressionAt(fault, modules);
  return {
    ...fault,
    severity: 'error',
    label: labelOf(fault),
    related: fault.notes.filter(isSource).map((note) => ({ ...note, message: `${note.event} here` })),
    notes: [
      ...(expression === undefined ? [] : [`in the source, this is ${expression}`]),
      ...callers(fault.stack, fault.depth),
      ...fault.notes.flatMap(eventLines),
    ],
  };
}

function eventLines(note: FaultNote): string[] {
  const heading = `${note.event}${note.function ? ` in ${brief(note.function)}` : ''} at ${shortPlaceOf(note)}`;
  return [heading, ...callers(note.stack ?? []).map((line) => `  ${line}`)];
}

function leakDiagnostic(leak: Leak, policy: LeakPolicy): Diagnostic {
  const amount = `${plural(leak.bytes, 'byte')} in ${plural(leak.blocks, 'block')}`;
  return {
    ...leak,
    severity: policy === 'error' ? 'error' : 'warning',
    code: 'memory-leak',
    message: `${amount} allocated here ${leak.bytes === 1 ? 'was' : 'were'} never freed`,
    label: labelOf(leak),
    notes: callers(leak.stack ?? []),
  };
}

/** One line for each caller, with a recursion folded into one line and a long middle left out. */
function callers(stack: readonly Location[], depth = stack.length): string[] {
  const runs: { text: string; count: number }[] = [];
  let unlisted = depth - stack.length;
  stack.slice(1).forEach((caller, index) => {
    const text = `called from ${brief(caller.function ?? '')} at ${shortPlaceOf(caller)}`;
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

function isSource({ endLine }: Location): boolean {
  return endLine !== undefined;
}

/** A line of MIR holds one operation, so its column says nothing. */
function shortPlaceOf(location: Location): string {
  return isSource(location) ? placeOf(location) : `${location.file}:${location.line}`;
}
