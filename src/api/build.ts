// The public way into the builder.

import { BuildError, type ModuleBuilder } from '../mir/builder/api.js';
import { ModuleDraft } from '../mir/builder/module-builder.js';
import { type Finding, isError } from '../mir/finding.js';
import type { Module } from '../mir/module.js';
import { verifyModule } from '../verify/verify.js';

/** Gives a module that verifies, or throws a `BuildError`. `file` is the name that its faults give. */
export function build(file: string, describe: (module: ModuleBuilder) => void): Module {
  const draft = new ModuleDraft();
  describe(draft);
  const module = draft.finish(file);
  const errorIn = (functions: Module['functions']): Finding | undefined =>
    verifyModule({ ...module, functions }).findings.find(isError);
  const error = errorIn(module.functions);
  if (error === undefined) return module;
  // A front end may give two functions the same positions, so only trying them alone tells whose error it is.
  const inTables = errorIn([]);
  for (const definition of inTables ? [] : module.functions) {
    const own = errorIn([definition]);
    if (own) throw new BuildError(`in ${definition.name}, line ${own.line}: ${own.message}`);
  }
  throw new BuildError((inTables ?? error).message);
}
