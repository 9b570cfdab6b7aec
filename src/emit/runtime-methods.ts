// The methods of the Java runtime, and of Java itself, that generated code calls.

import { type Method, parseDescriptor } from './class-file/descriptors.js';

export const RUNTIME_PACKAGE = 'gyoji/runtime';

function methodsOf<Name extends string>(owner: string, descriptors: Record<Name, string>): Record<Name, Method> {
  const methods = Object.entries<string>(descriptors).map(([key, descriptor]) => {
    // A suffix after `$` only tells overloads apart here.
    return [key, { owner, name: key.split('$')[0], ...parseDescriptor(descriptor) }];
  });
  return Object.fromEntries(methods) as Record<Name, Method>;
}

// prettier-ignore
export const MEMORY = methodsOf(`${RUNTIME_PACKAGE}/Memory`, {
  getI8: '(I)I', getU8: '(I)I', getI16: '(I)I', getU16: '(I)I', getInt: '(I)I', getBool: '(I)I',
  getLong: '(I)J', getFloat: '(I)F', getDouble: '(I)D',
  putByte: '(II)V', putShort: '(II)V', putInt: '(II)V', putPointer: '(II)V',
  putLong: '(IJ)V', putFloat: '(IF)V', putDouble: '(ID)V',
  copy: '(III)V', initialize: '(ILjava/lang/String;)V',
});

// prettier-ignore
export const STACK = methodsOf(`${RUNTIME_PACKAGE}/Stack`, {
  enter: '(I)I', leave: '(I)V', descend: '()V', ascend: '()V',
  beginVariable: '(I)I', endVariable: '(I)I', markVariables: '()I', endVariables: '(I)V',
  beginSharing: '(I)[J', endSharing: '([J)V', putArgument: '(IJ)V', getArgument: '(I)J',
});

export const CHECKS = methodsOf(`${RUNTIME_PACKAGE}/Checks`, {
  index: '(II)I',
  index$long: '(JI)I',
  divisor: '(I)I',
  divisor$long: '(J)J',
  switchKey: '(JI)I',
  badCall: `(I)L${RUNTIME_PACKAGE}/Fault;`,
  undefinedFunction: '(Ljava/lang/String;)V',
});

export const CASTS = methodsOf(`${RUNTIME_PACKAGE}/Casts`, {
  unsignedToFloat: '(J)F',
  unsignedToDouble: '(J)D',
  toUnsignedLong: '(D)J',
  toRange: '(DJJ)I',
});

// prettier-ignore
export const PRINTF = methodsOf(`${RUNTIME_PACKAGE}/Printf`, {
  addInteger: '(J)V', addFloat: '(D)V', addPointer: '(I)V', addOther: '()V',
});

export const LAUNCHER = methodsOf(`${RUNTIME_PACKAGE}/Launcher`, {
  launch: `(L${RUNTIME_PACKAGE}/Program;[Ljava/lang/String;)V`,
});

export const INTEGER = methodsOf('java/lang/Integer', {
  divideUnsigned: '(II)I',
  remainderUnsigned: '(II)I',
  toUnsignedLong: '(I)J',
});
export const LONG = methodsOf('java/lang/Long', { divideUnsigned: '(JJ)J', remainderUnsigned: '(JJ)J' });
export const FLOAT = methodsOf('java/lang/Float', { floatToRawIntBits: '(F)I', intBitsToFloat: '(I)F' });
export const DOUBLE = methodsOf('java/lang/Double', { doubleToRawLongBits: '(D)J', longBitsToDouble: '(J)D' });
