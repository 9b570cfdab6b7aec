// The syntax tree: a file after preprocessing, as plain data. It holds what could be read, right or wrong.
//
// A node's range is the text that the user wrote, so a node that comes from a macro's body has the range of the
// macro's use. A chain of one operator makes a tree as deep as the chain is long: walk it with a stack, not by recursion.

import type { ByteString } from '../mir/bytes.js';
import type { SourceRange } from '../mir/finding.js';
import type { FloatName } from '../mir/float-literal.js';
import type { IntegerName } from '../mir/types.js';

export interface Node {
  readonly range: SourceRange;
}

/** Its text is empty where a name is missing. */
export interface Name extends Node {
  readonly text: string;
  /** Where its text stands, which for a name from a macro's body is in the `#define`. */
  readonly writtenAt?: SourceRange;
}

/** Such as `x`, `::a::b` or `C::~C`, whose last name is `~C`. */
export interface Path extends Node {
  readonly kind: 'path';
  readonly isAbsolute: boolean;
  readonly names: readonly Name[];
}

/** Text that could not be read. It has been reported. */
export interface Unreadable extends Node {
  readonly kind: 'error';
}

export type Qualifier = 'const' | 'volatile';
export type Access = 'public' | 'private' | 'protected';

export interface TypeSyntax extends Node {
  readonly qualifier: Qualifier | undefined;
  readonly base: Path | Unreadable | (Node & { readonly kind: 'typeof'; readonly operand: Expression });
  /** They apply from left to right. */
  readonly suffixes: readonly Suffix[];
}

export type Suffix = Node &
  (
    | { readonly kind: 'array'; readonly length: Expression }
    | { readonly kind: 'pointer' | 'reference'; readonly qualifier: Qualifier | undefined }
    | { readonly kind: 'function'; readonly isUnsafe: boolean; readonly parameters: readonly TypeSyntax[] }
  );

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '<<' | '>>';
export type ComparisonOperator = '<' | '<=' | '>' | '>=' | '==' | '!=';
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | '&&' | '||';

export type Expression =
  | Path
  | Unreadable
  | (Node &
      (
        | { readonly kind: 'integer'; readonly value: bigint; readonly suffix: IntegerName | undefined }
        /** The digits stay text until the type is known, because they must be rounded only once. */
        | { readonly kind: 'float'; readonly digits: string; readonly suffix: FloatName | undefined }
        | { readonly kind: 'character'; readonly value: number }
        | { readonly kind: 'string'; readonly value: ByteString }
        | { readonly kind: 'boolean'; readonly value: boolean }
        | { readonly kind: 'null' }
        | { readonly kind: 'parentheses'; readonly operand: Expression }
        | { readonly kind: 'unary'; readonly operator: '-' | '+' | '~' | '!' | '&' | '*'; readonly operand: Expression }
        | {
            readonly kind: 'increment';
            readonly operator: '++' | '--';
            readonly isPrefix: boolean;
            readonly operand: Expression;
          }
        | {
            readonly kind: 'binary';
            readonly operator: BinaryOperator;
            readonly operatorRange: SourceRange;
            readonly left: Expression;
            readonly right: Expression;
          }
        | {
            readonly kind: 'assignment';
            /** The `+` of `+=`. */
            readonly operator: ArithmeticOperator | undefined;
            readonly operatorRange: SourceRange;
            readonly target: Expression;
            readonly value: Expression;
          }
        | {
            readonly kind: 'conditional';
            readonly condition: Expression;
            readonly then: Expression;
            readonly otherwise: Expression;
          }
        | { readonly kind: 'index'; readonly array: Expression; readonly index: Expression }
        | {
            readonly kind: 'member';
            readonly object: Expression;
            readonly operator: '.' | '->';
            readonly operatorRange: SourceRange;
            readonly name: Name;
          }
        | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Expression[] }
        | { readonly kind: 'cast'; readonly type: TypeSyntax; readonly operand: Expression }
        | { readonly kind: 'sizeof'; readonly type: TypeSyntax }
      ));

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

/** `{ .a = 1; }` */
export interface FieldList extends Node {
  readonly kind: 'fields';
  readonly fields: readonly (Node & { readonly name: Name; readonly value: Initializer })[];
  /** A field could not be read. */
  readonly isDamaged: boolean;
}

export type Initializer = Expression | FieldList;

/** A local variable, a global or a data member. */
export interface VariableSyntax extends Node {
  readonly kind: 'variable';
  readonly access: Access | undefined;
  readonly type: TypeSyntax;
  readonly name: Name;
  readonly initializer: Initializer | undefined;
  /** The other reading of a statement such as `a * b;`. Only the meaning of `a` can decide. */
  readonly asExpression?: Expression;
}

export interface Block extends Node {
  readonly kind: 'block';
  readonly isUnsafe: boolean;
  readonly statements: readonly Statement[];
  /** The closing brace. */
  readonly end: SourceRange;
}

/** An `if` or `else if` with its condition, or a `case` with its value. */
export interface Arm extends Node {
  readonly test: Expression;
  readonly body: Block;
}

export type Statement =
  | VariableSyntax
  | Block
  | Unreadable
  | (Node &
      (
        | { readonly kind: 'expression'; readonly expression: Expression }
        | { readonly kind: 'if'; readonly arms: readonly Arm[]; readonly otherwise: Block | undefined }
        | { readonly kind: 'while'; readonly condition: Expression; readonly body: Block }
        | {
            readonly kind: 'for';
            readonly start: VariableSyntax | Expression | undefined;
            readonly condition: Expression | undefined;
            readonly step: Expression | undefined;
            readonly body: Block;
          }
        | {
            readonly kind: 'switch';
            readonly value: Expression;
            readonly arms: readonly Arm[];
            readonly otherwise: Block | undefined;
          }
        | { readonly kind: 'label'; readonly name: Name }
        | { readonly kind: 'goto'; readonly name: Name }
        | { readonly kind: 'break' }
        | { readonly kind: 'continue' }
        | { readonly kind: 'return'; readonly value: Expression | undefined }
      ));

export type StatementOf<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

export interface Parameter extends Node {
  readonly type: TypeSyntax;
  readonly name: Name | undefined;
}

/** A declaration or a definition, of a function or a method. */
export interface FunctionSyntax extends Node {
  readonly kind: 'function';
  readonly access: Access | undefined;
  readonly isStatic: boolean;
  readonly isUnsafe: boolean;
  /** A destructor has none. */
  readonly returns: TypeSyntax | undefined;
  readonly path: Path;
  readonly parameters: readonly Parameter[];
  /** The `...` after the parameters. */
  readonly ellipsis: SourceRange | undefined;
  readonly body: Block | undefined;
  /** Where a syntax error has left a gap, if anywhere. */
  readonly damage: 'signature' | 'body' | undefined;
}

export interface ClassSyntax extends Node {
  readonly kind: 'class';
  readonly access: Access | undefined;
  readonly name: Name;
  /** A forward declaration has none. */
  readonly members: readonly Member[] | undefined;
  /** A member could not be read. */
  readonly isDamaged: boolean;
}

export interface TypedefSyntax extends Node {
  readonly kind: 'typedef';
  readonly access: Access | undefined;
  readonly type: TypeSyntax;
  readonly name: Name;
}

export interface EnumSyntax extends Node {
  readonly kind: 'enum';
  readonly access: Access | undefined;
  readonly base: TypeSyntax;
  readonly name: Name;
  readonly constants: readonly (Node & { readonly name: Name; readonly value: Expression })[];
}

export interface NamespaceSyntax extends Node {
  readonly kind: 'namespace';
  readonly path: Path;
  readonly items: readonly Item[];
}

export interface UsingSyntax extends Node {
  readonly kind: 'using';
  readonly path: Path;
  readonly alias: Name | undefined;
}

export type Member = VariableSyntax | FunctionSyntax | ClassSyntax | TypedefSyntax | EnumSyntax;
export type Item = Member | NamespaceSyntax | UsingSyntax;

export interface SyntaxTree {
  /** Those of included headers too, each with the header's name in its range. */
  readonly items: readonly Item[];
  /** The names in text that was skipped after a syntax error. That text may have declared them. */
  readonly skippedNames: ReadonlySet<string>;
}
