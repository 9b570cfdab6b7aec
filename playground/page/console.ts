// Shows the end of a program's output.

import { OutputTail } from '../output-tail.js';
import type { Output } from '../protocol.js';
import { element, fill } from './dom.js';

const REDRAW_MS = 80;
/** Laying text out is slow, and nobody can read a flood, so while one goes on only its last screenful is drawn. */
const SCREENFUL = { characters: 4000, lines: 100, pieces: 200 };

export class Console {
  private tail = new OutputTail();
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly shown: HTMLElement) {}

  clear(): void {
    this.tail = new OutputTail();
    this.draw();
  }

  add(output: Output): void {
    this.tail.append(output);
    this.timer ??= setTimeout(() => this.drawWhileRunning(), REDRAW_MS);
  }

  private drawWhileRunning(): void {
    const output = this.tail.read();
    const screenful = new OutputTail(SCREENFUL);
    screenful.append(output);
    this.draw(output.hasGap ? screenful.read() : output);
  }

  /** Stays at the end, unless the user has scrolled away from it. */
  draw({ pieces, hasGap } = this.tail.read()): void {
    const { shown } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    const isAtEnd = shown.scrollHeight - shown.scrollTop - shown.clientHeight < 24;
    fill(
      shown,
      hasGap && element('span', 'gap', 'Earlier output is not shown.'),
      ...pieces.map(({ descriptor, text }) => element('span', descriptor === 2 ? 'stderr' : '', visible(text))),
    );
    if (isAtEnd) shown.scrollTop = shown.scrollHeight;
  }
}

/** A control character becomes its picture, such as ␛, since a browser would show nothing. */
function visible(text: string): string {
  return text.replace(/(?![\t\n]|\r\n)[^ -\uffff]/g, (control) => String.fromCharCode(0x2400 + control.charCodeAt(0)));
}
