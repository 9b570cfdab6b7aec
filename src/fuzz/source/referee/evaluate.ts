// The referee: runs a generated tree by the rules of the language, with no parser, lowering or engine involved.

import { PRIMITIVES } from '../../../mir/types.js';
import { format } from '../../reference/printf.js';
import {
  type Binding,
  type Expression,
  type FunctionItem,
  hasReceiver,
  isComparison,
  itemsOf,
  MAIN,
  type Node,
  type NodeOf,
  type NumericOperator,
  type Program,
  type Scalar,
  type Statement,
} from '../tree.js';
import { type AddressType, arrayOf, classNamed, isNumber, type NumberType, type Type, U8 } from '../types.js';
import { calculate, COMPARE, convertNumber, wrap } from './numbers.js';
import {
  Address,
  type Cell,
  type FaultCode,
  follow,
  isSameAddress,
  read,
  Stop,
  Storage,
  temporary,
  type Value,
  write,
} from './storage.js';

export interface Expectation {
  readonly stdout: string;
  /** It has no meaning after a fault. */
  readonly status: number;
  readonly fault?: { readonly code: FaultCode; readonly statement: Statement };
  /** The statements and loop turns that ran. */
  readonly steps: number;
}

/** Each statement that ran, and the last value of each expression that did. */
export type Trace = Map<Node, Value | undefined>;

/** Gives nothing for a program that takes more steps, or whose meaning is open. */
export function evaluate(program: Program, mostSteps: number, trace?: Trace): Expectation | undefined {
  const referee = new Referee(program, mostSteps, trace);
  try {
    const status = referee.runMain();
    return { stdout: referee.stdout, status, steps: referee.steps };
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    const { stdout, steps, statement } = referee;
    // Elsewhere, whether a read happens at all depends on fine points of how its value is used.
    return error.code && statement?.kind === 'print'
      ? { stdout, status: 0, steps, fault: { code: error.code, statement } }
      : undefined;
  }
}

/** The statement that is leaving the ones around it. */
type Jump = NodeOf<'break' | 'continue' | 'goto' | 'return'> | undefined;

interface Frame {
  readonly receiver: Cell | undefined;
  readonly owner: Type | undefined;
  /** In the order of their declaration. */
  readonly variables: { readonly declaration: Binding | NodeOf<'declare'>; readonly cell: Cell }[];
  result: Value;
}

const DEEPEST_CALL = 200;

class Referee {
  stdout = '';
  steps = 0;
  statement: Statement | undefined;
  private frame: Frame = { receiver: undefined, owner: undefined, variables: [], result: null };
  private depth = 0;
  private readonly storage: Storage;
  private readonly functions = new Map<string, FunctionItem>();
  private readonly destructors = new Map<string, FunctionItem>();
  private readonly globals = new Map<string, Cell>();
  private readonly constants = new Map<string, Value>();

  constructor(
    private readonly program: Program,
    private readonly mostSteps: number,
    private readonly trace: Trace | undefined,
  ) {
    this.storage = new Storage(program);
  }

  runMain(): number {
    for (const item of itemsOf(this.program, 'define function')) {
      this.functions.set(item.id, item);
      if (item.method?.role === 'destructor') this.destructors.set(item.method.owner, item);
    }
    for (const { constants } of itemsOf(this.program, 'define enum'))
      for (const { id, value } of constants) this.constants.set(id, this.value(value));
    for (const { id, type, value } of itemsOf(this.program, 'define global')) {
      const cell = this.storage.allocate(type, true);
      this.globals.set(id, cell);
      if (value) write(cell, this.value(value));
    }
    const result = this.call(this.functions.get(MAIN), []);
    return typeof result === 'bigint' ? Number(BigInt.asUintN(8, result)) : 0;
  }

  private call(callee: FunctionItem | undefined, args: Value[]): Value {
    if (callee === undefined || ++this.depth > DEEPEST_CALL) throw new Stop();
    const { frame: caller, statement } = this;
    const receiver = hasReceiver(callee) ? follow(args.shift() ?? null) : undefined;
    const frame: Frame = {
      receiver,
      owner: callee.method && classNamed(callee.method.owner),
      variables: [],
      result: null,
    };
    this.frame = frame;
    callee.parameters.forEach((parameter, index) => write(this.declare(parameter), args[index]));
    this.block(callee.body);
    this.endVariables(0);
    [this.frame, this.statement] = [caller, statement];
    this.depth--;
    return frame.result;
  }

  private declare(declaration: Binding | NodeOf<'declare'>): Cell {
    const cell = this.storage.allocate(declaration.type);
    this.frame.variables.push({ declaration, cell });
    return cell;
  }

  /** Ends all but the first so many, the last first. */
  private endVariables(kept: number): void {
    const { variables } = this.frame;
    while (variables.length > kept) {
      const [{ declaration, cell }] = variables.splice(-1);
      const destructor = this.destructors.get(declaration.type.name);
      if (destructor) this.call(destructor, [new Address(cell)]);
      cell.lifetime.isOver = true;
    }
  }

  private block(body: readonly Statement[]): Jump {
    const outer = this.frame.variables.length;
    let jump: Jump;
    for (let at = 0; at < body.length && jump === undefined; at++) {
      jump = this.execute(body[at]);
      if (jump?.kind !== 'goto') continue;
      const { id } = jump;
      const label = body.findIndex((statement) => statement.kind === 'label' && statement.id === id);
      if (label < 0) continue;
      this.endVariables(outer + body.slice(0, label).filter(({ kind }) => kind === 'declare').length);
      [at, jump] = [label, undefined];
    }
    this.endVariables(outer);
    return jump;
  }

  private enter(statement: Statement): void {
    if (++this.steps > this.mostSteps) throw new Stop();
    this.statement = statement;
    this.trace?.set(statement, undefined);
  }

  private execute(statement: Statement): Jump {
    this.enter(statement);
    switch (statement.kind) {
      case 'declare': {
        const cell = this.declare(statement);
        if (statement.value) write(cell, this.value(statement.value));
        return undefined;
      }
      case 'evaluate':
        this.value(statement.value);
        return undefined;
      case 'print': {
        const text = show(this.value(statement.value), statement.value.type);
        this.stdout += `${text}\n`;
        return undefined;
      }
      case 'block':
        return this.block(statement.body);
      case 'if':
        return this.block(this.value(statement.condition) ? statement.body : (statement.otherwise ?? []));
      case 'while':
      case 'for':
        return this.loop(statement);
      case 'switch': {
        const subject = this.value(statement.value);
        return this.block(statement.cases.find(({ value }) => !value || this.value(value) === subject)?.body ?? []);
      }
      case 'label':
        return undefined;
      case 'return':
        if (statement.value) this.frame.result = this.value(statement.value);
        return statement;
      default:
        return statement;
    }
  }

  private loop(loop: NodeOf<'while' | 'for'>): Jump {
    const outer = this.frame.variables.length;
    const { condition, body } = loop;
    const { start, step } = loop.kind === 'for' ? loop : {};
    if (start) this.execute(start);
    let jump: Jump;
    while (!condition || this.value(condition)) {
      jump = this.block(body);
      if (jump?.kind === 'continue') jump = undefined;
      if (jump) break;
      this.enter(loop);
      if (step) this.value(step);
    }
    this.endVariables(outer);
    return jump?.kind === 'break' ? undefined : jump;
  }

  private locate(node: Expression): Cell {
    const { variables, receiver, owner } = this.frame;
    let cell: Cell | undefined;
    switch (node.kind) {
      case 'local':
        cell = variables.findLast(({ declaration }) => declaration.id === node.id)?.cell;
        break;
      case 'global':
        cell = this.globals.get(node.id);
        break;
      case 'field':
        cell = receiver && owner && this.storage.member(receiver, owner, node.id);
        break;
      case 'member':
        return this.storage.member(this.locate(node.object), node.object.type, node.id);
      case 'dereference':
        return follow(this.value(node.operand));
      case 'index': {
        if (node.array.type.family === 'pointer') return follow(move(this.value(node.array), this.value(node.index)));
        const cells = this.locate(node.array).value as Cell[];
        const index = Number(this.value(node.index));
        if (index < 0 || index >= cells.length) throw new Stop('index-out-of-bounds');
        return cells[index];
      }
      default:
        return temporary(this.value(node));
    }
    if (cell === undefined) throw new Error(`${node.id} is not in scope`);
    return cell;
  }

  private value(node: Expression): Value {
    const value = this.compute(node);
    this.trace?.set(node, value);
    return value;
  }

  private compute(node: Expression): Value {
    const { type } = node;
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'null':
        return null;
      case 'string': {
        const cells = this.storage.allocate(arrayOf(U8, node.text.length + 1), true).value as Cell[];
        for (let at = 0; at < node.text.length; at++) cells[at].value = BigInt(node.text.charCodeAt(at));
        return new Address(cells[0]);
      }
      case 'sizeof':
        return BigInt(this.storage.layoutOf(node.measured).size);
      case 'allocate': {
        const block = this.storage.allocate(arrayOf((type as AddressType).target, node.count), true);
        return new Address((block.value as Cell[])[0]);
      }
      case 'constant':
        return this.constants.get(node.id) ?? null;
      case 'function':
        return node.id;
      case 'address':
        return new Address(this.locate(node.operand));
      case 'unary':
        return applyUnary(node, this.value(node.operand));
      case 'increment': {
        const cell = this.locate(node.place);
        const old = read(cell);
        this.trace?.set(node.place, old);
        write(cell, apply(node.operator === '++' ? '+' : '-', type, old, 1n));
        return node.isPrefix ? read(cell) : old;
      }
      case 'binary':
        return this.binary(node);
      case 'assign': {
        const { operator, place } = node;
        const cell = this.locate(place);
        this.trace?.set(place, cell.value);
        const value = operator ? apply(operator, type, read(cell), this.value(node.value)) : this.value(node.value);
        write(cell, value);
        return value;
      }
      case 'conditional':
        return this.value(this.value(node.condition) ? node.then : node.otherwise);
      case 'cast':
      case 'convert': {
        const [value, to] = [this.value(node.operand), type.family === 'enum' ? type.base : type];
        return isNumber(to) ? convertNumber(value as Scalar, to) : value;
      }
      case 'call': {
        const callee = this.value(node.callee);
        const args = node.args.map((argument) => this.value(argument));
        if (node.isOnReceiver && this.frame.receiver) args.unshift(new Address(this.frame.receiver));
        return this.call(typeof callee === 'string' ? this.functions.get(callee) : undefined, args);
      }
      case 'initializer': {
        const object = this.storage.allocate(type);
        for (const { id, value } of node.fields) write(this.storage.member(object, type, id), this.value(value));
        return read(object);
      }
      default:
        return read(this.locate(node));
    }
  }

  private binary({ operator, left, right, type }: NodeOf<'binary'>): Value {
    const a = this.value(left);
    if (operator === '&&') return a === true && this.value(right);
    if (operator === '||') return a === true || this.value(right);
    const b = this.value(right);
    if (!isComparison(operator)) return apply(operator, type, a, b);
    const isAddress = typeof a === 'object' || typeof a === 'string';
    return isAddress ? isSameAddress(a, b) === (operator === '==') : COMPARE[operator](a, b as Scalar);
  }
}

function apply(operator: NumericOperator, type: Type, a: Value, b: Value): Value {
  if (!isNumber(type)) return move(a, operator === '+' ? b : -(b as bigint));
  if (b === 0n && (operator === '/' || operator === '%')) throw new Stop('division-by-zero');
  return calculate(operator, type, a as Scalar, b as Scalar);
}

function applyUnary({ operator, type }: NodeOf<'unary'>, value: Value): Value {
  if (operator === '+') return value;
  if (typeof value === 'bigint') return wrap(type as NumberType, operator === '-' ? -value : ~value);
  return operator === '-' ? -Number(value) : !value;
}

/** A pointer that leaves its array has no meaning here, even if it is never followed. */
function move(address: Value, count: Value): Address {
  if (!(address instanceof Address)) throw new Stop();
  const moved = new Address(address.cell, address.offset + Number(count));
  follow(moved);
  return moved;
}

function show(value: Value, type: Type): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number')
    return format(type.name === 'f32' ? '%.9g' : '%.17g', [{ value, type: PRIMITIVES.f64 }]);
  let text = '';
  for (let at = value; read(follow(at)) !== 0n; at = move(at, 1n))
    text += String.fromCharCode(Number(read(follow(at))));
  return text;
}
