// Counts what a campaign has done, and says so: as a progress line, as a summary, or as JSON.

import { ALL_PAIRS } from '../../fuzz/coverage.js';
import type { CheckName } from '../../fuzz/fuzzers.js';
import { ALL_OPCODES } from '../../mir/opcodes.js';
import { plural } from '../../mir/wording.js';
import type { Tried } from './messages.js';

export interface SavedFinding {
  readonly program: number;
  readonly check: CheckName;
  readonly summary: string;
  readonly oddOnesOut: readonly string[];
  readonly operations: number;
  /** Of source. */
  readonly lines?: number;
  /** How long into the campaign it was found. */
  readonly seconds: number;
  readonly file: string;
  readonly repeat: string;
}

const CHECK_NOUNS: readonly (readonly [CheckName, string])[] = [
  ['optimized', 'optimized program'],
  ['limit', 'limited run'],
  ['memory-error', 'planted memory error'],
  ['broken-rule', 'broken rule'],
  ['random-edit', 'random edit'],
];

const SOURCE_CHECK_NOUNS: typeof CHECK_NOUNS = [
  ['optimized', 'optimized program'],
  ['fault', 'fault'],
  ['proofs', 'safety proof'],
  ['dump', 'reread dump'],
];

export class Tally {
  readonly findings = new Map<number, SavedFinding>();
  private programs = 0;
  private discarded = 0;
  private readonly checks = new Map<CheckName, number>();
  /** How many programs had each number of operations. */
  private readonly sizes = new Map<number, number>();
  private readonly covered = new Set<string>();
  private readonly started = performance.now();

  constructor(
    private readonly seed: number,
    private readonly isSource: boolean,
  ) {}

  get seconds(): number {
    return Math.ceil(performance.now() - this.started) / 1000;
  }

  add({ operations, checks, isDiscarded, newPairs }: Tried): void {
    this.programs++;
    if (isDiscarded) this.discarded++;
    this.sizes.set(operations, (this.sizes.get(operations) ?? 0) + 1);
    for (const check of checks) this.checks.set(check, (this.checks.get(check) ?? 0) + 1);
    for (const pair of newPairs) this.covered.add(pair);
  }

  progress(): string {
    const { programs, seconds, findings } = this;
    const rate = Math.round(programs / seconds);
    return `${plural(programs, 'program')} in ${seconds.toFixed(1)} s, ${rate} a second, ${plural(findings.size, 'finding')}`;
  }

  summary(): string {
    const checks = (this.isSource ? SOURCE_CHECK_NOUNS : CHECK_NOUNS).map(([check, noun]) =>
      plural(this.checks.get(check) ?? 0, noun),
    );
    return [
      ...this.coverage(),
      `also checked: ${checks.join(', ')}`,
      `median size: ${plural(this.medianSize(), 'operation')}; discarded: ${this.discarded}`,
      `seed ${this.seed}: ${this.progress()}\n`,
    ].join('\n');
  }

  toJSON(): unknown {
    const { seed, programs, discarded, covered } = this;
    return {
      seed,
      programs,
      discarded,
      mismatches: this.findings.size,
      seconds: this.seconds,
      medianOperations: this.medianSize(),
      checks: Object.fromEntries(this.checks),
      findings: [...this.findings.values()],
      executed: ALL_PAIRS.filter((pair) => covered.has(pair)),
      neverExecuted: ALL_PAIRS.filter((pair) => !covered.has(pair)),
    };
  }

  /** A row for each operation: on how many of its types it ran, and on which it never did. */
  private coverage(): string[] {
    const rows = ALL_OPCODES.map((opcode) => {
      const pairs = ALL_PAIRS.filter((pair) => pair.split(' ')[0] === opcode);
      const missed = pairs.filter((pair) => !this.covered.has(pair));
      const share = `${pairs.length - missed.length}/${pairs.length}`;
      const types = missed.map((pair) => pair.slice(opcode.length)).join('');
      return `  ${opcode.padEnd(22)}${share.padStart(5)}${missed.length === 0 ? '' : `  never${types}`}`;
    });
    return [`executed ${this.covered.size} of ${ALL_PAIRS.length} pairs of operation and type:`, ...rows];
  }

  private medianSize(): number {
    let passed = 0;
    const ascending = [...this.sizes].sort(([a], [b]) => a - b);
    return ascending.find(([, count]) => (passed += count) >= this.programs / 2)?.[0] ?? 0;
  }
}
