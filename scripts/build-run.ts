// Builds the `run` command's own bundles and their cached bytecode. bin/gyoji-vm.js says why.

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { type BundleName, BUNDLES } from '../src/cli/bundles.js';

const withoutOtherCommands: Plugin = {
  name: 'without-other-commands',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^yargs$|\/commands\/\w+\.js$/ }, ({ path }) =>
      path.endsWith('/run.js') ? undefined : { external: true },
    ),
};

const INPUTS: Readonly<Record<BundleName, BuildOptions>> = {
  run: { entryPoints: ['src/cli/run-bundle.ts'], plugins: [withoutOtherCommands] },
  yargs: { stdin: { contents: "module.exports = require('yargs').default;", resolveDir: '.' } },
};

export async function buildRun(common: BuildOptions): Promise<void> {
  const options: BuildOptions = {
    ...common,
    format: 'cjs',
    minifyWhitespace: true,
    minifyIdentifiers: true,
    lineLimit: 500,
    define: { ...common.define, 'import.meta.url': 'bundleUrl' },
  };
  for (const name of BUNDLES) {
    await build({
      ...options,
      ...INPUTS[name],
      outfile: `dist/${name}.cjs`,
      banner: { js: '(function (module, require, bundleUrl) { "use strict";' },
      footer: { js: '})' },
    });
    writeFileSync(`dist/${name}.cache`, '');
  }
  await build({
    ...options,
    entryPoints: ['src/cli/bundles.ts'],
    outfile: 'dist/bundles.cjs',
    banner: { js: 'const bundleUrl = require("node:url").pathToFileURL(__filename);' },
  });
  execFileSync(process.execPath, [...process.execArgv, 'scripts/warm-up.ts'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}
