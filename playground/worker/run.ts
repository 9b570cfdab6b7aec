// Runs a program to its end. Nothing can interrupt it from within, so Stop ends the whole worker.

import { readerOfAll } from '../../src/host/streams.js';
import { StartError } from '../../src/lower/lower.js';
import { type RunOptions, runModules } from '../../src/vm/run.js';
import type { Ending, Program } from '../protocol.js';
import { compilationOf } from './compilation.js';
import { OutputSender } from './output.js';
import { endingOf, notStarted } from './reports.js';

/** Past this `malloc` gives null, well before a phone would close the tab. */
const MAX_MEMORY = 256 * 2 ** 20;
/** Browsers give a worker about half the stack that Node has. */
const STACK_BYTES = 400 * 1024;

export function run(program: Program): Ending & { readonly milliseconds?: number } {
  const compilation = compilationOf(program);
  if (compilation.verified === undefined) return notStarted(compilation);
  const output = new OutputSender();
  const start = performance.now();
  try {
    const outcome = runModules([compilation.verified], { ...optionsFor(program, output), stackBytes: STACK_BYTES });
    return { ...endingOf(outcome, compilation.places), milliseconds: performance.now() - start };
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return notStarted(compilation, error);
  } finally {
    output.end();
  }
}

export function optionsFor(
  { args, input }: Program,
  { write }: OutputSender,
): Pick<RunOptions, 'args' | 'streams' | 'maxMemory'> {
  const streams = { read: readerOfAll(new TextEncoder().encode(input)), write };
  return { args: splitWords(args), streams, maxMemory: MAX_MEMORY };
}

/** Spaces separate words, except between a pair of quotes. A quote without a partner is an ordinary character. */
function splitWords(line: string): string[] {
  const words = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}
