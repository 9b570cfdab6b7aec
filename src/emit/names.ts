// Turns names from MIR into ones that are legal in a class file, and still easy to recognize in a profiler.

import type { Signature } from './class-file/descriptors.js';
import type { OwnMethod } from './routine.js';

const LONGEST_NAME = 200;

/** `List::~List` becomes `List$_List`, and `<this>` becomes `_this_`. */
export function legalName(name: string): string {
  const legal = name.slice(0, LONGEST_NAME).replaceAll('::', '$');
  return legal.replace(/[^\p{L}\p{N}_$]/gu, '_') || '_';
}

/** Hands out each name once. */
export class Names {
  /** For each name that is taken, the last suffix that was tried on it. */
  private readonly suffixes = new Map<string, number>();

  unique(wanted: string): string {
    let name = wanted;
    for (let suffix = this.suffixes.get(wanted) ?? 1; this.suffixes.has(name);) {
      this.suffixes.set(wanted, ++suffix);
      name = `${wanted}$${suffix}`;
    }
    this.suffixes.set(name, 1);
    return name;
  }

  newMethod(name: string, { parameters, returns }: Signature): OwnMethod {
    return { owner: '', name: this.unique(legalName(name)), parameters, returns };
  }
}
