// Says which fault a failed check of a pointer is, and what the pointer pointed to.

import type { Program } from '../../lower/program.js';
import { isHiddenName, RECEIVER } from '../../mir/module.js';
import { brief, plural } from '../../mir/wording.js';
import { Trap, type TrapNote } from '../trap.js';
import { type Allocations, BASE, HANDLE, SIZE } from './allocations.js';
import type { Arena } from './arena.js';
import { staticIdOf } from './handles.js';

export type Access = 'read' | 'write';

/** What a handle names, or named. */
export interface Target {
  readonly state: 'live' | 'function' | 'freed' | 'ended' | 'null' | 'unknown';
  /** Such as "a 16-byte heap block". */
  readonly description: string;
  readonly notes: readonly TrapNote[];
}

export class Diagnosis {
  constructor(
    private readonly memory: { arena: Arena; allocations: Allocations; isHeapBlock(entry: number): boolean },
    private readonly program: Program,
  ) {}

  targetOf(handle: number): Target {
    const { allocations } = this.memory;
    const entry = allocations.find(handle);
    if (entry >= 0) return this.liveTarget(entry);
    if (handle === 0) return { state: 'null', description: 'null', notes: [] };
    if (!allocations.wasIssued(handle)) return { state: 'unknown', description: 'no allocation', notes: [] };
    const grave = allocations.graveOf(handle);
    const state = handle < 0 ? 'ended' : 'freed';
    if (grave === undefined) return { state, description: handle < 0 ? 'a variable' : 'a heap block', notes: [] };
    const { description, notes } = this.made(handle < 0, grave.size, grave.madeAt);
    return { state, description, notes: [...notes, { event: state, site: grave.endedAt }] };
  }

  private liveTarget(entry: number): Target {
    const { table } = this.memory.arena;
    const [handle, size, site] = [table[entry + HANDLE], table[entry + SIZE], this.memory.allocations.siteOf(entry)];
    if (handle < 0 || this.memory.isHeapBlock(entry)) return this.made(handle < 0, size, site);
    if (entry === 0) return { state: 'unknown', description: 'no allocation', notes: [] };
    const named = this.program.statics.at(staticIdOf(handle));
    if (named === undefined) return { state: 'live', description: `${sized(size)} part of argv`, notes: [] };
    if ('signature' in named)
      return { state: 'function', description: `the function ${brief(named.name.replace(/#\d+$/, ''))}`, notes: [] };
    const description =
      named.kind === 'global' ? `the ${size}-byte global ${brief(named.name)}` : `${sized(size)} string literal`;
    return { state: 'live', description, notes: [{ event: 'declared', site }] };
  }

  private made(isVariable: boolean, size: number, site: number): Target {
    const name = shownName(this.program.sites[site].variable);
    const variable = name === undefined ? `${sized(size)} unnamed value` : `the ${size}-byte variable ${name}`;
    const description = isVariable ? variable : `${sized(size)} heap block`;
    return { state: 'live', description, notes: [{ event: isVariable ? 'declared' : 'allocated', site }] };
  }

  badAccess(handle: number, offset: number, size: number, access: Access): Trap {
    const { state, description, notes } = this.targetOf(handle);
    const what = describeAccess(access, size);
    const where = `${access === 'read' ? 'from' : 'to'} ${description}`;
    switch (state) {
      case 'null':
        return new Trap(
          'null-dereference',
          `${what} through a null pointer${offset === 0 ? '' : `, at offset ${offset}`}`,
          [],
          handle,
        );
      case 'unknown':
        return new Trap(
          'invalid-pointer',
          `${what} through bytes that are not a pointer to any allocation`,
          [],
          handle,
        );
      case 'function':
        return new Trap(
          'invalid-pointer',
          `${what} through a pointer to ${description}, which is not data`,
          [],
          handle,
        );
      case 'freed':
        return new Trap('use-after-free', `${what} ${where} that was freed`, notes, handle);
      case 'ended':
        return new Trap('use-after-scope', `${what} ${where}, whose scope has ended`, notes, handle);
      case 'live':
        return new Trap('out-of-bounds', `${what} at offset ${offset} of ${description}`, notes, handle);
    }
  }

  uninitialized(entry: number, offset: number, size: number): Trap {
    const { description, notes } = this.liveTarget(entry);
    const { table, shadowBytes } = this.memory.arena;
    const first = shadowBytes.indexOf(0, table[entry + BASE] + offset) - table[entry + BASE];
    const detail = first === offset ? 'which is uninitialized there' : `whose byte ${first} is uninitialized`;
    return new Trap(
      'uninitialized-read',
      `${describeAccess('read', size)} at offset ${offset} of ${description}, ${detail}`,
      notes,
      table[entry + HANDLE],
    );
  }

  writeToConstant(entry: number, size: number): Trap {
    const { description, notes } = this.liveTarget(entry);
    const handle = this.memory.arena.table[entry + HANDLE];
    return new Trap('write-to-constant', `${describeAccess('write', size)} to ${description}`, notes, handle);
  }

  badFree(handle: number, offset: number, verb: string): Trap {
    const { state, description, notes } = this.targetOf(handle);
    if (state === 'freed' && offset === 0)
      return new Trap('double-free', `${verb} of ${description} that was already freed`, notes, handle);
    if (state === 'unknown')
      return new Trap('invalid-free', `${verb} of bytes that are not a pointer to any allocation`, [], handle);
    const what =
      offset === 0 ? `${description}, which malloc didn't give` : `a pointer at offset ${offset} of ${description}`;
    return new Trap('invalid-free', `${verb} of ${what}`, notes, handle);
  }

  /** A pointer's address would no longer fit its 32 bits. */
  astray(handle: number): Trap {
    const { description, notes } = this.targetOf(handle);
    return new Trap('out-of-bounds', `this moves a pointer more than 1 GiB outside ${description}`, notes, handle);
  }

  overlap(handle: number, verb: string, to: number, from: number, size: number): Trap {
    const { description, notes } = this.targetOf(handle);
    const message = `${verb} of ${plural(size, 'byte')} from offset ${from} to offset ${to} of ${description}; use memmove`;
    return new Trap('overlapping-copy', message, notes, handle);
  }

  badCall(handle: number, offset: number): Trap {
    const { state, description, notes } = this.targetOf(handle);
    if (state === 'null') return new Trap('null-dereference', 'call through a null function pointer');
    const callee = this.program.statics.at(staticIdOf(handle));
    if (state === 'function' && offset === 0 && callee && 'signature' in callee) {
      return new Trap(
        'invalid-call',
        `call of ${description}, which is ${brief(callee.type.name)}, through a pointer of another type`,
      );
    }
    const what = state === 'unknown' ? 'bytes that are not a pointer to a function' : `a pointer into ${description}`;
    return new Trap('invalid-call', `call through ${what}`, notes, handle);
  }
}

/** Nothing for a variable that a compiler made up. */
export function shownName(variable: string | undefined): string | undefined {
  if (variable === RECEIVER) return 'this';
  return variable === undefined || isHiddenName(variable) ? undefined : brief(variable);
}

function describeAccess(access: Access, size: number): string {
  return `${access} of ${Number.isSafeInteger(size) ? plural(size, 'byte') : 'more than 2^53 bytes'}`;
}

/** "a 16-byte", but "an 8-byte" and "an 11-byte". */
function sized(size: number): string {
  return `${/^(?:8|1[18](?:\d{3})*$)/.test(String(size)) ? 'an' : 'a'} ${size}-byte`;
}
