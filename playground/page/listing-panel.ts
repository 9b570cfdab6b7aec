// A tab that lists MIR or bytecode, each row tied to the source that it was made from.

import { syntaxHighlighting } from '@codemirror/language';
import { EditorState } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { standardKeymap } from '@codemirror/commands';
import { searchKeymap } from '@codemirror/search';
import { classHighlighter } from '@lezer/highlight';
import type { ListingKind, Row, Source } from '../protocol.js';
import { part } from './dom.js';
import type { Editor } from './editor.js';
import { LANGUAGES } from './highlighting.js';
import { Layer, lineDecoration, lineUnder } from './layers.js';
import type { Remote } from './remote.js';

/** A tab that shows what the program is compiled to. */
export interface CodePanel {
  refresh(source: Source): Promise<void>;
  /** Lights up what was made from that line of the editor. */
  light(line: number | undefined, scrolls: boolean): void;
}

export class ListingPanel implements CodePanel {
  private readonly view: EditorView;
  private readonly lit = new Layer();
  private rows: readonly Row[] = [];

  constructor(
    private readonly kind: ListingKind,
    private readonly analyzer: Remote,
    private readonly editor: Editor,
  ) {
    const extensions = [
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ 'aria-labelledby': `${kind}-tab`, inputmode: 'none' }),
      lineNumbers({ formatNumber: (number) => this.sourceLineOf(number) }),
      LANGUAGES[kind === 'jvm' ? 'bytecode' : 'mir'],
      syntaxHighlighting(classHighlighter),
      keymap.of([...standardKeymap, ...searchKeymap]),
      this.lit.extension,
      EditorView.domEventObservers({ mousemove: (event, view) => this.point(lineUnder(view, event), false) }),
      EditorView.updateListener.of(({ selectionSet, state }) => {
        if (selectionSet) this.point(state.doc.lineAt(state.selection.main.head).number, true);
      }),
    ];
    this.view = new EditorView({ parent: part(`${kind}-listing`), extensions });
  }

  async refresh(source: Source): Promise<void> {
    const { kind, view } = this;
    const listing = await this.analyzer.ask('listingOf', source, kind);
    part(`${kind}-summary`).textContent = 'reason' in listing ? listing.reason : listing.summary;
    part(`${kind}-panel`).classList.toggle('stale', 'reason' in listing);
    // The last listing stays while the user types, but its places are those of another text.
    this.rows = 'reason' in listing ? [] : listing.rows;
    if ('reason' in listing) return;
    const { scrollTop } = view.scrollDOM;
    view.dispatch({
      changes: { from: 0, to: view.state.doc.length, insert: this.rows.map(({ text }) => text).join('\n') },
    });
    view.scrollDOM.scrollTop = scrollTop;
  }

  light(line: number | undefined, scrolls: boolean): void {
    const { view } = this;
    const starts = this.rows.flatMap(({ place }, index) =>
      place && place.line === line ? [view.state.doc.line(index + 1).from] : [],
    );
    this.lit.show(
      view,
      starts.map((start) => lineDecoration(view, start, 'lit-line')),
    );
    if (!scrolls || starts.length === 0) return;
    const yMargin = Math.max(0, Math.min(160, view.scrollDOM.clientHeight / 2 - 12));
    view.dispatch({ effects: EditorView.scrollIntoView(starts[0], { yMargin }) });
  }

  private point(number: number | undefined, scrollsEditor: boolean): void {
    const place = number === undefined ? undefined : this.rows.at(number - 1)?.place;
    this.light(place?.line, false);
    this.editor.light(place);
    if (scrollsEditor) this.editor.scrollTo(place);
  }

  /** The gutter has the source's line numbers, at each row where the line changes. */
  private sourceLineOf(number: number): string {
    // CodeMirror asks for a number past the end to measure the gutter.
    if (number > this.rows.length) return '\u2007'.repeat(4);
    const line = this.rows[number - 1].place?.line;
    return line === undefined || (number > 1 && line === this.rows[number - 2].place?.line) ? '' : String(line);
  }
}
