// The types of the safety fuzzer's programs. They are few, so that references alias and copies meet often.

export interface Shape {
  readonly name: string;
  readonly kind: 'integer' | 'bool' | 'array' | 'class' | 'reference' | 'function';
  /** An array's element, or what a reference refers to. */
  readonly inner?: Shape;
  readonly length?: number;
  readonly members?: readonly (readonly [name: string, type: Shape])[];
}

const integer = (name: string): Shape => ({ name, kind: 'integer' });
const arrayOf = (inner: Shape, length: number): Shape => ({
  name: `${inner.name}[${length}]`,
  kind: 'array',
  inner,
  length,
});
const classOf = (name: string, members: Record<string, Shape>): Shape => ({
  name,
  kind: 'class',
  members: Object.entries(members),
});

const REFERENCES = new Map<Shape, Shape>();

export function referenceTo(inner: Shape): Shape {
  const type = REFERENCES.get(inner) ?? { name: `${inner.name}&`, kind: 'reference', inner };
  REFERENCES.set(inner, type);
  return type;
}

export const [U32, I32, U8, U64] = ['u32', 'i32', 'u8', 'u64'].map(integer);
export const BOOL: Shape = { name: 'bool', kind: 'bool' };
export const REFERENCE = referenceTo(U32);
export const ROW = arrayOf(U32, 4);
/** Too long to unroll. */
export const LONG = arrayOf(U32, 320);
export const GRID = arrayOf(ROW, 3);
export const PAIR = classOf('Pair', { a: U32, b: U32 });
export const PAIRS = arrayOf(PAIR, 3);
export const STACK = classOf('Stack', { items: ROW, count: U32 });
export const HOLDER = classOf('Holder', { r: REFERENCE, n: U32 });
/** Its destructor reads both members. */
export const GUARD = classOf('Guard', { r: REFERENCE, n: U32 });
export const LINKS = arrayOf(REFERENCE, 2);
export const ACTION: Shape = { name: 'u32(*)(u32,u32&)', kind: 'function' };

/** The declarations of the classes that the text names. */
export function declarationsFor(text: string): string[] {
  return [PAIR, STACK, HOLDER, GUARD]
    .filter(({ name }) => text.includes(name))
    .map(({ name, members = [] }) => {
      const body = members.map(([member, type]) => `${type.name} ${member};`).join(' ');
      if (name !== GUARD.name) return `class ${name} { ${body} };`;
      return `class ${name} { ${body} ~${name}(); };\n${name}::~${name}() { *r += n; }`;
    });
}

/** Whether a value of the first type leads to a place of the second, by members, elements and references. */
export function leadsTo(type: Shape, wanted: Shape): boolean {
  if (type === wanted) return true;
  return type.inner
    ? leadsTo(type.inner, wanted)
    : (type.members?.some(([, member]) => leadsTo(member, wanted)) ?? false);
}
