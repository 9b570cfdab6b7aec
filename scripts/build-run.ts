// Builds the `run` command's own bundle and its cached bytecode. bin/gyoji-vm.js says why.

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { RUN_BUNDLE, RUN_CACHE } from '../src/cli/load-run.js';

const withoutOtherCommands: Plugin = {
  name: 'without-other-commands',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/commands\/\w+\.js$/ }, ({ path }) =>
      path.endsWith('/run.js') ? undefined : { external: true },
    ),
};

export async function buildRun(common: BuildOptions): Promise<void> {
  const options: BuildOptions = {
    ...common,
    format: 'cjs',
    // Names stay, for backtraces.
    minifyWhitespace: true,
    lineLimit: 500,
    define: { ...common.define, 'import.meta.url': 'bundleUrl' },
  };
  await build({
    ...options,
    entryPoints: ['src/cli/main.ts'],
    outfile: `dist/${RUN_BUNDLE}`,
    banner: { js: '(function (require, bundleUrl) { "use strict";' },
    footer: { js: '})' },
    plugins: [withoutOtherCommands],
  });
  await build({
    ...options,
    entryPoints: ['src/cli/load-run.ts'],
    outfile: 'dist/load-run.cjs',
    banner: { js: 'const bundleUrl = require("node:url").pathToFileURL(__filename);' },
  });
  writeFileSync(`dist/${RUN_CACHE}`, '');
  execFileSync(process.execPath, [...process.execArgv, 'scripts/warm-up.ts'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}
