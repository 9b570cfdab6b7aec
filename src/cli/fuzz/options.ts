// What every kind of campaign is given: its options, its share of the programs, and a folder for what it finds.

import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { asFailure, Failure } from '../failure.js';
import { writeWhole } from '../files.js';

export interface FuzzCommand {
  readonly source?: boolean;
  readonly jcc?: string;
  readonly known?: string;
  readonly seed?: number;
  readonly runs?: number;
  readonly time?: number;
  readonly first?: number;
  readonly jobs?: number;
  readonly shard?: { readonly remainder: number; readonly count: number };
  readonly maxFindings?: number;
  readonly out: string;
  readonly keepAll?: boolean;
  readonly json?: boolean;
}

const DEFAULT_RUNS = 1000;

/** The numbers of the programs that this shard is to try. */
export class Share {
  private readonly end: number;
  private readonly stride: number;
  private next: number;

  constructor({
    first = 0,
    time,
    runs = time ? Infinity : DEFAULT_RUNS,
    shard = { remainder: 0, count: 1 },
  }: FuzzCommand) {
    this.end = first + runs;
    this.stride = shard.count;
    this.next = first + ((shard.remainder - (first % shard.count) + shard.count) % shard.count);
  }

  get left(): number {
    return Math.max(0, Math.ceil((this.end - this.next) / this.stride));
  }

  take(most: number): number[] {
    const taken: number[] = [];
    for (; taken.length < most && this.next < this.end; this.next += this.stride) taken.push(this.next);
    return taken;
  }
}

/** It is made only when the first file is written, so that a campaign without findings leaves nothing behind. */
export class OutputFolder {
  /** To learn that the folder can't be made only when there is a finding would lose it. */
  constructor(private readonly path: string) {
    let nearest = resolve(path);
    while (!existsSync(nearest)) nearest = dirname(nearest);
    if (!statSync(nearest).isDirectory()) throw new Failure(`can't write into ${path}: ${nearest} is not a folder`);
    try {
      accessSync(nearest, constants.W_OK);
    } catch (error) {
      throw asFailure(error, `write into ${path}`);
    }
  }

  /** Gives the file's path. */
  write(name: string, data: Uint8Array | string): string {
    try {
      mkdirSync(this.path, { recursive: true });
    } catch (error) {
      throw asFailure(error, `make ${this.path}`);
    }
    writeWhole(join(this.path, name), data);
    return join(this.path, name);
  }
}
