// What the editor shows as the user types: the findings.

import { isError } from '../../src/mir/finding.js';
import { LIMITS } from '../../src/mir/limits.js';
import { plural } from '../../src/mir/wording.js';
import type { Analysis, Source } from '../protocol.js';
import { compilationOf } from './compilation.js';
import { reportOf } from './reports.js';

export function analyze(source: Source): Analysis {
  const { findings, places } = compilationOf(source);
  const errors = findings.filter(isError).length;
  const counts = Object.entries({ error: errors, warning: findings.length - errors }).filter(([, count]) => count > 0);
  return {
    reports: findings.slice(0, LIMITS.findingsShown).map((finding) => reportOf(finding, places)),
    summary: counts.map(([noun, count]) => plural(count, noun)).join(' and ') || 'No findings',
  };
}
