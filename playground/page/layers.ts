// Decorations that the page sets from outside an editor.

import { StateEffect, StateField } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView } from '@codemirror/view';
import type { Range } from '@codemirror/state';

/** Each `show` replaces the last. An edit clears it, since it spoke of the old text. */
export class Layer {
  private readonly effect = StateEffect.define<DecorationSet>();
  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (shown, { effects, docChanged }) =>
      effects.find((each): each is StateEffect<DecorationSet> => each.is(this.effect))?.value ??
      (docChanged ? Decoration.none : shown),
    provide: (field) => EditorView.decorations.from(field),
  });

  show(view: EditorView, decorations: readonly Range<Decoration>[]): void {
    view.dispatch({ effects: this.effect.of(Decoration.set(decorations, true)) });
  }
}

export function lineDecoration(view: EditorView, offset: number, className: string): Range<Decoration> {
  return Decoration.line({ class: className }).range(view.state.doc.lineAt(offset).from);
}

/** The number of the line under the pointer, if there is one. */
export function lineUnder(view: EditorView, { clientY }: MouseEvent): number | undefined {
  const height = clientY - view.documentTop;
  const { from, top, bottom } = view.lineBlockAtHeight(height);
  return height >= top && height <= bottom ? view.state.doc.lineAt(from).number : undefined;
}
