// Warns of variables that may be read before they are set. The verifier has followed the paths.

import { type Finding, spanOf } from '../mir/finding.js';
import { isScalar } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { Variable, VerifiedModule } from '../verify/verified.js';

export function warnOfUnsetVariables({ functions, source: { file } }: VerifiedModule): Finding[] {
  const findings = new Map<Variable, Finding>();
  for (const { operations } of functions.flatMap(({ blocks }) => blocks)) {
    for (const operation of operations) {
      if (!operation.mayBeUnset) continue;
      const { source, variable, isRead } = operation;
      if (!isRead || !variable || !isScalar(variable.type)) continue;
      if (variable.isAddressTaken || findings.has(variable)) continue;
      findings.set(variable, {
        severity: 'warning',
        code: 'maybe-uninitialized',
        message: `'${brief(variable.name)}' may be read here before it is set`,
        ...spanOf(source, file),
        related: [{ ...spanOf(variable.at, file), message: 'it is declared here, without a value' }],
        help: 'give it a value where it is declared, or on every path to here',
      });
    }
  }
  return [...findings.values()];
}
