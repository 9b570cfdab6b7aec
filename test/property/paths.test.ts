// Dominance and scopes on random graphs, irreducible ones among them, against models that simply try every path.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Graph } from '../../src/mir/graph.js';
import { verifySource } from '../../src/verify/verify.js';
import { withBody } from '../support/findings.js';

const graphs = (most) =>
  fc
    .integer({ min: 1, max: most })
    .chain((count) =>
      fc.array(
        fc.oneof(
          { arbitrary: fc.array(fc.noBias(fc.nat(count - 1)), { minLength: 2, maxLength: 2 }), weight: 3 },
          { arbitrary: fc.array(fc.noBias(fc.nat(count - 1)), { maxLength: 1 }), weight: 2 },
        ),
        { minLength: count, maxLength: count },
      ),
    );

function reachedWithout(successors, avoided) {
  const reached = new Set(avoided === 0 ? [] : [0]);
  for (const block of reached) for (const next of successors[block]) if (next !== avoided) reached.add(next);
  return reached;
}

test('a block dominates exactly those that cannot be reached without it', () => {
  let irreducible = 0;
  const property = fc.property(graphs(20), (successors) => {
    const graph = new Graph(successors, 0);
    const reachable = [...reachedWithout(successors, -1)];
    if (!graph.isReducible()) irreducible++;
    return reachable.every((a) => {
      const others = reachedWithout(successors, a);
      return reachable.every((b) => graph.dominates(a, b) === !others.has(b));
    });
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(irreducible).toBeGreaterThan(200);
});

/** `store` writes through the first `load` of the function, wherever that is; `set` loads the variable afresh. */
const actions = fc.array(fc.noBias(fc.constantFrom('declare', 'undeclare', 'read', 'set', 'store')), { maxLength: 2 });
const programs = graphs(6).chain((successors) =>
  fc.tuple(fc.constant(successors), fc.array(actions, { minLength: successors.length, maxLength: successors.length })),
);

/** The function's lines, by block. */
function writeProgram(successors, blocks) {
  let count = 2;
  return blocks.map((block, index) => {
    const targets = successors[index].map((next) => `BB${next}`).join(' ');
    const steps = [...(index === 0 ? ['declare', 'load'] : []), ...block].flatMap((action) => {
      if (action === 'declare') return [{ kind: action, text: 'declare(x u32)' }];
      if (action === 'undeclare') return [{ kind: action, text: 'undeclare(x)' }];
      if (action === 'store') return [{ kind: action, text: 'store(_2 _1)', place: 2 }];
      const place = count++;
      const load = { kind: 'load', text: `_${place} = load(x)`, place, isRead: action === 'read' };
      if (action === 'load') return [load];
      return [
        load,
        action === 'read' ? { text: `bitwise-not(_${place})` } : { kind: 'store', text: `store(_${place} _1)`, place },
      ];
    });
    const end = [
      { kind: 'return', text: 'return-void' },
      { text: `jump(${targets})` },
      { text: `jump-conditional(_0 ${targets})` },
    ];
    const start =
      index === 0 ? [{ text: '_0 = literal-bool(true)' }, { text: '_1 = literal-int(1)' }] : [{ text: `BB${index}:` }];
    return [...start, ...steps, end[successors[index].length]];
  });
}

/** Visits each block in every state that some path can bring, and notes on each step what reached it. */
function explore(successors, steps) {
  const seen = new Set();
  const pending = [[0, undefined, false]];
  for (const [block, arriving, wasSet] of pending) {
    const key = `${block} ${arriving?.line} ${wasSet}`;
    if (seen.has(key)) continue;
    seen.add(key);
    let [declaration, isSet] = [arriving, wasSet];
    for (const step of steps[block]) {
      (step.reaching ??= new Set()).add(declaration);
      step.mayBeUnset ||= !isSet;
      if (step.kind === 'declare') [declaration, isSet] = [step, false];
      if (step.kind === 'undeclare') declaration = undefined;
      if (step.kind === 'store') isSet = true;
    }
    for (const next of successors[block]) pending.push([next, declaration, isSet]);
  }
}

function modelFindings(steps) {
  const only = ({ reaching }) => (reaching.size === 1 ? [...reaching][0] : undefined);
  const loadOf = ({ place }) => steps.find((step) => step.kind === 'load' && step.place === place);
  const at = (code, test) =>
    steps.filter((step) => step.reaching && test(step)).map(({ line }) => `${code} at ${line}`);
  const errors = [
    ...at('duplicate-definition', ({ kind, reaching }) => kind === 'declare' && !reaching.has(undefined)),
    ...at('out-of-scope', (step) => ['load', 'undeclare', 'store'].includes(step.kind) && !only(step)),
    ...at('out-of-scope', (step) => step.kind === 'store' && only(step) !== only(loadOf(step))),
  ];
  const leaks = at(
    'scope-leak',
    ({ kind, reaching }) => ['declare', 'return'].includes(kind) && [...reaching].some(Boolean),
  );
  const warned = new Set();
  const unset = at(
    'maybe-uninitialized',
    (step) => step.isRead && step.mayBeUnset && warned.size < warned.add(only(step)).size,
  );
  return { errors, warnings: [...leaks, ...unset] };
}

test('the scope rule and its warnings agree with a walk of every path', () => {
  const tally = { valid: 0, invalid: 0 };
  const property = fc.property(programs, ([successors, blocks]) => {
    const steps = writeProgram(successors, blocks);
    const text = withBody(steps.flatMap((block) => block.map((step) => step.text)).join('\n'));
    const firstLine = text.split('\n').indexOf('BB0:') + 2;
    steps.flat().forEach((step, index) => (step.line = firstLine + index));
    explore(successors, steps);
    const { errors, warnings } = modelFindings(steps.flat());

    const { findings, verified } = verifySource(text, 'random.mir');
    const found = (severity) =>
      findings
        .filter((finding) => finding.severity === severity && finding.code !== 'unreachable-block')
        .map(({ code, line }) => `${code} at ${line}`);
    tally[verified ? 'valid' : 'invalid']++;
    expect(verified !== undefined).toBe(errors.length === 0);
    // The verifier leaves out the errors that follow from others.
    expect(errors).toEqual(expect.arrayContaining(found('error')));
    if (verified) expect(found('warning').sort()).toEqual(warnings.sort());
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
  expect(Math.min(tally.valid, tally.invalid)).toBeGreaterThan(500);
});
