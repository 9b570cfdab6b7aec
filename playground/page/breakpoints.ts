// The editor's gutters: line numbers, and the breakpoints that a click on them or F9 sets.

import { type EditorState, type Extension, MapMode, RangeSet, StateEffect, StateField } from '@codemirror/state';
import { type BlockInfo, type EditorView, gutter, GutterMarker, keymap, lineNumbers } from '@codemirror/view';
import { element } from './dom.js';

const DOT = new (class extends GutterMarker {
  override toDOM(): Node {
    return element('span', 'breakpoint');
  }
})();

const replace = StateEffect.define<RangeSet<GutterMarker>>();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update(dots, { effects, changes, docChanged, newDoc }) {
    for (const effect of effects) if (effect.is(replace)) return effect.value;
    if (!docChanged) return dots;
    // A dot goes when the text around it does. The gutter shows one only at the start of a line.
    const moved = offsetsOf(dots).flatMap((offset) => changes.mapPos(offset, 1, MapMode.TrackDel) ?? []);
    return dotsAt(moved.map((offset) => newDoc.lineAt(offset).from));
  },
});

function dotsAt(offsets: readonly number[]): RangeSet<GutterMarker> {
  const ranges = Array.from(new Set(offsets), (offset) => DOT.range(offset));
  return RangeSet.of(ranges, true);
}

function offsetsOf(dots: RangeSet<GutterMarker>): number[] {
  const offsets: number[] = [];
  for (const cursor = dots.iter(); cursor.value; cursor.next()) offsets.push(cursor.from);
  return offsets;
}

export function breakpointLines(state: EditorState): number[] {
  return offsetsOf(state.field(breakpoints)).map((offset) => state.doc.lineAt(offset).number);
}

export function setBreakpointLines(view: EditorView, lines: readonly number[]): void {
  const { doc } = view.state;
  view.dispatch({
    effects: replace.of(dotsAt(lines.flatMap((line) => (line <= doc.lines ? [doc.line(line).from] : [])))),
  });
}

export function breakpointGutters(onToggle: () => void): Extension {
  const toggle = (view: EditorView, offset: number): true => {
    const lines = new Set(breakpointLines(view.state));
    const { number } = view.state.doc.lineAt(offset);
    if (!lines.delete(number)) lines.add(number);
    setBreakpointLines(view, [...lines]);
    onToggle();
    return true;
  };
  const domEventHandlers = { click: (view: EditorView, { from }: BlockInfo) => toggle(view, from) };
  return [
    breakpoints,
    gutter({
      class: 'breakpoint-gutter',
      markers: ({ state }) => state.field(breakpoints),
      renderEmptyElements: true,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: 'F9', run: (view) => toggle(view, view.state.selection.main.head) }]),
  ];
}
