// Shows a fault or a leak in the editor: a note under its line, and a label on each line of its story.

import type { Range } from '@codemirror/state';
import { Decoration, type EditorView, WidgetType } from '@codemirror/view';
import type { Place, Report } from '../protocol.js';
import { button, element } from './dom.js';
import { lineDecoration } from './layers.js';

class Widget extends WidgetType {
  constructor(private readonly make: () => HTMLElement) {
    super();
  }

  toDOM(): HTMLElement {
    return this.make();
  }
}

export function marksOf(report: Report, view: EditorView, goTo: (place: Place) => void): Range<Decoration>[] {
  return report.mentions.flatMap(({ place, isMain, text }) => {
    if (place === undefined) return [];
    const tone = isMain ? report.severity : 'related';
    const widget = new Widget(() => (isMain ? noteOf(report, goTo) : element('span', 'line-label', text)));
    return [
      lineDecoration(view, place.from, `${tone}-line`),
      ...(place.from < place.to ? [Decoration.mark({ class: `${tone}-range` }).range(place.from, place.to)] : []),
      Decoration.widget({ widget, block: isMain, side: 1 }).range(view.state.doc.lineAt(place.from).to),
    ];
  });
}

function noteOf({ severity, code, message, mentions }: Report, goTo: (place: Place) => void): HTMLElement {
  const links = mentions.map(
    ({ place, isMain, text }) =>
      !isMain && place && button('link', () => goTo(place), `${text.replace(/ here$/, '')} on line ${place.line}`),
  );
  const text = element('div', '', element('strong', '', code), ' ', message);
  const note = element('div', `line-note ${severity}`, text, links.some(Boolean) && element('div', 'links', ...links));
  return element('div', 'line-note-row', note);
}
