// Hover and completion in the editor. The worker has the answers.

import { autocompletion, type CompletionSource } from '@codemirror/autocomplete';
import type { Extension } from '@codemirror/state';
import { hoverTooltip, type HoverTooltipSource } from '@codemirror/view';
import type { Source } from '../protocol.js';
import { element } from './dom.js';
import { tokensOf } from './highlighting.js';
import type { Remote } from './remote.js';

export function assistance(analyzer: Remote, source: () => Source): Extension {
  const hover: HoverTooltipSource = async (_view, offset, side) => {
    const found = await analyzer.ask('hover', source(), side < 0 ? offset - 1 : offset);
    if (found === undefined) return null;
    const tokens = tokensOf(found.code, 'gyoji').map(([text, classes]) => element('span', classes, text));
    const notes = found.notes.map((note) => element('p', '', note));
    const dom = element('div', 'hover', element('code', '', ...tokens), ...notes);
    return { pos: found.place.from, end: found.place.to, above: true, create: () => ({ dom }) };
  };
  // It opens by itself only for a member, so that Enter after an ordinary word is still a new line.
  const complete: CompletionSource = async (context) => {
    if (!context.explicit && !context.matchBefore(/(?:\.|->|::)\w*/)) return null;
    const from = context.matchBefore(/\w+/)?.from ?? context.pos;
    return { from, options: await analyzer.ask('complete', source(), context.pos), validFor: /^\w*$/ };
  };
  return [hoverTooltip(hover, { hideOnChange: true }), autocompletion({ override: [complete], icons: false })];
}
