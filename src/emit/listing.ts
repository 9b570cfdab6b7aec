// Lists the bytecode of a program: as data, and as text under the lines of source or MIR that it was made for.

import type { Site } from '../lower/program.js';
import { decodeText, printable } from '../mir/bytes.js';
import { append } from '../mir/lists.js';
import { brief } from '../mir/wording.js';
import type { Texts } from '../report/texts.js';
import { descriptorOf } from './class-file/descriptors.js';
import { disassemble } from './class-file/disassemble.js';
import type { WrittenMethod } from './classes.js';
import type { Compiled } from './compile.js';
import { RUNTIME_PACKAGE } from './runtime-methods.js';

const MARGIN = ' '.repeat(7);

export interface ListedMethod {
  readonly name: string;
  /** With its class, descriptor and size. */
  readonly title: string;
  /** That of the function that it was made from. A helper has none. */
  readonly heading?: Site;
  /** Inlined code has the site of its call, and code that only serves the generator has none. */
  readonly instructions: readonly { readonly offset: number; readonly text: string; readonly site?: Site }[];
}

export function listMethods({ methods }: Compiled): ListedMethod[] {
  return methods.map(listMethod);
}

function listMethod({ routine: { method, heading }, code, spans, pool }: WrittenMethod): ListedMethod {
  const size = `${code.bytes.length} bytes, ${code.maxLocals} slots, stack ${code.maxStack}`;
  let span = 0;
  const instructions = disassemble(code.bytes, pool).map(({ offset, text }) => {
    while (spans.at(span + 1)?.offset === offset) span++;
    const shown = text.includes(' string ') ? printable(brief(text)) : text.replace(` ${RUNTIME_PACKAGE}/`, ' ');
    return { offset, text: shown, site: spans[span].site };
  });
  const { owner, name } = method;
  return { name, title: `method ${owner}.${name}${descriptorOf(method)}: ${size}`, heading, instructions };
}

/** Each file's lines from the first that has code. Methods that belong to no line of them come last. */
export function listing(compiled: Compiled, texts: Texts): string {
  const byFile = new Map([...texts.names()].map((file) => [file, new Map<number, string[]>()]));
  const lineCounts = new Map([...texts.names()].map((file) => [file, texts.lines(file).length]));
  const helpers: string[] = [];
  const add = (site: Site | undefined, text: string): void => {
    const byLine = site && site.line <= (lineCounts.get(site.file) ?? 0) ? byFile.get(site.file) : undefined;
    if (site && byLine) append(byLine, site.line, `${MARGIN}> ${text}`);
    else helpers.push(`${MARGIN}> ${text}`);
  };
  for (const { name, title, heading, instructions } of listMethods(compiled)) {
    add(heading, title);
    // The parts of a split function each count their offsets from 0.
    const part = /\$part\d+$/.exec(name)?.[0] ?? '';
    for (const { offset, text, site } of instructions)
      add(site ?? heading, `${`${part} ${offset}`.padStart(18)}: ${text}`);
  }

  const out: string[] = [];
  for (const [file, byLine] of byFile) {
    if (byLine.size === 0) continue;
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
