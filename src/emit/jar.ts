// Packs a compiled program and the runtime into a jar.

import { type ZippableFile, zipSync } from 'fflate';
import type { Site } from '../lower/program.js';
import { printable, toBytes } from '../mir/bytes.js';
import { brief } from '../mir/wording.js';
import type { Compiled } from './compile.js';
import { runtimeClasses } from './runtime-classes.js';
import { MAIN_CLASS } from './start.js';

const MANIFEST = `Manifest-Version: 1.0\r\nMain-Class: ${MAIN_CLASS.replaceAll('/', '.')}\r\n\r\n`;
/** A smaller one is not compressed, because Java starts sooner without inflating it. */
const SMALL_FILE = 16 * 1024;

export function toJar({ classes, frames, entry, folders }: Compiled): Uint8Array {
  const sites = [['', [entry]] as const, ...frames]
    .flatMap(([frame, all]) => (all.length === 0 ? `${frame}\n` : all.map((site) => siteRow(frame, site))))
    .join('');
  const files: (readonly [string, Uint8Array])[] = [
    ['META-INF/MANIFEST.MF', toBytes(MANIFEST)],
    ...Array.from(classes, ([name, bytes]) => [`${name}.class`, bytes] as const),
    ...runtimeClasses(),
    ['gyoji/sites.tsv', new TextEncoder().encode(sites)],
    ['gyoji/folders', toBytes(folders.map((folder) => `${folder}\0`).join(''))],
  ];
  const entries = files.map(([path, bytes]): [string, ZippableFile] => [
    path,
    [bytes, { level: bytes.length < SMALL_FILE ? 0 : 6 }],
  ]);
  // A zip file holds local time, so a fixed local time gives the same bytes in every time zone.
  return zipSync(Object.fromEntries(entries), { mtime: new Date(2000, 0, 1, 12) });
}

/** runtime/Report.java reads these when there is a fault. */
function siteRow(frame: string, { file, line, column, function: owner = '' }: Site): string {
  return `${frame}\t${printable(file)}:${line}\t${column}\t${printable(brief(owner))}\n`;
}
