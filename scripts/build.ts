// Builds dist/: the bundled command line and library, and the library's type declarations.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { LIBC_HEADER } from '../src/frontend/libc-header.js';
import { buildTypes, writeLicences } from './build-package.js';
import { buildPlayground } from './build-playground.js';
import { buildRun } from './build-run.js';
import { buildRuntime } from './build-runtime.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };

rmSync('dist', { recursive: true, force: true });

const common: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Only yargs is on the path of every command, and it starts much faster as one file.
  external: ['fast-check', 'fflate', 'immer'],
  alias: { 'string-width': './scripts/plain-width.ts' },
  define: { GYOJI_VM_VERSION: JSON.stringify(version), GYOJI_VM_RUNTIME: JSON.stringify(buildRuntime()) },
  logLevel: 'warning',
};

const { metafile } = await build({
  ...common,
  entryPoints: {
    cli: 'src/cli/main.ts',
    'fuzz-job': 'src/cli/fuzz/job.ts',
    flusher: 'src/cli/streams/flusher.ts',
  },
  outdir: 'dist',
  // Each command's code lands in a chunk of its own, which is loaded only when that command runs.
  splitting: true,
  format: 'esm',
  // The editor protocols' packages are CommonJS, and load Node's modules with `require`.
  banner: {
    js: "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);",
  },
  metafile: true,
});
await build({ ...common, entryPoints: ['src/index.ts'], outdir: 'dist', format: 'esm' });

// Making that bundle runs programs, which a build with a planted bug might never finish.
if (!process.argv.includes('--no-run')) await Promise.all([buildPlayground(common.define), buildRun(common)]);
writeLicences(metafile);
mkdirSync('dist/include');
writeFileSync('dist/include/libc.gh', LIBC_HEADER);
if (!process.argv.includes('--no-types')) buildTypes();
