// The thread on which the debugger and its program run when the commands come from a terminal.

import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { readSome } from '../descriptors.js';
import { endingOf } from '../threads.js';
import { debugProgram, type Desk } from './debugging.js';
import { ANSWERED, INTERRUPTED, type WorkerMessage, type WorkerSetup } from './terminal.js';

const { command, flags, answers } = workerData as WorkerSetup;

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

class Interruption extends Error {}

const desk: Desk = {
  ask() {
    Atomics.store(flags, ANSWERED, 0);
    send({ kind: 'ask' });
    Atomics.wait(flags, ANSWERED, 0);
    return receiveMessageOnPort(answers)?.message as string | undefined;
  },
  read(buffer) {
    try {
      // The line editor leaves the terminal non-blocking, so the wait is a loop that can look for Ctrl-C.
      return readSome(0, buffer, () => {
        if (desk.takeInterrupt()) throw new Interruption();
      });
    } catch (error) {
      // As under `run`, an input that can't be read is an empty one.
      return error instanceof Interruption ? undefined : 0;
    }
  },
  takeInterrupt: () => Atomics.exchange(flags, INTERRUPTED, 0) === 1,
};

send(endingOf(() => debugProgram(command, desk)));
