// `gyoji-vm reduce`: shrinks a file while it stays interesting, and keeps the best so far if it is interrupted.

import { accessSync, constants as access, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { reduceModule } from '../../fuzz/reduce/reduce.js';
import { countOperations, type Module } from '../../mir/module.js';
import { parseModule } from '../../mir/parse.js';
import { printModule } from '../../mir/print.js';
import { Diagnostics } from '../diagnostics.js';
import { asFailure, Failure } from '../failure.js';
import { readSource, type SourceFile, writeWhole } from '../files.js';
import { interruptibly } from '../interrupts.js';
import { languageOf } from '../load.js';
import { ownGoal, testGoal } from '../reduce/goal.js';
import type { ReduceCommand } from '../reduce/options.js';
import { runSearch, type Search } from '../reduce/search.js';
import { reduceSources } from '../reduce/source.js';
import { withTestCommand } from '../reduce/test-command.js';

export async function reduce(command: ReduceCommand): Promise<number> {
  const { files, test, jcc, output = '-' } = command;
  if (test !== undefined && command.programArgs.length > 0)
    throw new Failure("with --test, the program's arguments belong in the command");
  checkWritable(output);
  if (jcc !== undefined || files.length > 1 || languageOf(files[0], command) === 'gyoji') return reduceSources(command);

  const source = readSource(files[0]);
  const original = parse(source);
  const search: Search<Module> = {
    name: source.name,
    original,
    unit: 'operation',
    sizeOf: countOperations,
    reduce: (isInteresting, shouldStop) => reduceModule(original, isInteresting, { shouldStop }),
    // A test may depend on something that printing loses, such as a comment.
    save: (reduced) => writeWhole(output, reduced === original ? source.bytes : printModule(reduced)),
  };
  if (test === undefined) {
    // Until the search starts there is nothing to keep or to clean up, so Ctrl-C needs no handler.
    const goal = await ownGoal(original, command);
    return interruptibly((interrupted) => runSearch(search, goal, command, interrupted)).finally(goal.close);
  }
  return withTestCommand(test, async (running, interrupted) => {
    const asFiles = (bytes: Uint8Array): SourceFile[] => [{ name: 'candidate.mir', bytes }];
    const goal = await testGoal(asFiles(source.bytes), running, command.timeout);
    const onModules =
      'objection' in goal
        ? goal
        : { ...goal, isShownBy: (module: Module) => goal.isShownBy(asFiles(printModule(module))) };
    return runSearch(search, onModules, command, interrupted);
  });
}

function parse(source: SourceFile): Module {
  const { module, findings } = parseModule(source.bytes, source.name);
  if (findings.length === 0) return module;
  const diagnostics = new Diagnostics();
  diagnostics.texts.add(source.name, source.bytes);
  diagnostics.showAll(findings);
  throw new Failure('reduce needs a file that parses');
}

/** Finding this out after a long search would lose its result. */
function checkWritable(path: string): void {
  if (path === '-') return;
  try {
    if (!existsSync(path)) accessSync(dirname(path), access.W_OK);
    else if (statSync(path).isDirectory()) throw new Failure(`can't write ${path}: it is a folder`);
  } catch (error) {
    throw asFailure(error, `write ${path}`);
  }
}
