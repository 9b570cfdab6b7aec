// The debugger's variables and watched expressions. What the user has opened stays open from one stop to the next.

import type { Scope, ShownValue } from '../../src/inspect/debug/data.js';
import { button, byId, element, fill, part } from './dom.js';
import type { Remote } from './remote.js';

const TITLES: Partial<Record<Scope, string>> = { members: 'Members', globals: 'Globals', temporaries: 'Temporaries' };

export class VariableTree {
  /** A value's path is the names that lead to it. */
  private readonly openPaths = new Set<string>();
  private readonly watched = new Set<string>();
  private texts = new Map<string, string>();
  private textsBefore = new Map<string, string>();
  private frame = 0;

  constructor(private readonly runner: Remote) {
    const input = byId('watch', HTMLInputElement);
    input.form?.addEventListener('submit', (event) => {
      event.preventDefault();
      if (input.value.trim() === '') return;
      this.watched.add(input.value.trim());
      input.value = '';
      void this.show(this.frame);
    });
  }

  clear(): void {
    this.texts.clear();
    fill(part('variables'));
  }

  async show(frame: number): Promise<void> {
    this.frame = frame;
    [this.textsBefore, this.texts] = [this.texts, new Map<string, string>()];
    const scopes = await this.runner.ask('scopesOf', frame);
    const groups = scopes.map(async ({ scope, values }) => [
      TITLES[scope] && element('h3', '', TITLES[scope]),
      ...(await Promise.all(values.map((value) => this.rowOf(value, scope)))),
    ]);
    const watches = await Promise.all(Array.from(this.watched, (expression) => this.watchOf(expression)));
    const rows = (await Promise.all(groups)).flat();
    fill(part('variables'), ...rows, watches.length > 0 && element('h3', '', 'Watched'), ...watches);
  }

  private async watchOf(expression: string): Promise<HTMLElement> {
    const value = await this.runner.ask('evaluate', expression, this.frame);
    const row =
      'reason' in value
        ? element('div', 'variable', element('span', 'name', expression), element('span', 'muted', value.reason))
        : await this.rowOf({ ...value, name: expression }, 'watched');
    const remove = (): void => {
      this.watched.delete(expression);
      part('watch').focus();
      void this.show(this.frame);
    };
    const cross = button('remove', remove, '×');
    cross.ariaLabel = `Stop watching ${expression}`;
    return element('div', 'watch', row, cross);
  }

  private async rowOf(value: ShownValue, parent: string): Promise<HTMLElement> {
    const { name, type, text, flaw, parts } = value;
    const path = `${parent}/${name}`;
    const hasChanged = (this.textsBefore.get(path) ?? text) !== text;
    this.texts.set(path, text);
    const cells = [
      element('span', 'name', name),
      element('span', `value ${flaw ?? ''} ${hasChanged ? 'changed' : ''}`, text),
      element('span', 'type', type),
    ];
    if (parts === undefined || parts.count === 0) return element('div', 'variable', ...cells);

    const children = element('div', 'parts');
    const row = element('details', '', element('summary', 'variable', ...cells), children);
    let loading: Promise<void> | undefined;
    const load = (): Promise<void> => (loading ??= this.addParts(children, value, path, 0));
    row.open = this.openPaths.has(path);
    row.addEventListener('toggle', () => {
      if (!row.open) return void this.openPaths.delete(path);
      this.openPaths.add(path);
      void load();
    });
    if (row.open) await load();
    return row;
  }

  private async addParts(children: HTMLElement, value: ShownValue, path: string, start: number): Promise<void> {
    const parts = await this.runner.ask('partsOf', value.id, start);
    if ('reason' in parts) return children.append(element('div', 'variable muted', parts.reason));
    children.append(...(await Promise.all(parts.map((each) => this.rowOf(each, path)))));
    const left = (value.parts?.count ?? 0) - start - parts.length;
    if (left <= 0) return;
    const showMore = (): void => {
      more.remove();
      void this.addParts(children, value, path, start + parts.length);
    };
    const more = button('link variable', showMore, `${left.toLocaleString('en')} more`);
    children.append(more);
  }
}
