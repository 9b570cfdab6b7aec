// How names and operations from a file are shown, so that they stay text.

import { decodeText, printable } from '../mir/bytes.js';
import { printOperation } from '../mir/print.js';
import { brief } from '../mir/wording.js';
import type { TypedOperation } from '../verify/verified.js';

export function showName(name: string): string {
  return printable(brief(name));
}

export function showOperation({ source }: TypedOperation): string {
  return printable(brief(decodeText(printOperation(source)), 200));
}

export function showLine(file: string, line: number): string {
  return `${printable(file)}:${line}`;
}
