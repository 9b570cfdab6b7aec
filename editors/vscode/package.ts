// Bundles the extension with its servers, and packages it as editors/vscode/gyoji.vsix, or as the file named.

import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { writeLicences } from '../../scripts/build-package.js';
import { LIBC_HEADER } from '../../src/frontend/libc-header.js';

const HERE = 'editors/vscode';

function readManifest(path: string): Record<string, unknown> {
  return JSON.parse(readFileSync(path, 'utf8')) as Record<string, unknown>;
}

const { version } = readManifest('package.json');
const folder = mkdtempSync(join(tmpdir(), 'gyoji-vscode-'));
try {
  const { metafile } = await build({
    entryPoints: [join(HERE, 'extension.ts'), join(HERE, 'server.ts')],
    outdir: folder,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
    define: { GYOJI_VM_VERSION: JSON.stringify(version), 'import.meta.url': 'bundleUrl' },
    banner: { js: "'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename);" },
    metafile: true,
    logLevel: 'warning',
  });
  writeLicences(metafile, folder);
  for (const name of ['README.md', 'language-configuration.json', 'syntaxes']) {
    cpSync(join(HERE, name), join(folder, name), { recursive: true });
  }
  // The language server goes here for the definition of a library function.
  mkdirSync(join(folder, 'include'));
  writeFileSync(join(folder, 'include/libc.gh'), LIBC_HEADER);
  const manifest = { ...readManifest(join(HERE, 'package.json')), version, files: ['*.*', 'include', 'syntaxes'] };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  const packagePath = resolve(process.argv.at(2) ?? join(HERE, 'gyoji.vsix'));
  await createVSIX({ cwd: folder, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
