// Warns of each construct that jcc, at commit ecadd3f, rejects or compiles wrongly.

import { byPosition, type Finding } from '../mir/finding.js';
import { additions } from './additions.js';
import { confusedVariables } from './block-order.js';
import { declarationObstacles, spellingObstacles } from './declarations.js';
import { expressionObstacles } from './expressions.js';
import { nameObstacles } from './names.js';
import type { Obstacle, Source } from './obstacle.js';
import { statementObstacles } from './statements.js';

/** The source must have no errors. */
export function portabilityWarnings(source: Source): Finding[] {
  const rules = [
    additions,
    spellingObstacles,
    declarationObstacles,
    nameObstacles,
    confusedVariables,
    statementObstacles,
    expressionObstacles,
  ];
  return warningsOf(rules.flatMap((rule) => [...rule(source)]));
}

/** Those of the warnings that are about our additions to the language, and so about no bug of jcc's. */
export function additionsOf(source: Source): Finding[] {
  return warningsOf([...additions(source)]);
}

/** A macro's text may stand at one place many times. */
function warningsOf(obstacles: readonly Obstacle[]): Finding[] {
  const distinct = new Map(obstacles.map((each) => [JSON.stringify(each), each]));
  return Array.from(distinct.values(), ({ range, message, help }): Finding => ({
    severity: 'warning',
    code: 'not-portable',
    ...range,
    message,
    help,
  })).sort((a, b) => a.file.localeCompare(b.file) || byPosition(a, b));
}
