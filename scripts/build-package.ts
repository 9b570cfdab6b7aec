// The parts of the build that only a published package needs: its type declarations and its licence notices.

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Metafile } from 'esbuild';

const TYPES = 'dist/types';

/** tsc declares every module that the library's code imports; this keeps those that its types refer to. */
export function buildTypes(): void {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { stdio: 'inherit' });
  const needed = new Set([join(TYPES, 'index.d.ts')]);
  for (const file of needed) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/['"](\.\.?\/[^'"]*)\.js['"]/g)) {
      needed.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const name of readdirSync(TYPES, { recursive: true, encoding: 'utf8' })) {
    if (name.endsWith('.d.ts') && !needed.has(join(TYPES, name))) rmSync(join(TYPES, name));
  }
}

/** The licences of the packages that are bundled ask for their text to go with every copy. */
export function writeLicences({ inputs }: Metafile, folder = 'dist'): void {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notices = [...new Set(folders)].map((root) => {
    const { name, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Record<string, string>;
    const licence = readdirSync(root).find((file) => /^licen[cs]e/i.test(file));
    if (licence === undefined) throw new Error(`${name} is bundled, but has no licence file`);
    return `== ${name} ${version} ==\n\n${readFileSync(join(root, licence), 'utf8').trim()}\n`;
  });
  const heading = 'The files in this folder include code from these packages.\n';
  writeFileSync(join(folder, 'THIRD-PARTY-LICENSES.txt'), [heading, ...new Set(notices.sort())].join('\n'));
}
