// The warnings about blocks that never run and variables that are read too early. Leaks are found with the scopes.

import { isScalar } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { Body, Declaration } from './body.js';
import type { ModuleContext } from './context.js';

/** Blocks that an unreachable one leads to are unreachable for the same reason, so they share its warning. */
export function warnOfUnreachableBlocks({ blocks, graph, hasEveryPath }: Body, { findings }: ModuleContext): void {
  if (!hasEveryPath || graph.order.length === blocks.length) return;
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

export function warnOfUnsetVariables({ nodes, damage }: Body, { findings }: ModuleContext): void {
  const reads = nodes.filter(({ mayBeUnset, isRead }) => mayBeUnset && isRead);
  if (reads.length === 0 || damage) return;
  // An operation with an error may be meant as the store, or the `addressof`, that would excuse the read.
  const excused = new Set<Declaration | undefined>();
  for (const { source, operands, type } of nodes) {
    if (type !== undefined) continue;
    if ((source.opcode === 'store' || source.opcode === 'addressof') && !operands.at(0)?.variable) return;
    for (const operand of operands) excused.add(operand.variable);
  }
  for (const { source, variable } of reads) {
    if (!variable?.type || !isScalar(variable.type) || variable.isAddressTaken || excused.has(variable)) continue;
    excused.add(variable);
    const declared = `${brief(variable.name)}, declared at line ${variable.at.line}`;
    findings.warn('maybe-uninitialized', source, `${declared}, may be read here before anything is stored in it`);
  }
}
