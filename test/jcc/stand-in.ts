// Scripts that stand in for jcc and for the C compiler, so that the plumbing can be tested without either.

import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileSource } from '../../src/frontend/compile.js';
import { printModule } from '../../src/mir/print.js';
import { cli, folderWith } from '../support/cli.js';

export const REAL_JCC = process.env.JCC;

export function dumpOf(source) {
  return printModule(compileSource(source, 'stand-in.g').module);
}

/**
 * A folder with a `jcc` that copies `dump.mir` and then does `then`, and a `cc` that makes `native` the program.
 * `run` also checks that the command leaves nothing in the temporary folder.
 */
export function standIn({ files = {}, dump, then = ': > "$4"', native = 'exit 0' }) {
  const cwd = folderWith(dump ? { ...files, 'dump.mir': dump } : files);
  const script = (name, body) => writeFileSync(join(cwd, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  script('jcc', `${dump ? 'cp "$HERE/dump.mir" "$4.mir"' : ''}\n${then}`);
  script('native', native);
  script('cc', 'cp "$HERE/native" program');
  mkdirSync(join(cwd, 'tmp'));
  const env = { HERE: cwd, CC: join(cwd, 'cc'), TMPDIR: join(cwd, 'tmp') };
  const run = (args, input) => {
    const result = cli([args[0], '--jcc', './jcc', ...args.slice(1)], { cwd, env, input });
    if (readdirSync(env.TMPDIR).length > 0 || existsSync(join(cwd, 'a.g.o'))) throw new Error('files were left behind');
    return result;
  };
  return { cwd, run };
}
