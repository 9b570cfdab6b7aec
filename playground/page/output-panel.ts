// The Output tab: a run's output, and how it ended.

import type { Ending, Program } from '../protocol.js';
import { Console } from './console.js';
import { button, fill, part } from './dom.js';
import type { Editor } from './editor.js';
import type { Remote } from './remote.js';
import { reportCard } from './reports.js';
import { describeEnding, showStatus } from './status.js';

export class OutputPanel {
  private readonly console = new Console(part('output'));

  constructor(
    private readonly runner: Remote,
    private readonly editor: Editor,
    private readonly debugFault: () => void,
  ) {}

  clear(): void {
    this.console.clear();
    fill(part('run-reports'));
    showStatus(part('run-status'), 'plain', '');
  }

  async run(program: Program): Promise<void> {
    this.clear();
    showStatus(part('run-status'), 'busy', 'Running…');
    const goTo = this.editor.track();
    this.runner.onOutput = (output) => this.console.add(output);
    const ending = await this.runner.ask('run', program);
    this.showEnding(ending, ending.milliseconds, goTo);
    if (ending.status !== undefined && this.editor.source.text === program.text)
      this.editor.showOutcome(ending.reports);
  }

  showStopped(): void {
    this.console.draw();
    showStatus(part('run-status'), 'plain', 'Stopped');
  }

  showEnding(ending: Ending, milliseconds?: number, goTo = this.editor.track()): void {
    showStatus(part('run-status'), ...describeEnding(ending), milliseconds === undefined ? '' : duration(milliseconds));
    const actions = ending.isFault ? [button('button', this.debugFault, 'Debug from the fault')] : [];
    const cards = ending.reports.map((report) => reportCard(report, goTo, ...actions));
    this.console.draw();
    fill(part('run-reports'), ...cards);
    part('output').scrollTop = part('output').scrollHeight;
  }
}

function duration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}
