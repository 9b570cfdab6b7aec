// The fuzzer's referee: runs verified MIR one operation at a time, as the specification reads.
// It shares no code with the lowering or with any engine, so none of their bugs can hide in it too.

import { isLibraryName } from '../../lower/library.js';
import type { FaultCode } from '../../host/outcome.js';
import { type ByteString, encodeText } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import { hasShape, INITIALIZER } from '../../mir/module.js';
import { type FunctionType, isAggregate, type Type } from '../../mir/types.js';
import type {
  ModuleSymbol,
  TypedOperation,
  Variable,
  VerifiedFunction,
  VerifiedModule,
} from '../../verify/verified.js';
import { convert, OPERATORS } from './arithmetic.js';
import { codesOf, comparisons, Exit, FUNCTIONS, World } from './library.js';
import {
  allocate,
  type Allocation,
  asFloat,
  asInteger,
  asPointer,
  type Datum,
  decode,
  encode,
  MOST_BYTES,
  NULL,
  Pointer,
  reachableHeapBytes,
  readBytes,
  Trap,
  Undecided,
  wrap,
  writeBytes,
} from './memory.js';
import { isOnlyStored, takesMovedBytes } from './moved-bytes.js';
import type { Argument } from './printf.js';

export interface EvaluateOptions {
  readonly args?: readonly string[];
  readonly input?: ByteString;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  /** After this many steps the evaluator gives up, and decides nothing. */
  readonly patience?: number;
  /** Hears of each operation that ran to its end, once. */
  readonly onExecuted?: (operation: TypedOperation) => void;
  /** Hears of every value that an operation gives. */
  readonly onValue?: (operation: TypedOperation, value: Datum) => void;
}

export interface Evaluation {
  readonly stdout: ByteString;
  readonly stderr: ByteString;
  readonly status: number;
  readonly fault: { readonly code: FaultCode; readonly line: number } | null;
  /** Why the specification or this evaluator can't say what happens after that output, if so. */
  readonly undecided?: string;
  /** It is undecided because it ran out of patience. */
  readonly isEndless?: boolean;
  readonly leakedBytes: number;
  readonly steps: number;
  readonly deepest: number;
}

const OUT_OF_PATIENCE = 'the program runs too long';
const LONGEST_OUTPUT = 1 << 24;

interface Frame {
  readonly function: VerifiedFunction;
  readonly variables: Map<string, Allocation>;
  /** Both by the index of the operation that made them. */
  readonly values: Datum[];
  readonly places: Pointer[];
  operations: readonly TypedOperation[];
  next: number;
  /** The `qsort` that it is in. */
  sort?: { readonly comparator: Argument; readonly pairs: ReturnType<typeof comparisons> };
}

export function evaluate(module: VerifiedModule, options: EvaluateOptions = {}): Evaluation {
  return new Evaluator(module, options).run();
}

class Evaluator {
  private readonly world: World;
  private readonly frames: Frame[] = [];
  private readonly definitions: ReadonlyMap<string, VerifiedFunction>;
  /** The one address of each function, global and string literal. */
  private readonly statics = new Map<string | TypedOperation, Pointer>();
  private readonly executed = new Set<TypedOperation>();
  private readonly carriers = new Map<TypedOperation, boolean>();
  private readonly storedTo = new WeakSet<object>();
  private variableBytes = 0;
  private status = 0;
  private line = 0;
  private steps = 0;
  private deepest = 0;

  constructor(
    private readonly module: VerifiedModule,
    private readonly options: EvaluateOptions,
  ) {
    this.world = new World(options.input ?? '');
    this.definitions = new Map(module.functions.map((each) => [each.source.name, each]));
  }

  run(): Evaluation {
    let ending: Partial<Evaluation>;
    try {
      this.start();
      const globals = [...this.statics.values()].flatMap(({ target }) => (target?.kind === 'global' ? target : []));
      ending = { leakedBytes: this.world.heapBytes - reachableHeapBytes(globals) };
    } catch (thrown) {
      if (thrown instanceof Exit) ending = { status: thrown.status };
      else if (thrown instanceof Trap) ending = { status: 134, fault: { code: thrown.code, line: this.line } };
      else if (thrown instanceof Undecided)
        ending = { undecided: thrown.message, isEndless: thrown.message === OUT_OF_PATIENCE };
      else throw thrown;
    }
    if (this.options.onExecuted) this.executed.forEach(this.options.onExecuted);
    const { world, status, steps, deepest } = this;
    return {
      stdout: world.stdout,
      stderr: world.stderr,
      status,
      fault: null,
      leakedBytes: 0,
      steps,
      deepest,
      ...ending,
    };
  }

  private start(): void {
    const main = this.definitions.get('main');
    if (main === undefined) throw new Undecided('there is no main');
    const words = [this.module.source.file, ...(this.options.args ?? [])];
    const pointers = [...words.map((word) => textAt('global', encodeText(word))), NULL];
    const bytes = pointers.flatMap((pointer) => encode(pointer, main.type));
    const initializer = this.definitions.get(INITIALIZER);
    if (initializer) this.runToEnd(initializer, []);
    this.runToEnd(main, [BigInt(words.length), new Pointer({ kind: 'global', bytes, isLive: true })]);
  }

  private runToEnd(callee: VerifiedFunction, args: Datum[]): void {
    this.enter(callee, args);
    for (let frame = this.frames.at(-1); frame; frame = this.frames.at(-1)) this.step(frame);
  }

  private step(frame: Frame): void {
    const operation = frame.operations[frame.next++];
    this.line = operation.source.line;
    const result = this.perform(frame, operation);
    if (result !== undefined) this.assign(frame, operation, result);
    if (this.options.onExecuted) this.executed.add(operation);
  }

  private assign(frame: Frame, operation: TypedOperation, value: Datum): void {
    frame.values[operation.index] = value;
    this.options.onValue?.(operation, value);
  }

  private perform(frame: Frame, operation: TypedOperation): Datum | undefined {
    const { source, operands, type, variable, symbol } = operation;
    const valueOf = (index: number): Datum => frame.values[operands[index].index];
    switch (source.opcode) {
      case 'literal-int':
      case 'literal-float':
      case 'literal-char':
      case 'literal-bool':
      case 'sizeof':
        return operation.constant;
      case 'literal-null':
        return NULL;
      case 'literal-string':
        return this.staticAt(operation, () => textAt('string', source.value));
      case 'widen-signed':
      case 'widen-unsigned':
        return asInteger(valueOf(0));
      case 'widen-float':
        return asFloat(valueOf(0));
      case 'convert':
        return convert(valueOf(0), operands[0].type, type);
      case 'declare':
      case 'undeclare':
        this.endVariable(frame, source.name);
        if (source.opcode === 'declare' && variable) this.beginVariable(frame, variable);
        return undefined;
      case 'load':
        return this.makePlace(frame, operation, new Pointer(frame.variables.get(source.name)));
      case 'dereference':
        return this.makePlace(frame, operation, asPointer(valueOf(0)));
      case 'addressof':
        return frame.places[operands[0].index];
      case 'symbol':
      case 'dot':
        if (symbol === undefined) return this.takePart(frame, operation, memberOf(operands[0].type, source.name));
        return operation.isPlace ? this.makePlace(frame, operation, this.addressOf(symbol)) : this.addressOf(symbol);
      case 'array-index': {
        const [array, index] = [operands[0].type, asInteger(valueOf(1))];
        if (array.kind !== 'array' || index >= array.length) throw new Trap('index-out-of-bounds');
        return this.takePart(frame, operation, Number(index) * type.size);
      }
      case 'anonymous-structure':
        return undefined;
      case 'store':
        return this.store(frame, frame.places[operands[0].index], type, operands[1]);
      case 'function-call':
      case 'destructor':
        return this.call(frame, operation);
      case 'jump':
      case 'jump-conditional': {
        const edge = source.opcode === 'jump' || valueOf(0) === true ? 0 : 1;
        this.enterBlock(frame, frame.function.graph.successors[operation.block][edge]);
        return undefined;
      }
      case 'return':
      case 'return-void':
        this.leave(frame, source.opcode === 'return' ? valueOf(0) : 0n);
        return undefined;
      default:
        return OPERATORS[source.opcode](valueOf(0), valueOf(operands.length - 1), operands[0].type);
    }
  }

  /** A place is read at once, but only if the text uses its value somewhere. */
  private makePlace(frame: Frame, operation: TypedOperation, place: Pointer): Datum | undefined {
    const { index, isRead, type } = operation;
    frame.places[index] = place;
    if (!isRead) return undefined;
    const bytes = readBytes(place, type.size);
    const isUnsetByte = type.kind === 'integer' && type.size === 1 && bytes[0] === undefined;
    return isUnsetByte && this.mayCarry(frame, operation) ? bytes : decode(bytes, type);
  }

  /** A variable that nothing has been stored in is uninitialized in its own right. */
  private mayCarry({ function: owner, places }: Frame, read: TypedOperation): boolean {
    const { variable } = read;
    const isPlain = variable?.type.kind === 'integer' && !variable.isAddressTaken;
    if (isPlain && !this.storedTo.has(places[read.index].target ?? NULL)) return false;
    const known =
      this.carriers.get(read) ?? (isOnlyStored(read, owner) && (!variable || takesMovedBytes(variable, owner)));
    this.carriers.set(read, known);
    return known;
  }

  private takePart(frame: Frame, operation: TypedOperation, offset: number): Datum | undefined {
    const { operands, type, isPlace, isRead } = operation;
    const [whole] = operands;
    if (isPlace) return this.makePlace(frame, operation, frame.places[whole.index].plus(offset));
    const bytes = encode(frame.values[whole.index], whole.type).slice(offset, offset + type.size);
    return isRead || isAggregate(type) ? decode(bytes, type) : undefined;
  }

  private store({ values }: Frame, place: Pointer, type: Type, { source, operands, index }: TypedOperation): Datum {
    if (hasShape(source, 'fields')) {
      operands.forEach((field, at) => {
        writeBytes(place.plus(memberOf(type, source.fields[at])), encode(values[field.index], field.type));
      });
    } else {
      writeBytes(place, encode(values[index], type));
      if (type.size === 1 && place.target) this.storedTo.add(place.target);
    }
    return values[index];
  }

  private staticAt(key: string | TypedOperation, make: () => Pointer): Pointer {
    let pointer = this.statics.get(key);
    if (pointer === undefined) this.statics.set(key, (pointer = make()));
    return pointer;
  }

  private addressOf({ kind, name, type }: ModuleSymbol): Pointer {
    return this.staticAt(
      name,
      () => new Pointer(kind === 'global' ? allocate(kind, type.size, 0) : { kind, name, type }),
    );
  }

  private beginVariable(frame: Frame, { name, type }: Variable): Pointer {
    if ((this.variableBytes += type.size) > MOST_BYTES) throw new Undecided('the stack is too large to model');
    const allocation = allocate('variable', type.size);
    frame.variables.set(name, allocation);
    return new Pointer(allocation);
  }

  private endVariable(frame: Frame, name: string): void {
    const allocation = frame.variables.get(name);
    if (allocation === undefined) return;
    allocation.isLive = false;
    this.variableBytes -= allocation.bytes.length;
    frame.variables.delete(name);
  }

  /** Gives the result of a library function. That of a defined one arrives when it returns. */
  private call(frame: Frame, { operands: [callee, ...rest], type }: TypedOperation): Datum | undefined {
    const args = rest.map(({ index, type }) => ({ value: frame.values[index], type }));
    return this.invoke(frame, { value: frame.values[callee.index], type: callee.type }, args, type);
  }

  private invoke(frame: Frame, callee: Argument, args: readonly Argument[], type: Type): Datum | undefined {
    const { target, offset } = asPointer(callee.value);
    if (target === undefined) throw new Trap('null-dereference');
    if (target.kind !== 'function' || offset !== 0 || !isSameSignature(target.type, callee.type)) {
      throw new Trap('invalid-call');
    }
    const definition = this.definitions.get(target.name);
    if (definition) {
      this.enter(
        definition,
        args.map(({ value }) => value),
      );
      return undefined;
    }
    const name = target.name.replace(/#\d+$/, '');
    if (!isLibraryName(name)) throw new Trap('undefined-function');
    const result = FUNCTIONS[name](this.world, args);
    if (name === 'qsort') {
      frame.sort = { comparator: args[3], pairs: comparisons(this.world, asPointer(args[0].value)) };
      return this.compareNext(frame, 0n);
    }
    if (this.world.stdout.length + this.world.stderr.length > LONGEST_OUTPUT) throw new Undecided(OUT_OF_PATIENCE);
    return typeof result === 'bigint' ? wrap(result, type) : result;
  }

  /** Hands a comparator's result to the frame's `qsort`. Gives that call's result once the sort is over. */
  private compareNext(frame: Frame, last: Datum): Datum | undefined {
    this.line = frame.operations[frame.next - 1].source.line;
    for (let result: Datum | undefined = last; result !== undefined;) {
      const { sort } = frame;
      const pair = sort?.pairs.next(Number(BigInt.asIntN(32, asInteger(result))));
      if (sort?.comparator.type.kind !== 'function' || pair?.done !== false) {
        frame.sort = undefined;
        return 0n;
      }
      const { parameters, returns } = sort.comparator.type;
      const args = parameters.map((type, index) => ({ value: pair.value[index], type }));
      result = this.invoke(frame, sort.comparator, args, returns);
    }
    return undefined;
  }

  private enter(callee: VerifiedFunction, args: readonly Datum[]): void {
    if (this.frames.length >= (this.options.maxDepth ?? LIMITS.defaultMaxDepth)) throw new Trap('stack-overflow');
    const frame: Frame = { function: callee, variables: new Map(), values: [], places: [], operations: [], next: 0 };
    this.deepest = Math.max(this.deepest, this.frames.push(frame));
    callee.parameters.forEach((parameter, index) => {
      writeBytes(this.beginVariable(frame, parameter), encode(args[index], parameter.type));
    });
    this.enterBlock(frame, callee.graph.entry);
  }

  private leave(frame: Frame, result: Datum): void {
    for (const name of frame.variables.keys()) this.endVariable(frame, name);
    this.frames.pop();
    const caller = this.frames.at(-1);
    const value = caller?.sort ? this.compareNext(caller, result) : result;
    if (caller === undefined) this.status = Number(asInteger(result) & 255n);
    else if (value !== undefined) this.assign(caller, caller.operations[caller.next - 1], value);
  }

  private enterBlock(frame: Frame, block: number): void {
    const { maxSteps = Infinity, patience = Infinity } = this.options;
    const { operations } = frame.function.blocks[block];
    frame.operations = operations;
    frame.next = 0;
    this.line = operations[0].source.line;
    this.steps += operations.length;
    if (this.steps > maxSteps) throw new Trap('step-limit');
    if (this.steps > patience) throw new Undecided(OUT_OF_PATIENCE);
  }
}

function textAt(kind: Allocation['kind'], text: ByteString): Pointer {
  return new Pointer({ kind, bytes: [...codesOf(text), 0], isLive: true });
}

function memberOf(owner: Type, name: string): number {
  return owner.kind === 'class' ? (owner.members.get(name)?.offset ?? 0) : 0;
}

function isSameSignature({ returns, parameters }: FunctionType, other: Type): boolean {
  if (other.kind !== 'function' || returns !== other.returns || parameters.length !== other.parameters.length)
    return false;
  return parameters.every((parameter, index) => parameter === other.parameters[index]);
}
