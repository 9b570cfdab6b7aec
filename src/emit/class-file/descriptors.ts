// The JVM's types and methods, as its descriptors spell them (JVMS 4.3).

export type NumberType = 'I' | 'J' | 'F' | 'D';
export type JvmType = NumberType | `L${string};` | `[${string}`;
export type ResultType = JvmType | 'V';

export interface Signature {
  readonly parameters: readonly JvmType[];
  readonly returns: ResultType;
}

export interface Method extends Signature {
  /** The class, with slashes between the parts of its name. */
  readonly owner: string;
  readonly name: string;
}

export const STRING = 'Ljava/lang/String;';

/** How many local slots, or words of the operand stack, a value takes. */
export function widthOf(type: ResultType): number {
  return type === 'J' || type === 'D' ? 2 : type === 'V' ? 0 : 1;
}

export function isReference(type: ResultType): boolean {
  return type.length > 1;
}

/** The name that the constant pool has for a reference type. An array goes by its descriptor. */
export function classNameOf(type: JvmType): string {
  return type.startsWith('L') ? type.slice(1, -1) : type;
}

export function descriptorOf({ parameters, returns }: Signature): string {
  return `(${parameters.join('')})${returns}`;
}

export function parseDescriptor(descriptor: string): Signature {
  const types = descriptor.match(/\[*(?:[IJFDV]|L[^;]+;)/g) ?? [];
  return { parameters: types.slice(0, -1) as JvmType[], returns: types.at(-1) as ResultType };
}
