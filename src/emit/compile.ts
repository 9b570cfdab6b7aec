// Compiles verified modules to class files. docs/jvm.md follows a function through the steps.

import { findEntry, findMain } from '../lower/entry.js';
import { lower } from '../lower/lower.js';
import type { Site } from '../lower/program.js';
import type { ByteString } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';
import type { VerifiedModule } from '../verify/verified.js';
import { Calls } from './calls.js';
import { Classes, type Frames, type WrittenMethod } from './classes.js';
import { tidyControlFlow } from './control-flow.js';
import { foldTemporaries } from './fold.js';
import { Names } from './names.js';
import { threadStackBytes, withCallsCounted } from './recursion.js';
import { select } from './select.js';
import { simplify } from './simplify/simplify.js';
import { mainClass, startRoutine } from './start.js';
import { Statics } from './statics.js';

export interface CompileOptions {
  /** A function to call in place of `main`, with these words as its arguments. Its result is printed. */
  readonly entry?: { readonly name: string; readonly args: readonly string[] };
  /** With it, every call is counted. Without it, the default depth fits, and perhaps much more. */
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  /** The real paths of the folders in which a jar may open files. */
  readonly folders?: readonly ByteString[];
}

export interface Compiled {
  /** By name, such as `gyoji/Main`. The runtime's are not among them. */
  readonly classes: ReadonlyMap<string, Uint8Array>;
  readonly methods: readonly WrittenMethod[];
  readonly frames: Frames;
  /** The heading of the function that starts the program. */
  readonly entry: Site;
  readonly folders: readonly ByteString[];
}

/** Throws a `StartError` if the modules don't link, or have no function to start at. */
export function compile(modules: readonly VerifiedModule[], options: CompileOptions = {}): Compiled {
  const { entry, maxDepth = LIMITS.defaultMaxDepth, maxMemory = LIMITS.defaultMaxMemory } = options;
  const program = lower(modules, { tracksInitialization: false });
  const target = entry ? findEntry(program, entry.name, entry.args) : findMain(program);

  const names = new Names();
  const statics = new Statics(program);
  const calls = new Calls(program, statics, names);
  const context = { statics, calls };
  const isDepthExact = options.maxDepth !== undefined;
  const functions = Array.from(simplify(program.functions, isDepthExact), ([defined, body]) =>
    tidyControlFlow(foldTemporaries(select(defined, body, context))),
  );
  const start = startRoutine(target, program.initializers, context, names);
  const classes = new Classes(names);
  classes.add(withCallsCounted([...functions, start, ...calls.helpers()], isDepthExact));

  const { writers, methods, frames } = classes;
  const main = mainClass(start.method, {
    name: program.name,
    staticBytes: statics.bytes,
    maxMemory,
    maxDepth,
    threadStackBytes: threadStackBytes(methods, maxDepth),
  });
  return {
    classes: new Map([main, ...writers].map((writer) => [writer.name, writer.toBytes()])),
    methods,
    frames,
    entry: ('kind' in target ? target : target.callee).site,
    folders: options.folders ?? [],
  };
}
