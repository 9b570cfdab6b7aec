// The executable: runs the command, and turns whatever stops it into a message and an exit status.

import { readArguments } from './arguments.js';
import { printOut } from './descriptors.js';
import { complain } from './diagnostics.js';
import { CLOSED_PIPE_STATUS, ClosedPipe, Failure, INTERNAL_ERROR_STATUS } from './failure.js';
import { commandNamed } from './usage/all.js';

async function main(words: readonly string[]): Promise<number> {
  const command = commandNamed(words[0]);
  try {
    const request = await readArguments(command, words);
    if ('options' in request && command) return await command.run(request.options);
    if ('text' in request) printOut(`${request.text}\n`);
    return 0;
  } catch (error) {
    if (error instanceof ClosedPipe) return CLOSED_PIPE_STATUS;
    complainIfPossible(error instanceof Failure ? error : asOurBug(error));
    return error instanceof Failure ? (command?.failureStatus ?? 2) : INTERNAL_ERROR_STATUS;
  }
}

function asOurBug(error: unknown): Failure {
  const trace = error instanceof Error && process.env.GYOJI_VM_BACKTRACE ? error.stack : undefined;
  const detail = trace ?? `${String(error)}\nSet GYOJI_VM_BACKTRACE=1 to see where it happened.`;
  const message = 'this is a bug in gyoji-vm, not in your program; please report it with the input';
  return new Failure(message, detail.split('\n'));
}

function complainIfPossible({ message, details }: Failure): void {
  try {
    complain(message, details);
  } catch {
    // Standard error itself is what failed, so only the status can tell.
  }
}

// Left to itself, Node would take its heap apart first.
process.once('beforeExit', () => process.exit());

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
