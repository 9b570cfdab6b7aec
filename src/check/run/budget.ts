// Keeps the time linear in the size of the program. Work is counted in operations run on abstract values.
//
// Precision that costs more than its share is paid for from a reserve: unrolling a loop, and analysing a function apart
// for one more call. When the reserve is empty, the analysis merges instead, which is as sound and proves less.
// A large program that is costly all through is analysed in haste: every call is merged, and merges are coarser.

import type { Haste } from '../memory/state.js';
import type { Procedure } from '../program/procedure.js';
import type { Component, Program } from '../program/program.js';

const FIRST_RESERVE = 100_000;
/** Each function adds this much for each of its operations, so that a large program's last part isn't starved. */
const RESERVE_PER_OPERATION = 2;
const ALLOWANCE_PER_OPERATION = 2;
const ALLOWANCE_PER_MENTION = 100;
/** How much of the reserve one function's contexts can take. */
const MOST_EXTRA = 6000;
/** The work that any program may take without haste. */
const AT_LEISURE = 500_000;
/** How often each operation met so far may be repeated on top of that, before the haste is 1, and before it is 2. */
const HASTE_FROM = [3, 4];
/** Finding a call's context takes about as long as this much work. */
const CALL_COST = 8;
/** A circle of calls with more operations than this goes round so often that haste would come anyway, only later. */
const HUGE_CIRCLE = 50_000;
const [LEAST_LIMIT, LIMIT_PER_OPERATION] = [10_000_000, 100];

/** Even merging was too slow. Nothing that the analysis has found so far is proved. */
export class OutOfBudget extends Error {
  constructor(readonly procedure: Procedure) {
    super('the analysis ran out of budget');
  }
}

export interface BudgetOptions {
  /** The most work that the analysis may do, in place of the limit that the program's size sets. */
  readonly workLimit?: number;
  /** Above 0, it takes the shortcuts that a huge program would force, so that small programs can test them. */
  readonly haste?: Haste;
}

export class Budget {
  work = 0;
  calls = 0;
  reserve = FIRST_RESERVE;
  /** The work that was not a function's second time round, in all and by function. */
  private operationsMet = 0;
  private readonly metIn = new Map<Procedure, number>();
  /** Of those, the ones in functions whose first run hasn't ended. */
  private operationsOpen = 0;
  private readonly finished = new Set<Procedure>();
  private readonly largestFunction: number;
  private readonly fixedHaste: Haste | undefined;
  private readonly limit: number;
  private readonly spent = new Map<Component, number>();

  constructor({ procedures }: Program, { workLimit: limit, haste }: BudgetOptions) {
    const operations = procedures.reduce((sum, { size }) => sum + size, 0);
    this.largestFunction = procedures.reduce((most, { size }) => Math.max(most, size), 0);
    this.fixedHaste = haste;
    if (haste) this.reserve = -Infinity;
    this.limit = limit ?? LEAST_LIMIT + LIMIT_PER_OPERATION * operations;
  }

  hasteIn({ isRecursive, size }: Component): Haste {
    if (this.fixedHaste !== undefined) return this.fixedHaste;
    if (isRecursive && size > HUGE_CIRCLE) return 2;
    const repeats = this.work + CALL_COST * this.calls - this.operationsMet - AT_LEISURE;
    // The callers in a deep chain will need their own share, so the last callee must not spend it.
    const shares = this.operationsMet - Math.max(0, this.operationsOpen - this.largestFunction);
    if (repeats > HASTE_FROM[1] * shares) return 2;
    return repeats > HASTE_FROM[0] * shares ? 1 : 0;
  }

  spend(work: number, procedure: Procedure): void {
    this.work += work;
    const met = this.metIn.get(procedure) ?? 0;
    if (met < procedure.size) {
      const more = Math.min(work, procedure.size - met);
      this.metIn.set(procedure, met + more);
      this.operationsMet += more;
      if (!this.finished.has(procedure)) this.operationsOpen += more;
    }
    if (this.work > this.limit) throw new OutOfBudget(procedure);
  }

  /** Call it after each run of a function. */
  finish(procedure: Procedure): void {
    if (!this.finished.has(procedure)) this.operationsOpen -= this.metIn.get(procedure) ?? 0;
    this.finished.add(procedure);
  }

  /** Call it before a function's first run, and then with the work of each run. */
  charge(component: Component, work: number): void {
    const spent = this.spent.get(component);
    if (spent === undefined) this.reserve += RESERVE_PER_OPERATION * component.size;
    this.spent.set(component, (spent ?? 0) + work);
  }

  /** What kind of context one more input of the component can have. */
  roleFor(component: Component): 'exact' | 'extra' | 'merged' {
    if (this.hasteIn(component) > 0) return 'merged';
    const allowance = ALLOWANCE_PER_OPERATION * component.size + ALLOWANCE_PER_MENTION * component.mentions;
    const excess = (this.spent.get(component) ?? 0) - allowance;
    return excess <= 0 ? 'exact' : excess <= MOST_EXTRA && this.reserve > 0 ? 'extra' : 'merged';
  }
}
