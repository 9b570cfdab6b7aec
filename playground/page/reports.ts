// Draws findings, faults and leaks, with links to their lines.

import type { Link, Mention, Place, Report } from '../protocol.js';
import { button, element } from './dom.js';

export type GoTo = (place: Place) => void;

/** The whole story, for a run's end. */
export function reportCard(report: Report, goTo: GoTo, ...actions: HTMLElement[]): HTMLElement {
  const { severity, code, message, mentions, help } = report;
  return element(
    'article',
    `report ${severity}`,
    element('header', '', element('span', 'code', code), element('p', '', message)),
    mentions.length > 0 && element('ol', 'story', ...mentions.map((mention) => storyItem(mention, goTo))),
    help !== undefined && element('p', 'help', `help: ${help}`),
    actions.length > 0 && element('footer', '', ...actions),
  );
}

function storyItem(mention: Mention, goTo: GoTo): HTMLElement {
  const { text, place, isMain, quote, callers } = mention;
  const [before, marked, after] = quote ?? [];
  return element(
    'li',
    isMain ? 'main' : '',
    element(
      'div',
      'heading',
      text !== '' && element('strong', '', text),
      mention.function !== undefined && element('span', 'muted', `in ${mention.function}`),
      lineLink(place, goTo),
    ),
    quote && element('code', 'quote', before, element('mark', '', marked), after),
    ...callers.map((caller) => linkRow(caller, goTo)),
  );
}

/** A few lines, for the list under the editor. */
export function findingRow(report: Report, goTo: GoTo, applyFix: () => void): HTMLElement {
  const { severity, code, message, place, mentions, help, fix } = report;
  const details = mentions.filter(({ isMain, text }) => text !== '' && (!isMain || place === undefined));
  return element(
    'li',
    `finding ${severity}`,
    element('div', '', element('span', 'code', code), ' ', message, ' ', lineLink(place, goTo)),
    ...details.map((mention) => linkRow(mention, goTo)),
    help !== undefined && element('div', 'detail', `help: ${help} `, fix && button('link', applyFix, 'Apply')),
  );
}

function linkRow({ text, place }: Link, goTo: GoTo): HTMLElement {
  return element('div', 'detail', `${text} `, lineLink(place, goTo));
}

function lineLink(place: Place | undefined, goTo: GoTo): HTMLElement | undefined {
  return place && button('link', () => goTo(place), `line ${place.line}`);
}
