// Gives findings, faults and leaks the form in which the page shows them.

import type { Fault, Location, Outcome } from '../../src/host/outcome.js';
import type { StartError } from '../../src/lower/lower.js';
import { printable } from '../../src/mir/bytes.js';
import { isError, type Span } from '../../src/mir/finding.js';
import { LIMITS } from '../../src/mir/limits.js';
import { brief, plural } from '../../src/mir/wording.js';
import { type Diagnostic, placeOf } from '../../src/report/diagnostic.js';
import { outcomeDiagnostics } from '../../src/report/outcome.js';
import type { Ending, Link, Mention, Report } from '../protocol.js';
import type { Compilation } from './compilation.js';
import type { Places } from './places.js';

const CALLERS_SHOWN = 8;

export function reportOf(diagnostic: Diagnostic, places: Places): Report {
  const { severity, code, message, label = '', related = [], help, fix = [] } = diagnostic;
  const edits = fix.flatMap((edit) => {
    const place = places.of(edit);
    return place ? [{ from: place.from, to: place.to, insert: edit.text }] : [];
  });
  return {
    severity,
    code,
    message: printable(message),
    place: places.of(diagnostic),
    mentions: [
      { ...mentionOf(diagnostic, label, places), isMain: true },
      ...related.map((at) => mentionOf(at, at.message, places)),
    ],
    help: help && printable(help),
    fix: edits.length > 0 && edits.length === fix.length ? edits : undefined,
  };
}

export function endingOf(outcome: Outcome, places: Places): Ending {
  const { status, fault, leaks } = outcome;
  const diagnostics = outcomeDiagnostics(outcome).slice(0, LIMITS.findingsShown);
  const reports = diagnostics.map((diagnostic, index) => ({
    ...reportOf(diagnostic, places),
    mentions: fault ? storyOf(fault, places) : [{ ...eventOf(leaks[index], 'allocated here', places), isMain: true }],
  }));
  return { status, isFault: fault !== null, reports };
}

/** For a program that has errors, or that the error kept from starting. */
export function notStarted({ findings, places }: Compilation, error?: StartError): Ending {
  const errors = (error?.findings ?? findings).filter(isError).slice(0, LIMITS.findingsShown);
  const reports = errors.map((finding) => reportOf(finding, places));
  if (error && errors.length === 0) {
    reports.push({ severity: 'error', code: 'start', message: printable(error.message), mentions: [] });
  }
  return { isFault: false, reports };
}

function storyOf(fault: Fault, places: Places): Mention[] {
  return [
    ...fault.notes.map((note) => eventOf(note, `${note.event} here`, places)),
    { ...eventOf(fault, 'faults here', places), isMain: true },
  ];
}

type Event = Location & { readonly stack?: readonly Location[]; readonly depth?: number };

function eventOf(event: Event, text: string, places: Places): Mention {
  const { stack = [], depth = stack.length } = event;
  const callers = stack.slice(1, 1 + CALLERS_SHOWN).map((caller): Link => {
    return { text: `called from ${printable(brief(caller.function ?? ''))}`, place: places.of(caller) };
  });
  const unlisted = depth - 1 - callers.length;
  if (unlisted > 0) callers.push({ text: `and ${plural(unlisted, 'more call')}` });
  return { ...mentionOf(event, text, places), function: event.function && printable(brief(event.function)), callers };
}

function mentionOf(span: Span, text: string, places: Places): Mention {
  const place = places.of(span);
  return {
    text: printable(place ? text : `${text} (${placeOf(span)})`.trim()),
    place,
    quote: place && places.quote(place),
    isMain: false,
    callers: [],
  };
}
