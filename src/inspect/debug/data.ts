// What a debugging session takes and gives. All of it is plain data, which can be posted between threads as it is.

import type { Location, Outcome } from '../../host/outcome.js';

export type Radix = 2 | 8 | 10 | 16;

/** Frames are numbered from 0, which is the innermost call. */
export type Move =
  /** Both begin anew and show the output again. `start` stops before the first operation, and `run` goes on. */
  | { readonly kind: 'start' | 'run' }
  | { readonly kind: 'continue'; readonly backward?: boolean }
  /** By statement where there is source, and otherwise by operation. `step` enters calls, and `next` passes them. */
  | {
      readonly kind: 'step' | 'next';
      readonly backward?: boolean;
      readonly byOperation?: boolean;
      readonly count?: number;
    }
  /** To where the frame's call returns or, going back, to where it was made. */
  | { readonly kind: 'finish'; readonly backward?: boolean; readonly frame?: number }
  /** To a later line of the frame, or to a location in it, or until it returns. */
  | { readonly kind: 'until'; readonly location?: string; readonly frame?: number };

export interface Stop {
  /** `step` is a move that got where it was going. `point` is one that `hits` or `changes` cut short. */
  readonly reason: 'start' | 'step' | 'point' | 'pause' | 'fault' | 'exit';
  readonly hits: readonly Hit[];
  readonly changes: readonly Change[];
  /** After `finish`, the call's result. */
  readonly returned?: string;
  /** At a fault or the exit. */
  readonly outcome?: Outcome;
  /** At a use of memory that is gone. Watching this place and going back leads to the free, or to the scope's end. */
  readonly deadPlace?: Place;
}

export interface Hit {
  readonly breakpoint: number;
  /** Why its condition couldn't be worked out, which also stops the run. */
  readonly problem?: string;
}

export interface Change {
  readonly watchpoint: number;
  readonly name: string;
  /** The operation that makes the change. */
  readonly location: Location;
  readonly before: string;
  readonly after: string;
}

export interface StackFrame {
  /** The same for as long as the call lasts, and for no other call of the run. */
  readonly call: number;
  /** The statement that is about to run or, within a statement, the operation. It has a block only without source. */
  readonly location: Location & { readonly function: string };
  /** Such as `gcd(a = 12, b = 18)`. */
  readonly heading: string;
  readonly hasSource: boolean;
  /** In source: the line is about to run from its start. */
  readonly startsLine: boolean;
  /** The MIR of the next operation. */
  readonly operation: string;
}

/** `locals` includes the arguments. `members` are those of a method's object. */
export type Scope = 'arguments' | 'locals' | 'members' | 'globals' | 'temporaries';

export interface Format {
  readonly radix?: Radix;
  /** Shows up to 200 members and elements in the text, not 16. */
  readonly atLength?: boolean;
}

export interface ShownValue {
  /** For `parts`, `history` and `placeOf`. It is positive, and valid until the next move. */
  readonly id: number;
  readonly name: string;
  readonly type: string;
  /** Such as `{x = 1, y = <uninitialized>}` or `&heap#3 (freed)`. */
  readonly text: string;
  /** Set if the value itself can't be read, or is a pointer that can't be followed. */
  readonly flaw?: 'unset' | 'dead' | 'out-of-bounds';
  /** What it expands to: its own members or elements, or those that it points to. */
  readonly parts?: { readonly kind: 'members' | 'elements'; readonly count: number };
  /** Gives this value when evaluated in the same frame. */
  readonly expression: string;
}

/** The allocation that a pointer leads to, or that a place which can't be read lies in. */
export interface History {
  readonly relation: 'points into' | 'lies in';
  /** Such as "a 24-byte heap block". */
  readonly allocation: string;
  readonly events: readonly (Location & { readonly event: string })[];
}

/** Something that can be watched. It stays valid for the whole session. */
export interface Place {
  readonly id: number;
  readonly name: string;
}

export interface BreakpointRequest {
  /** As the user types it (`push`, `prog.g:45`, `BB3`), or a line of a file. Without it, where the frame stands. */
  readonly location?: string | { readonly file: string; readonly line: number };
  readonly condition?: string;
  /** It is removed when it first stops the run. */
  readonly isTemporary?: boolean;
  /** The frame in which a bare line or block is looked for. */
  readonly frame?: number;
}

/** Breakpoints and watchpoints are numbered together, from 1. */
export type Point = BreakpointInfo | { readonly kind: 'watchpoint'; readonly number: number; readonly name: string };

export interface BreakpointInfo {
  readonly kind: 'breakpoint';
  readonly number: number;
  /** Where it stops, which may be a later line than was asked for. A library function has only a name. */
  readonly at: Location | { readonly callee: string };
  readonly isReachable: boolean;
  readonly condition?: string;
  readonly isTemporary: boolean;
}
