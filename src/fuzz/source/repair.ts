// Makes an edited tree a valid program again, by taking out whatever lacks something that it needs.

import { wrap } from './referee/numbers.js';
import {
  childrenOf,
  type Expression,
  type FunctionItem,
  hasReceiver,
  isExpression,
  isPlace,
  type Item,
  itemsOf,
  literal,
  MAIN,
  type Node,
  type NodeOf,
  type Program,
  type Replacements,
  rewrite,
  type Statement,
  typeOfFunction,
} from './tree.js';
import { isInteger, isNumber, partsOf, type Type, U64, U8, VOID } from './types.js';

/** A number to stand where an expression stood. */
export type StandIn = (lost: Expression) => Expression;

/** Gives nothing if `main` is lost. */
export function repair(edited: Program, standIn: StandIn = ({ type }) => literal(type, 1)): Program | undefined {
  for (let program = edited; program.items.some(({ id }) => id === MAIN);) {
    const { mends } = new Inspection(program, standIn);
    if (mends.size === 0) return program;
    program = rewrite(program, mends);
  }
  return undefined;
}

interface Context {
  readonly isUnsafe: boolean;
  /** Set by a `break` that can be reached. */
  readonly loop: { isLeft: boolean } | undefined;
  /** The labels that a `goto` may reach. */
  readonly labels: readonly string[];
}

class Inspection {
  readonly mends: Replacements = new Map();
  /** The types of all that is declared at the top level, members and constants included. */
  private readonly declared = new Map<string, Type>();
  private readonly locals: { readonly id: string; readonly type: Type }[] = [];
  private readonly wantedLabels = new Set<string>();
  private function: FunctionItem | undefined;

  constructor(
    private readonly program: Program,
    private readonly standIn: StandIn,
  ) {
    for (const item of program.items) {
      this.declared.set(
        item.id,
        item.kind === 'define function' ? typeOfFunction(item) : 'type' in item ? item.type : VOID,
      );
      if (item.kind === 'define class') for (const { id, type } of item.members) this.declared.set(id, type);
      if (item.kind === 'define enum') for (const { id } of item.constants) this.declared.set(id, item.type);
    }
    for (const item of program.items) if (!this.isSoundItem(item)) this.mends.set(item, []);
  }

  private isKnown(type: Type): boolean {
    const isNamed = type.family === 'class' || type.family === 'enum';
    return isNamed ? this.declared.has(type.name) : partsOf(type).every((part) => this.isKnown(part));
  }

  private isSoundItem(item: Item): boolean {
    this.locals.length = 0;
    switch (item.kind) {
      case 'define class':
        for (const member of item.members) if (!this.isKnown(member.type)) this.mends.set(member, []);
        return item.members.length > 0;
      case 'define enum':
        return (
          isInteger(item.type.base) &&
          this.areSound(
            item.constants.map(({ value }) => value),
            false,
          )
        );
      case 'define typedef':
        return this.isKnown(item.type);
      case 'define global':
        return this.isKnown(item.type) && this.areSound([item.value], false);
      case 'define function':
        return this.isSoundFunction(item);
      case 'using': {
        const earlier = this.program.items.slice(0, this.program.items.indexOf(item));
        return earlier.some((each) => opensNamespace(each, item.namespace));
      }
    }
  }

  private isSoundFunction(item: FunctionItem): boolean {
    const { method, returns, body, isUnsafe, space } = item;
    if (!this.isKnown(typeOfFunction(item)) || (method && !this.declared.has(method.owner))) return false;
    const home = itemsOf(this.program, 'define class').find(({ id }) => id === method?.owner)?.space ?? space;
    if (home.join() !== space.join()) this.mends.set(item, [{ ...item, space: home }]);
    this.function = item;
    this.locals.push(...item.parameters);
    if (!this.block(body, { isUnsafe, loop: undefined, labels: [] }) || returns.family === 'void') return true;
    const value = isNumber(returns) ? literal(returns, 0) : undefined;
    if (value) this.mends.set(item, [{ ...item, body: [...body, { kind: 'return', value }] }]);
    return value !== undefined;
  }

  /** Gives whether its end can be reached. */
  private block(body: readonly Statement[], context: Context): boolean {
    const outer = this.locals.length;
    let isReached = true;
    for (const [at, statement] of body.entries()) {
      if (statement.kind === 'label' && this.wantedLabels.has(statement.id)) isReached = true;
      // A jump may not go forward past a declaration.
      const next = body.findIndex(({ kind }, index) => index > at && kind === 'declare');
      const labels = body
        .slice(0, next < 0 ? undefined : next)
        .flatMap((each) => (each.kind === 'label' ? each.id : []));
      const goesOn: boolean | undefined = isReached
        ? this.statement(statement, { ...context, labels: [...context.labels, ...labels] })
        : undefined;
      if (goesOn === undefined) this.mends.set(statement, []);
      else isReached = goesOn;
    }
    this.locals.length = outer;
    return isReached;
  }

  /** Gives whether what follows can be reached from it, and nothing if the statement must go. */
  private statement(statement: Statement, context: Context): boolean | undefined {
    const areSound = (...parts: (Expression | undefined)[]): boolean => this.areSound(parts, context.isUnsafe);
    switch (statement.kind) {
      case 'declare':
        if (!this.isKnown(statement.type) || this.locals.some(({ id }) => id === statement.id)) return undefined;
        this.locals.push(statement);
        if (areSound(statement.value)) return true;
        this.locals.pop();
        return undefined;
      case 'evaluate':
      case 'print':
        return areSound(statement.value) || undefined;
      case 'block':
        return this.block(statement.body, { ...context, isUnsafe: context.isUnsafe || statement.isUnsafe });
      case 'if':
        if (!areSound(statement.condition)) return undefined;
        return [statement.body, statement.otherwise ?? []].map((body) => this.block(body, context)).includes(true);
      case 'while':
      case 'for':
        return this.loop(statement, context);
      case 'switch': {
        const { value, cases } = statement;
        if (!areSound(value, ...cases.map((each) => each.value))) return undefined;
        return cases.map(({ body }) => this.block(body, context)).includes(true) || cases.every((each) => each.value);
      }
      case 'label':
        return true;
      case 'goto':
        this.wantedLabels.add(statement.id);
        return context.labels.includes(statement.id) ? false : undefined;
      case 'break':
      case 'continue':
        if (context.loop && statement.kind === 'break') context.loop.isLeft = true;
        return context.loop && false;
      case 'return': {
        const fits = (statement.value?.type ?? VOID).name === this.function?.returns.name;
        return fits && statement.value?.type.family !== 'void' && areSound(statement.value) ? false : undefined;
      }
    }
  }

  private loop(statement: NodeOf<'while' | 'for'>, context: Context): boolean | undefined {
    const { condition, body } = statement;
    const { start, step } = statement.kind === 'for' ? statement : {};
    const outer = this.locals.length;
    const loop = { isLeft: false };
    const isWhole = statement.kind === 'while' || this.program.usesAdditions || (start && condition && step);
    const startsWell =
      !start ||
      (['declare', 'evaluate'].includes(start.kind) &&
        'value' in start &&
        start.value &&
        this.statement(start, context));
    const isSound = isWhole && startsWell && this.areSound([condition, step], context.isUnsafe);
    if (isSound) this.block(body, { ...context, loop });
    this.locals.length = outer;
    const isEndless = !condition || (condition.kind === 'literal' && condition.value === true);
    return isSound ? loop.isLeft || !isEndless : undefined;
  }

  private areSound(parts: readonly (Expression | undefined)[], isUnsafe: boolean): boolean {
    return parts.every((part) => part === undefined || this.isSound(part, isUnsafe, false));
  }

  /** A number that is only read is always sound, since another can stand in for it. */
  private isSound(node: Expression, isUnsafe: boolean, isUsedAsPlace: boolean): boolean {
    const place = node.kind === 'address' ? node.operand : 'place' in node ? node.place : undefined;
    const parts = childrenOf(node).flatMap((child): Node => (child.kind === 'field value' ? child.value : child));
    const isWhole =
      this.isKnown(node.type) &&
      (!place || isPlace(place)) &&
      (isUnsafe || !needsUnsafe(node)) &&
      this.isResolved(node) &&
      isWellTyped(node) &&
      parts.filter(isExpression).every((part) => this.isSound(part, isUnsafe, part === place));
    if (isWhole || isUsedAsPlace || !isNumber(node.type)) return isWhole;
    this.mends.set(node, [this.standIn(node)]);
    return true;
  }

  private isResolved(node: Expression): boolean {
    const local = 'id' in node ? this.locals.find(({ id }) => id === node.id) : undefined;
    const owner = this.function && hasReceiver(this.function) ? this.function.method?.owner : undefined;
    const membersOf = (name: string | undefined): string[] =>
      itemsOf(this.program, 'define class').flatMap(({ id, members }) =>
        id === name ? members.map((each) => each.id) : [],
      );
    switch (node.kind) {
      case 'local':
        return local?.type.name === node.type.name;
      case 'field':
        return !local && membersOf(owner).includes(node.id);
      case 'sizeof':
        return this.isKnown(node.measured);
      case 'initializer': {
        const members = membersOf(node.type.name);
        for (const field of node.fields) if (!members.includes(field.id)) this.mends.set(field, []);
        return true;
      }
      case 'call': {
        const { type } = node.callee;
        if (type.family !== 'function' || type.returns.name !== node.type.name) return false;
        const given = [...(node.isOnReceiver ? [`${owner ?? ''}&`] : []), ...node.args.map((each) => each.type.name)];
        return given.join() === type.parameters.map(({ name }) => name).join();
      }
      default:
        return !('id' in node) || this.declared.get(node.id)?.name === node.type.name;
    }
  }
}

function opensNamespace(item: Item, namespace: readonly string[]): boolean {
  const isPutOff = item.kind === 'define function' && item.style === 'defined last';
  return !isPutOff && namespace.every((name, index) => item.space[index] === name);
}

function needsUnsafe(node: Expression): boolean {
  switch (node.kind) {
    case 'dereference':
      return node.operand.type.family === 'pointer';
    case 'index':
      return node.array.type.family === 'pointer';
    case 'binary':
    case 'increment':
    case 'assign':
      return node.type.family === 'pointer' && node.operator !== undefined;
    case 'convert':
      return node.type.family === 'reference';
    case 'call':
      return node.callee.type.family === 'function' && node.callee.type.isUnsafe;
    default:
      return false;
  }
}

/** The rules that an edit can break by putting one type of number for another. */
function isWellTyped(node: Expression): boolean {
  const { type } = node;
  switch (node.kind) {
    case 'literal':
      return !isInteger(type) || (typeof node.value === 'bigint' && wrap(type, node.value) === node.value);
    case 'string':
      return partsOf(type)[0].name === U8.name;
    case 'sizeof':
      return type.name === U64.name;
    case 'unary':
      return node.operator !== '-' || type.family !== 'unsigned';
    case 'convert': {
      const from = node.operand.type.family === 'enum' ? node.operand.type.base : node.operand.type;
      if (!isNumber(type) || !isNumber(from) || from.name === type.name) return true;
      return (
        from.bits < type.bits &&
        (from.family === type.family || (from.family === 'unsigned' && type.family === 'signed'))
      );
    }
    default:
      return true;
  }
}
