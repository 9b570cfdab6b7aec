import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as maps from '../../src/analysis/int-map.js';
import { blocksIn, findLoops, isWithin } from '../../src/analysis/loops.js';
import { apply, hull, MIRROR, NEGATION, satisfying, whole, widen } from '../../src/analysis/ranges.js';
import { solveBackward, solveForward } from '../../src/analysis/solver.js';
import { Graph } from '../../src/mir/graph.js';
import { PRIMITIVES } from '../../src/mir/types.js';

const graphs = fc
  .integer({ min: 1, max: 9 })
  .chain((count) => fc.array(fc.array(fc.nat(count - 1), { maxLength: 2 }), { minLength: count, maxLength: count }))
  .map((edges) => new Graph(edges, 0));

function reachable(edges, starts, barrier = -1) {
  const seen = new Set(starts);
  for (const block of seen) if (block !== barrier) for (const next of edges[block]) seen.add(next);
  return seen;
}

test('a loop holds the blocks that reach a latch without passing its head', () => {
  const property = fc.property(graphs, (graph) => {
    const { all, loopOf, root } = findLoops(graph);
    expect(blocksIn(root).toSorted()).toEqual(graph.order.toSorted());
    for (const head of graph.order) {
      const latches = graph.predecessors[head].filter((from) => graph.dominates(head, from));
      const loop = all.find((each) => each.head === head);
      expect(loop !== undefined).toBe(latches.length > 0);
      if (!loop) continue;
      const wanted = reachable(graph.predecessors, [head, ...latches], head);
      expect(new Set(blocksIn(loop))).toEqual(wanted);
      expect(new Set(graph.order.filter((block) => isWithin(loopOf[block], loop)))).toEqual(wanted);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe('the solver', () => {
  test('going backwards, finds the blocks that each one leads to', () => {
    const property = fc.property(graphs, (graph) => {
      const after = solveBackward(graph, {
        atExit: 0,
        transfer: (at, bits) => bits | (1 << at),
        join: (a, b) => a | b,
      });
      for (const block of graph.order) {
        const wanted = [...reachable(graph.successors, graph.successors[block])];
        expect(after[block]).toBe(wanted.reduce((bits, each) => bits | (1 << each), 0));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('widens a counter, and narrows it along a branch', () => {
    // for (i = 0; i < 1000000; i++) {}
    const [one, end] = [1n, 1_000_000n].map((value) => ({ low: value, high: value }));
    const before = solveForward(new Graph([[1], [2, 3], [1], []], 0), {
      atEntry: { low: 0n, high: 0n },
      transfer: (block, i) => (block === 2 ? apply('add', i, one, PRIMITIVES.u32) : i),
      along: (block, edge, i) => (block === 1 ? satisfying(i, edge === 0 ? 'less' : 'greater-equal', end) : i),
      join: hull,
      widen: (known, arriving) => widen(known, arriving, whole(PRIMITIVES.u32), [end.low]),
    });
    expect(before.slice(2)).toEqual([{ low: 0n, high: 999_999n }, end]);
  });
});

describe.each([PRIMITIVES.u8, PRIMITIVES.i8])('ranges of $name', (type) => {
  const { low: min, high: max } = whole(type);
  const ranges = fc
    .tuple(fc.bigInt({ min, max }), fc.constantFrom(0n, 1n, 5n, 20n))
    .map(([low, width]) => ({ low, high: low + width > max ? max : low + width }));
  const valuesOf = ({ low, high }) => Array.from({ length: Number(high - low) + 1 }, (_, at) => low + BigInt(at));
  const pairs = (a, b) => valuesOf(a).flatMap((x) => valuesOf(b).map((y) => [x, y]));
  const holds = (range, value) => range !== undefined && range.low <= value && value <= range.high;
  const arithmetic = {
    add: (x, y) => x + y,
    subtract: (x, y) => x - y,
    multiply: (x, y) => x * y,
    divide: (x, y) => (y === 0n ? undefined : x / y),
    modulo: (x, y) => (y === 0n ? undefined : x % y),
  };
  const bitwise = {
    and: (x, y) => x & y,
    or: (x, y) => x | y,
    xor: (x, y) => x ^ y,
    'shift-left': (x, y) => x << (y % 8n),
    'shift-right': (x, y) => x >> (y % 8n),
  };

  test.each(Object.entries(type.signed ? arithmetic : { ...arithmetic, ...bitwise }))('%s', (operator, operation) => {
    const property = fc.property(ranges, ranges, (a, b) => {
      const result = apply(operator, a, b, type);
      const values = pairs(a, b)
        .map(([x, y]) => operation(x, y))
        .filter((value) => value !== undefined)
        .map((value) => (type.signed ? BigInt.asIntN(8, value) : BigInt.asUintN(8, value)));
      const isExact = a.low !== a.high || b.low !== b.high || values.length === 0 || result.low === result.high;
      return isExact && values.every((value) => holds(result, value));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    ['less', (x, y) => x < y],
    ['less-equal', (x, y) => x <= y],
    ['equal', (x, y) => x === y],
  ])('%s', (comparison, isTrue) => {
    const property = fc.property(ranges, ranges, (a, b) =>
      pairs(a, b).every(([x, y]) => {
        const known = isTrue(x, y) ? comparison : NEGATION[comparison];
        return holds(satisfying(a, known, b), x) && holds(satisfying(b, MIRROR[known], a), y);
      }),
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

test('an IntMap agrees with a Map, and finds its differences', () => {
  const keys = fc.oneof(fc.nat(20), fc.nat(2 ** 31 - 1));
  const edits = fc.array(fc.tuple(keys, fc.option(fc.nat(2), { nil: undefined })), { maxLength: 30 });
  const build = (list, start) => list.reduce((map, [key, value]) => maps.set(map, key, value), start);
  const property = fc.property(edits, edits, edits, (shared, left, right) => {
    const base = build(shared, undefined);
    const [a, b] = [new Map([...shared, ...left]), new Map([...shared, ...right])];
    const found = new Map();
    maps.forEachDifference(build(left, base), build(right, base), (key, ...values) => found.set(key, values));
    const differing = [...a.keys(), ...b.keys()].filter((key) => a.get(key) !== b.get(key));
    expect(found).toEqual(new Map(differing.map((key) => [key, [a.get(key), b.get(key)]])));
    for (const [key, value] of a) expect(maps.get(build(left, base), key)).toBe(value);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
