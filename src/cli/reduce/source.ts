// `reduce` on Gyoji source.

import { parse } from 'node:path';
import { reduceSource, SourceProgram } from '../../fuzz/reduce-source/reduce.js';
import { Text } from '../../fuzz/reduce-source/text.js';
import { printable } from '../../mir/bytes.js';
import { Texts } from '../../report/texts.js';
import { printError, printOut } from '../descriptors.js';
import { refuseOverwrite, writeWhole } from '../files.js';
import { interruptibly } from '../interrupts.js';
import { readSources } from '../jcc/sources.js';
import { Toolchain } from '../jcc/toolchain.js';
import { type JccBug, rowsOf } from '../jcc/verdict.js';
import type { ReduceCommand } from './options.js';
import { runSearch } from './search.js';
import { jccGoal, ownSourceGoal, type SourceGoal, sourceTestGoal } from './source-goal.js';
import { withTestCommand } from './test-command.js';

export async function reduceSources(command: ReduceCommand): Promise<number> {
  const why =
    command.jcc === undefined ? 'reduce takes several files only if all are source' : 'jcc compiles only Gyoji source';
  const { files, options } = readSources(command, new Texts([]), why);
  const program = new SourceProgram(
    files.map(({ name, bytes }) => Text.read(name, bytes)),
    options,
  );
  const { output = '-', test, jcc } = command;
  // With several files the result is none of them, so it may take the place of none.
  if (files.length > 1)
    for (const index of files.keys()) refuseOverwrite('-o', nthOutput(output, index), command.files);

  const search = (goal: SourceGoal, interrupted: AbortSignal): Promise<number> => {
    const original = goal.place ? program.marking(goal.place) : program;
    const name = files.map((file) => file.name).join(', ');
    return runSearch(
      {
        name,
        original,
        unit: 'line',
        sizeOf: ({ lines }) => lines,
        reduce: (isInteresting, shouldStop) => reduceSource(original, isInteresting, shouldStop),
        save: (reduced) => save(reduced, output),
      },
      goal,
      command,
      interrupted,
    );
  };
  if (test !== undefined)
    return withTestCommand(test, async (running, interrupted) =>
      search(await sourceTestGoal(program, running, command), interrupted),
    );
  if (jcc === undefined) {
    const goal = await ownSourceGoal(program, command);
    return interruptibly((interrupted) => search(goal, interrupted)).finally(goal.close);
  }
  return interruptibly(async (interrupted) => {
    const toolchain = new Toolchain(jcc, interrupted);
    let last: JccBug | undefined;
    try {
      const status = await search(
        await jccGoal(program, toolchain, command, (bug) => (last = interrupted.aborted ? last : bug)),
        interrupted,
      );
      if (last) for (const row of rowsOf(last, output === '-' ? 'bug.g' : output)) printError(`  ${printable(row)}\n`);
      return status;
    } finally {
      toolchain.close();
    }
  });
}

/** Files that can't be merged go to `small.g`, `small-2.g` and so on. */
function nthOutput(output: string, index: number): string {
  const { ext } = parse(output);
  return index === 0 || output === '-' ? output : `${output.slice(0, output.length - ext.length)}-${index + 1}${ext}`;
}

function save({ sources }: SourceProgram, output: string): void {
  for (const [index, { name, bytes }] of sources.entries()) {
    if (sources.length > 1 && output === '-') printOut(`// ${printable(name)}\n`);
    if (sources.length > 1 && output !== '-')
      printError(`${printable(`what is left of ${name} is in ${nthOutput(output, index)}`)}\n`);
    writeWhole(nthOutput(output, index), bytes);
  }
}
