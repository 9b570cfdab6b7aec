// Runs a program on the VM for a comparison with jcc, and finds where in the source a byte of its output comes from.

import { CapturedStreams, Unending } from '../../host/captured-streams.js';
import type { Location } from '../../host/outcome.js';
import { newRecording, replayOf, withRecording } from '../../host/recording.js';
import type { Streams } from '../../host/streams.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { runModules } from '../../vm/run.js';
import { Trap } from '../../vm/trap.js';
import type { Run } from '../diff/compare.js';

/** Standard input, which is read once and only as far as a run asks. */
export class Input {
  private readonly recording = newRecording();

  constructor(private readonly read: Streams['read'] = () => 0) {}

  get bytes(): Uint8Array {
    return Buffer.concat(this.recording.input);
  }

  /** Only our own run may ask for more, so that one which has gone astray can't wait for input. */
  reader(mayReadOn: boolean): Streams['read'] {
    const live = { streams: { read: this.read, write: () => undefined } };
    const { streams } = mayReadOn ? withRecording(this.recording, live) : replayOf(this.recording);
    return (buffer) => streams.read(buffer);
  }
}

export interface Circumstances {
  readonly args: readonly string[];
  readonly input: Input;
}

export function runOnVm(modules: readonly VerifiedModule[], { args, input }: Circumstances, maxSteps: number): Run {
  const streams = new CapturedStreams(input.reader(modules[0].source.isCompiled === true));
  let ending: Pick<Run, 'status' | 'fault' | 'mishap'>;
  try {
    ending = runModules(modules, { streams, args, maxSteps, ignoresLeaks: true });
  } catch (error) {
    if (!(error instanceof Unending)) throw error;
    ending = { status: 0, fault: null, mishap: error.message };
  }
  return { ...ending, engine: 'vm', stdout: streams.stdout, stderr: streams.stderr };
}

/** Raises the limit on steps until the program ends. That limit is then a measure for runs that may not. */
export function runToEnd(
  modules: readonly VerifiedModule[],
  circumstances: Circumstances,
  mostSteps: number,
): { run: Run; steps: number } {
  for (let steps = Math.min(20_000, mostSteps); ; steps = Math.min(16 * steps, mostSteps)) {
    const run = runOnVm(modules, circumstances, steps);
    if (run.fault?.code !== 'step-limit' || steps === mostSteps) return { run, steps };
  }
}

/** The call that writes that byte of a descriptor. The run is made to fault there, so the VM itself says where it is. */
export function writerOf(
  modules: readonly VerifiedModule[],
  { args, input }: Circumstances,
  descriptor: 1 | 2,
  offset: number,
): Location | undefined {
  let written = 0;
  const write: Streams['write'] = (to, bytes) => {
    const wasBefore = written <= offset;
    if (to === descriptor && (written += bytes.length) > offset && wasBefore) throw new Trap('abort', 'it is found');
  };
  try {
    return (
      runModules(modules, { streams: { read: input.reader(false), write }, args, ignoresLeaks: true }).fault ??
      undefined
    );
  } catch (error) {
    // The last of the output is flushed after the program has ended, where no call is to blame.
    if (error instanceof Trap) return undefined;
    throw error;
  }
}
