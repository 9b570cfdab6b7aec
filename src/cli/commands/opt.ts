// `gyoji-vm opt`: prints a simpler file with the same behaviour and, on request, the reason for each change.

import { decodeText, printable } from '../../mir/bytes.js';
import type { SourceRange } from '../../mir/finding.js';
import { countOperations } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import { brief, plural } from '../../mir/wording.js';
import { optimize, type OptimizeOptions } from '../../opt/optimize.js';
import type { Texts } from '../../report/texts.js';
import type { Inputs } from '../command.js';
import { printError } from '../descriptors.js';
import { Diagnostics } from '../diagnostics.js';
import { refuseOverwrite, writeWhole } from '../files.js';
import { loadVerified } from '../load.js';

export function opt(inputs: Inputs, output: string, options: OptimizeOptions): number {
  const diagnostics = new Diagnostics();
  const input = loadVerified(inputs, diagnostics)?.[0];
  if (input === undefined) return 1;
  // MIR may take the place of MIR, but not of source.
  if (input.source.isCompiled) refuseOverwrite('-o', output, [...inputs.files, ...diagnostics.texts.names()]);
  const { module, rewrites } = optimize(input, { ...options, quote: (range) => quote(range, diagnostics.texts) });
  writeWhole(output, printModule(module));
  if (options.explain) {
    // The sort is stable, so the rewrites of one line stay in the order in which they were made.
    const lines = rewrites
      .toSorted((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line)
      .map(({ file, line, pass, reason }) => `${file}:${line}: ${pass}: ${brief(reason, 400)}`);
    const [before, after] = [input.source, module].map(countOperations);
    lines.push(`${plural(rewrites.length, 'rewrite')}; ${plural(before, 'operation')} before, ${after} after`);
    printError(`${lines.map(printable).join('\n')}\n`);
  }
  return 0;
}

/** As far as the end of its first line. */
function quote({ file, line, column, endLine, endColumn }: SourceRange, texts: Texts): string | undefined {
  const text = texts.line(file, line);
  if (text === undefined) return undefined;
  const characters = Array.from(decodeText(text));
  return endLine === line
    ? characters.slice(column - 1, endColumn - 1).join('')
    : `${characters.slice(column - 1).join('')}…`;
}
