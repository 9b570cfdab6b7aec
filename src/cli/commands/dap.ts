// `gyoji-vm dap`: gives the debug adapter this process's streams and files.

import { Adapter } from '../../editor/dap/adapter.js';
import type { Launch, Loaded } from '../../editor/dap/launch.js';
import { Refusal } from '../../inspect/debug/refusal.js';
import { isError } from '../../mir/finding.js';
import { Texts } from '../../report/texts.js';
import { asFailure, Failure } from '../failure.js';
import { findSourceText, readRegularFile } from '../files.js';
import { loadFile } from '../load.js';
import { grantedFiles } from '../streams/files.js';

/** The adapter ends the process when its client disconnects. */
export function dap(): number {
  new Adapter(load).start(process.stdin, process.stdout);
  return 0;
}

function load(launch: Launch): Loaded {
  try {
    if (launch.cwd !== undefined) enter(launch.cwd);
    const texts = new Texts([], findSourceText);
    const verdicts = launch.files.map((path) => loadFile(readRegularFile(path), launch, texts));
    const errors = verdicts.flatMap(({ findings }) => findings.filter(isError));
    return {
      errors,
      modules: verdicts.flatMap(({ verified }) => verified ?? []),
      texts,
      files: grantedFiles(launch.dirs),
    };
  } catch (error) {
    throw error instanceof Failure ? new Refusal(error.message) : error;
  }
}

function enter(folder: string): void {
  try {
    process.chdir(folder);
  } catch (error) {
    throw asFailure(error, `enter ${folder}`);
  }
}
