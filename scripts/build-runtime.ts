// Compiles the Java runtime into dist/runtime. Without a JDK it only warns, since most commands don't need one.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../src/cli/failure.js';
import { findJava } from '../src/cli/java.js';
import { RUNTIME_PACKAGE } from '../src/emit/runtime-methods.js';

const SOURCES = 'src/emit/runtime';
const CACHE = 'node_modules/.cache/gyoji-vm';

// By default, `+` on strings links itself when it first runs, which would add to the start of every program.
const FLAGS = ['--release', '17', '-Xlint:all', '-XDstringConcat=inline'];

/** Gives the classes that a jar needs, as src/emit/runtime-classes.ts reads them: JSON, with each one's path and its bytes in base 64. */
export function buildRuntime(): string {
  const files = readdirSync(SOURCES)
    .sort()
    .map((name) => join(SOURCES, name));
  try {
    const javac = findJava('javac');
    // javac takes longer than all the rest of the build, so its output is kept for as long as its input is the same.
    const key = JSON.stringify([javac, FLAGS, files.map((file) => readFileSync(file, 'utf8'))]);
    const classes = join(CACHE, createHash('sha256').update(key).digest('hex').slice(0, 16));
    if (!existsSync(classes)) compileInto(classes, javac, files);
    cpSync(classes, 'dist/runtime', { recursive: true });
    const names = readdirSync(join(classes, RUNTIME_PACKAGE)).filter((name) => !name.startsWith('Server'));
    const paths = names.sort().map((name) => `${RUNTIME_PACKAGE}/${name}`);
    const packed = JSON.stringify(
      Object.fromEntries(paths.map((path) => [path, readFileSync(join(classes, path), 'base64')])),
    );
    writeFileSync('dist/runtime/classes.json', packed);
    return packed;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    console.warn(`warning: emit, diff, fuzz and run --engine jvm are left out of this build: ${error.message}`);
    return '{}';
  }
}

function compileInto(folder: string, javac: string, files: readonly string[]): void {
  const version = spawnSync(javac, ['-version'], { encoding: 'utf8' });
  const major = Number(/javac (\d+)/.exec(version.stdout + version.stderr)?.[1] ?? 0);
  if (major < 17) throw new Failure(`${javac} is not from JDK 17 or later`);
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, 'draft'));
  const { status } = spawnSync(javac, [...FLAGS, '-d', draft, ...files], { stdio: 'inherit' });
  if (status !== 0) throw new Error("the Java runtime doesn't compile");
  // Another build may have been quicker.
  if (existsSync(folder)) rmSync(draft, { recursive: true });
  else renameSync(draft, folder);
}
