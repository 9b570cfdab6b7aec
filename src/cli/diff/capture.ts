// Runs a program on one engine after another. The first run alone reads input and touches files; the rest replay it.

import { JvmCrash } from '../../emit/jvm-process.js';
import { ByteBuffer } from '../../host/byte-buffer.js';
import { CapturedStreams, tooMuchOutput, Unending } from '../../host/captured-streams.js';
import { type FileSystem, type Host, OPEN } from '../../host/host.js';
import type { Outcome } from '../../host/outcome.js';
import { newRecording, replayOf, withRecording } from '../../host/recording.js';
import type { Streams } from '../../host/streams.js';
import { toBytes } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import type { Run } from './compare.js';

export class Captures {
  /** Whether a run has opened a file in a way that could change it. */
  writesFiles = false;
  private readonly recording = newRecording();
  private hasRun = false;

  constructor(
    private readonly read: Streams['read'],
    private readonly files: FileSystem,
  ) {}

  /** Standard input, as far as the first run read it. */
  get input(): Uint8Array {
    return Buffer.concat(this.recording.input);
  }

  async capture(engine: string, run: (host: Host) => Outcome | Promise<Outcome>): Promise<Run> {
    const output = new CapturedStreams(this.read);
    const { streams, files } = this.hasRun
      ? replayOf(this.recording, (descriptor, bytes) => output.write(descriptor, bytes))
      : withRecording(this.recording, { streams: output, files: this.files });
    this.hasRun = true;
    const requests = new ByteBuffer();
    let ending: Pick<Run, 'status' | 'fault' | 'mishap'>;
    try {
      ending = await run({ streams, files: this.logged(files, requests) });
    } catch (error) {
      if (!(error instanceof Unending || error instanceof JvmCrash)) throw error;
      const mishap = error instanceof JvmCrash ? `crashed: ${error.message}` : error.message;
      ending = { status: 0, fault: null, mishap };
    }
    return { ...ending, engine, stdout: output.stdout, stderr: output.stderr, files: requests.bytes };
  }

  private logged(files: FileSystem, log: ByteBuffer): FileSystem {
    return {
      ...files,
      open: (path, flags, mode) => {
        log.append(toBytes(`open ${path} with flags ${flags} and mode ${mode.toString(8)}\n`));
        const file = files.open(path, flags, mode);
        this.writesFiles ||= file >= 0 && (flags & (OPEN.access | OPEN.create | OPEN.truncate)) !== 0;
        return file;
      },
      write: (file, bytes, position) => {
        if (log.length + bytes.length > LIMITS.comparedOutputBytes) throw tooMuchOutput();
        log
          .append(toBytes(`write at ${position}: `))
          .append(bytes)
          .append(toBytes('\n'));
        return files.write(file, bytes, position);
      },
    };
  }
}
