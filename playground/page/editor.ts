// The program's editor, and what the rest of the page may show in it.

import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { type ChangeDesc, Compartment, EditorState, type Extension } from '@codemirror/state';
import { Decoration, EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { Language, Place, Report, Source } from '../protocol.js';
import { breakpointGutters, breakpointLines, setBreakpointLines } from './breakpoints.js';
import { part, toast } from './dom.js';
import { LANGUAGES } from './highlighting.js';
import { Layer, lineDecoration, lineUnder } from './layers.js';
import { marksOf } from './marks.js';

/** In UTF-16 units. A longer program wouldn't fit the browser's storage. */
export const LONGEST_TEXT = 1_000_000;

export interface EditorListeners {
  edited(): void;
  toggledBreakpoint(): void;
  /** The line under the pointer or, without one, the cursor's. */
  pointed(line: number): void;
}

export class Editor {
  private readonly view: EditorView;
  private readonly highlighting = new Compartment();
  private readonly layers = { outcome: new Layer(), current: new Layer(), lit: new Layer() };
  private tracked: ChangeDesc | undefined;
  private language: Language = 'gyoji';

  constructor(
    private readonly listeners: EditorListeners,
    private readonly assistance: Extension,
  ) {
    this.view = new EditorView({ parent: part('editor'), state: this.newState('') });
  }

  get source(): Source {
    return { language: this.language, text: this.view.state.doc.toString() };
  }

  get cursorLine(): number {
    const { doc, selection } = this.view.state;
    return doc.lineAt(selection.main.head).number;
  }

  get breakpoints(): number[] {
    return breakpointLines(this.view.state);
  }

  set breakpoints(lines: readonly number[]) {
    setBreakpointLines(this.view, lines);
  }

  /** Starts afresh, with no history and no breakpoints. */
  open({ language, text }: Source): void {
    this.language = language;
    this.tracked = undefined;
    this.view.setState(this.newState(text));
    this.view.dispatch({ effects: EditorView.scrollIntoView(0) });
  }

  setLanguage(language: Language): void {
    this.language = language;
    this.view.dispatch({ effects: this.highlighting.reconfigure(LANGUAGES[language]) });
  }

  /** Puts the cursor there. The place may be of an older text. */
  goTo({ from, to }: Place): void {
    const { view } = this;
    const [anchor, head] = [to, from].map((offset) => Math.min(offset, view.state.doc.length));
    view.dispatch({ selection: { anchor, head }, effects: EditorView.scrollIntoView(head, { y: 'center' }) });
    // On a phone, the focus would bring up a keyboard that hides the line.
    if (matchMedia('(pointer: coarse)').matches) this.light({ from: head, to: anchor });
    else view.focus();
  }

  /** Gives a `goTo` for places of the text as it is now, which follows them through later edits. It ends the last one. */
  track(): (place: Place) => void {
    this.tracked = this.view.state.changes();
    return (place) => {
      const [from, to] = [place.from, place.to].map((offset) => this.tracked?.mapPos(offset) ?? offset);
      this.goTo({ ...place, from, to });
    };
  }

  applyFix(changes: NonNullable<Report['fix']>): void {
    this.view.dispatch({ changes, userEvent: 'input.fix', scrollIntoView: true });
    this.view.focus();
  }

  showFindings(reports: readonly Report[]): void {
    const diagnostics = reports.flatMap(({ place, severity, message, help }) =>
      place
        ? [{ from: place.from, to: place.to, severity, message: help ? `${message}\nhelp: ${help}` : message }]
        : [],
    );
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** A run's fault or leaks, on their lines. */
  showOutcome(reports: readonly Report[]): void {
    const marks = reports.flatMap((report) => marksOf(report, this.view, (place) => this.goTo(place)));
    this.layers.outcome.show(this.view, marks);
    this.scrollTo(reports.at(0)?.place);
  }

  /** Where the debugger stands, in the innermost call or in a caller. */
  showCurrent(place: Place | undefined, isInnermost = true): void {
    const className = isInnermost ? 'current-line' : 'caller-line';
    this.layers.current.show(this.view, place ? [lineDecoration(this.view, place.from, className)] : []);
    this.scrollTo(place);
  }

  /** The source of what the user points at in a listing. */
  light(range: Pick<Place, 'from' | 'to'> | undefined): void {
    const { view } = this;
    if (range === undefined || range.to > view.state.doc.length) return this.layers.lit.show(view, []);
    const mark = range.from < range.to ? [Decoration.mark({ class: 'lit-range' }).range(range.from, range.to)] : [];
    this.layers.lit.show(view, [lineDecoration(view, range.from, 'lit-line'), ...mark]);
  }

  lightLine(number: number | undefined): void {
    const { doc } = this.view.state;
    const from = number !== undefined && number <= doc.lines ? doc.line(number).from : undefined;
    this.light(from === undefined ? undefined : { from, to: from });
  }

  scrollTo(place: Place | undefined): void {
    if (place === undefined || place.from > this.view.state.doc.length) return;
    const yMargin = Math.min(110, this.view.scrollDOM.clientHeight / 2 - 12);
    const { from } = this.view.state.doc.lineAt(place.from);
    this.view.dispatch({ effects: EditorView.scrollIntoView(from, { yMargin: Math.max(yMargin, 0) }) });
  }

  private newState(doc: string): EditorState {
    const { listeners } = this;
    const extensions = [
      breakpointGutters(() => listeners.toggledBreakpoint()),
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      history(),
      indentUnit.of('    '),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      syntaxHighlighting(classHighlighter),
      this.highlighting.of(LANGUAGES[this.language]),
      this.assistance,
      Object.values(this.layers).map(({ extension }) => extension),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, ...historyKeymap, indentWithTab]),
      EditorView.contentAttributes.of({ 'aria-label': 'Program', 'aria-describedby': 'editor-keys' }),
      EditorState.changeFilter.of(({ newDoc }) => {
        if (newDoc.length > LONGEST_TEXT) toast('The playground takes at most 1,000,000 characters.');
        return newDoc.length <= LONGEST_TEXT;
      }),
      EditorView.updateListener.of(({ changes, docChanged, selectionSet }) => {
        if (docChanged) this.tracked = this.tracked?.composeDesc(changes);
        if (docChanged) listeners.edited();
        if (selectionSet) listeners.pointed(this.cursorLine);
      }),
      EditorView.domEventObservers({
        mousemove: (event, view) => listeners.pointed(lineUnder(view, event) ?? this.cursorLine),
      }),
    ];
    return EditorState.create({ doc, extensions });
  }
}
