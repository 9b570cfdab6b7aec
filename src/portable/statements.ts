// The statements that jcc rejects or compiles wrongly. Most of that comes from its losing track of the current block.

import {
  type Block,
  type Expression,
  type Program,
  type Statement,
  type StatementOf,
  type Variable,
  walk,
} from '../frontend/typed.js';
import { head } from './additions.js';
import { layoutInJcc } from './expressions.js';
import { expressionsOf, type Obstacle, obstacle, type Source } from './obstacle.js';

/** Half of the usual native stack. */
const STACK_BYTES = 4 * 2 ** 20;
/** A larger literal is more likely a hash's constant, or the edge of a type. */
const LARGEST_COUNT = 2_000_000_001;

interface Context {
  /** The variables that a `break` or a `continue` here would end. */
  readonly inLoop: readonly Variable[];
  readonly isInFor: boolean;
  /** How often one call may come here, as far as the text tells. */
  readonly turns: number;
  /** The turns that are assumed of a loop whose condition doesn't tell. Only the outermost such loop gets them. */
  readonly guess: number;
  /** The variables of earlier `for` statements, which jcc still has in scope. */
  readonly lingering: readonly Variable[];
}

export function* statementObstacles({ program }: Source): Generator<Obstacle, void> {
  const context = { inLoop: [], isInFor: false, turns: 1, guess: largestCountIn(program), lingering: [] };
  for (const { body } of program.definitions) yield* inBlock(body, context, 'function');
}

/** The largest literal that could bound a loop. Nothing bounds the loops of a program that takes input. */
function largestCountIn(program: Program): number {
  let largest = 1;
  for (const [node, parent] of expressionsOf(program)) {
    if (node.kind === 'function' && /^(?:getchar|read|atoi|strtou?l)$/.test(node.declaration.fullName)) return Infinity;
    const isOperand =
      (parent.kind === 'binary' && parent.type.kind !== 'bool') || (parent.kind === 'assignment' && parent.operator);
    if (node.kind === 'integer' && !isOperand && node.value < LARGEST_COUNT)
      largest = Math.max(largest, Number(node.value));
  }
  return largest;
}

type Holder = 'function' | 'loop' | 'branch' | 'block';

function* inBlock({ statements }: Block, outer: Context, holder: Holder): Generator<Obstacle, void> {
  let context = outer;
  const hasVariables = statements.some((each) => variableOf(each));
  const jumpsSoFar = new Set<string>();
  const skippedLoops = new Set<string>();
  for (const [at, statement] of statements.entries()) {
    const previous = at > 0 ? statements[at - 1] : undefined;
    if (statement.kind === 'label' && skippedLoops.has(statement.name.text))
      yield obstacle(
        statement,
        "jcc refuses a 'goto' to here, for passing the variable of a 'for'",
        "put the 'for' in a block of its own",
      );
    if (previous && (statement.kind === 'label' ? lastJumpOf(previous) : !completes(previous))) {
      const help =
        statement.kind === 'label' ? "put the jump before it in an 'if' whose condition always holds" : 'remove it';
      yield obstacle(
        statement.kind === 'label' ? statement : head(statement, ' '),
        'jcc refuses this as an unreachable statement',
        help,
      );
    }
    yield* inStatement(statement, context);
    const variable = variableOf(statement);
    if (variable && statement.kind === 'loop') for (const name of jumpsSoFar) skippedLoops.add(name);
    if (variable)
      context =
        statement.kind === 'loop'
          ? { ...context, lingering: [...context.lingering, variable] }
          : { ...context, inLoop: [...context.inLoop, variable] };
    if (statements.some(({ kind }) => kind === 'label'))
      for (const node of walk(statement)) if (node.kind === 'goto') jumpsSoFar.add(node.name.text);
  }

  const last = statements.at(-1);
  if (last === undefined || completes(last) || holder === 'function') return;
  const jump = lastJumpOf(last);
  const refusal = 'jcc puts code after this, and then refuses that as unreachable';
  if (holder === 'loop' && jump) yield obstacle(jump, refusal, "put it in an 'if' whose condition always holds");
  else if (jump && jump !== last && hasVariables)
    yield obstacle(jump, refusal, 'move it out of its block, to just after it');
  else if (!jump && (holder !== 'block' || hasVariables))
    yield obstacle(head(last, 'if'), refusal, 'move the last branch out, to just after the statement');
}

function variableOf(statement: Statement): Variable | undefined {
  const declaration = statement.kind === 'loop' ? statement.start : statement;
  return declaration?.kind === 'variable' ? declaration.declaration : undefined;
}

/** The jump that a statement is, or that ends it as a plain block. */
function lastJumpOf(statement: Statement | undefined): Statement | undefined {
  if (statement?.kind === 'block') return lastJumpOf(statement.statements.at(-1));
  return statement && ['return', 'goto', 'break', 'continue'].includes(statement.kind) ? statement : undefined;
}

function completes(statement: Statement | undefined): boolean {
  if (statement?.kind === 'block') return completes(statement.statements.at(-1));
  if (statement?.kind !== 'if' && statement?.kind !== 'switch') return lastJumpOf(statement) === undefined;
  return completes(statement.otherwise) || statement.arms.some(({ body }) => completes(body));
}

/** The first statement that starts a new basic block, not counting those inside another such. */
function firstBranchIn({ statements }: Block): Statement | undefined {
  for (const statement of statements) {
    const found =
      statement.kind === 'block'
        ? firstBranchIn(statement)
        : ['if', 'loop', 'switch', 'label'].includes(statement.kind) && statement;
    if (found) return found;
  }
  return undefined;
}

function hasDestructor({ type }: Variable): boolean {
  return type.kind === 'class' && type.declaration.destructor !== undefined;
}

function* inStatement(statement: Statement, context: Context): Generator<Obstacle, void> {
  switch (statement.kind) {
    case 'block':
      return yield* inBlock(statement, context, 'block');
    case 'variable':
      return yield* inDeclaration(statement.declaration, context);
    case 'if':
    case 'switch': {
      const { arms, otherwise } = statement;
      for (const { body } of arms) yield* inBlock(body, context, 'branch');
      if (otherwise) yield* inBlock(otherwise, context, 'branch');
      if (arms.length === 0 && !otherwise)
        yield obstacle(head(statement, 'switch'), "jcc makes invalid MIR of an empty 'switch'", 'remove it');
      if (statement.kind === 'switch') return;
      for (const { test } of arms.slice(1))
        yield obstacle(
          test,
          "jcc makes invalid MIR of 'else if'",
          "use a 'switch', or separate 'if' statements whose conditions exclude each other",
        );
      const branch = otherwise && completes(otherwise) ? firstBranchIn(otherwise) : undefined;
      if (branch)
        yield obstacle(
          head(branch, 'if'),
          "jcc makes invalid MIR of a branch or a loop inside 'else'",
          "write a second 'if' with the opposite condition in place of the 'else'",
        );
      return;
    }
    case 'loop':
      return yield* inLoop(statement, context);
    case 'break':
    case 'continue': {
      const skipped = context.inLoop.find(hasDestructor);
      if (statement.kind === 'continue' && context.isInFor)
        yield obstacle(statement, "jcc's 'continue' skips the third clause of a 'for'", "write the loop as a 'while'");
      if (skipped)
        yield obstacle(
          statement,
          `jcc's '${statement.kind}' skips the destructor of '${skipped.name}'`,
          "use 'goto', which runs it",
        );
      return;
    }
    default:
  }
}

function* inDeclaration(variable: Variable, { turns, lingering }: Context): Generator<Obstacle, void> {
  const { name, type } = variable;
  if (lingering.some((each) => each.name === name))
    yield obstacle(variable, `jcc still has the '${name}' of an earlier 'for' in scope`, 'choose another name');
  if (turns * Math.max(16, layoutInJcc(type, true).size) > STACK_BYTES)
    yield obstacle(
      variable,
      "jcc's native code takes new stack for this on each turn, so a long loop crashes",
      'declare it before the outermost loop',
    );
}

function* inLoop(loop: StatementOf<'loop'>, context: Context): Generator<Obstacle, void> {
  const { start, step, body } = loop;
  const isFor = start !== undefined || step !== undefined;
  const variable = variableOf(loop);
  if (variable) yield* inDeclaration(variable, context);
  if (variable && hasDestructor(variable))
    yield obstacle(
      variable,
      'jcc destroys this only at the end of the enclosing block',
      "put the 'for' in a block of its own",
    );
  const branch = isFor ? firstBranchIn(body) : undefined;
  if (branch)
    yield obstacle(
      head(branch, 'if'),
      "jcc makes invalid MIR of a branch or a loop inside 'for'",
      "write the outer loop as a 'while'",
    );
  const counted = countOf(loop.condition);
  const [turns, guess] = counted === undefined ? [context.guess, 1] : [counted, context.guess];
  yield* inBlock(body, { ...context, inLoop: [], isInFor: isFor, turns: context.turns * turns, guess }, 'loop');
}

/** A loop whose variable is compared with a literal is taken to count up to it by ones. */
function countOf(condition: Expression | undefined): number | undefined {
  if (condition?.kind !== 'binary' || !['<', '<=', '!='].includes(condition.operator)) return undefined;
  const bound = condition.right.kind === 'conversion' ? condition.right.operand : condition.right;
  return bound.kind === 'integer' && bound.value > 0n && condition.left.kind === 'variable'
    ? Number(bound.value)
    : undefined;
}
