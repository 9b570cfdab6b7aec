// Reads the files of a command that takes nothing but Gyoji source.

import { analyzeSource, type SourceOptions } from '../../frontend/compile.js';
import type { Texts } from '../../report/texts.js';
import type { Inputs } from '../command.js';
import { Failure } from '../failure.js';
import { readHeader, readSource, type SourceFile } from '../files.js';
import { languageOf } from '../load.js';

/** Adds them and their headers to `texts`. `why` says why a file of MIR won't do. */
export function readSources(
  inputs: Inputs,
  texts: Texts,
  why: string,
): { files: SourceFile[]; options: SourceOptions } {
  const files = inputs.files.map(readSource);
  const other = files.find(({ name }) => languageOf(name, inputs) !== 'gyoji');
  if (other) throw new Failure(`${why}, and ${other.name} is taken for MIR`);
  const options = { includeFolders: inputs.includeFolders, defines: inputs.defines, readHeader };
  for (const { name, bytes } of files)
    for (const [file, text] of analyzeSource(bytes, name, options).texts) texts.add(file, text);
  return { files, options };
}
