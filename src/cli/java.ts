// Finds Java on this machine.

import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { Failure } from './failure.js';

/** The absolute path of `java`, or of another tool of the JDK: under JAVA_HOME, or else on the PATH. */
export function findJava(tool = 'java'): string {
  const { JAVA_HOME, PATH = '' } = process.env;
  const folders = [...(JAVA_HOME ? [join(JAVA_HOME, 'bin')] : []), ...PATH.split(delimiter).filter(Boolean)];
  const name = process.platform === 'win32' ? `${tool}.exe` : tool;
  const found = folders.map((folder) => resolve(folder, name)).find(isExecutable);
  if (found !== undefined) return found;
  throw new Failure(`this needs Java 17 or later, and there is no ${tool} under JAVA_HOME or on the PATH`, [
    "Install a JDK, for instance with 'apt install default-jdk-headless' or 'brew install openjdk'.",
  ]);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
