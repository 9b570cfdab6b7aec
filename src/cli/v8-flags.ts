// V8's settings, and its collector. They affect the whole process, so the library never uses them.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** From this version on, V8 reads branch hints without being asked. */
const HINTS_BY_DEFAULT = 14;
/** From this version on, V8 has a cheaper optimizer for warm code, and counts heat in another way. */
const HAS_MIDDLE_TIER = 12;
/** From this version on, V8 inlines WebAssembly calls. An older one complains of the flags that stop it. */
const INLINES_BY_DEFAULT = 13;

/** A compiler's time is spread over hundreds of functions. With the usual inlining, optimizing them takes as long again. */
const LESS_INLINING = '--max-inlined-bytecode-size=100 --max-inlined-bytecode-size-cumulative=200';

/** Call it late, since Node's own modules load more slowly once any flag has changed. */
export function tuneForCompiling(): void {
  setFlagsFromString(LESS_INLINING);
  tuneForLargeInput();
}

/** Most of what a compiler allocates stays alive, so the young generation should be large from early on. */
export function tuneForLargeInput(): void {
  change('--semi-space-growth-factor=16', '--semi-space-growth-factor=2');
}

/** The same lines of `check` make what lives to the end and what dies at once. V8 would take it all for the former. */
export function tuneForProving(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/** What a run has changed, as the flags that undo it. */
const undoings: string[] = [];

function change(flags: string, undoing: string): void {
  setFlagsFromString(flags);
  undoings.push(undoing);
}

/** The interpreter needs V8's usual optimizing, so say whether any long run stays in it. */
export function tuneForRunning({ interprets }: { readonly interprets: boolean }): void {
  const version = parseInt(process.versions.v8);
  if (!interprets) change(LESS_INLINING, '--max-inlined-bytecode-size=460 --max-inlined-bytecode-size-cumulative=920');
  if (!interprets && version < HAS_MIDDLE_TIER) {
    // Without such a run, most of our own code is done before V8 has optimized it, and Node waits for that as it exits.
    change('--interrupt-budget=1000000', '--interrupt-budget=67584');
    // For a small program, fresh pages cost more than collecting garbage more often does.
    change('--semi-space-growth-factor=1', '--semi-space-growth-factor=2');
  }
  // WebAssembly has no on-stack replacement, so a loop that starts in the baseline compiler's code never leaves it.
  change('--no-liftoff', '--liftoff --wasm-dynamic-tiering');
  // A module's functions are then compiled side by side, and not each at its first call.
  change('--no-wasm-lazy-compilation', '--wasm-lazy-compilation');
  // Compiled code bounds its own use of the stack, and a signal needs no interrupt check to end the process.
  change('--no-wasm-stack-checks', '--wasm-stack-checks');
  // The interpreter returns often, to be called anew as optimized code. Code swapped in under its loop is half as
  // fast, and V8 may never replace it.
  change('--no-use-osr', '--use-osr');
  // Inlining reads call counts that only the baseline compiler's code gathers, and V8 aborts if they are missing.
  if (version >= INLINES_BY_DEFAULT)
    change('--no-wasm-inlining --no-wasm-inlining-call-indirect', '--wasm-inlining --wasm-inlining-call-indirect');
  if (version < HINTS_BY_DEFAULT) change('--experimental-wasm-branch-hinting', '--no-experimental-wasm-branch-hinting');
}

/** V8 takes cached bytecode, Node's and ours, only under its default flags. Without that, a thread takes 0.1 s longer to start. */
export function restoreDefaults(): void {
  for (const flags of undoings.splice(0)) setFlagsFromString(flags);
}

/** With the baseline compiler after all. V8 then optimizes the functions in the background. */
export function compileQuickly(bytes: Uint8Array<ArrayBuffer>): object {
  setFlagsFromString('--liftoff');
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    setFlagsFromString('--no-liftoff');
  }
}

export function collectGarbage(): void {
  // Only a context that is made after the flag is set has the function.
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  setFlagsFromString('--no-expose-gc');
  collect();
}
