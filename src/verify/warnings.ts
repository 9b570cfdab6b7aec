// The three warnings, for a function that has no errors.

import type { Findings } from '../mir/finding.js';
import { isScalar } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { DraftFunction, Declaration } from './body.js';
import type { Leak } from './scopes.js';

export function warn(body: DraftFunction, leaks: readonly Leak[], findings: Findings): void {
  for (const leak of leaks) warnOfLeak(leak, findings);
  warnOfUnsetVariables(body, findings);
  warnOfUnreachableBlocks(body, findings);
}

function warnOfLeak({ at, some, count }: Leak, findings: Findings): void {
  const others = count > some.length ? ` and ${count - some.length} more` : '';
  const leaked = some.map(({ name }) => brief(name)).join(', ') + others;
  const where = at.opcode === 'declare' ? 'when it is declared again' : 'at this return';
  findings.warn('scope-leak', at, `${leaked} may still be in scope ${where}, so any destructor is skipped`);
}

function warnOfUnsetVariables({ nodes }: DraftFunction, findings: Findings): void {
  const warned = new Set<Declaration>();
  for (const { source, variable, mayBeUnset, isRead } of nodes) {
    if (!mayBeUnset || !isRead || !variable?.type) continue;
    if (!isScalar(variable.type) || variable.isAddressTaken || warned.has(variable)) continue;
    warned.add(variable);
    const declared = `${brief(variable.name)}, declared at line ${variable.at.line}`;
    findings.warn('maybe-uninitialized', source, `${declared}, may be read here before anything is stored in it`);
  }
}

/** Blocks that an unreachable one leads to are unreachable for the same reason, so they share its warning. */
function warnOfUnreachableBlocks({ blocks, graph }: DraftFunction, findings: Findings): void {
  if (graph.order.length === blocks.length) return;
  const covered = new Set(graph.order);
  blocks.forEach(({ source }, first) => {
    if (covered.has(first)) return;
    const region = new Set([first]);
    for (const block of region) {
      covered.add(block);
      for (const next of graph.successors[block]) if (!covered.has(next)) region.add(next);
    }
    const others = region.size > 1 ? `, nor the ${plural(region.size - 1, 'block')} that it leads to` : '';
    findings.warn('unreachable-block', source, `no path from BB0 reaches ${brief(source.label)}${others}`);
  });
}
