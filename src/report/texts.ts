// The text of a program's files, line by line, for whatever quotes them.

import { type ByteString, decodeFile } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';

/** A lone carriage return ends a line of source, but not the one that jcc writes raw in `literal-char ( \r )`. */
const LINE_END = /\r?\n|(?<!literal-char \( )\r/;

export class Texts {
  private readonly contents = new Map<string, Uint8Array | string>();
  private readonly split = new Map<string, readonly ByteString[]>();

  /** `find` is asked once for any file that wasn't added, such as the source behind a MIR file's positions. */
  constructor(
    files: Iterable<readonly [name: string, content: Uint8Array | string]> = [],
    private readonly find?: (name: string) => Uint8Array | undefined,
  ) {
    for (const [name, content] of files) this.add(name, content);
  }

  /** The content is the file as it was saved, or its text. */
  add(name: string, content: Uint8Array | string): void {
    this.contents.set(name, content);
    this.split.delete(name);
  }

  clear(): void {
    this.contents.clear();
    this.split.clear();
  }

  names(): string[] {
    return [...this.contents.keys()];
  }

  /** Without their line ends. There are none if the file is unknown. */
  lines(name: string): readonly ByteString[] {
    let lines = this.split.get(name);
    if (lines === undefined) {
      const content = this.contents.get(name) ?? this.find?.(name);
      lines = content === undefined || content.length > LIMITS.fileBytes ? [] : decodeFile(content).split(LINE_END);
      this.split.set(name, lines);
    }
    return lines;
  }

  /** Counted from 1. */
  line(name: string, number: number): ByteString | undefined {
    return number < 1 ? undefined : this.lines(name).at(number - 1);
  }
}
