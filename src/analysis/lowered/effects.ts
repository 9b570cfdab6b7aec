// Sums up what a call may do to the memory that its caller can see.

import { LIBRARY } from '../../lower/library.js';
import type { Callee, Instruction, Operand, Program } from '../../lower/program.js';

export const Effect = {
  None: 0,
  /** It stores through a pointer. */
  Writes: 1,
  /** It may make bytes uninitialized again. */
  Unsets: 2,
  /** It ends an allocation that is older than the call. */
  Frees: 4,
} as const;

/** A set of those, as bits. */
export type Effect = number;

export class CallEffects {
  /** By the callee's id. */
  private readonly byCallee: Uint8Array;
  private readonly bySignature: Effect[] = [];

  constructor({ functions, statics }: Program) {
    this.byCallee = new Uint8Array(statics.length);
    const callers = statics.map((): Callee[] => []);
    const pointerCallers: Callee[][] = [];
    const changed: Callee[] = [];
    const add = (callee: Callee, effects: Effect): void => {
      if (effects & ~this.byCallee[callee.id]) changed.push(callee);
      this.byCallee[callee.id] |= effects;
    };
    for (const each of statics) if (each.kind === 'library' || each.kind === 'host') add(each, externalEffects(each));
    for (const caller of functions) {
      const homes = new Set<Operand>();
      for (const { instructions } of caller.body.blocks) {
        for (const each of instructions) {
          if (each.op === 'call') callers[each.callee.id].push(caller);
          else if (each.op === 'call-pointer') (pointerCallers[each.signature] ??= []).push(caller);
          else if (each.op === 'begin-variable') homes.add(each.dest);
          else if (each.op === 'write' || each.op === 'copy') add(caller, directEffects(each, homes));
        }
      }
    }
    for (const callee of changed) {
      const effects = this.of(callee);
      for (const caller of callers[callee.id]) add(caller, effects);
      if ((effects & ~this.ofAnyWith(callee.signature)) === 0) continue;
      this.bySignature[callee.signature] = this.ofAnyWith(callee.signature) | effects;
      for (const caller of pointerCallers.at(callee.signature) ?? []) add(caller, effects);
    }
  }

  of({ id }: Callee): Effect {
    return this.byCallee[id];
  }

  /** Those of a call through a pointer. */
  ofAnyWith(signature: number): Effect {
    return this.bySignature.at(signature) ?? Effect.None;
  }
}

/** A function's own variables, which its homes point to, are younger than anything that its caller knows of. */
function directEffects(store: Instruction & { op: 'write' | 'copy' }, homes: ReadonlySet<Operand>): Effect {
  const { base } = store.op === 'write' ? store.address : store.to;
  if (base.type !== 'pointer' || homes.has(base)) return Effect.None;
  return store.op === 'write' ? Effect.Writes : Effect.Writes | Effect.Unsets;
}

function externalEffects(callee: Callee): Effect {
  if (callee.kind !== 'library') return Effect.Writes;
  const { writes, copies, frees } = LIBRARY[callee.name].effects;
  return (writes || copies ? Effect.Writes : 0) | (copies ? Effect.Unsets : 0) | (frees ? Effect.Frees : 0);
}
