// V8 settings that suit compiled code. They affect the whole process, so the library never sets them.

import { setFlagsFromString } from 'node:v8';

/** From this version on, V8 reads branch hints without being asked. */
const HINTS_BY_DEFAULT = 14;

export function tuneV8(): void {
  // WebAssembly has no on-stack replacement, so a loop that starts in the baseline compiler's code never leaves it.
  setFlagsFromString('--no-liftoff');
  if (parseInt(process.versions.v8) < HINTS_BY_DEFAULT) setFlagsFromString('--experimental-wasm-branch-hinting');
}
