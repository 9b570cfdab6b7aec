// The switch between light and dark. Until it is used, the page follows the system.

import { onClick } from './dom.js';
import { readStored, store } from './storage.js';

export function setUpTheme(): void {
  const { dataset } = document.documentElement;
  const saved = readStored('localStorage', 'theme');
  if (saved === 'light' || saved === 'dark') dataset.theme = saved;
  onClick('theme', () => {
    const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    const chosen = (dataset.theme ?? system) === 'dark' ? 'light' : 'dark';
    dataset.theme = chosen;
    store('localStorage', 'theme', chosen === system ? null : chosen);
  });
}
