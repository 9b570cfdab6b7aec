// What the browser keeps for the page. It may refuse, because of a setting or for lack of room.

import { toast } from './dom.js';

type Area = 'localStorage' | 'sessionStorage';

/** Every project of one user of GitHub Pages has the same origin. */
const PREFIX = 'gyoji-playground:';
let hasWarned = false;

export function readStored(area: Area, key: string): unknown {
  try {
    return JSON.parse(window[area].getItem(PREFIX + key) ?? 'null');
  } catch {
    return null;
  }
}

export function store(area: Area, key: string, value: unknown): void {
  try {
    window[area].setItem(PREFIX + key, JSON.stringify(value));
  } catch {
    if (!hasWarned) toast("This browser won't save the program. Share puts it in a link.");
    hasWarned = true;
  }
}
