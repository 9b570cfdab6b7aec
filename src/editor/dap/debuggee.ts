// A launched program: carries out its moves a slice at a time, and tells the client of its output, stops and end.

import { ExitedEvent, OutputEvent, StoppedEvent, TerminatedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { FAULT_STATUS, type Outcome } from '../../host/outcome.js';
import { readerOfAll } from '../../host/streams.js';
import type { Move, Stop } from '../../inspect/debug/data.js';
import { Session } from '../../inspect/debug/session.js';
import { showLine } from '../../inspect/wording.js';
import type { Span } from '../../mir/finding.js';
import { type Diagnostic, renderDiagnostic } from '../../report/diagnostic.js';
import { outcomeDiagnostics } from '../../report/outcome.js';
import type { Breakpoints } from './breakpoints.js';
import type { Launch, Loaded } from './launch.js';
import type { ClientPosition, Positions } from './positions.js';
import { Values } from './values.js';

export const THREAD = 1;

export interface Client {
  readonly positions: Positions;
  readonly breakpoints: Breakpoints;
  sendEvent(event: DebugProtocol.Event): void;
}

/** Writes to the client's console. Only the first line links to the place, or each would show the link. */
export function say(client: Client, text: string, category: string, at?: ClientPosition): void {
  const linked = at ? text.slice(0, text.indexOf('\n') + 1) : '';
  if (at) {
    const event: DebugProtocol.OutputEvent = new OutputEvent(linked, category);
    event.body = { ...event.body, source: at.source, line: at.line, column: at.column };
    client.sendEvent(event);
  }
  if (text !== linked) client.sendEvent(new OutputEvent(text.slice(linked.length), category));
}

export class Debuggee {
  readonly session: Session;
  values: Values;
  /** What the program has written in this slice. A character may be split between two writes. */
  private unsent: { readonly descriptor: 1 | 2; text: string }[] = [];
  private readonly decoders = { 1: new TextDecoder(), 2: new TextDecoder() };
  private nextSlice: NodeJS.Immediate | undefined;

  /** Throws a `StartError` if the program can't start. */
  constructor(
    private readonly client: Client,
    private readonly launch: Launch,
    private readonly loaded: Loaded,
  ) {
    const { modules, texts, files } = loaded;
    const streams = { read: readerOfAll(new TextEncoder().encode(launch.stdin)), write: this.write };
    this.session = new Session(modules, { args: launch.args, streams, files, texts });
    this.values = new Values(this.session);
  }

  readonly toClient = (span: Span): ClientPosition => this.client.positions.toClient(span, this.loaded.texts);

  start(): void {
    this.move({ kind: this.launch.stopOnEntry && !this.launch.noDebug ? 'start' : 'run' });
  }

  /** The move begins after the request has been answered. Going on from a fault ends the program. */
  move(move: Move): void {
    const { session } = this;
    const isPastFault = session.stop.reason === 'fault' && 'backward' in move && !move.backward;
    if (!isPastFault) session.begin(move);
    this.nextSlice = setImmediate(() => (isPastFault ? this.end(FAULT_STATUS) : this.advance()));
  }

  pause(): void {
    if (!this.session.isMoving) return;
    clearImmediate(this.nextSlice);
    const stop = this.session.pause();
    this.nextSlice = setImmediate(() => this.report(stop));
  }

  close(): void {
    clearImmediate(this.nextSlice);
  }

  /** The fault or the leaks, as `run` tells them. */
  story(outcome: Outcome): (Diagnostic & { readonly text: string })[] {
    const { modules, texts } = this.loaded;
    return outcomeDiagnostics(outcome, 'warn', modules).map((each) => ({
      ...each,
      text: renderDiagnostic(each, texts),
    }));
  }

  private readonly write = (descriptor: 1 | 2, bytes: Uint8Array): void => {
    const text = this.decoders[descriptor].decode(bytes, { stream: true });
    const last = this.unsent.at(-1);
    if (last?.descriptor === descriptor) last.text += text;
    else this.unsent.push({ descriptor, text });
  };

  private advance(): void {
    const state = this.session.advance();
    for (const { descriptor, text } of this.unsent.splice(0)) this.say(text, descriptor === 1 ? 'stdout' : 'stderr');
    if (typeof state === 'string') this.nextSlice = setImmediate(() => this.advance());
    else this.report(state);
  }

  private report(stop: Stop): void {
    const { outcome, changes, hits, returned } = stop;
    this.values = new Values(this.session);
    for (const each of outcome ? this.story(outcome) : []) this.say(each.text, 'stderr', each);
    if (outcome && (outcome.fault === null || this.launch.noDebug)) return this.end(outcome.status);
    for (const { name, location, before, after } of changes) {
      this.say(`${name} changes at ${showLine(location)} from ${before} to ${after}\n`, 'console', location);
    }
    for (const { problem } of hits)
      if (problem) this.say(`The breakpoint's condition has no value: ${problem}\n`, 'console');
    if (returned !== undefined) this.say(`Returned ${returned}\n`, 'console');
    const event: DebugProtocol.StoppedEvent = new StoppedEvent('', THREAD);
    event.body = { threadId: THREAD, allThreadsStopped: true, ...this.reasonFor(stop) };
    this.client.sendEvent(event);
  }

  private reasonFor({ reason, outcome, hits, changes }: Stop): DebugProtocol.StoppedEvent['body'] {
    if (outcome?.fault) {
      const { code, message } = outcome.fault;
      return { reason: 'exception', description: `Paused on ${code}`, text: `${code}: ${message}` };
    }
    if (reason !== 'point') return { reason: reason === 'start' ? 'entry' : reason };
    const numbers = [...hits.map(({ breakpoint }) => breakpoint), ...changes.map(({ watchpoint }) => watchpoint)];
    const points = this.client.breakpoints.withNumbers(numbers);
    return {
      reason: changes.length > 0 ? 'data breakpoint' : points[0].kind,
      hitBreakpointIds: points.map(({ id }) => id),
    };
  }

  private say(text: string, category: 'stdout' | 'stderr' | 'console', at?: Span): void {
    say(this.client, text, category, at && this.toClient(at));
  }

  private end(status: number): void {
    this.client.sendEvent(new ExitedEvent(status));
    this.client.sendEvent(new TerminatedEvent());
  }
}
