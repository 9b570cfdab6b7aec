// The requests of the debugger's panel, for the one session that this worker has.

import type { Move, Scope, ShownValue, Stop } from '../../src/inspect/debug/data.js';
import { Refusal } from '../../src/inspect/debug/refusal.js';
import { Session } from '../../src/inspect/debug/session.js';
import { StartError } from '../../src/lower/lower.js';
import type { DebugState, Ending, Program, Unavailable } from '../protocol.js';
import { compilationOf } from './compilation.js';
import { OutputSender } from './output.js';
import type { Places } from './places.js';
import { endingOf, notStarted } from './reports.js';
import { optionsFor } from './run.js';

const FRAMES_SHOWN = 50;
const PARTS_AT_ONCE = 100;
/** How long a move runs before the worker takes its messages, one of which may be `pause`. */
const TURN_MS = 50;

interface Debugging {
  readonly session: Session;
  readonly places: Places;
  readonly output: OutputSender;
}

let current: Debugging | undefined;

function debugging(): Debugging {
  if (current === undefined) throw new Error('there is no debugging session');
  return current;
}

/** Gives nothing if the session has begun. It then stands before the program's first operation. */
export function startDebugging(program: Program): Ending | undefined {
  const compilation = compilationOf(program);
  const { verified, places, texts } = compilation;
  if (verified === undefined) return notStarted(compilation);
  const output = new OutputSender();
  try {
    current = { session: new Session([verified], { ...optionsFor(program, output), texts }), places, output };
    return undefined;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return notStarted(compilation, error);
  }
}

/** Replaces them all. Gives the lines at which they stop, since one on a line without code moves down or goes. */
export function setBreakpoints(lines: readonly number[]): number[] {
  const { session, places } = debugging();
  session.removePoints(session.listPoints().flatMap(({ kind, number }) => (kind === 'breakpoint' ? [number] : [])));
  return lines.flatMap((line) => {
    const added = unlessRefused(() => session.addBreakpoint({ location: { file: places.file, line } }));
    return 'at' in added && 'line' in added.at ? [added.at.line] : [];
  });
}

export async function move(request: Move): Promise<DebugState> {
  const { session } = debugging();
  const refusal = unlessRefused(() => session.begin(request));
  return refusal ? { ...stateAt(session.stop), notes: [refusal.reason] } : stateAt(await finishMove());
}

/** From a use of memory that is gone, back to the free or the scope's end. */
export async function moveToDeath(): Promise<DebugState> {
  const { session } = debugging();
  const { deadPlace } = session.stop;
  if (deadPlace === undefined) return stateAt(session.stop);
  const lines = session.listPoints().flatMap((point) => ('at' in point && 'line' in point.at ? [point.at.line] : []));
  setBreakpoints([]);
  const { number } = session.addWatchpoint(deadPlace.id);
  const state = await move({ kind: 'continue', backward: true });
  session.removePoints([number]);
  setBreakpoints(lines);
  return state;
}

export function pause(): void {
  debugging().session.pause();
}

/** The scopes that have anything in them. */
export function scopesOf(frame: number): { readonly scope: Scope; readonly values: readonly ShownValue[] }[] {
  const { session } = debugging();
  if (session.depth === 0) return [];
  const scopes: Scope[] = ['locals', 'members', 'globals'];
  if (!session.frame(frame).hasSource) scopes.push('temporaries');
  return scopes
    .map((scope) => ({ scope, values: session.variables(scope, frame) }))
    .filter(({ values }) => values.length > 0);
}

export function partsOf(valueId: number, start: number): ShownValue[] | Unavailable {
  return unlessRefused(() => debugging().session.parts(valueId, start, PARTS_AT_ONCE));
}

export function evaluate(expression: string, frame: number): ShownValue | Unavailable {
  return unlessRefused(() => debugging().session.evaluate(expression, frame));
}

async function finishMove(): Promise<Stop> {
  const { session, output } = debugging();
  for (let turnStart = performance.now(); ;) {
    const state = session.advance();
    const isTurnOver = performance.now() - turnStart > TURN_MS;
    if (typeof state !== 'string' || isTurnOver) output.flush();
    if (typeof state !== 'string') return state;
    if (!isTurnOver) continue;
    await new Promise((resume) => setTimeout(resume));
    turnStart = performance.now();
  }
}

function stateAt({ reason, returned, changes, outcome, deadPlace }: Stop): DebugState {
  const { session, places } = debugging();
  return {
    reason,
    notes: [
      ...(returned === undefined ? [] : [`The call returned ${returned}.`]),
      ...changes.map(({ name, before, after }) => `Here ${name} changes from ${before} to ${after}.`),
    ],
    stack: session
      .stack(0, FRAMES_SHOWN)
      .map(({ heading, location }) => ({ text: heading, place: places.of(location) })),
    depth: session.depth,
    ending: outcome && endingOf(outcome, places),
    hasDeadPlace: deadPlace !== undefined,
  };
}

function unlessRefused<Result>(request: () => Result): Result | Unavailable {
  try {
    return request();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { reason: error.message };
  }
}
