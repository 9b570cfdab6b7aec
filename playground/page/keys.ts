// The page's shortcuts. Each presses the button whose `aria-keyshortcuts` names it.

export function setUpKeys(): void {
  const isApple = /Mac|iPhone|iPad/.test(navigator.userAgent);
  const buttons = new Map<string, HTMLElement>();
  for (const button of document.querySelectorAll<HTMLElement>('[aria-keyshortcuts]')) {
    const keys = button.ariaKeyShortcuts ?? '';
    buttons.set(keys, button);
    button.title = `${button.title} (${keys.replace('Control', isApple ? '⌘' : 'Ctrl')})`;
  }
  if (isApple) for (const key of document.querySelectorAll('kbd.control')) key.textContent = '⌘';

  const press = (event: KeyboardEvent): void => {
    const { ctrlKey, metaKey, altKey, shiftKey, key } = event;
    const keys = [(ctrlKey || metaKey) && 'Control', altKey && 'Alt', shiftKey && 'Shift', key];
    const button = buttons.get(keys.filter(Boolean).join('+'));
    // Outside a debugging session, F11 is still the browser's.
    if (button === undefined || button.closest('#debug-session[hidden]')) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  };
  // Capturing comes before the editor, which has its own meaning for Ctrl+Enter.
  addEventListener('keydown', press, { capture: true });
}
