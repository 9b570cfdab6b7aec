// How functions are called: directly, through a pointer, or in the C library.

import { scalarOf } from '../lower/operands.js';
import type { Callee, ExternalFunction, Program, Site } from '../lower/program.js';
import { describeUndefined } from '../lower/undefined.js';
import { printable } from '../mir/bytes.js';
import { type FunctionType, isAggregate } from '../mir/types.js';
import { fromBits, jvmTypeOf, toBits } from './arithmetic.js';
import type { Method, NumberType, ResultType, Signature } from './class-file/descriptors.js';
import { type Choice, dispatcher } from './dispatch.js';
import { callLibrary } from './library-calls.js';
import type { Names } from './names.js';
import {
  type Expression,
  int,
  invoke,
  type Local,
  local,
  number,
  type OwnMethod,
  returning,
  type Routine,
  type Statement,
  string,
} from './routine.js';
import { CHECKS, STACK } from './runtime-methods.js';
import type { Statics } from './statics.js';

/** A method has 255 slots for parameters, and a long takes two. Later arguments go through the runtime. */
const MOST_PARAMETERS = 120;

/** What to evaluate, in order. The last gives the call's result. */
export type CallSteps = Expression[];

export class Calls {
  private readonly methods = new Map<Callee, OwnMethod>();
  private readonly addressTaken = new Set<Callee>();
  /** By signature. */
  private readonly dispatchers = new Map<number, { method: OwnMethod; choices: Choice[] }>();

  constructor(
    program: Program,
    private readonly statics: Statics,
    private readonly names: Names,
  ) {
    // MIR's own functions get their names before any helper can take one.
    for (const defined of program.functions) this.methodOf(defined);
  }

  methodOf(callee: Callee): OwnMethod {
    const method = this.methods.get(callee) ?? this.names.newMethod(callee.name, fitted(signatureOf(callee.type)));
    this.methods.set(callee, method);
    return method;
  }

  takeAddressOf(callee: Callee): void {
    this.addressTaken.add(callee);
  }

  direct(callee: Callee, args: readonly Expression[]): CallSteps {
    if (callee.kind === 'defined') return callWith(this.methodOf(callee), args);
    if (callee.kind === 'library') return callLibrary(callee.name, callee.type, args);
    const fault = invoke(CHECKS.undefinedFunction, string(printable(describeUndefined(callee))));
    const { returns } = signatureOf(callee.type);
    // The JVM's verifier can't tell that no result is needed.
    return returns === 'V' ? [fault] : [fault, number(returns, 0)];
  }

  throughPointer(pointer: Expression, signature: number, args: readonly Expression[], returns: ResultType): CallSteps {
    let entry = this.dispatchers.get(signature);
    if (entry === undefined) {
      const parameters = args.slice(0, MOST_PARAMETERS).map(({ type }) => type as NumberType);
      entry = {
        method: this.names.newMethod('$callPointer', { parameters: [...parameters, 'I'], returns }),
        choices: [],
      };
      this.dispatchers.set(signature, entry);
    }
    return callWith(entry.method, args, pointer);
  }

  /** The methods behind function pointers. Ask for them after the last call has been made. */
  helpers(): Routine[] {
    const adapters: Routine[] = [];
    for (const callee of [...this.addressTaken].sort((a, b) => a.id - b.id)) {
      const choices = this.dispatchers.get(callee.signature)?.choices;
      choices?.push({ key: this.statics.pointerTo(callee), callee: this.methodOf(callee) });
      if (choices && callee.kind !== 'defined') adapters.push(this.adapter(callee));
    }
    const dispatchers = [...this.dispatchers.values()];
    return [...adapters, ...dispatchers.flatMap(({ method, choices }) => dispatcher(method, choices, this.names))];
  }

  /** Gives a function that no file defines the signature that it was declared with. */
  private adapter(callee: ExternalFunction): Routine {
    const method = this.methodOf(callee);
    const args = signatureOf(callee.type).parameters.map((type) => local(type));
    const { parameters, statements } = receive(args);
    const result = method.returns === 'V' ? undefined : local(method.returns);
    const call = asStatements(this.direct(callee, args), result);
    return { method, parameters, blocks: [{ statements: [...statements, ...call], exit: returning(result) }] };
  }
}

export function asStatements(steps: CallSteps, dest: Local | undefined, site?: Site): Statement[] {
  return steps.map((value, index) => ({ dest: index === steps.length - 1 ? dest : undefined, value, site }));
}

/** Splits a function's arguments into the method's parameters, and statements that fetch the rest. */
export function receive(args: readonly Local[]): { parameters: Local[]; statements: Statement[] } {
  const fetch = (dest: Local, index: number): Statement => ({
    dest,
    value: fromBits(invoke(STACK.getArgument, int(index)), dest.type),
  });
  return { parameters: args.slice(0, MOST_PARAMETERS), statements: args.slice(MOST_PARAMETERS).map(fetch) };
}

function callWith(method: Method, args: readonly Expression[], ...key: Expression[]): CallSteps {
  const overflow = args.slice(MOST_PARAMETERS).map((arg, index) => invoke(STACK.putArgument, int(index), toBits(arg)));
  return [...overflow, invoke(method, ...args.slice(0, MOST_PARAMETERS), ...key)];
}

function signatureOf({ parameters, returns }: FunctionType): { parameters: NumberType[]; returns: NumberType | 'V' } {
  const passed = isAggregate(returns) ? [returns, ...parameters] : parameters;
  return {
    parameters: passed.map((type) => jvmTypeOf(scalarOf(type))),
    returns: returns.kind === 'void' || isAggregate(returns) ? 'V' : jvmTypeOf(scalarOf(returns)),
  };
}

function fitted({ parameters, returns }: Signature): Signature {
  return { parameters: parameters.slice(0, MOST_PARAMETERS), returns };
}
