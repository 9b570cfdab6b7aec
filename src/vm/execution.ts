// One execution of a program, from its initializers to its end.

import { FAULT_STATUS } from '../host/outcome.js';
import type { EntryCall } from '../lower/entry.js';
import { constant, scalarOf } from '../lower/operands.js';
import { readCell, writeCell } from './cells.js';
import { Tier, type TierOptions } from './compiled/tier.js';
import { encode } from './interpreter/encode.js';
import { createInterpreter, type Interpreter } from './interpreter/interpreter.js';
import { showValue } from './library/functions.js';
import type { Machine, Observer } from './machine.js';
import { giveBackArena, STACK_START } from './memory/arena.js';
import { CELL, FIRST_ARGUMENT, NO_CALLER, RESULT } from './routine.js';
import { Exit, Trap } from './trap.js';

export interface Ending {
  readonly status: number;
  readonly trap?: Trap;
}

/** Without `args`, the callee is `main`. */
export type Entry = Pick<EntryCall, 'callee'> & Partial<EntryCall>;

export class Execution {
  private readonly tier: Tier | undefined;
  private readonly interpreter: Interpreter;
  /** How many of the initializers, and then the entry, have been started. */
  private started = 0;
  private isInCall = false;

  /** Without `tiering`, it stays in the interpreter. The observer sees nothing of the initializers. */
  constructor(
    readonly machine: Machine,
    private readonly entry: Entry,
    tiering: TierOptions | undefined,
    private readonly observer?: Observer,
  ) {
    this.tier = tiering && new Tier(machine, tiering);
    const bytecode = encode(machine.routines, machine.memory.statics.addresses, this.tier?.counterAt);
    this.interpreter = createInterpreter(machine, bytecode, this.tier);
    if (this.tier) this.tier.interpreter = this.interpreter;
  }

  /** What the observer or the host throws passes through. With no tiering, a further call repeats that step and goes on. */
  resume(): Ending {
    const { machine } = this;
    let ending: Ending;
    try {
      while (this.isInCall || this.startNext()) {
        this.interpreter.finish();
        this.isInCall = false;
      }
      ending = { status: this.takeResult() };
    } catch (stop) {
      if (!(stop instanceof Exit || stop instanceof Trap)) throw stop;
      machine.stoppedEarly = true;
      ending = stop instanceof Exit ? { status: stop.status } : { status: FAULT_STATUS, trap: stop };
    }
    machine.terminal.flush();
    return ending;
  }

  /** Gives the memory back. */
  close(): void {
    const { machine } = this;
    if (machine.isOver) return;
    machine.isOver = true;
    this.tier?.close();
    giveBackArena(machine.arena, machine.memory.bytesUsed);
  }

  private startNext(): boolean {
    const { machine, entry } = this;
    const { initializers } = machine.program;
    if (this.started > initializers.length) return false;
    const initializer = initializers.at(this.started++);
    if (initializer === undefined) this.passArguments();
    machine.arena.words[STACK_START >> 2] = NO_CALLER;
    this.interpreter.start((initializer ?? entry.callee).id, STACK_START, 1);
    return (this.isInCall = true);
  }

  private passArguments(): void {
    const { machine, entry } = this;
    const mainArgs = [BigInt(machine.options.argv.length), machine.memory.pointerTo(machine.memory.statics.argvHandle)];
    const args = entry.args ?? entry.callee.body.parameters.map(({ type }, index) => constant(type, mainArgs[index]));
    args.forEach(({ type, value }, index) =>
      writeCell(machine.arena, STACK_START + FIRST_ARGUMENT + CELL * index, type, value),
    );
    machine.observer = this.observer;
  }

  /** That of `main` is the status. Any other entry's is printed. */
  private takeResult(): number {
    const { machine, entry } = this;
    const { returns } = entry.callee.type;
    if (returns.kind === 'void') return 0;
    const result = readCell(machine.arena, STACK_START + RESULT, scalarOf(returns));
    if (entry.args === undefined) return Number(BigInt.asUintN(8, BigInt(result)));
    machine.terminal.print(showValue(result, scalarOf(returns)));
    return 0;
  }
}
