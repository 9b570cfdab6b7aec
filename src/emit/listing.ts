// Shows each line of the MIR's functions with the bytecode that was made for it.

import { decodeText, printable } from '../mir/bytes.js';
import { brief } from '../mir/wording.js';
import type { Texts } from '../report/texts.js';
import { descriptorOf } from './class-file/descriptors.js';
import { disassemble } from './class-file/disassemble.js';
import type { WrittenMethod } from './classes.js';
import type { Compiled } from './compile.js';
import { RUNTIME_PACKAGE } from './runtime-methods.js';

const MARGIN = ' '.repeat(7);

/** The sources are the files' texts, by name. Methods that belong to no function come last. */
export function listing({ methods }: Compiled, texts: Texts): string {
  const byFile = new Map([...texts.names()].map((file) => [file, new Map<number, string[]>()]));
  const helpers: string[] = [];
  for (const method of methods) {
    const { heading } = method.routine;
    const byLine = heading && byFile.get(heading.file);
    for (const [line, text] of describe(method)) {
      const known = byLine ? byLine.get(line) : helpers;
      if (known) known.push(text);
      else byLine?.set(line, [text]);
    }
  }

  const out: string[] = [];
  for (const file of texts.names()) {
    const byLine = byFile.get(file) ?? new Map<number, string[]>();
    let hasBegun = false;
    out.push(printable(file));
    for (const [index, line] of texts.lines(file).entries()) {
      const code = byLine.get(index + 1);
      hasBegun ||= code !== undefined;
      const text = printable(brief(decodeText(line).replaceAll('\t', '    ').trimEnd()));
      if (hasBegun && text !== '') out.push(`${String(index + 1).padStart(MARGIN.length - 1)} |${text}`);
      for (const instruction of code ?? []) out.push(instruction);
    }
  }
  return `${[...out, 'helpers', ...helpers].join('\n')}\n`;
}

/** The method's title and instructions, each with the line that it belongs under. */
function describe({ routine: { method, heading }, code, spans, pool }: WrittenMethod): [line: number, text: string][] {
  const top = heading?.line ?? 0;
  const size = `${code.bytes.length} bytes, ${code.maxLocals} slots, stack ${code.maxStack}`;
  const lines: [number, string][] = [
    [top, `${MARGIN}> method ${method.owner}.${method.name}${descriptorOf(method)}: ${size}`],
  ];
  // The parts of a split function each count their offsets from 0.
  const part = /\$part\d+$/.exec(method.name)?.[0] ?? '';
  let span = 0;
  for (const { offset, text } of disassemble(code.bytes, pool)) {
    while (spans.at(span + 1)?.offset === offset) span++;
    const shown = text.includes(' string ') ? printable(brief(text)) : text.replace(` ${RUNTIME_PACKAGE}/`, ' ');
    lines.push([spans[span].site?.line ?? top, `${MARGIN}> ${`${part} ${offset}`.padStart(18)}: ${shown}`]);
  }
  return lines;
}
