// The row of tabs, and the divider between the two panes. Both work by pointer and by the arrow keys.

import { part } from './dom.js';

const TAB_NAMES = ['output', 'debugger', 'mir', 'optimized', 'graph', 'jvm'] as const;
export type TabName = (typeof TAB_NAMES)[number];

export class Tabs {
  current: TabName = 'output';

  constructor(private readonly onChange: () => void) {
    TAB_NAMES.forEach((name, index) => {
      const tab = part(`${name}-tab`);
      const neighbours = new Map([
        ['ArrowLeft', index - 1],
        ['ArrowRight', (index + 1) % TAB_NAMES.length],
        ['Home', 0],
        ['End', -1],
      ]);
      tab.addEventListener('click', () => this.select(name));
      tab.addEventListener('keydown', (event) => {
        const next = TAB_NAMES.at(neighbours.get(event.key) ?? Infinity);
        if (next === undefined) return;
        event.preventDefault();
        this.select(next);
        part(`${next}-tab`).focus();
      });
    });
  }

  select(chosen: TabName): void {
    this.current = chosen;
    for (const name of TAB_NAMES) {
      const tab = part(`${name}-tab`);
      tab.ariaSelected = String(name === chosen);
      tab.tabIndex = name === chosen ? 0 : -1;
      part(`${name}-panel`).hidden = name !== chosen;
    }
    this.onChange();
  }
}

export function setUpDivider(): void {
  const [panes, divider] = [part('panes'), part('divider')];
  const moveTo = (percent: number): void => {
    divider.ariaValueNow = String(Math.round(Math.max(15, Math.min(percent, 85))));
    panes.style.setProperty('--split', `${divider.ariaValueNow}%`);
  };
  divider.addEventListener('pointerdown', (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (!divider.hasPointerCapture(pointerId)) return;
    const { left, top, width, height } = panes.getBoundingClientRect();
    const isStacked = divider.offsetWidth > divider.offsetHeight;
    moveTo(100 * (isStacked ? (clientY - top) / height : (clientX - left) / width));
  });
  divider.addEventListener('keydown', ({ key }) => {
    const step = { ArrowLeft: -5, ArrowUp: -5, ArrowRight: 5, ArrowDown: 5 }[key];
    if (step) moveTo(Number(divider.ariaValueNow) + step);
  });
}
