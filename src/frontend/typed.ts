// The typed tree: what each name means and each expression's type, with every conversion spelled out.
//
// After an error it is still whole, with `error` nodes and types in the gaps. Like the syntax tree, it is as deep as a
// chain of one operator is long.

import type { ByteString } from '../mir/bytes.js';
import type { SourceRange } from '../mir/finding.js';
import type * as syntax from './syntax.js';
import type { Access, ArithmeticOperator, BinaryOperator, Node } from './syntax.js';
import type { FunctionType, Layout, Type } from './types.js';

interface Declared {
  readonly name: string;
  /** Where its name stands in its first declaration. */
  readonly range: SourceRange;
}

/** What a namespace, a class or an enum holds. */
interface Scoped extends Declared {
  /** Such as `a::b::C`, which is also its name in MIR. */
  readonly fullName: string;
  /** Only the top level has none. */
  readonly parent: Scope | undefined;
  /** How many declarations precede it. A type can be named only by those that follow. */
  readonly order: number;
  readonly access: Access | undefined;
}

export interface Using {
  readonly namespace: Scope;
  readonly order: number;
  /** It has an `as`, so it supplies plain names only where nothing else is found. */
  readonly isAliased: boolean;
}

export interface Namespace extends Scoped {
  readonly kind: 'namespace';
  readonly names: Map<string, Member>;
  readonly usings: Using[];
}

export interface Class extends Scoped {
  readonly kind: 'class';
  readonly names: Map<string, Member>;
  readonly fields: Field[];
  /** None while it is only declared. */
  definition: syntax.ClassSyntax | undefined;
  /** None until its closing brace. */
  layout: Layout | undefined;
  destructor: DeclaredFunction | undefined;
  /** The type that it is, once that has been asked for. */
  type?: Type;
}

export interface Enum extends Scoped {
  readonly kind: 'enum';
  readonly names: Map<string, Member>;
  readonly base: Type;
}

/** A typedef, or a primitive type. */
export interface Alias extends Scoped {
  readonly kind: 'typedef';
  readonly type: Type;
}

export interface Constant extends Scoped {
  readonly kind: 'constant';
  readonly type: Type;
  readonly value: bigint | undefined;
}

export interface Field extends Scoped {
  readonly kind: 'field';
  readonly type: Type;
  readonly offset: number;
}

export interface Global extends Scoped {
  readonly kind: 'global';
  readonly type: Type;
  readonly syntax: syntax.VariableSyntax;
  initializer: Initializer | undefined;
}

export interface DeclaredFunction extends Scoped {
  readonly kind: 'function';
  /** With a method's hidden `C&` as its first parameter. */
  readonly type: FunctionType;
  readonly hasReceiver: boolean;
  readonly isVariadic: boolean;
  /** `<libc.gh>` declares it. */
  readonly isLibrary: boolean;
  /** Its first declaration. */
  readonly syntax: syntax.FunctionSyntax;
  definition: syntax.FunctionSyntax | undefined;
}

/** A local variable or a parameter. */
export interface Variable extends Declared {
  readonly kind: 'variable';
  readonly type: Type;
  readonly isParameter: boolean;
  /** A parameter always has. */
  readonly hasInitializer: boolean;
  /** The block or the `for` statement at whose end it leaves scope. */
  readonly scope: SourceRange;
  /** It belongs to a `for`, but a later statement names it, so it lives to the end of the enclosing block. */
  outlivesLoop: boolean;
}

export interface Label extends Declared {
  readonly kind: 'label';
}

export type Scope = Namespace | Class | Enum;
export type Member = Scope | Alias | Constant | Field | Global | DeclaredFunction;
export type Declaration = Member | Variable | Label;

interface Typed extends Node {
  type: Type;
  /** It is made only of literals without a suffix, and its type is still open. Only the checker meets such a one. */
  isFlexible?: boolean;
}

export type Expression = Typed &
  (
    | { readonly kind: 'error'; readonly parts: readonly Expression[] }
    /** Without a suffix it may have taken a float type. */
    | { readonly kind: 'integer'; readonly value: bigint; readonly hasSuffix: boolean }
    | { readonly kind: 'float'; readonly digits: string; readonly hasSuffix: boolean }
    | { readonly kind: 'character'; readonly value: number }
    | { readonly kind: 'string'; readonly value: ByteString }
    | { readonly kind: 'boolean'; readonly value: boolean }
    | { readonly kind: 'null' }
    | { readonly kind: 'sizeof'; readonly measured: Type }
    | { readonly kind: 'constant'; readonly declaration: Constant }
    | { readonly kind: 'variable'; readonly declaration: Variable }
    | { readonly kind: 'global'; readonly declaration: Global }
    /** `object` is the `x` of `x.f` where `f` is static or not called. It is evaluated and dropped. */
    | { readonly kind: 'function'; readonly declaration: DeclaredFunction; readonly object?: Expression }
    /** A method's hidden `C&`. */
    | { readonly kind: 'receiver' }
    | { readonly kind: 'unary'; readonly operator: '-' | '+' | '~' | '!'; operand: Expression }
    /** Where it is implicit, it makes a method's first argument, and its operand need not be a place. */
    | { readonly kind: 'address'; readonly operand: Expression; readonly isImplicit: boolean }
    /** It is implicit in `r.m` and `p->m`, and where a method names a member. */
    | { readonly kind: 'dereference'; readonly operand: Expression; readonly isImplicit: boolean }
    | { readonly kind: 'conversion'; readonly operand: Expression; readonly isImplicit: boolean }
    | {
        readonly kind: 'increment';
        readonly operator: '++' | '--';
        readonly isPrefix: boolean;
        readonly operand: Expression;
      }
    /** Its operands have one type, except in a shift and where a pointer is moved. */
    | { readonly kind: 'binary'; readonly operator: BinaryOperator; left: Expression; right: Expression }
    | {
        readonly kind: 'assignment';
        readonly operator: ArithmeticOperator | undefined;
        readonly target: Expression;
        readonly value: Expression;
      }
    | { readonly kind: 'conditional'; readonly condition: Expression; then: Expression; otherwise: Expression }
    /** Of an array or a pointer. */
    | { readonly kind: 'index'; readonly array: Expression; readonly index: Expression }
    | { readonly kind: 'member'; readonly object: Expression; readonly declaration: Field }
    /** A method's receiver is the first argument. */
    | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Expression[] }
  );

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export interface FieldList extends Node {
  readonly kind: 'fields';
  readonly type: Type;
  /** In the order in which they are written. A name that is no member's has no declaration. */
  readonly fields: readonly { readonly declaration: Field | undefined; readonly value: Initializer }[];
}

export type Initializer = Expression | FieldList;

export interface Block extends Node {
  readonly kind: 'block';
  readonly isUnsafe: boolean;
  readonly statements: readonly Statement[];
  /** The closing brace. */
  readonly end: SourceRange;
}

export interface Arm extends Node {
  readonly test: Expression;
  readonly body: Block;
}

/** `comparedAs` is the type to which the switch's value converts for this case. Its test has that type already. */
export interface Case extends Arm {
  readonly comparedAs: Type;
}

export type Statement =
  | Block
  | (Node &
      (
        | { readonly kind: 'variable'; readonly declaration: Variable; readonly initializer: Initializer | undefined }
        | { readonly kind: 'expression'; readonly expression: Expression }
        | { readonly kind: 'if'; readonly arms: readonly Arm[]; readonly otherwise: Block | undefined }
        /** A `while` is a loop with only a condition. */
        | {
            readonly kind: 'loop';
            readonly start: Statement | undefined;
            readonly condition: Expression | undefined;
            readonly step: Expression | undefined;
            readonly body: Block;
          }
        | {
            readonly kind: 'switch';
            readonly value: Expression;
            readonly arms: readonly Case[];
            readonly otherwise: Block | undefined;
          }
        | { readonly kind: 'label'; readonly name: syntax.Name }
        | { readonly kind: 'goto'; readonly name: syntax.Name }
        | { readonly kind: 'break' }
        | { readonly kind: 'continue' }
        | { readonly kind: 'return'; readonly value: Expression | undefined }
      ));

export type StatementOf<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

export interface Definition {
  readonly declaration: DeclaredFunction;
  readonly syntax: syntax.FunctionSyntax;
  /** Without the hidden one. */
  readonly parameters: readonly Variable[];
  /** The parameters, then every local variable. */
  readonly variables: readonly Variable[];
  readonly body: Block;
}

/** A place where a name stands, in a use or in a declaration. */
export interface Reference extends Node {
  readonly declaration: Declaration;
  readonly isDeclaration: boolean;
}

/** A `.`, `->` or `::` with the name after it, which may be missing or unknown, and the scope that is searched. */
export interface Selection extends Node {
  readonly scope: Scope;
  readonly isOfObject: boolean;
}

export interface Program {
  readonly root: Namespace;
  readonly classes: readonly Class[];
  readonly globals: readonly Global[];
  readonly functions: readonly DeclaredFunction[];
  readonly definitions: readonly Definition[];
  readonly references: readonly Reference[];
  readonly selections: readonly Selection[];
}

/** What a member or an element is ultimately a part of. */
export function wholeOf(part: Expression): Expression {
  for (let node = part; ;) {
    if (node.kind === 'member') node = node.object;
    else if (node.kind === 'index' && node.array.type.kind === 'array') node = node.array;
    else return node;
  }
}

export function isPlace(node: Expression): boolean {
  const { kind } = wholeOf(node);
  return kind === 'variable' || kind === 'global' || kind === 'dereference' || kind === 'index';
}

/** A loop whose condition is `true` or empty ends only by a jump. */
export function isEndless({ condition }: StatementOf<'loop'>): boolean {
  return condition === undefined || (condition.kind === 'boolean' && condition.value);
}

/** The expressions directly inside one, in the order in which they are evaluated. */
export function operandsOf(node: Initializer): readonly Initializer[] {
  switch (node.kind) {
    case 'error':
      return node.parts;
    case 'function':
      return node.object ? [node.object] : [];
    case 'unary':
    case 'address':
    case 'dereference':
    case 'conversion':
    case 'increment':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'assignment':
      return [node.target, node.value];
    case 'conditional':
      return [node.condition, node.then, node.otherwise];
    case 'index':
      return [node.array, node.index];
    case 'member':
      return [node.object];
    case 'call':
      return [node.callee, ...node.args];
    case 'fields':
      return node.fields.map(({ value }) => value);
    default:
      return [];
  }
}

/** The statements and expressions directly inside a statement, in the order of the text. */
export function partsOf(node: Statement): readonly (Statement | Initializer)[] {
  const arms = (all: readonly Arm[]): (Expression | Block)[] => all.flatMap(({ test, body }) => [test, body]);
  const present = <T>(parts: readonly (T | undefined)[]): T[] => parts.filter((part) => part !== undefined);
  switch (node.kind) {
    case 'block':
      return node.statements;
    case 'variable':
      return present([node.initializer]);
    case 'expression':
      return [node.expression];
    case 'if':
      return present([...arms(node.arms), node.otherwise]);
    case 'loop':
      return present([node.start, node.condition, node.step, node.body]);
    case 'switch':
      return present([node.value, ...arms(node.arms), node.otherwise]);
    case 'return':
      return present([node.value]);
    default:
      return [];
  }
}

/** Every statement and expression in a tree, each before its parts. Only an expression or a field list has a `type`. */
export function* walk(root: Statement | Initializer): Generator<Statement | Initializer> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    const parts = 'type' in node ? operandsOf(node) : partsOf(node);
    for (let index = parts.length - 1; index >= 0; index--) pending.push(parts[index]);
  }
}
