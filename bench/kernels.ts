// The kernels: Gyoji programs with C twins, each with a long and a short size.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Expected } from './measure.js';

const FOLDER = fileURLToPath(new URL('kernels/', import.meta.url));
const PROGRAM_SIZED = ['convolve', 'dijkstra', 'parser', 'raytrace', 'records', 'report'];
/** Also program-sized. The VM was tuned without looking at these. */
const HELD_OUT = ['compress', 'index', 'smoke'];

export interface Size extends Expected {
  readonly args: readonly string[];
}

export interface Kernel {
  readonly name: string;
  readonly group: 'small' | 'program-sized' | 'held-out';
  /** What its first line says that it exercises. */
  readonly topic: string;
  readonly source: string;
  readonly twin: string;
  /** jcc's MIR for it, if that is kept. */
  readonly dump: string | undefined;
  readonly long: Size;
  readonly short: Size;
}

function kernelNamed(name: string): Kernel {
  const [source, twin, dump, sizes] = ['g', 'c', 'mir', 'json'].map((extension) =>
    join(FOLDER, `${name}.${extension}`),
  );
  const long = JSON.parse(readFileSync(sizes, 'utf8')) as Size & { short: Size };
  return {
    name,
    group: HELD_OUT.includes(name) ? 'held-out' : PROGRAM_SIZED.includes(name) ? 'program-sized' : 'small',
    topic: /^\/\/ ([^:\n]*)/.exec(readFileSync(source, 'utf8'))?.[1] ?? '',
    source,
    twin,
    dump: existsSync(dump) ? dump : undefined,
    long,
    short: long.short,
  };
}

const NAMES = readdirSync(FOLDER).flatMap((file) => (file.endsWith('.g') ? [file.slice(0, -2)] : []));
const SMALL = NAMES.filter((name) => !PROGRAM_SIZED.includes(name) && !HELD_OUT.includes(name));

export const KERNELS: readonly Kernel[] = [...SMALL, ...PROGRAM_SIZED, ...HELD_OUT].map(kernelNamed);
