// Finds the Java runtime's class files, which the build compiles into the package.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runtimeIsMissing } from './start-error.js';
import { RUNTIME_PACKAGE } from './runtime-methods.js';

/** The folder to put on a class path. Throws a `StartError` if the package was built without it. */
export function runtimeFolder(): string {
  // The package's own name leads to dist/ both from the bundle and from the sources.
  const folder = join(dirname(createRequire(import.meta.url).resolve('gyoji-vm')), 'runtime');
  if (existsSync(join(folder, RUNTIME_PACKAGE))) return folder;
  throw runtimeIsMissing();
}
