// Makes and finds elements. Text only ever enters the page as text nodes, never as markup.

type Child = Node | string | false | undefined;
type Attributes = Readonly<Record<string, string | number>>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  fill(made, ...children);
  return made;
}

export function svgElement(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== undefined && child !== false));
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const made = element('button', className, ...children);
  made.type = 'button';
  made.addEventListener('click', onClick);
  return made;
}

/** An element of index.html. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`index.html has no ${kind.name} named ${id}`);
  return found;
}

export function part(id: string): HTMLElement {
  return byId(id, HTMLElement);
}

export function onClick(id: string, listener: () => void): void {
  part(id).addEventListener('click', () => {
    if (isEnabled(part(id))) listener();
  });
}

/** Unlike `disabled`, this lets a button keep the keyboard's focus while the program runs. */
export function setEnabled(control: HTMLElement, enabled: boolean): void {
  control.setAttribute('aria-disabled', String(!enabled));
}

function isEnabled(control: HTMLElement): boolean {
  return control.getAttribute('aria-disabled') !== 'true';
}

let toastTimer: ReturnType<typeof setTimeout> | undefined;

/** Shows a message for a few seconds. */
export function toast(message: string): void {
  const shown = part('toast');
  shown.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (shown.textContent = ''), 3000 + 40 * message.length);
}
