// `gyoji-vm verify`: checks each file by itself.

import { analyzeSource } from '../../frontend/compile.js';
import { inTextOrder } from '../../frontend/reporter.js';
import type { Finding } from '../../mir/finding.js';
import { plural } from '../../mir/wording.js';
import { portabilityWarnings } from '../../portable/portable.js';
import { readHeader, type SourceFile } from '../files.js';
import { languageOf } from '../load.js';
import { Review, type ReviewCommand } from '../review.js';

export interface VerifyCommand extends ReviewCommand {
  readonly portable?: boolean;
}

export function verify(command: VerifyCommand): number {
  const { portable, language = portable ? 'gyoji' : undefined } = command;
  const review = new Review({ ...command, language });
  let mirFiles = 0;
  for (const file of review.load()) {
    const isSource = languageOf(file.name, { language }) === 'gyoji';
    if (!isSource) mirFiles++;
    review.show(portable && isSource && file.verified ? withPortability(file, command) : file.findings);
    review.texts.clear();
  }
  const aside = `--portable looks only at source, so it passed over ${plural(mirFiles, 'MIR file')}`;
  return review.finish(portable && mirFiles > 0 ? aside : undefined);
}

function withPortability(file: SourceFile & { findings: readonly Finding[] }, command: VerifyCommand): Finding[] {
  const analysis = analyzeSource(file.bytes, file.name, { ...command, readHeader });
  return inTextOrder([...file.findings, ...portabilityWarnings(analysis)], [...analysis.texts.keys()]);
}
