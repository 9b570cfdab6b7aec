// `gyoji-vm reduce`: shrinks a file while it stays interesting, and keeps the best so far if it is interrupted.

import { accessSync, constants as access, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { reduceModule } from '../../fuzz/reduce/reduce.js';
import { printable } from '../../mir/bytes.js';
import { countOperations, type Module } from '../../mir/module.js';
import { parseModule } from '../../mir/parse.js';
import { printModule } from '../../mir/print.js';
import { plural } from '../../mir/wording.js';
import type { Invocation } from '../command.js';
import { printError } from '../descriptors.js';
import { complain, Diagnostics } from '../diagnostics.js';
import { asFailure, Failure } from '../failure.js';
import { readSource, type SourceFile, writeWhole } from '../files.js';
import { interruptibly } from '../interrupts.js';
import { type Goal, ownGoal, testGoal } from '../reduce/goal.js';
import { TestCommand } from '../reduce/test-command.js';

export interface ReduceCommand extends Invocation {
  readonly output?: string;
  readonly test?: string;
  readonly timeout?: number;
  readonly time?: number;
  readonly input?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
}

export async function reduce(command: ReduceCommand): Promise<number> {
  if (command.test !== undefined && command.programArgs.length > 0)
    throw new Failure("with --test, the program's arguments belong in the command");
  const source = readSource(command.files[0]);
  const module = parse(source);
  checkWritable(command.output ?? '-');
  if (command.test === undefined) {
    // Until the search starts there is nothing to keep or to clean up, so Ctrl-C needs no handler.
    const goal = await ownGoal(module, command);
    return interruptibly((interrupted) => shrink(source, module, goal, command, interrupted)).finally(goal.close);
  }
  const { test: words } = command;
  return interruptibly(async (interrupted) => {
    const test = new TestCommand(words);
    interrupted.addEventListener('abort', () => test.stop());
    try {
      return await shrink(source, module, await testGoal(source, test, command.timeout), command, interrupted);
    } finally {
      test.close();
    }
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

async function shrink(
  source: SourceFile,
  module: Module,
  goal: Goal,
  command: ReduceCommand,
  interrupted: AbortSignal,
): Promise<number> {
  if ('objection' in goal) {
    if (!interrupted.aborted) complain(`${source.name} is not interesting: ${goal.objection}`);
    return 1;
  }
  const deadline = performance.now() + 1000 * (command.time ?? Infinity);
  const shouldStop = (): boolean => interrupted.aborted || performance.now() > deadline;
  const clearLine = isatty(2) ? '\r\x1b[K' : '';
  let [tests, best] = [0, countOperations(module)];
  const isInteresting = async (candidate: Module): Promise<boolean> => {
    // A signal is only heard between turns of the event loop.
    await setImmediate();
    if (shouldStop()) return false;
    tests++;
    // Ctrl-C reaches the JVM too, and must not pass for a crash.
    const isShown = (await goal.isShownBy(candidate)) && !interrupted.aborted;
    if (isShown) best = countOperations(candidate);
    if (clearLine) printError(`${clearLine}${plural(best, 'operation')} after ${plural(tests, 'test')}`);
    return isShown;
  };
  const reduced = await reduceModule(module, isInteresting, { shouldStop });
  const stopped = shouldStop() ? ' before it was stopped' : '';
  printError(clearLine);
  // A test may depend on something that printing loses, such as a comment.
  writeWhole(command.output ?? '-', reduced === module ? source.bytes : printModule(reduced));
  const sizes = `from ${plural(countOperations(module), 'operation')} to ${countOperations(reduced)}`;
  printError(
    `${printable(`reduced ${source.name} ${sizes} in ${plural(tests, 'test')}${stopped}, keeping ${goal.description}`)}\n`,
  );
  return 0;
}
