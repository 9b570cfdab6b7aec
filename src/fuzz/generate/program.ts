// Generates a whole program. It is valid, it ends, and it does nothing unspecified: by construction, not by trial.

import type { Named } from '../../mir/builder/api.js';
import type { Module, TypeName } from '../../mir/module.js';
import type { Choices } from './choices.js';
import { type Context, ProgramContext } from './context.js';
import { loop } from './control.js';
import { ending, endlessRecursion } from './endings.js';
import { affordable, call, initialize } from './expressions.js';
import { type Features, someFeatures } from './features.js';
import { addFunction, addFunctionPointers, addRecursiveFunction, fill, leave } from './functions.js';
import { observe, observeRoots } from './observe.js';
import { declaration } from './statements.js';

const GENERATED_FILE = 'fuzz.mir';

export interface ProgramOptions {
  readonly features?: Partial<Features>;
  /** About how many operations the statements of `main` have. */
  readonly size?: number;
  /** Writes the last statements of `main`, which are then sure to be reached unless the program has `endings`. */
  readonly finale?: (context: Context) => void;
}

/** Its operations are numbered from 1 in place of lines. */
export function generateProgram(choices: Choices, options: ProgramOptions = {}): Module {
  const features = { ...someFeatures(choices), ...options.features };
  const program = new ProgramContext(choices, features);
  if (features.globals) choices.several(1, 2, () => program.addGlobal(program.types.somePlain()));
  if (features.functionPointers) addFunctionPointers(program);
  if (features.functions) choices.several(1, 2, () => addFunction(program, choices.pick([0, 0, 10, 25])));
  if (features.recursion) addRecursiveFunction(program);

  const parameters: Named<TypeName> = choices.chance(0.2)
    ? [
        ['argc', 'u32'],
        ['argv', 'u8**'],
      ]
    : [];
  program.define('main', choices.pick(['u32', 'u32', 'i32', 'void']), parameters, (context, ...variables) => {
    if (variables.length > 0) context.offerVariable(variables[0]);
    writeMain(context, options);
  });
  return program.draft.finish(GENERATED_FILE);
}

function writeMain(context: Context, { size, finale }: ProgramOptions): void {
  const { choices, features, program, code } = context;
  for (const type of context.types.numbers) declaration(context, type);
  for (const global of [...program.globals]) if (choices.chance(0.5)) initialize(context, global.place(code), 0);
  const usual = size ?? choices.between(25, 75);
  const isLong = features.hugeFunction || features.longFunction;
  // A rare feature would be wasted on a program that returns before it.
  const mayReturn = !finale && !isLong && !features.hotLoop && !features.endlessRecursion && choices.chance(0.2);
  fill(context, features.hugeFunction ? 40_000 : isLong ? 5000 : usual, mayReturn);
  for (const callable of affordable(context)) if (choices.chance(0.7)) observe(context, call(context, callable, 1));
  if (features.hotLoop || features.warmLoop) {
    context.sizeLimit = program.size + 20;
    loop(context, features.hotLoop ? 12_000 : choices.between(40, 130));
  }
  observeRoots(context, [...context.locals.slice(-8), ...program.globals]);
  if (finale) finale(context);
  else if (features.endlessRecursion) endlessRecursion(context);
  else if (features.endings) ending(context);
  leave(context);
}
