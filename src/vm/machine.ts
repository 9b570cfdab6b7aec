// One run's state, and the checks and slow paths that both tiers share.

import type { Callee, ExternalFunction, Program } from '../lower/program.js';
import type { ByteString } from '../mir/bytes.js';
import { brief, plural } from '../mir/wording.js';
import type { TypedOperation } from '../verify/verified.js';
import { Terminal, type TerminalOptions } from './library/terminal.js';
import { type Arena, CONTROL } from './memory/arena.js';
import { shownName } from './memory/diagnosis.js';
import { staticIdOf } from './memory/handles.js';
import { Memory, stackExhausted } from './memory/memory.js';
import { CELL, NO_CALLER, type Routine } from './routine.js';
import { Trap } from './trap.js';

export interface MachineOptions extends TerminalOptions {
  readonly argv: readonly ByteString[];
  readonly maxSteps: number;
  readonly maxDepth: number;
  readonly maxMemory: number;
}

/** Called at each probe, before the operation runs. The machine's `site` and `frame` say where that is. */
export type Observer = (operation: TypedOperation, routine: Routine, depth: number) => void;

export interface Activation {
  readonly routine: Routine;
  /** The id of the site that it is at. */
  readonly site: number;
  readonly frame: number;
}

/** Fewer may only mean that a block was still being filled. */
export const MISSES_TO_NEED_SHADOW = 4;

export class Machine {
  readonly memory: Memory;
  readonly terminal: Terminal;
  /** The id of the site that is running, and its frame's address. Each tier sets them before anything that can fault. */
  site = 0;
  frame = 0;
  observer: Observer | undefined;
  /** By site: how often the interpreter has found its access to start past the ready length. */
  readonly missedReady: Uint8ClampedArray;
  /** By site: how often the interpreter has seen its write extend the ready length. */
  readonly extendedReady: Uint8ClampedArray;
  /** The run ended in a fault or in `exit`, so its calls are still on the stack. */
  stoppedEarly = false;
  isOver = false;
  private readonly deferredCallers: ((frame: number) => number)[] = [];
  private readonly routinesByName: ReadonlyMap<string, Routine>;
  private readonly externals: (((frame: number) => void) | undefined)[] = [];

  constructor(
    readonly program: Program,
    /** By the function's id, which is also its index in the program's `functions`. */
    readonly routines: readonly Routine[],
    readonly arena: Arena,
    readonly options: MachineOptions,
    /** Gives the code of a function that no file defines. */
    private readonly bind: (external: ExternalFunction, machine: Machine) => (frame: number) => void,
  ) {
    this.missedReady = new Uint8ClampedArray(program.sites.length);
    this.extendedReady = new Uint8ClampedArray(program.sites.length);
    this.routinesByName = new Map(this.routines.map((routine) => [routine.defined.name, routine]));
    this.memory = new Memory(arena, program, { ...options, stackSlack: CELL * (2 + mostArguments(program)) });
    this.terminal = new Terminal(options, arena);
    arena.doubles[CONTROL.stepsLeft >> 3] = options.maxSteps;
  }

  moveTo(site: number, frame: number): void {
    this.site = site;
    this.frame = frame;
  }

  /** The calls in progress, innermost first. Each frame names the site that called it, and so the frame below. */
  *activations(): Generator<Activation> {
    let { site, frame } = this;
    for (let routine = this.routineAt(site); routine;) {
      yield { routine, site, frame };
      site = this.callerOf(frame);
      routine = site === NO_CALLER ? undefined : this.routineAt(site);
      frame -= routine?.frameBytes ?? 0;
    }
  }

  /** A number that a frame can hold in place of its call site, which `find` gives once someone asks for it. */
  deferCaller(find: (frame: number) => number): number {
    return NO_CALLER - this.deferredCallers.push(find);
  }

  private callerOf(frame: number): number {
    const caller = this.arena.words[frame >> 2];
    return caller < NO_CALLER ? this.deferredCallers[NO_CALLER - caller - 1](frame) : caller;
  }

  private routineAt(site: number): Routine | undefined {
    return this.routinesByName.get(this.program.sites[site].function ?? '');
  }

  /** Faults, at the call, if there is no room for a call of this depth with this frame. */
  checkRoom(routine: Routine, frame: number, depth: number): void {
    const { words } = this.arena;
    const { maxDepth } = this.options;
    if (depth <= maxDepth && frame + routine.frameBytes <= words[CONTROL.stackLimit >> 2]) return;
    const caller = this.callerOf(frame);
    if (caller === NO_CALLER) this.moveTo(routine.defined.site.id, frame);
    else this.moveTo(caller, frame - (this.routineAt(caller)?.frameBytes ?? 0));
    if (depth <= maxDepth) throw stackExhausted();
    throw new Trap(
      'stack-overflow',
      `this call of ${brief(routine.defined.name)} goes more than ${plural(maxDepth, 'call')} deep`,
    );
  }

  /** The function that a pointer names, if it has that signature. */
  calleeOf(handle: number, address: number, signature: number): Callee {
    const callee = this.program.statics.at(staticIdOf(handle));
    if (callee && address === 0 && 'signature' in callee && callee.signature === signature) return callee;
    throw this.memory.diagnosis.badCall(handle, this.memory.offsetOf(handle, address));
  }

  /** Runs a library or host function on the arguments in the given frame, which lies past the current one. */
  callExternal(id: number, frame: number): void {
    (this.externals[id] ??= this.bind(this.program.statics[id] as ExternalFunction, this))(frame);
  }

  divisionByZero(): Trap {
    return new Trap('division-by-zero', 'the divisor is zero');
  }

  badIndex(index: bigint, length: number): Trap {
    const variable = shownName(this.program.sites[this.site].variable);
    // Source makes a signed index unsigned.
    const isNegative = index >= 2n ** 63n && this.program.sites[this.site].endLine !== undefined;
    const array = `an array of ${plural(length, 'element')}${variable === undefined ? '' : ` in ${variable}`}`;
    return new Trap(
      'index-out-of-bounds',
      `index ${isNegative ? `${BigInt.asIntN(64, index)} is before the start` : `${index} is past the end`} of ${array}`,
      this.declarationNote(),
    );
  }

  /** A read by name, or out of a class or array value, found uninitialized bytes. */
  unsetVariable(): Trap {
    const variable = shownName(this.program.sites[this.site].variable);
    const what = variable === undefined ? 'part of a class or array value' : `bytes of the variable ${variable}`;
    return new Trap('uninitialized-read', `read of uninitialized ${what}`, this.declarationNote());
  }

  outOfSteps(): Trap {
    const where = this.program.sites[this.site].endLine === undefined ? 'in this block' : 'from here on';
    return new Trap(
      'step-limit',
      `the program would pass its limit of ${plural(this.options.maxSteps, 'step')} ${where}`,
    );
  }

  private declarationNote(): Trap['notes'] {
    const { declaration, variable } = this.program.sites[this.site];
    return declaration && shownName(variable) !== undefined ? [{ event: 'declared', site: this.site }] : [];
  }
}

function mostArguments({ functions }: Program): number {
  let most = 0;
  for (const { body } of functions) {
    most = Math.max(most, body.parameters.length);
    for (const { instructions } of body.blocks) {
      for (const instruction of instructions) if ('args' in instruction) most = Math.max(most, instruction.args.length);
    }
  }
  return most;
}
