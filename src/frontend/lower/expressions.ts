// Lowers the expressions of one function. Only brackets recurse; a chain of operators is a loop.

import type { Target } from '../../mir/builder/scope-tracker.js';
import type { SourceRange } from '../../mir/finding.js';
import { RECEIVER, type Temporary } from '../../mir/module.js';
import { PRIMITIVES } from '../../mir/types.js';
import {
  type Expression,
  type ExpressionOf,
  type FieldList,
  type Initializer,
  isPlace,
  type Variable,
} from '../typed.js';
import { isAddress, isSame, type Type } from '../types.js';
import { type Code, type Local, NO_OPERANDS } from './code.js';
import { convertValue, nullLiteral, numberLiteral, storableAddress } from './conversions.js';

const BINARY = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '%': 'modulo',
  '&': 'bitwise-and',
  '|': 'bitwise-or',
  '^': 'bitwise-xor',
  '<<': 'bitwise-shift-left',
  '>>': 'bitwise-shift-right',
  '<': 'compare-less',
  '<=': 'compare-less-equal',
  '>': 'compare-greater',
  '>=': 'compare-greater-equal',
  '==': 'compare-equal',
  '!=': 'compare-not-equal',
  '&&': 'logical-and',
  '||': 'logical-or',
} as const;

const UNARY = { '-': 'negate', '~': 'bitwise-not', '!': 'logical-not' } as const;

function isShortCircuit(node: Expression): boolean {
  return node.kind === 'binary' && (node.operator === '&&' || node.operator === '||');
}

/** The operand that runs first and always, if the rest of the expression only needs its result. */
function firstOperandOf(node: Expression): Expression | undefined {
  switch (node.kind) {
    case 'conversion':
      if (node.operand.kind === 'null' || isCastOfBool(node)) return undefined;
      return isAddressAsPointer(node) ? node.operand.operand : node.operand;
    case 'unary':
    case 'address':
    case 'dereference':
    case 'increment':
      return node.operand;
    case 'binary':
      return isShortCircuit(node) ? undefined : node.left;
    case 'index':
      return node.array;
    case 'member':
    case 'function':
      return node.object;
    case 'call':
      return isDirect(node) ? node.args.at(0) : node.callee;
    default:
      return undefined;
  }
}

function isCastOfBool({ operand, type }: ExpressionOf<'conversion'>): boolean {
  return operand.type.kind === 'bool' && type.kind !== 'bool';
}

/** `&x` as a `T*`, which one `addressof` can give. */
function isAddressAsPointer(
  node: ExpressionOf<'conversion'>,
): node is typeof node & { operand: ExpressionOf<'address'> } {
  const { operand, type } = node;
  return operand.kind === 'address' && type.kind === 'pointer' && isSame(operand.operand.type, type.target);
}

/** Its callee is a function's name, so it may be evaluated after the arguments. */
function isDirect({ callee }: ExpressionOf<'call'>): boolean {
  return callee.kind === 'function' && callee.object === undefined;
}

/** The values of an initializer's fields. */
type FieldValues = readonly { readonly name: string; readonly value: Temporary | FieldValues }[];

export class Expressions {
  readonly locals = new Map<Variable, Local>();

  constructor(private readonly code: Code) {}

  /** Evaluates an expression that is part of no other, and ends the hidden variables that it needed. */
  whole(node: Expression): Temporary {
    const { scopes } = this.code;
    const { live } = scopes;
    const value = this.value(node);
    scopes.leave(live);
    return value;
  }

  /** Goes to `yes` or `no`, without making a `bool` of `&&`, `||` and `!`. */
  branch(root: Expression, whenTrue: Target<Local>, whenFalse: Target<Local>): void {
    const { code } = this;
    const { scopes } = code;
    const rights: { node: Expression; start: Target<Local>; yes: Target<Local>; no: Target<Local> }[] = [];
    let node = root;
    let yes = whenTrue;
    let no = whenFalse;
    for (;;) {
      if (node.kind === 'unary' && node.operator === '!') {
        [node, yes, no] = [node.operand, no, yes];
      } else if (node.kind === 'binary' && isShortCircuit(node)) {
        const start = scopes.target();
        rights.push({ node: node.right, start, yes, no });
        [node, yes, no] = node.operator === '&&' ? [node.left, start, no] : [node.left, yes, start];
      } else {
        const condition = this.whole(node);
        code.range = root.kind === 'unary' && root.operand === node ? root.range : node.range;
        scopes.branch(condition, yes, no);
        const next = rights.pop();
        if (next === undefined) return;
        scopes.enter(next.start);
        ({ node, yes, no } = next);
      }
    }
  }

  /** `place` gives the variable or global, once the values are computed. */
  initialize(initializer: Initializer, range: SourceRange, place: () => Temporary): void {
    const { code } = this;
    const { live } = code.scopes;
    const value = initializer.kind === 'fields' ? this.fieldValues(initializer) : this.storable(initializer);
    code.range = range;
    if (typeof value === 'string') code.store(place(), value);
    else this.storeFields(place(), value);
    code.scopes.leave(live);
  }

  private fieldValues({ fields }: FieldList): FieldValues {
    return fields.map(({ declaration, value }) => ({
      name: declaration?.name ?? '',
      value: value.kind === 'fields' ? this.fieldValues(value) : this.storable(value),
    }));
  }

  private storeFields(place: Temporary, values: FieldValues): void {
    const { code } = this;
    const [fields, operands]: string[][] = [[], []];
    for (const { name, value } of values) {
      if (typeof value === 'string') {
        fields.push(name);
        operands.push(value);
      } else {
        this.storeFields(code.dot(place, name), value);
      }
    }
    if (fields.length > 0) code.store(place, code.computeWith<'fields'>('anonymous-structure', operands, { fields }));
  }

  /** A value for a `store`, which does the last step of a conversion between addresses by itself. */
  private storable(node: Expression): Temporary {
    if (
      node.kind !== 'conversion' ||
      !isAddress(node.type) ||
      !isAddress(node.operand.type) ||
      isAddressAsPointer(node)
    ) {
      return this.value(node);
    }
    const address = this.value(node.operand);
    this.code.range = node.range;
    return storableAddress(this.code, address, node.operand.type, node.type);
  }

  private value(root: Expression): Temporary {
    const steps: Expression[] = [];
    let node = root;
    for (let first = firstOperandOf(node); first; first = firstOperandOf(node)) {
      steps.push(node);
      node = first;
    }
    this.code.range = node.range;
    let value = this.start(node);
    for (let step = steps.pop(); step; step = steps.pop()) value = this.step(step, value);
    return value;
  }

  /** An expression that has no first operand. */
  private start(node: Expression): Temporary {
    const { code } = this;
    const { type } = node;
    switch (node.kind) {
      case 'integer':
        return numberLiteral(code, node.value, type);
      case 'constant':
        return numberLiteral(code, node.declaration.value ?? 0n, type);
      case 'float':
        return code.computeWith<'float'>('literal-float', NO_OPERANDS, { digits: node.digits, type: type.name });
      case 'character':
        return code.computeWith<'character'>('literal-char', NO_OPERANDS, { value: node.value });
      case 'string':
        return code.computeWith<'string'>('literal-string', NO_OPERANDS, { value: node.value });
      case 'boolean':
        return code.computeWith<'boolean'>('literal-bool', NO_OPERANDS, { value: node.value });
      case 'null':
        return nullLiteral(code, type);
      case 'sizeof':
        return code.computeWith<'type'>('sizeof', NO_OPERANDS, { type: code.symbols.typeName(node.measured) });
      case 'variable':
        return code.load(this.locals.get(node.declaration) ?? unexpected(node));
      case 'receiver':
        return code.load({ name: RECEIVER, type: type.name, destructor: undefined });
      case 'global':
        return code.symbol(node.declaration.fullName);
      case 'function':
        return code.symbol(code.symbols.functionName(node.declaration));
      case 'call':
        return this.call(node, []);
      case 'assignment':
        return this.assignments(node);
      case 'conditional':
        return this.conditionals(node);
      case 'binary':
        return this.truthAs(node, type, node.operator === '&&' ? 'and' : 'or');
      case 'conversion':
        return node.operand.kind === 'null' ? nullLiteral(code, type) : this.truthAs(node.operand, type, 'cast');
      default:
        return unexpected(node);
    }
  }

  /** The rest of an expression, given the result of its first operand. */
  private step(node: Expression, first: Temporary): Temporary {
    const { code } = this;
    const second =
      node.kind === 'binary' ? this.value(node.right) : node.kind === 'index' ? this.value(node.index) : '';
    code.range = node.range;
    switch (node.kind) {
      case 'binary':
        return code.compute(BINARY[node.operator], [first, second]);
      case 'unary':
        return node.operator === '+' ? first : code.compute(UNARY[node.operator], [first]);
      case 'conversion':
        if (!isAddressAsPointer(node)) return convertValue(code, first, node.operand.type, node.type);
        return code.stating(code.symbols.typeName(node.type), code.compute('addressof', [first]));
      case 'address':
        return code.compute('addressof', [isPlace(node.operand) ? first : this.placeFor(first, node.operand.type)]);
      case 'dereference':
        return code.compute('dereference', [first]);
      case 'member':
        return code.dot(first, node.declaration.name);
      case 'index':
        return this.element(node, first, second);
      case 'increment': {
        const one = numberLiteral(code, 1n, node.type.kind === 'pointer' ? PRIMITIVES.u32 : node.type);
        const stored = code.store(first, code.compute(node.operator === '++' ? 'add' : 'subtract', [first, one]));
        // As a value, a place is what it held when it was made.
        return node.isPrefix ? stored : first;
      }
      case 'call':
        return this.call(node, [first]);
      default:
        return this.start(node);
    }
  }

  /** A method needs its object's address, even where that is only a value. It lives to the whole expression's end. */
  private placeFor(value: Temporary, type: Type): Temporary {
    const { code } = this;
    const place = code.load(code.declareHidden('object', code.symbols.typeName(type)));
    code.store(place, value);
    return place;
  }

  private element({ array, index: { type } }: ExpressionOf<'index'>, base: Temporary, index: Temporary): Temporary {
    const { code } = this;
    if (array.type.kind === 'pointer') return code.compute('dereference', [code.compute('add', [base, index])]);
    // A negative index becomes one that is too large for any array.
    const isSigned = type.kind === 'integer' && type.signed;
    return code.compute('array-index', [base, isSigned ? convertValue(code, index, type, PRIMITIVES.u64) : index]);
  }

  /** `operands` holds what has been evaluated: the callee, or else the first argument of a direct call. */
  private call(node: ExpressionOf<'call'>, operands: Temporary[]): Temporary {
    const { code } = this;
    const { callee, args, range } = node;
    for (let index = isDirect(node) ? 1 : 0; index < args.length; index++) operands.push(this.value(args[index]));
    if (callee.kind === 'function' && isDirect(node)) {
      const { declaration } = callee;
      code.range = callee.range;
      const name = declaration.isVariadic
        ? code.symbols.variantName(declaration, args, range)
        : code.symbols.functionName(declaration);
      operands.unshift(code.symbol(name));
    }
    code.range = range;
    return code.compute('function-call', operands);
  }

  /** `a = b += c`: the places from the left, and then the stores from the right. */
  private assignments(root: ExpressionOf<'assignment'>): Temporary {
    const { code } = this;
    const links: [ExpressionOf<'assignment'>, place: Temporary][] = [];
    let node: Expression = root;
    for (; node.kind === 'assignment'; node = node.value) links.push([node, this.value(node.target)]);
    return links.reduceRight((value, [{ operator, range }, place]) => {
      code.range = range;
      return code.store(place, operator ? code.compute(BINARY[operator], [place, value]) : value);
    }, this.storable(node));
  }

  /** `a ? b : c ? d : e` */
  private conditionals(root: ExpressionOf<'conditional'>): Temporary {
    const { code } = this;
    const { scopes } = code;
    const { live } = scopes;
    const result = code.declareHidden('choice', code.symbols.typeName(root.type));
    const end = scopes.target();
    const arm = (value: Expression): void => {
      this.initialize(value, value.range, () => code.load(result));
      scopes.jump(end);
    };
    let node: Expression = root;
    for (; node.kind === 'conditional'; node = node.otherwise) {
      const [yes, no] = [scopes.target(), scopes.target()];
      this.branch(node.condition, yes, no);
      scopes.enter(yes);
      arm(node.then);
      scopes.enter(no);
    }
    arm(node);
    scopes.enter(end);
    code.range = root.range;
    const value = code.load(result);
    // A member or an element may still be taken from it, which needs the variable.
    if (root.type.kind !== 'class' && root.type.kind !== 'array') scopes.leave(live);
    return value;
  }

  /** A condition as a `bool`, or as the number 0 or 1. */
  private truthAs(condition: Expression, type: Type, purpose: string): Temporary {
    const { code } = this;
    const { scopes, range } = code;
    const { live } = scopes;
    const result = code.declareHidden(purpose, code.symbols.typeName(type));
    const [yes, no, end] = [scopes.target(), scopes.target(), scopes.target()];
    this.branch(condition, yes, no);
    code.range = range;
    for (const value of [true, false]) {
      scopes.enter(value ? yes : no);
      const literal =
        type.kind === 'bool'
          ? code.computeWith<'boolean'>('literal-bool', NO_OPERANDS, { value })
          : numberLiteral(code, BigInt(value), type);
      code.store(code.load(result), literal);
      scopes.jump(end);
    }
    scopes.enter(end);
    const value = code.load(result);
    scopes.leave(live);
    return value;
  }
}

function unexpected({ kind, range }: Expression): never {
  throw new Error(`can't lower the ${kind} at ${range.file}:${range.line}:${range.column}`);
}
