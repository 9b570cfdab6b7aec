// `gyoji-vm check`: verifies the files, and then proves them safe as one program.

import { checkProgram, isSuperseded, summaryOf } from '../../check/check.js';
import { byPosition, type Finding } from '../../mir/finding.js';
import { append } from '../../mir/lists.js';
import { Review, type ReviewCommand } from '../review.js';
import { tuneForProving } from '../v8-flags.js';

export function check(command: ReviewCommand): number {
  const review = new Review(command);
  const files = Array.from(review.load(), ({ name, findings, verified }) => ({ name, findings, verified }));
  const modules = files.flatMap(({ verified }) => verified ?? []);
  if (modules.length < Math.max(files.length, command.files.length)) {
    for (const { findings } of files) review.show(findings);
    return review.finish('nothing is proved until every file is read and has no errors');
  }
  tuneForProving();
  const { findings, counts, isLinked } = checkProgram(modules, { texts: review.texts });
  // A finding in a header belongs to no one file, and goes with the first.
  const byFile = new Map<string, Finding[]>(files.map(({ name }) => [name, []]));
  for (const finding of findings) append(byFile, byFile.has(finding.file) ? finding.file : files[0].name, finding);
  for (const { name, findings: verified } of files) {
    const all = [...verified.filter((finding) => !isSuperseded(finding)), ...(byFile.get(name) ?? [])];
    byFile.delete(name);
    review.show(all.sort((a, b) => Number(b.file > a.file) - Number(a.file > b.file) || byPosition(a, b)));
  }
  return review.finish(isLinked ? summaryOf(counts) : 'nothing is proved, since the files must link as one program');
}
