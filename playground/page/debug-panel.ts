// The Debugger tab: its buttons, the stack, and where the program stands.

import type { Move } from '../../src/inspect/debug/data.js';
import type { DebugState, Ending, Program } from '../protocol.js';
import { Console } from './console.js';
import { button, element, fill, onClick, part, setEnabled } from './dom.js';
import type { Editor } from './editor.js';
import type { Remote } from './remote.js';
import { reportCard } from './reports.js';
import { describeEnding, showStatus, type Tone } from './status.js';
import { VariableTree } from './variable-tree.js';

/** By the id of the button. */
const MOVES: Readonly<Record<string, Move>> = {
  restart: { kind: 'start' },
  'reverse-continue': { kind: 'continue', backward: true },
  'step-back': { kind: 'next', backward: true },
  'step-back-into': { kind: 'step', backward: true },
  'step-into': { kind: 'step' },
  'step-over': { kind: 'next' },
  'step-out': { kind: 'finish' },
  continue: { kind: 'continue' },
};

/** Where a new session goes by itself: to the first breakpoint if there is one, or past them all to the fault. */
export type Goal = 'breakpoint' | 'fault';

export class DebugPanel {
  private readonly console = new Console(part('debug-output'));
  private readonly variables: VariableTree;
  private isActive = false;

  constructor(
    private readonly runner: Remote,
    private readonly editor: Editor,
  ) {
    this.variables = new VariableTree(runner);
    for (const [id, move] of Object.entries(MOVES)) {
      onClick(id, () => {
        if (move.kind === 'start') this.console.clear();
        void this.follow(runner.ask('move', move));
      });
    }
    onClick('pause', () => void runner.ask('pause'));
    this.end();
  }

  /** Gives the reason if the program can't start. */
  async start(program: Program, goal: Goal): Promise<Ending | undefined> {
    const { runner, editor } = this;
    this.console.clear();
    runner.onOutput = (output) => this.console.add(output);
    const failure = await runner.ask('startDebugging', program);
    if (failure) return failure;
    this.isActive = true;
    part('debug-idle').hidden = true;
    part('debug-session').hidden = false;
    if (goal === 'breakpoint') await this.sendBreakpoints();
    const kind = goal === 'fault' || editor.breakpoints.length > 0 ? 'run' : 'start';
    await this.follow(runner.ask('move', { kind }));
    if (goal === 'fault') await this.sendBreakpoints();
    return undefined;
  }

  end(): void {
    this.isActive = false;
    part('debug-idle').hidden = false;
    part('debug-session').hidden = true;
    for (const id of [...Object.keys(MOVES), 'pause']) setEnabled(part(id), false);
    this.variables.clear();
    this.editor.showCurrent(undefined);
  }

  async sendBreakpoints(): Promise<void> {
    if (this.isActive) this.editor.breakpoints = await this.runner.ask('setBreakpoints', this.editor.breakpoints);
  }

  private async follow(move: Promise<DebugState>): Promise<void> {
    for (const id of Object.keys(MOVES)) setEnabled(part(id), false);
    setEnabled(part('pause'), true);
    part('debug-session').ariaBusy = 'true';
    showStatus(part('debug-status'), 'busy', 'Running…');
    const state = await move;
    await this.variables.show(0);
    this.show(state);
  }

  private show(state: DebugState): void {
    const { reason, notes, ending, hasDeadPlace } = state;
    for (const [id, move] of Object.entries(MOVES)) {
      const goesBack = move.kind === 'start' || ('backward' in move && move.backward === true);
      setEnabled(part(id), goesBack ? reason !== 'start' : ending === undefined);
    }
    setEnabled(part('pause'), false);
    part('debug-session').ariaBusy = 'false';
    showStatus(part('debug-status'), ...describe(state));
    const rewind = (): void => {
      part('step-back').focus();
      void this.follow(this.runner.ask('moveToDeath'));
    };
    const actions = hasDeadPlace ? [button('button', rewind, 'Run back to where this memory ended')] : [];
    const reports = ending?.reports ?? [];
    fill(
      part('debug-reports'),
      ...notes.map((note) => element('p', 'note', note)),
      ...reports.map((report) => reportCard({ ...report, mentions: [] }, (at) => this.editor.goTo(at), ...actions)),
    );
    this.console.draw();
    this.editor.showOutcome(reports);
    this.showStack(state);
  }

  private showStack({ stack, depth, ending }: DebugState): void {
    const mark = (chosen: number): void => {
      frames.forEach((frame, number) => (frame.ariaCurrent = String(number === chosen)));
      this.editor.showCurrent(ending && chosen === 0 ? undefined : stack.at(chosen)?.place, chosen === 0);
    };
    const frames = stack.map(({ text, place }, number) => {
      const choose = (): void => {
        if (part('debug-session').ariaBusy === 'true') return;
        mark(number);
        void this.variables.show(number);
      };
      return button(
        'frame',
        choose,
        element('code', '', text),
        place && element('span', 'muted', `line ${place.line}`),
      );
    });
    const unlisted = depth - stack.length;
    fill(part('stack'), ...frames, unlisted > 0 && element('p', 'muted', `and ${unlisted.toLocaleString('en')} more`));
    mark(0);
  }
}

function describe({ reason, stack, ending }: DebugState): [Tone, string] {
  if (ending) return describeEnding(ending);
  const line = stack.at(0)?.place?.line;
  const where = line === undefined ? '' : ` on line ${line}`;
  return ['plain', reason === 'start' ? `At the start,${where || ' before any code'}` : `Paused${where}`];
}
