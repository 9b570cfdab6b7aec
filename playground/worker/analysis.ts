// What the editor shows as the user types: findings, hover and completion.

import { type Counts, isSuperseded } from '../../src/check/check.js';
import { completionsAt } from '../../src/frontend/queries/completion.js';
import { hoverAt } from '../../src/frontend/queries/hover.js';
import { byPosition, isError } from '../../src/mir/finding.js';
import { LIMITS } from '../../src/mir/limits.js';
import { plural } from '../../src/mir/wording.js';
import type { Analysis, Hover, Source } from '../protocol.js';
import { compilationOf } from './compilation.js';
import { reportOf } from './reports.js';

export function analyze(source: Source): Analysis {
  const { findings: own, places, proofs } = compilationOf(source);
  const proved = proofs();
  const findings = proved ? [...own.filter((each) => !isSuperseded(each)), ...proved.findings].sort(byPosition) : own;
  const errors = findings.filter(isError).length;
  const counts = Object.entries({ error: errors, warning: findings.length - errors }).filter(([, count]) => count > 0);
  return {
    reports: findings.slice(0, LIMITS.findingsShown).map((finding) => reportOf(finding, places)),
    summary: counts.map(([noun, count]) => plural(count, noun)).join(' and ') || 'No findings',
    proved: proved?.isLinked ? describe(proved.counts) : '',
  };
}

/** Shorter than the command's summary, since it must fit a status line. */
function describe({ proved, unproved, unchecked }: Counts): string {
  const total = proved + unproved;
  const accesses = (count: number): string => (count === 1 ? 'access' : 'accesses');
  return [
    ...(total > 0 ? [`${proved} of ${total} ${accesses(total)} proved safe`] : []),
    ...(unchecked > 0 ? [`${unchecked} unsafe ${accesses(unchecked)} left to the VM`] : []),
  ].join('; ');
}

export function hover(source: Source, offset: number): Hover | undefined {
  const { trees, places, proofs } = compilationOf(source);
  const found = trees && hoverAt(trees, places.positionOf(offset), proofs()?.indexes);
  const place = found && places.of(found.range);
  return place && { place, code: found.code, notes: found.notes };
}

export function complete(source: Source, offset: number): { label: string; detail: string }[] {
  const { trees, places } = compilationOf(source);
  const position = places.positionOf(offset);
  const found = trees ? completionsAt(trees, position, position.before) : [];
  return found.map(({ name, detail }) => ({ label: name, detail }));
}
