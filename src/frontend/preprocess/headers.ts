// Finds and reads the files of one compilation.

import { LIBC_FILE, LIBC_HEADER } from '../libc-header.js';
import { prepareText, type Text } from './lexer.js';

export interface SourceOptions {
  /** Where `#include` looks after the including file's own folder. */
  readonly includeFolders?: readonly string[];
  /** Each `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** Gives a file's content, or nothing if there is no such file. */
  readonly readHeader?: (path: string) => Uint8Array | string | undefined;
  /** An editor wants positions in the text that it shows, whatever `#line` says. */
  readonly ignoresLineDirectives?: boolean;
}

export class Headers {
  /** Every file that has been read, as it was given. */
  readonly contents = new Map<string, Uint8Array | string>();
  private readonly texts = new Map<string, Text>();
  private readonly missing = new Set<string>();

  constructor(readonly options: SourceOptions) {}

  /** The name of the file that an `#include` in the file `from` means. */
  find(name: string, from: string): string | undefined {
    const own = from.slice(0, Math.max(from.lastIndexOf('/'), from.lastIndexOf('\\')) + 1);
    const isAbsolute = /^(?:[/\\]|[a-z]:)/i.test(name);
    for (const folder of isAbsolute ? [''] : [own, ...(this.options.includeFolders ?? [])]) {
      const path = normalize(folder === '' ? name : `${folder}/${name}`);
      if (this.contents.has(path)) return path;
      const content = this.missing.has(path) ? undefined : this.options.readHeader?.(path);
      if (content !== undefined) return this.add(path, content);
      this.missing.add(path);
    }
    return name === 'libc.gh' ? this.library() : undefined;
  }

  library(): string {
    return this.add(LIBC_FILE, LIBC_HEADER);
  }

  add(path: string, content: Uint8Array | string): string {
    this.contents.set(path, content);
    return path;
  }

  textOf(path: string): Text {
    let text = this.texts.get(path);
    if (text === undefined) this.texts.set(path, (text = prepareText(this.contents.get(path) ?? '')));
    return text;
  }
}

/** One spelling for a path, so that `#pragma once` knows a header however it is reached. */
export function normalize(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return (path.startsWith('/') ? '/' : '') + parts.join('/');
}
