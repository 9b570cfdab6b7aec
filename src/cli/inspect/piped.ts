// The debugger's commands from a pipe or a file. Each is echoed after a prompt, so the output reads as a session.

import { StringDecoder } from 'node:string_decoder';
import { printable } from '../../mir/bytes.js';
import { printOut, readSome } from '../descriptors.js';
import { asFailure, Failure } from '../failure.js';
import { type Prompt, PROMPT } from './prompt.js';

const LONGEST_COMMAND = 65_536;

export class PipedPrompt implements Prompt {
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(4096);
  private unread = '';
  private isAtEnd = false;

  /** It reads no further than it must, so that another program can wait for each answer. */
  ask(): string | undefined {
    while (!this.isAtEnd && !this.unread.includes('\n')) this.readMore();
    if (this.unread === '') return undefined;
    const [line] = this.unread.split('\n', 1);
    this.unread = this.unread.slice(line.length + 1);
    if (line.trim() !== '') printOut(`${PROMPT}${printable(line.trim())}\n`);
    return line;
  }

  /** Standard input is taken, so the program's is empty. */
  read(): number {
    return 0;
  }

  private readMore(): void {
    if (this.unread.length > LONGEST_COMMAND) throw new Failure('a command is longer than 64 KiB');
    try {
      const count = readSome(0, this.buffer);
      this.isAtEnd = count === 0;
      this.unread += this.decoder.write(this.buffer.subarray(0, count));
    } catch (error) {
      throw asFailure(error, 'read the commands');
    }
  }
}
