// A status line: a coloured dot, a few words, and perhaps a detail at the far end.

import type { Ending } from '../protocol.js';
import { element, fill } from './dom.js';

export type Tone = 'busy' | 'good' | 'warning' | 'error' | 'plain';

export function showStatus(status: HTMLElement, tone: Tone, text: string, detail = ''): void {
  status.dataset.tone = tone;
  status.title = detail;
  fill(status, text !== '' && text, detail !== '' && element('span', 'muted', detail));
}

export function describeEnding({ status, isFault, reports }: Ending): [Tone, string] {
  if (status === undefined) return ['error', "The program can't start"];
  if (isFault) return ['error', 'Stopped at a fault'];
  if (reports.length > 0) return ['warning', `Exited with status ${status}, and leaked memory`];
  return [status === 0 ? 'good' : 'plain', `Exited with status ${status}`];
}
