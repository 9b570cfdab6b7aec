// Finds the Java runtime's class files, which the build compiles into the package.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { StartError } from '../lower/lower.js';
import { RUNTIME_PACKAGE } from './runtime-methods.js';

/** Java or the runtime is at fault, and not the program. */
export class JvmStartError extends StartError {}

/** The folder to put on a class path. Throws a `StartError` if the package was built without it. */
export function runtimeFolder(): string {
  // The package's own name leads to dist/ both from the bundle and from the sources.
  const folder = join(dirname(createRequire(import.meta.url).resolve('gyoji-vm')), 'runtime');
  if (existsSync(join(folder, RUNTIME_PACKAGE))) return folder;
  throw new JvmStartError(
    'this copy of gyoji-vm was built without a JDK, so it has no Java runtime; install JDK 17 or later ' +
      "(default-jdk-headless on Debian), and then install gyoji-vm again or run 'npm run build'",
  );
}

/** Those that a jar needs, by path, in a fixed order. */
export function runtimeClasses(): [path: string, bytes: Uint8Array][] {
  const folder = join(runtimeFolder(), RUNTIME_PACKAGE);
  const names = readdirSync(folder).filter((name) => !name.startsWith('Server'));
  return names.sort().map((name) => [`${RUNTIME_PACKAGE}/${name}`, readFileSync(join(folder, name))]);
}
