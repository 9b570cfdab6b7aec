// The code that starts a program: a routine that calls its entry, and the jar's main class.

import type { EntryCall } from '../lower/entry.js';
import { isFloat, isSignedInteger, scalarOf } from '../lower/operands.js';
import type { DefinedFunction, Scalar } from '../lower/program.js';
import { encodeText } from '../mir/bytes.js';
import { convert, jvmTypeOf } from './arithmetic.js';
import { asStatements } from './calls.js';
import { ACCESS, ClassWriter } from './class-file/class-writer.js';
import { Code } from './class-file/code.js';
import { type Method, type Signature, STRING } from './class-file/descriptors.js';
import { libraryMethod } from './library-calls.js';
import type { Names } from './names.js';
import { type Expression, int, invoke, local, number, returning, type Routine, type Statement } from './routine.js';
import { LAUNCHER, RUNTIME_PACKAGE } from './runtime-methods.js';
import type { Context } from './select.js';
import { LONGEST_STRING } from './statics.js';

/** runtime/Server.java has the same name. */
export const MAIN_CLASS = 'gyoji/Main';
const PROGRAM_CLASS = `${RUNTIME_PACKAGE}/Program`;

/** It takes argc and argv, and gives the exit status. An entry's result is printed instead. */
export function startRoutine(
  target: DefinedFunction | EntryCall,
  initializers: readonly DefinedFunction[],
  { statics, calls }: Context,
  names: Names,
): Routine {
  const [argc, argv] = [local('I', 'argc'), local('I', 'argv')];
  const isMain = 'kind' in target;
  const callee = isMain ? target : target.callee;
  const { parameters, returns } = callee.type;
  const args = isMain
    ? parameters.map((type, index) => (index === 0 ? convert(argc, 'i32', scalarOf(type)) : argv))
    : target.args.map(({ type, value }) => number(jvmTypeOf(type), value));
  const type = scalarOf(returns);
  const result = returns.kind === 'void' ? undefined : local(jvmTypeOf(type));
  const statements: Statement[] = [
    ...statics.initializers(),
    ...initializers.flatMap((each) => asStatements(calls.direct(each, []), undefined)),
    ...asStatements(calls.direct(callee, args), result),
  ];
  if (result && !isMain) statements.push({ value: print(result, type) });
  const status = result && isMain ? convert(result, type, 'i32') : int(0);
  const method = names.newMethod('$start', { parameters: ['I', 'I'], returns: 'I' });
  return { method, parameters: [argc, argv], blocks: [{ statements, exit: returning(status) }] };
}

function print(value: Expression, type: Scalar): Expression {
  const shown = isFloat(type) ? type : isSignedInteger(type) ? 'i64' : 'u64';
  return invoke(libraryMethod(`print_${shown}`), convert(value, type, shown));
}

/** The arguments of the constructor in runtime/Program.java. */
export interface Settings {
  readonly name: string;
  readonly staticBytes: number;
  readonly maxMemory: number;
  readonly maxDepth: number;
  readonly threadStackBytes: number;
}

export function mainClass(start: Method, settings: Settings): ClassWriter {
  const writer = new ClassWriter(MAIN_CLASS, PROGRAM_CLASS, undefined);
  const self = `L${MAIN_CLASS};` as const;
  const define = (access: number, name: string, signature: Signature, write: (code: Code) => void): void => {
    const parameters = access & ACCESS.static ? signature.parameters : [self, ...signature.parameters];
    const code = new Code(writer.pool, { parameters, returns: signature.returns });
    write(code);
    code.return();
    writer.addMethod(access, { ...signature, owner: MAIN_CLASS, name }, code.finish());
  };

  define(ACCESS.public, '<init>', { parameters: [], returns: 'V' }, (code) => {
    code.load(self, 0);
    code.string(encodeText(settings.name).slice(0, LONGEST_STRING));
    code.int(settings.staticBytes);
    code.long(BigInt(Math.min(settings.maxMemory, Number.MAX_SAFE_INTEGER)));
    code.int(Math.min(settings.maxDepth, 2 ** 31 - 1));
    code.long(BigInt(settings.threadStackBytes));
    code.invokeConstructor(PROGRAM_CLASS, [STRING, 'I', 'J', 'I', 'J']);
  });
  define(ACCESS.protected, 'start', start, (code) => {
    code.load('I', 1);
    code.load('I', 2);
    code.invokeStatic(start);
  });
  define(ACCESS.public | ACCESS.static, 'main', { parameters: [`[${STRING}`], returns: 'V' }, (code) => {
    code.construct(MAIN_CLASS);
    code.load(`[${STRING}`, 0);
    code.invokeStatic(LAUNCHER.launch);
  });
  return writer;
}
