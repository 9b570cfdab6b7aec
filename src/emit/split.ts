// Spreads a routine that is too large for one method over several, which are its parts.
//
// The function's own method calls one part after another; each gives back the number of the next. A local whose value
// must outlast a part is kept in an array that all of them share, and any other stays a JVM local.

import { fromBits, toBits } from './arithmetic.js';
import { dispatcher } from './dispatch.js';
import type { Names } from './names.js';
import {
  type Block,
  type Exit,
  type Expression,
  int,
  invoke,
  jump,
  type Local,
  local,
  returning,
  type Routine,
  simple,
  type Statement,
  test,
} from './routine.js';
import { STACK } from './runtime-methods.js';
import { AT_MOST, exitSize, LARGEST_METHOD, statementSize } from './sizes.js';
import { lifetimesOf } from './slots.js';

/** What a part gives back when the function returns. */
const DONE = -1;
/** Leaves room for the switch at a part's start. */
const PART_BYTES = LARGEST_METHOD - 100;
/** A long block is cut into blocks of about this size, between which a part can end. */
const BLOCK_BYTES = 1000;

/** The first routine has the original's method. */
export function split(routine: Routine, names: Names): Routine[] {
  const { method, heading } = routine;
  const blocks = inShortBlocks(routine.blocks);
  const result = method.returns === 'V' ? undefined : local(method.returns);
  const entry = local('I');
  const bodies = partBodies(blocks, partStarts(blocks), entry, result);

  const array = local('[J', '$shared');
  const shared = new SharedLocals(array);
  if (result) shared.add(result);
  for (const body of bodies) {
    for (const [each, { isLiveAtEntry }] of lifetimesOf(body)) if (isLiveAtEntry) shared.add(each);
  }
  const parts = bodies.map((body, index): Routine => ({
    method: names.newMethod(`${method.name}$part${index}`, { parameters: ['[J'], returns: 'I' }),
    heading,
    parameters: [array],
    blocks: body.map((block) => shared.rewrite(block)),
  }));

  const runPart = names.newMethod(`${method.name}$parts`, { parameters: ['[J', 'I'], returns: 'I' });
  const next = local('I');
  const begin: Statement[] = [
    { dest: array, value: invoke(STACK.beginSharing, int(shared.count)) },
    ...routine.parameters.filter((each) => shared.has(each)).map((each) => shared.assign(each, each)),
    { dest: next, value: int(0) },
  ];
  const loop: Block[] = [
    { statements: begin, exit: jump(1) },
    {
      statements: [{ dest: next, value: invoke(runPart, array, next) }],
      exit: { kind: 'branch', value: test('ne', next, int(DONE)), targets: [1, 2] },
    },
    { statements: [{ value: invoke(STACK.endSharing, array) }], exit: returning(result && shared.read(result)) },
  ];
  const choices = parts.map((part, key) => ({ key, callee: part.method }));
  return [{ ...routine, blocks: loop }, ...dispatcher(runPart, choices, names, heading), ...parts];
}

function inShortBlocks(blocks: readonly Block[]): Block[] {
  const shorter: Block[] = [];
  const firstBlocks: number[] = [];
  const lastBlocks = blocks.map(({ statements, exit }) => {
    firstBlocks.push(shorter.length);
    let run: Statement[] = [];
    let size = 0;
    const cut = (): void => {
      shorter.push({ statements: run, exit: jump(shorter.length + 1) });
      [run, size] = [[], 0];
    };
    for (const statement of statements) {
      run.push(statement);
      size += statementSize(statement, AT_MOST);
      if (size > BLOCK_BYTES) cut();
    }
    return shorter.push({ statements: run, exit }) - 1;
  });
  for (const index of lastBlocks) {
    const { statements, exit } = shorter[index];
    shorter[index] = { statements, exit: { ...exit, targets: exit.targets.map((target) => firstBlocks[target]) } };
  }
  return shorter;
}

/** The first block of each part. A part ends inside as few loops as it can while being at least half full. */
function partStarts(blocks: readonly Block[]): number[] {
  /** How many backward jumps would cross a cut just before each block. */
  const loops = new Int32Array(blocks.length + 1);
  blocks.forEach(({ exit }, index) => {
    for (const target of exit.targets.filter((each) => each <= index)) {
      loops[target + 1]++;
      loops[index + 1]--;
    }
  });
  for (let index = 1; index < loops.length; index++) loops[index] += loops[index - 1];
  const sizes = blocks.map(({ statements, exit }) =>
    statements.reduce(
      (sum, statement) => sum + statementSize(statement, AT_MOST),
      AT_MOST.case + exitSize(exit, AT_MOST),
    ),
  );

  const starts: number[] = [];
  for (let start = 0; start < blocks.length;) {
    starts.push(start);
    let best = start + 1;
    for (let end = start + 1, size = sizes[start]; end < blocks.length && size + sizes[end] <= PART_BYTES;) {
      const wasUnderHalf = size < PART_BYTES / 2;
      size += sizes[end++];
      if (wasUnderHalf || loops[end] <= loops[best]) best = end;
    }
    start = best;
  }
  return starts;
}

/** Each body starts by going to the block that `entry` names, and leaves by setting `entry` for the next part. */
function partBodies(
  blocks: readonly Block[],
  starts: readonly number[],
  entry: Local,
  result: Local | undefined,
): Block[][] {
  const partOf = new Int32Array(blocks.length);
  starts.forEach((start, part) => partOf.fill(part, start, starts.at(part + 1)));
  /** For each part, the blocks that it is entered at, with a number for each. */
  const entries = starts.map(() => new Map<number, number>());
  entries[0].set(0, 0);
  blocks.forEach(({ exit }, index) => {
    for (const target of exit.targets) {
      const known = entries[partOf[target]];
      if (partOf[target] !== partOf[index] && !known.has(target)) known.set(target, known.size);
    }
  });

  return starts.map((start, part) => {
    const own = blocks.slice(start, starts.at(part + 1));
    const departures = new Map<number, number>();
    const localIndex = (target: number): number => {
      if (partOf[target] === part) return 1 + target - start;
      if (!departures.has(target)) departures.set(target, 1 + own.length + departures.size);
      return departures.get(target) ?? 0;
    };
    const body = own.map(({ statements, exit }): Block => {
      if (exit.kind !== 'return') return { statements, exit: { ...exit, targets: exit.targets.map(localIndex) } };
      const { value, site } = exit;
      return {
        statements: value ? [...statements, { dest: result, value, site }] : statements,
        exit: returning(int(DONE), site),
      };
    });
    const targets = [...entries[part].keys()].map(localIndex);
    const keys = targets.slice(1).map((_, key) => key);
    const arrive: Exit = keys.length === 0 ? jump(targets[0]) : { kind: 'switch', value: entry, keys, targets };
    const depart = (target: number): Block => ({
      statements: [{ dest: entry, value: int(entries[partOf[target]].get(target) ?? 0) }],
      exit: returning(int(partOf[target])),
    });
    return [{ statements: [], exit: arrive }, ...body, ...[...departures.keys()].map(depart)];
  });
}

class SharedLocals {
  private readonly indexes = new Map<Local, number>();

  constructor(private readonly array: Local) {}

  get count(): number {
    return this.indexes.size;
  }

  has(each: Local): boolean {
    return this.indexes.has(each);
  }

  add(each: Local): void {
    if (!this.has(each)) this.indexes.set(each, this.count);
  }

  read(each: Local): Expression {
    const index = this.indexes.get(each);
    return index === undefined ? each : fromBits(simple('laload', this.array, int(index)), each.type);
  }

  assign(dest: Local | undefined, value: Expression, site?: Statement['site']): Statement {
    const index = dest && this.indexes.get(dest);
    return index === undefined
      ? { dest, value, site }
      : { value: simple('lastore', this.array, int(index), toBits(value)), site };
  }

  rewrite({ statements, exit }: Block): Block {
    return {
      statements: statements.map(({ dest, value, site }) => this.assign(dest, this.rewriteTree(value), site)),
      exit: exit.value ? { ...exit, value: this.rewriteTree(exit.value) } : exit,
    };
  }

  private rewriteTree(expression: Expression): Expression {
    if (expression.kind === 'literal') return expression;
    if (expression.kind === 'local') return this.read(expression);
    return { ...expression, inputs: expression.inputs.map((input) => this.rewriteTree(input)) };
  }
}
