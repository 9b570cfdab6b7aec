// A generated program as plain data: typed, with every name resolved and every conversion spelled out.
//
// A `style` says how the printer writes a node, and never changes its meaning. So any style may be dropped.

import {
  BOOL,
  classNamed,
  type EnumType,
  functionOf,
  type FunctionType,
  referenceTo,
  type Type,
  VOID,
} from './types.js';

export const ARITHMETIC = ['+', '-', '*', '/', '%'] as const;
export const BITWISE = ['&', '^', '|', '<<', '>>'] as const;
export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='] as const;
export type NumericOperator = (typeof ARITHMETIC | typeof BITWISE)[number];
export type Comparison = (typeof COMPARISONS)[number];
export type BinaryOperator = NumericOperator | Comparison | '&&' | '||';

export type Scalar = bigint | number | boolean;
export type LiteralStyle = 'suffix' | 'hex' | 'octal' | 'binary' | 'grouped' | 'padded' | 'character' | 'terse';
/** Which of the paths that reach a declaration is written. Without a style it is the shortest. */
export type PathStyle = 'longer path' | 'absolute path';

interface Expressions {
  literal: { value: Scalar; style?: LiteralStyle };
  null: unknown;
  string: { text: string; style?: 'joined' };
  sizeof: { measured: Type };
  /** So many zeroed elements on the heap, which are never freed. */
  allocate: { count: number };
  local: { id: string };
  /** A member of a method's hidden receiver. */
  field: { id: string };
  global: { id: string; style?: PathStyle };
  constant: { id: string; style?: PathStyle };
  function: { id: string; style?: PathStyle };
  /** Of a `dereference`, it is written as `r.m` or `p->m`. */
  member: { object: Expression; id: string; style?: 'starred' };
  index: { array: Expression; index: Expression };
  address: { operand: Expression };
  dereference: { operand: Expression };
  unary: { operator: '-' | '+' | '~' | '!'; operand: Expression };
  increment: { operator: '++' | '--'; isPrefix: boolean; place: Expression };
  binary: { operator: BinaryOperator; left: Expression; right: Expression; style?: 'unspaced' | 'macro' };
  assign: { operator?: NumericOperator; place: Expression; value: Expression };
  conditional: { condition: Expression; then: Expression; otherwise: Expression };
  cast: { operand: Expression };
  /** A conversion that needs no cast. */
  convert: { operand: Expression };
  /** A method's receiver is its first argument, unless that is the caller's own. */
  call: { callee: Expression; args: readonly Expression[]; isOnReceiver?: true; style?: 'by path' | 'arrow' };
  initializer: { fields: readonly FieldValue[] };
}

type Statements = {
  declare: { id: string; type: Type; value?: Expression; style?: 'const' | 'volatile' | 'typeof' | 'typedef' };
  evaluate: { value: Expression };
  /** A number or a string, on a line of its own. */
  print: { value: Expression; style?: 'printf' | 'in #if' };
  block: { isUnsafe: boolean; body: Statement[] };
  if: { condition: Expression; body: Statement[]; otherwise?: Statement[]; style?: 'else if' };
  while: { condition: Expression; body: Statement[] };
  for: { start?: Statement; condition?: Expression; step?: Expression; body: Statement[] };
  switch: { value: Expression; cases: readonly Case[] };
  label: { id: string };
  goto: { id: string };
  break: unknown;
  continue: unknown;
  return: { value?: Expression };
};

interface Placed {
  /** No two items have the same. */
  id: string;
  /** The namespaces around it, the outermost first. */
  space: readonly string[];
}

interface Items {
  'define class': Placed & { members: readonly Binding[]; style?: 'declared first' | 'public' };
  'define enum': Placed & { type: EnumType; constants: readonly Constant[] };
  /** Later declarations of this type may use it. */
  'define typedef': Placed & { type: Type };
  'define global': Placed & { type: Type; value?: Expression };
  'define function': Placed & {
    /** It is written with this name, which a function of another namespace has too. */
    namesake?: string;
    method?: { readonly owner: string; readonly role: 'method' | 'static' | 'destructor' };
    isUnsafe: boolean;
    returns: Type;
    parameters: readonly Binding[];
    body: Statement[];
    style?: 'declared first' | 'defined last';
  };
  /** It stands at the top level. With the style, its id is the namespace's other name. */
  using: Placed & { namespace: readonly string[]; style?: 'as' };
}

type Union<Table, Common = unknown> = {
  [Kind in keyof Table]: Readonly<{ kind: Kind } & Common & Table[Kind]>;
}[keyof Table];

export type Expression = Union<Expressions, { type: Type }>;
export type Statement = Union<Statements>;
export type Item = Union<Items>;
/** A member or a parameter. */
export type Binding = Readonly<{ kind: 'binding'; id: string; type: Type }>;
export type Constant = Readonly<{ kind: 'enumerator'; id: string; value: Expression }>;
export type FieldValue = Readonly<{ kind: 'field value'; id: string; value: Expression }>;
/** The default has no value. */
export type Case = Readonly<{ kind: 'case'; value?: Expression; body: Statement[] }>;

export interface Program {
  readonly kind: 'program';
  /** Whether it may be written with what we have added to jcc's language. */
  readonly usesAdditions: boolean;
  readonly items: readonly Item[];
}

export type Node = Program | Item | Statement | Expression | Binding | Constant | FieldValue | Case;
export type NodeOf<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;
export type FunctionItem = NodeOf<'define function'>;

export const MAIN = 'main';

export function isExpression(node: Node): node is Expression {
  return 'type' in node && node.kind !== 'declare' && node.kind !== 'binding' && !('space' in node);
}

export function isPlace(node: Expression): boolean {
  if (node.kind === 'member') return isPlace(node.object);
  if (node.kind === 'index') return node.array.type.family === 'pointer' || isPlace(node.array);
  return ['local', 'field', 'global', 'dereference'].includes(node.kind);
}

export function hasReceiver({ method }: FunctionItem): boolean {
  return method !== undefined && method.role !== 'static';
}

export function typeOfFunction(item: FunctionItem): FunctionType {
  const receiver = item.method && hasReceiver(item) ? [referenceTo(classNamed(item.method.owner))] : [];
  return functionOf(item.returns, [...receiver, ...item.parameters.map(({ type }) => type)], item.isUnsafe);
}

export function itemsOf<Kind extends Item['kind']>({ items }: Pick<Program, 'items'>, kind: Kind): NodeOf<Kind>[] {
  return items.filter((item): item is Item & NodeOf<Kind> => item.kind === kind);
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'kind' in value;
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const part of Object.values(node)) {
    if (isNode(part)) children.push(part);
    else if (Array.isArray(part) && isNode(part[0])) children.push(...(part as Node[]));
  }
  return children;
}

/** The node and all that is in it, each before its parts. */
export function nodesOf(root: Node, found: Node[] = []): Node[] {
  found.push(root);
  for (const child of childrenOf(root)) nodesOf(child, found);
  return found;
}

/** What takes a node's place. Only a member of a list can give way to several, or to none. */
export type Replacements = Map<Node, readonly Node[]>;

/** The parts of a replacement are replaced in turn. What has no change in it stays the same object. */
export function rewrite(program: Program, replacements: Replacements): Program {
  const visit = (node: Node): readonly Node[] => {
    const replacement = replacements.get(node);
    if (replacement) return replacement.flatMap(visit);
    let result = node;
    for (const [key, part] of Object.entries(node)) {
      if (isNode(part)) {
        const next = visit(part).at(0);
        if (next !== part) result = { ...result, [key]: next };
      } else if (Array.isArray(part) && isNode(part[0])) {
        const next = (part as Node[]).flatMap(visit);
        if (next.length !== part.length || next.some((each, at) => each !== part[at]))
          result = { ...result, [key]: next };
      }
    }
    return [result];
  };
  return visit(program)[0] as Program;
}

export function literal(type: Type, value: Scalar, style?: LiteralStyle): Expression {
  if (typeof value === 'boolean') return { kind: 'literal', type, value };
  return { kind: 'literal', type, value: type.family === 'float' ? Number(value) : BigInt(value), style };
}

export function binary(operator: BinaryOperator, left: Expression, right: Expression): NodeOf<'binary'> {
  const isTest = operator === '&&' || operator === '||' || isComparison(operator);
  return { kind: 'binary', type: isTest ? BOOL : left.type, operator, left, right };
}

export function isComparison(operator: string): operator is Comparison {
  return (COMPARISONS as readonly string[]).includes(operator);
}

export function addressOf(operand: Expression): Expression {
  return { kind: 'address', type: referenceTo(operand.type), operand };
}

export function dereference(operand: Expression): Expression {
  return { kind: 'dereference', type: 'target' in operand.type ? operand.type.target : VOID, operand };
}

export function assignment(place: Expression, value: Expression): Statement {
  return { kind: 'evaluate', value: { kind: 'assign', type: place.type, place, value } };
}
