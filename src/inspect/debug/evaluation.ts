// Evaluates an expression in a frame. It never faults, and never changes the run.

import type { DefinedFunction } from '../../lower/program.js';
import { isHiddenName, RECEIVER } from '../../mir/module.js';
import {
  type ClassType,
  type FloatType,
  type IntegerType,
  isNumeric,
  isPointerOrReference,
  isUnsigned,
  PRIMITIVES,
  type Type,
} from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import type { TypedOperation, Variable } from '../../verify/verified.js';
import type { Machine } from '../../vm/machine.js';
import { handleOfStatic } from '../../vm/memory/handles.js';
import { operationsOf } from '../statements.js';
import { placeMadeBy, pointee, valueMadeBy, valueOfVariable } from '../values.js';
import {
  apply,
  characterLiteral,
  convert,
  hasSuffix,
  negate,
  numberLiteral,
  type Scalar,
  truth,
} from './arithmetic.js';
import { type Expression, operandsOf, type TypeSyntax } from './expression.js';
import { findNamed, findStatic, findType, globalNames } from './names.js';
import { noSuch, Refusal } from './refusal.js';
import {
  addressOfTerm,
  asPlace,
  asTerm,
  dereference,
  elementOf,
  hasSize,
  isInScope,
  memberOf,
  type Owner,
  pointerTo,
  read,
  repeated,
  type Term,
} from './terms.js';
import type { Frame, Timeline } from './timeline.js';

type Numeric = IntegerType | FloatType;
type Of<Kind> = Expression & { readonly kind: Kind };

const KEYWORDS = new Map<string, Scalar>([
  ['true', truth(true)],
  ['false', truth(false)],
  ['null', { type: pointerTo(PRIMITIVES.void), bits: 0n }],
]);

/** A condition is evaluated many times, and always in one function, so what its names and types mean is kept. */
const globalsFound = new WeakMap<Of<'name'>, { readonly here: DefinedFunction | undefined; readonly term: Term }>();
const typesFound = new WeakMap<TypeSyntax, Type>();

/** Whether the operation has run on every path to where the frame stands. Otherwise its cell may hold anything. */
export function hasRun({ routine, operation: here }: Frame, { block, index }: TypedOperation): boolean {
  return block === here.block ? index < here.index : routine.defined.source.graph.dominates(block, here.block);
}

/** The class of a method's hidden first parameter. */
export function receiverClass({ source }: DefinedFunction): ClassType | undefined {
  const { name, type } = source.parameters.at(0) ?? {};
  return name === RECEIVER && type && isPointerOrReference(type) && type.target.kind === 'class'
    ? type.target
    : undefined;
}

/** Refuses an expression with a name that can't mean anything in the function, wherever its run stands. */
export function checkNames(expression: Expression, timeline: Timeline, here: DefinedFunction): void {
  for (const operand of operandsOf(expression)) checkNames(operand, timeline, here);
  if (expression.kind !== 'name' || /^(?:this|_\d+)$/.test(expression.name)) return;
  const { name } = expression;
  const local = [...KEYWORDS.keys(), ...here.source.variables.map((each) => each.name)];
  local.push(...(receiverClass(here)?.members.keys() ?? []));
  const known = [...local.map((each) => ({ name: each })), ...globalNames(timeline)];
  if (findStatic(known, name, here)) return;
  throw noSuch(
    'variable',
    name,
    known.map((each) => each.name).filter((each) => !isHiddenName(each)),
    ` in ${brief(here.name)}`,
  );
}

export class Evaluation {
  private readonly machine: Machine;
  private readonly here: DefinedFunction | undefined;

  /** Without a frame, there are only globals. */
  constructor(
    private readonly timeline: Timeline,
    private readonly frame: Frame | undefined,
  ) {
    this.machine = timeline.machine;
    this.here = frame?.routine.defined;
  }

  /** Literals without a suffix take the `wanted` type. */
  term(expression: Expression, wanted?: Numeric): Term {
    const { machine } = this;
    switch (expression.kind) {
      case 'name':
        return this.named(expression);
      case 'number':
        return asTerm(numberLiteral(expression.text, wanted));
      case 'character':
        return asTerm(characterLiteral(expression.text));
      case 'prefix':
        return this.prefix(expression, wanted);
      case 'infix':
        return this.infix(expression, wanted);
      case 'choice':
        return this.term(this.isTrue(expression.test) ? expression.left : expression.right, wanted);
      case 'member':
        return memberOf(machine, this.term(expression.operand), expression.name);
      case 'element':
        return elementOf(machine, this.term(expression.left), this.integer(expression.right));
      case 'cast':
        return asTerm(cast(read(machine, this.term(expression.operand)), this.type(expression.type)));
      case 'sizeof': {
        const type = this.type(expression.type);
        if (!hasSize(type)) throw new Refusal(`${brief(type.name)} has no size`);
        return asTerm({ type: PRIMITIVES.u64, bits: BigInt(type.size) });
      }
    }
  }

  /** A number or a pointer is true unless it is zero. */
  isTrue(expression: Expression): boolean {
    return Number(read(this.machine, this.term(expression)).bits) !== 0;
  }

  variable(frame: Frame, variable: Variable): Term | undefined {
    const value = valueOfVariable(this.machine, frame, variable);
    return value && asPlace(value, this.ownerOf(frame, variable));
  }

  private integer(expression: Expression): number {
    const term = this.term(expression);
    if (term.type.kind !== 'integer' && term.type.kind !== 'enum')
      throw new Refusal(`an index or a count must be an integer, not ${brief(term.type.name)}`);
    return Number(read(this.machine, term, 'index or count').bits);
  }

  private type(syntax: TypeSyntax): Type {
    let type = typesFound.get(syntax);
    if (type) return type;
    type = findType(this.machine.program, syntax.name, this.here);
    for (let star = 0; star < syntax.stars; star++) type = pointerTo(type);
    typesFound.set(syntax, type);
    return type;
  }

  private prefix({ operator, operand }: Of<'prefix'>, wanted?: Numeric): Term {
    if (operator === '!') return asTerm(truth(!this.isTrue(operand)));
    const term = this.term(operand, wanted);
    if (operator === '*') return dereference(this.machine, term);
    if (operator === '&') return addressOfTerm(this.machine, term, this.frame?.hasSource ? 'reference' : 'pointer');
    const scalar = read(this.machine, term);
    return asTerm(operator === '+' ? scalar : negate(operator, scalar));
  }

  private infix(expression: Of<'infix'>, wanted?: Numeric): Term {
    const { machine } = this;
    const { operator, left, right } = expression;
    if (operator === '&&') return asTerm(truth(this.isTrue(left) && this.isTrue(right)));
    if (operator === '||') return asTerm(truth(this.isTrue(left) || this.isTrue(right)));
    if (operator === '@') return repeated(this.term(left), this.integer(right));
    // A side made only of literals takes the other side's type, where that is of another family.
    const isSwapped = isUntyped(left) && !isUntyped(right);
    const first = this.term(isSwapped ? right : left, isUntyped(expression) ? wanted : undefined);
    if (isPointerOrReference(first.type) && !isSwapped && (operator === '+' || operator === '-'))
      return addressOfTerm(machine, elementOf(machine, first, (operator === '+' ? 1 : -1) * this.integer(right)));
    const other = isSwapped ? left : right;
    const adopted = isNumeric(first.type) && !isUnsigned(first.type) && isUntyped(other) ? first.type : undefined;
    const second = this.term(other, adopted ?? (isUntyped(expression) ? wanted : undefined));
    const [a, b] = isSwapped ? [second, first] : [first, second];
    return asTerm(apply(operator, read(machine, a), read(machine, b)));
  }

  private named(expression: Of<'name'>): Term {
    const { frame, here } = this;
    const { name } = expression;
    const local = frame && this.local(frame, name);
    if (local) return local;
    const keyword = KEYWORDS.get(name);
    if (keyword) return asTerm(keyword);
    const known = globalsFound.get(expression);
    if (known && known.here === here) return known.term;

    const statics = globalNames(this.timeline);
    const named = findStatic(statics, name, here);
    if (named) {
      const bits = named.kind === 'constant' ? named.bits : this.machine.memory.pointerTo(handleOfStatic(named.id));
      const term =
        named.kind === 'global' ? asPlace(pointee(this.machine, bits, named.type)) : asTerm({ type: named.type, bits });
      globalsFound.set(expression, { here, term });
      return term;
    }
    const names = statics.map((each) => each.name);
    if (frame === undefined || here === undefined) throw noSuch('global', name, names, ', and no function is running');
    if (here.source.variables.some((each) => each.name === name))
      throw new Refusal(`${brief(name)} is not in scope here`);
    if (/^_\d+$/.test(name)) throw noSuch('temporary', name, [], ` in ${brief(here.name)}`);
    const near = [...frame.variables.keys(), ...(receiverClass(here)?.members.keys() ?? []), ...names];
    throw noSuch(
      'variable',
      name,
      near.filter((each) => !isHiddenName(each)),
      ` in ${brief(here.name)}`,
    );
  }

  /** A variable, a member of the method's object, or a temporary. */
  private local(frame: Frame, name: string): Term | undefined {
    const { variables, routine } = frame;
    const receiver = variables.get(RECEIVER);
    const variable = findNamed(variables, name) ?? (name === 'this' ? receiver : undefined);
    if (variable) return this.variable(frame, variable);
    const object = receiver && receiverClass(routine.defined)?.members.has(name) && this.variable(frame, receiver);
    if (object) return memberOf(this.machine, object, name);
    if (!/^_\d+$/.test(name)) return undefined;
    const operation = operationsOf(routine.defined).find(({ source }) => source.result === name);
    return operation && this.temporary(frame, operation, name);
  }

  private ownerOf(frame: Frame, variable: Variable): Owner {
    return { index: this.timeline.frames.lastIndexOf(frame), entered: frame.entered, variable };
  }

  temporary(frame: Frame, operation: TypedOperation, word: string): Term {
    const { machine, outcome } = this.timeline;
    const isDone = hasRun(frame, operation);
    // An operation that faults in reading its place has made that place.
    const hasFaulted = outcome?.fault && operation === frame.operation && outcome.fault.code !== 'index-out-of-bounds';
    if (!isDone && !(hasFaulted && operation.isPlace)) {
      throw new Refusal(`${brief(word)} has no value here; it is assigned at line ${operation.source.line}`);
    }
    const owner = operation.variable && this.ownerOf(frame, operation.variable);
    const isGone = owner !== undefined && !isInScope(this.timeline, owner);
    const place = isGone ? undefined : placeMadeBy(machine, frame, operation);
    const value = (isDone ? valueMadeBy(machine, frame, operation) : undefined) ?? place;
    if (value) return operation.isPlace ? { ...value, place, owner } : value;
    if (isGone) throw new Refusal(`${brief(word)} is a place in ${brief(owner.variable.name)}, whose scope has ended`);
    const isStructure = operation.type.kind === 'anonymous';
    throw new Refusal(
      `${brief(word)} ${isStructure ? "only lists its fields; see 'info temporaries'" : 'has no value'}`,
    );
  }
}

/** Whether it is made only of numbers without a suffix. */
function isUntyped(expression: Expression): boolean {
  if (expression.kind === 'number') return !hasSuffix(expression.text);
  return (expression.kind === 'prefix' || expression.kind === 'infix') && operandsOf(expression).every(isUntyped);
}

function cast(value: Scalar, type: Type): Scalar {
  const isPointer = isPointerOrReference(value.type);
  if (isPointer && type.kind === 'pointer') return { type, bits: value.bits };
  if (!isPointer && value.type.kind !== 'function' && isNumeric(type)) return convert(value, type);
  throw new Refusal(`can't cast ${brief(value.type.name)} to ${brief(type.name)}`);
}
