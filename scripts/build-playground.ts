// Builds dist/playground: a static site of one page, one script and one style sheet.

import { copyFileSync } from 'node:fs';
import { build, type BuildOptions } from 'esbuild';
import { writeLicences } from './build-package.js';

const SITE = 'dist/playground';

/** `define` has the constants that the core expects of any build. */
export async function buildPlayground(define: BuildOptions['define']): Promise<void> {
  const common = { bundle: true, minify: true, metafile: true, format: 'iife', logLevel: 'warning' } as const;
  const worker = await build({ ...common, entryPoints: ['playground/worker/main.ts'], define, write: false });
  const page = await build({
    ...common,
    entryPoints: [
      { in: 'playground/page/main.ts', out: 'page' },
      { in: 'playground/styles/page.css', out: 'page' },
    ],
    outdir: SITE,
    loader: { '.g': 'text', '.mir': 'text' },
    define: { WORKER_SCRIPT: JSON.stringify(worker.outputFiles[0].text) },
  });
  for (const name of ['index.html', 'icon.svg']) copyFileSync(`playground/${name}`, `${SITE}/${name}`);
  writeLicences({ inputs: { ...worker.metafile.inputs, ...page.metafile.inputs }, outputs: {} }, SITE);
}
