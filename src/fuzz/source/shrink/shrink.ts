// Shrinks a generated program as a tree, so that the referee can judge every candidate.

import { type Reduction, exhaust } from '../../reduce/search.js';
import { printProgram } from '../print/program.js';
import { evaluate, type Expectation, type Trace } from '../referee/evaluate.js';
import { repair } from '../repair.js';
import { type Expression, literal, type Node, nodesOf, type Program, type Replacements, rewrite } from '../tree.js';
import { F64, I32, U32 } from '../types.js';
import * as edits from './edits.js';
import { numberTypesIn, retyping } from './retype.js';

const COARSE = [edits.removeUnexecuted, edits.removeStatements, edits.removeItems];

const FINE = [
  edits.unwrap(0),
  edits.unwrap(-1),
  edits.useObservedValues,
  edits.inlineCalls,
  edits.promoteFunctions,
  edits.dropStyles,
  edits.leaveNamespaces,
  edits.removeParts,
];

const FINISHING = [
  edits.printDirectly,
  edits.useOperand(0),
  edits.useOperand(-1),
  edits.inlineVariables,
  edits.mergeDeclarations,
  edits.simplifySignatures,
  edits.localizePlaces,
  retype,
  edits.useCommonConstructs,
  edits.useConstant(1),
  edits.useConstant(0),
  edits.stopPrinting,
];

export interface Candidate {
  readonly program: Program;
  readonly text: string;
  readonly expected: Expectation;
}

/** `start` is taken to be interesting. Each candidate is a valid program that ends, and that has one meaning. */
export async function shrink(
  start: Candidate,
  isInteresting: (candidate: Candidate) => Promise<boolean>,
  shouldStop: () => boolean,
): Promise<Candidate> {
  const subjectOf = (program: Program, trace: Trace): edits.Subject => ({ program, nodes: nodesOf(program), trace });
  const firstTrace: Trace = new Map();
  evaluate(start.program, start.expected.steps, firstTrace);
  const tried = new Set<string>();
  let best = start;
  const reduction: Reduction<edits.Subject, edits.Edit> = {
    subject: subjectOf(start.program, firstTrace),
    sizeOf: ({ nodes }) => nodes.length,
    shouldStop,
    async attempt(chosen) {
      const { subject } = reduction;
      const replacements: Replacements = new Map();
      for (const edit of chosen) edit(replacements);
      const standIn = (lost: Expression): Expression =>
        edits.constant(lost.type, subject.trace.get(lost)) ?? literal(lost.type, 1);
      const program = repair(rewrite(subject.program, replacements), standIn);
      if (program === undefined || weigh(program) >= weigh(subject.program)) return undefined;
      const { text } = printProgram(program);
      if (tried.has(text)) return undefined;
      tried.add(text);
      const trace: Trace = new Map();
      const expected = evaluate(program, best.expected.steps + 1000, trace);
      if (expected === undefined || !(await isInteresting({ program, text, expected }))) return undefined;
      best = { program, text, expected };
      return subjectOf(program, trace);
    },
  };
  for (const passes of [COARSE, [...FINE, ...COARSE], [...FINISHING, ...FINE, ...COARSE]])
    await exhaust(reduction, passes);
  return best;
}

/** Puts a commoner type of number for another. */
function retype({ nodes }: edits.Subject): edits.Edit[] {
  return numberTypesIn(nodes).flatMap((from) => {
    const commonest = { unsigned: U32, signed: I32, float: F64 }[from.family];
    return [...new Set([commonest, U32])]
      .filter(({ name }) => name !== from.name)
      .map((to): edits.Edit => (replacements) => {
        // Only one such change can be made at a time.
        if (replacements.size === 0) for (const [node, by] of retyping(nodes, from, to)) replacements.set(node, by);
      });
  });
}

/** What a construct weighs beyond any other. Rarer ones weigh more, so that repeats of a failure end up alike. */
const EXTRA_WEIGHTS: Partial<Record<Node['kind'], number>> = {
  'define function': 60,
  'define class': 60,
  'define global': 60,
  for: 50,
  switch: 70,
  while: 20,
  increment: 40,
  call: 20,
  member: 30,
  field: 50,
  global: 50,
  index: 30,
  dereference: 30,
  print: 5,
  local: 8,
};

/** No chain of ever lighter programs is endless, so reducing ends. */
function weigh(program: Program): number {
  let weight = 0;
  for (const node of nodesOf(program)) {
    weight += 10 + (EXTRA_WEIGHTS[node.kind] ?? 0);
    if ('style' in node && node.style) weight += 3;
    if ('space' in node) weight += node.space.length;
    if ('isUnsafe' in node && node.isUnsafe) weight++;
    if (node.kind === 'define function') weight += (node.method ? 5 : 0) + (node.returns.name === U32.name ? 0 : 25);
    if (node.kind === 'if' && node.otherwise) weight += 5;
    if (node.kind === 'string') weight += node.text.length;
    if (node.kind === 'assign' && node.operator) weight += 40;
    if (node.kind === 'binary' && node.operator !== '+' && node.operator !== '==') weight++;
    if (node.kind === 'literal') weight += typeof node.value === 'boolean' ? 40 : weighNumber(Number(node.value));
    if ('type' in node && node.type.name !== U32.name) weight += /^(?:i32|f64|bool)/.test(node.type.name) ? 0.25 : 0.5;
  }
  return weight;
}

function weighNumber(value: number): number {
  return value === 0 ? 0 : value === 1 ? 1 : 4;
}
