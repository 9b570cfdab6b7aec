// The client's breakpoints. It replaces a whole group at a time, and may do so before there is a program.

import type { DebugProtocol } from '@vscode/debugprotocol';
import type { BreakpointRequest, Point } from '../../inspect/debug/data.js';
import { Refusal } from '../../inspect/debug/refusal.js';
import type { Session } from '../../inspect/debug/session.js';
import type { Span } from '../../mir/finding.js';
import { type ClientPosition, findSameFile } from './positions.js';

export interface Wanted {
  readonly kind: 'breakpoint' | 'function breakpoint' | 'data breakpoint';
  readonly add: (session: Session) => Point;
}

interface Entry extends Wanted {
  /** The client's name for it. */
  readonly id: number;
  /** The session's, once it is set. */
  number?: number;
}

export function atLine(path: string, line: number, condition: string | undefined): Wanted {
  const add = (session: Session): Point => {
    const file = findSameFile(path, session.files());
    if (file === undefined) throw new Refusal('the program has no code from this file');
    return addBreakpoint(session, { file, line }, condition);
  };
  return { kind: 'breakpoint', add };
}

export function atFunction({ name, condition }: DebugProtocol.FunctionBreakpoint): Wanted {
  return { kind: 'function breakpoint', add: (session) => addBreakpoint(session, name.trim(), condition) };
}

export function atData({ dataId, condition }: DebugProtocol.DataBreakpoint): Wanted {
  const add = (session: Session): Point => {
    if (condition) throw new Refusal("a data breakpoint can't have a condition");
    return session.addWatchpoint(Number(dataId));
  };
  return { kind: 'data breakpoint', add };
}

function addBreakpoint(
  session: Session,
  location: BreakpointRequest['location'],
  condition: string | undefined,
): Point {
  return session.addBreakpoint({ location, condition: condition?.trim() || undefined });
}

export class Breakpoints {
  private readonly groups = new Map<string, Entry[]>();
  private made = 0;
  private program: { readonly session: Session; readonly toClient: (span: Span) => ClientPosition } | undefined;

  replace(group: string, wanted: readonly Wanted[]): DebugProtocol.Breakpoint[] {
    this.program?.session.removePoints(this.groups.get(group)?.flatMap(({ number }) => number ?? []) ?? []);
    const entries = wanted.map((each) => ({ ...each, id: ++this.made }));
    this.groups.set(group, entries);
    return entries.map((entry) => this.set(entry));
  }

  /** Sets those that came before the program, and gives what became of them. */
  attach(session: Session, toClient: (span: Span) => ClientPosition): DebugProtocol.Breakpoint[] {
    this.program = { session, toClient };
    return [...this.groups.values()].flat().map((entry) => this.set(entry));
  }

  withNumbers(numbers: readonly number[]): Pick<Entry, 'id' | 'kind'>[] {
    return [...this.groups.values()].flat().filter(({ number }) => number !== undefined && numbers.includes(number));
  }

  private set(entry: Entry): DebugProtocol.Breakpoint {
    const { program } = this;
    const { id } = entry;
    if (program === undefined)
      return { id, verified: false, reason: 'pending', message: 'no program is being debugged' };
    try {
      const point = entry.add(program.session);
      entry.number = point.number;
      if (point.kind === 'watchpoint' || 'callee' in point.at) return { id, verified: true };
      const { source, line } = program.toClient(point.at);
      return { id, verified: true, source, line, message: point.isReachable ? undefined : 'no path reaches this line' };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { id, verified: false, reason: 'failed', message: error.message };
    }
  }
}
