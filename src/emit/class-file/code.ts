// Assembles one method. It follows the types on the operand stack, and throws at the first that is used wrongly.

import { ByteWriter } from './byte-writer.js';
import type { ConstantPool } from './constant-pool.js';
import { isReference, type JvmType, type Method, type Signature, STRING, widthOf } from './descriptors.js';
import { Label, stackMapTable, Stretch } from './frames.js';
import { type Condition, CONDITIONS, OPCODES, SIMPLE_OPCODES, type SimpleOpcode } from './opcodes.js';

export interface FinishedCode {
  readonly bytes: Uint8Array;
  readonly maxStack: number;
  readonly maxLocals: number;
  readonly frames: ByteWriter | undefined;
  readonly stretches: readonly Stretch[];
}

/** Loads, stores and returns each come as five opcodes in this order, with references last. */
function familyIndex(type: JvmType): number {
  return isReference(type) ? 4 : 'IJFD'.indexOf(type);
}

export class Code {
  private readonly out = new ByteWriter();
  private readonly stretches = [new Stretch(0, [])];
  private readonly branches: { from: number; at: number; size: 2 | 4; target: Label }[] = [];
  /** None after an instruction that doesn't fall through. */
  private current: Stretch | undefined = this.stretches[0];
  private stack: JvmType[] = [];
  private depth = 0;
  private maxStack = 0;
  private maxLocals: number;

  /** An instance method has `this` as its first parameter. */
  constructor(
    private readonly pool: ConstantPool,
    private readonly signature: Signature,
  ) {
    this.maxLocals = signature.parameters.reduce((sum, type) => sum + widthOf(type), 0);
    if (this.maxLocals > 255) throw new RangeError("a method's parameters may take at most 255 slots");
  }

  get length(): number {
    return this.out.length;
  }

  int(value: number): void {
    if (value >= -1 && value <= 5) this.opcode(OPCODES.iconst_0 + value);
    else if (value >= -128 && value <= 127) this.opcode(OPCODES.bipush).u1(value);
    else if (value >= -32768 && value <= 32767) this.opcode(OPCODES.sipush).s2(value);
    else this.pooled(this.pool.int(value));
    this.push('I');
  }

  long(value: bigint): void {
    if (value === 0n || value === 1n) this.opcode(OPCODES.lconst_0 + Number(value));
    else this.opcode(OPCODES.ldc2_w).u2(this.pool.long(value));
    this.push('J');
  }

  float(value: number): void {
    if (Object.is(value, 0) || value === 1 || value === 2) this.opcode(OPCODES.fconst_0 + value);
    else this.pooled(this.pool.float(value));
    this.push('F');
  }

  double(value: number): void {
    if (Object.is(value, 0) || value === 1) this.opcode(OPCODES.dconst_0 + value);
    else this.opcode(OPCODES.ldc2_w).u2(this.pool.double(value));
    this.push('D');
  }

  string(text: string): void {
    this.pooled(this.pool.string(text));
    this.push(STRING);
  }

  load(type: JvmType, slot: number): void {
    this.access(type, slot, false);
    this.push(type);
  }

  store(type: JvmType, slot: number): void {
    this.pop(type);
    this.access(type, slot, true);
  }

  /** Adds a signed 16-bit number to an int. */
  increment(slot: number, amount: number): void {
    if (amount !== (amount << 16) >> 16) throw new RangeError(`iinc can't add ${amount}`);
    this.stretch.accesses.push({ slot, type: 'I', isStore: false });
    if (slot <= 0xff && amount >= -128 && amount <= 127) this.opcode(OPCODES.iinc).u1(slot).u1(amount);
    else this.opcode(OPCODES.wide).u1(OPCODES.iinc).u2(slot).s2(amount);
  }

  simple(name: SimpleOpcode): void {
    this.opcode(SIMPLE_OPCODES[name].code);
    this.apply(SIMPLE_OPCODES[name]);
  }

  discard(type: JvmType): void {
    this.pop(type);
    this.opcode(widthOf(type) === 2 ? OPCODES.pop2 : OPCODES.pop);
  }

  invokeStatic(method: Method): void {
    this.opcode(OPCODES.invokestatic).u2(this.pool.method(method));
    this.apply(method);
  }

  /** Calls a constructor on the object that lies under its arguments. */
  invokeConstructor(owner: string, parameters: readonly JvmType[]): void {
    this.opcode(OPCODES.invokespecial).u2(this.pool.method({ owner, name: '<init>', parameters, returns: 'V' }));
    this.apply({ parameters: [`L${owner};`, ...parameters], returns: 'V' });
  }

  /** Makes an object and constructs it at once, so that no frame has to describe one that is half made. */
  construct(owner: string): void {
    this.opcode(OPCODES.new).u2(this.pool.class(owner)).u1(OPCODES.dup);
    this.push(`L${owner};`);
    this.push(`L${owner};`);
    this.invokeConstructor(owner, []);
  }

  place(label: Label): void {
    if (label.stretch) throw new Error('a label is placed twice');
    if (this.current) this.reach(label);
    label.stack ??= [];
    this.stack = label.stack.slice();
    this.depth = this.stack.reduce((sum, type) => sum + widthOf(type), 0);
    label.stretch = this.current?.offset === this.length ? this.current : this.beginStretch();
  }

  goto(target: Label): void {
    this.branch(OPCODES.goto, target);
    this.current = undefined;
  }

  /** Compares two ints, or one with zero. */
  jumpIf(condition: Condition, operands: 1 | 2, target: Label): void {
    for (let popped = 0; popped < operands; popped++) this.pop('I');
    this.branch((operands === 1 ? OPCODES.ifeq : OPCODES.if_icmpeq) + CONDITIONS.indexOf(condition), target);
    this.beginStretch();
  }

  /** A `tableswitch` if at least a third of its entries would be cases, and otherwise a `lookupswitch`. */
  switch(cases: ReadonlyMap<number, Label>, otherwise: Label): void {
    this.pop('I');
    const from = this.length;
    const keys = [...cases.keys()].sort((a, b) => a - b);
    const [least, most] = [keys[0], keys[keys.length - 1]];
    const isDense = most - least < 3 * keys.length;
    const out = this.opcode(isDense ? OPCODES.tableswitch : OPCODES.lookupswitch);
    while (out.length % 4 !== 0) out.u1(0);
    this.offsetTo(otherwise, from, 4);
    if (isDense) {
      out.u4(least).u4(most);
      for (let key = least; key <= most; key++) this.offsetTo(cases.get(key) ?? otherwise, from, 4);
    } else {
      out.u4(keys.length);
      for (const key of keys) {
        out.u4(key);
        this.offsetTo(cases.get(key) ?? otherwise, from, 4);
      }
    }
    this.stretch.targets = [otherwise, ...cases.values()];
    this.current = undefined;
  }

  return(): void {
    const { returns } = this.signature;
    if (returns !== 'V') this.pop(returns);
    this.leave(returns === 'V' ? OPCODES.return : OPCODES.ireturn + familyIndex(returns));
  }

  throw(): void {
    this.pop('Ljava/lang/Throwable;');
    this.leave(OPCODES.athrow);
  }

  finish(): FinishedCode {
    if (this.current) throw new Error('the code runs past its end');
    if (this.length > 0xffff) throw new RangeError('a method may have at most 65,535 bytes of code');
    const frames = stackMapTable(this.stretches, this.signature.parameters, this.pool);
    for (const { from, at, size, target } of this.branches) {
      const distance = (target.stretch?.offset ?? 0) - from;
      if (size === 2 && distance !== (distance << 16) >> 16)
        throw new RangeError(`a branch can't go ${distance} bytes`);
      this.out.patch(at, size, distance);
    }
    return {
      bytes: this.out.bytes,
      maxStack: this.maxStack,
      maxLocals: this.maxLocals,
      frames,
      stretches: this.stretches,
    };
  }

  private get stretch(): Stretch {
    if (this.current === undefined) throw new Error('code follows a jump or a return without a label');
    return this.current;
  }

  private beginStretch(): Stretch {
    const stretch = new Stretch(this.length, this.stack.slice());
    if (this.current) this.current.next = stretch;
    this.stretches.push(stretch);
    return (this.current = stretch);
  }

  private opcode(code: number): ByteWriter {
    if (this.current === undefined) throw new Error('code follows a jump or a return without a label');
    return this.out.u1(code);
  }

  private pooled(index: number): void {
    if (index <= 0xff) this.opcode(OPCODES.ldc).u1(index);
    else this.opcode(OPCODES.ldc_w).u2(index);
  }

  private access(type: JvmType, slot: number, isStore: boolean): void {
    this.stretch.accesses.push({ slot, type, isStore });
    this.maxLocals = Math.max(this.maxLocals, slot + widthOf(type));
    const general = (isStore ? OPCODES.istore : OPCODES.iload) + familyIndex(type);
    if (slot <= 3) this.opcode((isStore ? OPCODES.istore_0 : OPCODES.iload_0) + 4 * familyIndex(type) + slot);
    else if (slot <= 0xff) this.opcode(general).u1(slot);
    else this.opcode(OPCODES.wide).u1(general).u2(slot);
  }

  private branch(code: number, target: Label): void {
    const from = this.length;
    this.opcode(code);
    this.offsetTo(target, from, 2);
    this.stretch.targets = [target];
  }

  private offsetTo(target: Label, from: number, size: 2 | 4): void {
    this.reach(target);
    this.branches.push({ from, at: this.length, size, target });
    if (size === 2) this.out.s2(0);
    else this.out.u4(0);
  }

  private reach(label: Label): void {
    const { stack } = this;
    label.stack ??= stack.slice();
    if (label.stack.length !== stack.length || label.stack.some((type, index) => type !== stack[index])) {
      throw new Error(`a label is reached with the stacks [${label.stack.join()}] and [${stack.join()}]`);
    }
  }

  /** The JVM would allow values to be left behind, but here that is always a mistake. */
  private leave(code: number): void {
    if (this.stack.length > 0) throw new Error(`[${this.stack.join()}] is left on the stack`);
    this.opcode(code);
    this.current = undefined;
  }

  private apply({ parameters, returns }: Signature): void {
    for (let index = parameters.length - 1; index >= 0; index--) this.pop(parameters[index]);
    if (returns !== 'V') this.push(returns);
  }

  private push(type: JvmType): void {
    this.stack.push(type);
    this.depth += widthOf(type);
    this.maxStack = Math.max(this.maxStack, this.depth);
  }

  /** Any class serves for any other, since only the JVM knows which extends which. */
  private pop(wanted: JvmType): void {
    const found = this.stack.pop();
    if (found !== wanted && !(found?.startsWith('L') && wanted.startsWith('L'))) {
      throw new Error(`at offset ${this.length}, the stack has ${found ?? 'nothing'} where ${wanted} is needed`);
    }
    this.depth -= widthOf(wanted);
  }
}
