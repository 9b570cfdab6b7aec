// Writes a program's functions. Each may call those before it, and itself only while its fuel lasts.

import type { Named, Variable } from '../../mir/builder/api.js';
import type { TypeName } from '../../mir/module.js';
import { type FunctionType, PRIMITIVES, type Type } from '../../mir/types.js';
import { type Context, LENT, type ProgramContext } from './context.js';
import { expression, MOST_FUEL } from './expressions.js';
import { observe, observeRoots } from './observe.js';
import { block, statement } from './statements.js';

const NAMES = ['f', 'f', 'f', 'space::f', '<init>', 'toString'];

function someSignature({ choices, types, draft }: ProgramContext, first: Type[] = []): FunctionType {
  const most = choices.chance(0.05) ? 12 : 3;
  const parameters = [...first, ...choices.several(0, most, () => types.some())];
  const returns = choices.chance(0.15) ? PRIMITIVES.void : types.some();
  return draft.declarations.types.functionOf(returns, parameters);
}

function parametersOf({ parameters }: FunctionType): Named<TypeName> {
  return parameters.map(({ name }, index) => [`p${index}`, name]);
}

/** Statements until the function has that many operations more, with some way to return early. */
export function fill(context: Context, size: number, mayReturn = true): void {
  const { program } = context;
  context.sizeLimit = program.size + size;
  context.withExits(mayReturn ? [() => leave(context)] : [], () => {
    while (program.size < context.sizeLimit) statement(context);
  });
}

export function leave(context: Context): void {
  const { code, returns } = context;
  code.return(returns.kind === 'void' ? undefined : expression(context, returns, 1, LENT));
}

function offerParameters(context: Context, parameters: readonly Variable[]): void {
  for (const parameter of parameters) context.offerVariable(parameter, { holds: LENT });
}

function define(program: ProgramContext, type: FunctionType, size: number): { name: string; cost: number } {
  const name = program.freshName(program.choices.pick(NAMES));
  const cost = program.define(name, type.returns.name, parametersOf(type), (context, ...parameters) => {
    offerParameters(context, parameters);
    fill(context, size);
    if (size > 0) observeRoots(context, context.locals.slice(-3));
    leave(context);
  });
  return { name, cost };
}

/** With a size of zero it only returns an expression, which makes it worth inlining. */
export function addFunction(program: ProgramContext, size: number): void {
  const type = someSignature(program);
  const { name, cost } = define(program, type, size);
  program.callables.push({ type, cost, names: [name] });
}

/** Two functions of one type, and that type for variables, members and arguments to have. */
export function addFunctionPointers(program: ProgramContext): void {
  const { types, choices } = program;
  const type = someSignature(program);
  const made = [0, 1].map(() => define(program, type, choices.pick([0, 0, 10])));
  program.callables.push({
    type,
    cost: Math.max(...made.map(({ cost }) => cost)),
    names: made.map(({ name }) => name),
  });
  types.add(type.name);
  if (choices.chance(0.4)) types.addAggregates(() => (choices.chance(0.6) ? type : types.some()));
}

/** It goes round by calling itself, or by jumping back to its first block. */
export function addRecursiveFunction(program: ProgramContext): void {
  const { choices } = program;
  const type = someSignature(program, [PRIMITIVES.u32]);
  const name = program.freshName('recurse');
  const calls = choices.between(0, 2);
  const cost = program.define(name, type.returns.name, parametersOf(type), (context, fuel, ...parameters) => {
    const { code } = context;
    context.offerVariable(fuel, { isWritable: false });
    offerParameters(context, parameters);
    code.label('start');
    code.if(code.apply('compare-equal', code.load(fuel), code.literal('u32', 0)), () => leave(context));
    context.change(fuel, 'subtract');
    block(context, () => {
      for (let made = 0; made < calls; made++) {
        const self = code.symbol(name);
        const callee = choices.chance(0.3) ? code.load(context.variable(self.type, self)) : self;
        const args = type.parameters.slice(1).map((parameter) => expression(context, parameter, 1));
        observe(context, code.call(callee, code.load(fuel), ...args));
      }
    });
    if (calls === 0) code.goto('start');
    else leave(context);
  });
  program.callables.push({
    type,
    cost: cost * (calls === 2 ? 2 ** MOST_FUEL : MOST_FUEL),
    names: [name],
    takesFuel: true,
  });
}
