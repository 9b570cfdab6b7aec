// Which program is open, and where it is saved.
//
// The user's own program is in local storage. One from a link is only visited: its edits last as long as the browser's
// tab, and it takes the place of the user's own only on request. Whatever is replaced stays in the menu.

import type { Program } from '../protocol.js';
import { byId, fill, onClick, part, toast } from './dom.js';
import { type Example, EXAMPLES } from './examples.js';
import { asProgram, fragmentOf, LINK_PREFIX, programIn } from './share.js';
import { readStored, store } from './storage.js';

const PREVIOUS = 'previous';

export interface Workspace {
  read(): Program;
  open(program: Program): void;
}

export class Programs {
  private readonly menu = byId('examples', HTMLSelectElement);
  /** The fragment of the link that is being visited. */
  private visited: string | undefined;

  constructor(private readonly workspace: Workspace) {
    addEventListener('hashchange', () => void this.load());
    onClick('share', () => void this.share());
    onClick('keep-shared', () => this.replace(workspace.read()));
    onClick('leave-shared', () => this.openOwn());
    this.menu.addEventListener('change', () => {
      const { value } = this.menu;
      const program = value === PREVIOUS ? stored(PREVIOUS) : EXAMPLES.find(({ title }) => title === value)?.program;
      if (program) this.replace(program);
    });
  }

  /** Opens the program in the address, if there is one, and otherwise the user's own. */
  async load(): Promise<void> {
    const { hash } = location;
    if (!hash.startsWith(LINK_PREFIX)) return this.openOwn();
    const linked = await programIn(hash);
    if (linked === undefined) toast("The link's program can't be read. Was the link cut short?");
    if (linked === undefined || isSame(linked, stored('program'))) return this.openOwn(linked !== undefined);
    const visit = Object(readStored('sessionStorage', 'visit')) as Record<string, unknown>;
    this.open(asProgram(visit[hash]) ?? linked, hash);
  }

  save(): void {
    const program = this.workspace.read();
    if (this.visited === undefined) {
      store('localStorage', 'program', program);
      // The link that Share put there is now of an older text.
      setFragment('');
    } else store('sessionStorage', 'visit', { [this.visited]: program });
    this.showChoice(program);
  }

  /** Makes this the user's own program. */
  replace(program: Program): void {
    const own = stored('program');
    if (own && !exampleOf(own) && !isSame(own, program)) store('localStorage', PREVIOUS, own);
    this.open(program, undefined);
    this.save();
  }

  private openOwn(keepsFragment = false): void {
    if (!keepsFragment) setFragment('');
    this.open(stored('program') ?? EXAMPLES[0].program, undefined);
  }

  private open(program: Program, visited: string | undefined): void {
    this.visited = visited;
    part('shared').hidden = visited === undefined;
    this.workspace.open(program);
    const heading = new Option('Examples', '');
    heading.disabled = true;
    const examples = EXAMPLES.map(({ title }) => new Option(title, title));
    fill(this.menu, heading, ...examples, stored(PREVIOUS) && new Option('Your previous program', PREVIOUS));
    this.showChoice(program);
  }

  private showChoice(program: Program): void {
    this.menu.value = exampleOf(program)?.title ?? '';
  }

  private async share(): Promise<void> {
    const fragment = await fragmentOf(this.workspace.read());
    if (this.visited === undefined) this.save();
    else this.visited = fragment;
    setFragment(fragment);
    try {
      await navigator.clipboard.writeText(location.href);
      toast('The link is copied. It holds the program, its arguments and its input.');
    } catch {
      toast('The link is in the address bar. It holds the program, its arguments and its input.');
    }
  }
}

export function exampleOf({ text }: Program): Example | undefined {
  return EXAMPLES.find(({ program }) => program.text === text);
}

function stored(key: string): Program | undefined {
  return asProgram(readStored('localStorage', key));
}

function isSame(a: Program, b: Program | undefined): boolean {
  return a.language === b?.language && a.text === b.text && a.args === b.args && a.input === b.input;
}

function setFragment(fragment: string): void {
  if (location.hash !== fragment) history.replaceState(null, '', location.pathname + location.search + fragment);
}
