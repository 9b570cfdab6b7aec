// Answers the requests of the Debug Adapter Protocol, each with one call of the debugging session.

import { BreakpointEvent, DebugSession, InitializedEvent, Response } from '@vscode/debugadapter';
import type { DebugProtocol as P } from '@vscode/debugprotocol';
import type { Move } from '../../inspect/debug/data.js';
import { Refusal } from '../../inspect/debug/refusal.js';
import { showName } from '../../inspect/wording.js';
import { StartError } from '../../lower/lower.js';
import type { Finding } from '../../mir/finding.js';
import { LIMITS } from '../../mir/limits.js';
import { placeOf, renderDiagnostic } from '../../report/diagnostic.js';
import type { Texts } from '../../report/texts.js';
import { atData, atFunction, atLine, Breakpoints } from './breakpoints.js';
import { type Client, Debuggee, say, THREAD } from './debuggee.js';
import { type Loader, readLaunch } from './launch.js';
import { Positions } from './positions.js';

const CAPABILITIES: P.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsFunctionBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsValueFormattingOptions: true,
  supportsExceptionInfoRequest: true,
  supportsDelayedStackTraceLoading: true,
};

/** For a client that asks for all of a stack overflow at once. */
const MOST_FRAMES = 1000;

export class Adapter extends DebugSession implements Client {
  readonly positions = new Positions();
  readonly breakpoints = new Breakpoints();
  private debuggee: Debuggee | undefined;
  private isConfigured = false;

  /** Each takes a request's arguments, and gives the body of its response. */
  private readonly handlers: Readonly<Record<string, (args: never) => unknown>> = {
    initialize: ({ linesStartAt1, columnsStartAt1, pathFormat = 'path' }: P.InitializeRequestArguments) => {
      if (pathFormat !== 'path') throw new Refusal('this adapter takes paths, not URIs');
      this.positions.firstLine = linesStartAt1 === false ? 0 : 1;
      this.positions.firstColumn = columnsStartAt1 === false ? 0 : 1;
      return CAPABILITIES;
    },
    launch: (args: Record<string, unknown>) => this.launch(args),
    configurationDone: () => {
      if (!this.isConfigured) this.debuggee?.start();
      this.isConfigured = true;
    },
    disconnect: () => this.shutdown(),

    setBreakpoints: ({
      source: { path = '' },
      lines = [],
      breakpoints = lines.map((line) => ({ line })),
    }: P.SetBreakpointsArguments) => {
      const wanted = breakpoints.map(({ line, condition }) =>
        atLine(path, this.positions.lineFromClient(line), condition),
      );
      return { breakpoints: this.breakpoints.replace(`file ${path}`, wanted) };
    },
    setFunctionBreakpoints: ({ breakpoints }: P.SetFunctionBreakpointsArguments) => ({
      breakpoints: this.breakpoints.replace('functions', breakpoints.map(atFunction)),
    }),
    setDataBreakpoints: ({ breakpoints }: P.SetDataBreakpointsArguments) => ({
      breakpoints: this.breakpoints.replace('data', breakpoints.map(atData)),
    }),
    // A fault always stops the program.
    setExceptionBreakpoints: () => undefined,
    dataBreakpointInfo: ({ variablesReference, name, frameId }: P.DataBreakpointInfoArguments) =>
      this.stopped().values.dataBreakpoint(variablesReference, name, frameOf(frameId)),

    continue: () => (this.move({ kind: 'continue', backward: false }), { allThreadsContinued: true }),
    next: (args: P.NextArguments) => this.step('next', args, false),
    stepIn: (args: P.StepInArguments) => this.step('step', args, false),
    stepOut: () => this.move({ kind: 'finish', backward: false }),
    stepBack: (args: P.StepBackArguments) => this.step('next', args, true),
    reverseContinue: () => this.move({ kind: 'continue', backward: true }),
    pause: () => this.debuggee?.pause(),

    threads: () => ({ threads: [{ id: THREAD, name: 'main' }] }),
    stackTrace: (args: P.StackTraceArguments) => this.stackTrace(args),
    scopes: ({ frameId }: P.ScopesArguments) => ({ scopes: this.stopped().values.scopes(frameOf(frameId)) }),
    variables: (args: P.VariablesArguments) => ({ variables: this.stopped().values.variables(args) }),
    evaluate: (args: P.EvaluateArguments) => this.stopped().values.evaluate(args, frameOf(args.frameId)),
    exceptionInfo: () => this.exceptionInfo(),
  };

  constructor(private readonly load: Loader) {
    super();
  }

  override shutdown(): void {
    this.debuggee?.close();
    super.shutdown();
  }

  /** The library's own dispatch would answer a refusal with a stack trace, and an unknown request with success. */
  protected override dispatchRequest(request: P.Request): void {
    const { command } = request;
    const response: P.Response = new Response(request);
    try {
      if (!Object.hasOwn(this.handlers, command)) throw new Refusal(`this adapter has no request named ${command}`);
      response.body = this.handlers[command]((request.arguments ?? {}) as never);
      this.sendResponse(response);
      if (command === 'initialize') this.sendEvent(new InitializedEvent());
    } catch (error) {
      const message = error instanceof Refusal ? error.message : `can't answer ${command}: ${String(error)}`;
      // As a variable, the message can hold braces.
      this.sendErrorResponse(response, {
        id: 1,
        format: '{_message}',
        variables: { _message: message },
        showUser: command === 'launch',
      });
    }
  }

  private launch(args: Record<string, unknown>): void {
    if (this.debuggee) throw new Refusal('a program has been launched already');
    const launch = readLaunch(args);
    const loaded = this.load(launch);
    if (loaded.errors.length > 0) throw this.refuseFor(loaded.errors, loaded.texts);
    try {
      this.debuggee = new Debuggee(this, launch, loaded);
    } catch (error) {
      if (!(error instanceof StartError)) throw error;
      throw error.findings.length > 0 ? this.refuseFor(error.findings, loaded.texts) : new Refusal(error.message);
    }
    const { session, toClient } = this.debuggee;
    const changed = launch.noDebug ? [] : this.breakpoints.attach(session, toClient);
    for (const breakpoint of changed) this.sendEvent(new BreakpointEvent('changed', breakpoint));
    if (this.isConfigured) this.debuggee.start();
  }

  /** Shows the errors in the client's console, and gives the first as the reason. */
  private refuseFor(errors: readonly Finding[], texts: Texts): Refusal {
    for (const error of errors.slice(0, LIMITS.findingsShown)) {
      say(this, renderDiagnostic(error, texts), 'stderr', this.positions.toClient(error, texts));
    }
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : '';
    return new Refusal(`${placeOf(errors[0])}: ${errors[0].message}${more}`);
  }

  private stopped(): Debuggee {
    if (this.debuggee === undefined) throw new Refusal('no program has been launched');
    if (this.debuggee.session.isMoving) throw new Refusal('the program is running');
    return this.debuggee;
  }

  private move(move: Move): void {
    this.stopped().move(move);
  }

  private step(kind: 'step' | 'next', { granularity }: P.NextArguments, backward: boolean): void {
    this.move({ kind, backward, byOperation: granularity === 'instruction' });
  }

  private stackTrace({ startFrame = 0, levels }: P.StackTraceArguments): P.StackTraceResponse['body'] {
    const { session, toClient } = this.stopped();
    const stackFrames = session.stack(startFrame, levels || MOST_FRAMES).map(({ location }, index) => ({
      id: startFrame + index + 1,
      name: showName(location.function),
      ...toClient(location),
    }));
    return { stackFrames, totalFrames: session.depth };
  }

  private exceptionInfo(): P.ExceptionInfoResponse['body'] {
    const debuggee = this.stopped();
    const { outcome } = debuggee.session.stop;
    if (!outcome?.fault) throw new Refusal('the program is not at a fault');
    const [{ code, message, notes = [], text }] = debuggee.story(outcome);
    const description = [message, ...notes].join('\n');
    return { exceptionId: code, description, breakMode: 'always', details: { message: text, typeName: code } };
  }
}

/** A frame's id is one more than its number, since clients take 0 for none. */
function frameOf(id: number | undefined): number {
  return id ? id - 1 : 0;
}
