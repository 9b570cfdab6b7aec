// The types and symbols of a module that is being built, and the tables that list them in jcc's form.

import { type Position, Problem } from '../finding.js';
import type { Method, SymbolEntry, TypeEntry, TypeName } from '../module.js';
import { TypeTable } from '../type-table.js';
import { type ClassType, type FunctionType, PRIMITIVES, type Type } from '../types.js';
import { BuildError, type Named } from './api.js';

export class Declarations {
  readonly types = new TypeTable();
  readonly symbols = new Map<string, { readonly type: Type; readonly isGlobal: boolean }>();
  /** The function that is being built. */
  inside: string | undefined;
  private readonly used = new Set<Type>(Object.values(PRIMITIVES));
  private readonly classes = new Map<string, ClassType>();
  /** Classes that had no destructor when a variable of theirs was declared. */
  private readonly undestroyed = new Set<Type>();
  private given: Position | undefined;
  private count = 0;

  get position(): Position {
    return this.given ?? { line: this.count + 1, column: 1 };
  }

  set position(position: Position) {
    this.given = position;
  }

  /** The position of the next operation, which it uses up. */
  takePosition(): Position {
    return this.given ?? { line: ++this.count, column: 1 };
  }

  /** Writes operations that belong to an earlier position. */
  positioned(at: Position, write: () => void): void {
    const { given } = this;
    this.given = at;
    write();
    this.given = given;
  }

  refuse(message: string, { line } = this.position): never {
    throw new BuildError(this.inside === undefined ? message : `in ${this.inside}, line ${line}: ${message}`);
  }

  resolve(name: TypeName): Type {
    const type = this.types.resolve(name);
    return type instanceof Problem ? this.refuse(type.message) : this.use(type);
  }

  /** Enters the type in the module's table. */
  use<T extends Type>(type: T): T {
    this.used.add(type);
    return type;
  }

  defineEnum(name: string): void {
    this.requireNew(name);
    this.types.define({ kind: 'enum', name, ...this.position });
    this.resolve(name);
  }

  defineClass(name: string, members: Named<TypeName> | undefined): void {
    if (!this.classes.get(name)?.isForward) {
      this.requireNew(name);
      const kind = 'class (forward declaration)';
      const made = this.types.define({ kind, name, members: [], methods: [], ...this.position });
      if (made) this.classes.set(name, made);
    }
    const type = this.resolve(name);
    if (members === undefined) return;
    const byName = new Map(members.map(([name, type]) => [name, { name, type: this.resolve(type), offset: 0 }]));
    if (byName.size < members.length) this.refuse(`two members of ${name} have one name`);
    Object.assign(type, { isForward: false, members: byName });
  }

  private requireNew(name: string): void {
    if (!/^[\p{L}_][\p{L}\d_]*(?:::[\p{L}\d_]+)*$/u.test(name)) this.refuse(`'${name}' can't be the name of a type`);
    for (const type of this.used) if (type.name === name) this.refuse(`the type ${name} is already defined`);
  }

  defineGlobal(name: string, type: TypeName): void {
    if (this.symbols.has(name)) this.refuse(`the symbol ${name} is already defined`);
    this.symbols.set(name, { type: this.resolve(type), isGlobal: true });
  }

  declareFunction(name: string, returns: TypeName, parameters: readonly TypeName[]): FunctionType {
    const resolved = parameters.map((parameter) => this.resolve(parameter));
    const type = this.use(this.types.functionOf(this.resolve(returns), resolved));
    const earlier = this.symbols.get(name);
    if (earlier && (earlier.isGlobal || earlier.type !== type)) {
      this.refuse(`${name} is already declared as ${earlier.isGlobal ? 'a global ' : ''}${earlier.type.name}`);
    }
    const owner = this.ownerOf(name);
    if (owner && name === destructorName(owner) && this.undestroyed.has(owner)) {
      this.refuse(`${name} must be declared before the first variable of ${owner.name}`);
    }
    this.symbols.set(name, { type, isGlobal: false });
    return type;
  }

  /** The function to call when a variable of this type ends. */
  destructorOf(type: Type): string | undefined {
    if (type.kind !== 'class') return undefined;
    if (this.symbols.has(destructorName(type))) return destructorName(type);
    this.undestroyed.add(type);
    return undefined;
  }

  private ownerOf(name: string): ClassType | undefined {
    return name.includes('::') ? this.classes.get(name.slice(0, name.lastIndexOf('::'))) : undefined;
  }

  symbolTable(): SymbolEntry[] {
    const entries = Array.from(this.symbols, ([name, { type, isGlobal }]): SymbolEntry => {
      const owner = this.ownerOf(name);
      const member = owner && (name === destructorName(owner) ? 'member destructor' : 'member method');
      return { name, kind: isGlobal ? 'global' : (member ?? 'static function'), type: type.name, ...NOWHERE };
    });
    return entries.sort(byName);
  }

  typeTable(): TypeEntry[] {
    return Array.from(this.used, (type) => this.entryOf(type))
      .filter((entry) => entry !== undefined)
      .sort(byName);
  }

  private entryOf(type: Type): TypeEntry | undefined {
    const { name } = type;
    switch (type.kind) {
      case 'pointer':
      case 'reference':
        return { name, kind: `${type.kind} to`, target: type.target.name, ...NOWHERE };
      case 'array':
        return { name, kind: 'array', target: name, ...NOWHERE };
      case 'function':
        return { name, kind: 'function-pointer', target: name, ...NOWHERE };
      case 'enum':
        return { name, kind: 'enum', ...NOWHERE };
      case 'class': {
        const members = Array.from(type.members.values(), (each) => ({
          name: each.name,
          type: each.type.name,
          ...NOWHERE,
        }));
        const kind = type.isForward ? 'class (forward declaration)' : 'class';
        return { name, kind, members, methods: this.methodsOf(type), ...NOWHERE };
      }
      case 'anonymous':
        return undefined;
      default:
        return { name, kind: 'primitive', ...NOWHERE };
    }
  }

  private methodsOf(owner: ClassType): Method[] {
    const methods: Method[] = [];
    for (const [fullName, { type, isGlobal }] of this.symbols) {
      if (isGlobal || type.kind !== 'function' || this.ownerOf(fullName) !== owner) continue;
      const parameters = type.parameters.map((parameter) => parameter.name);
      const name = fullName.slice(owner.name.length + 2);
      methods.push({ name, owner: owner.name, returns: type.returns.name, parameters, ...NOWHERE });
    }
    return methods;
  }
}

/** Table entries come from no line of the front end's source. */
const NOWHERE: Position = { line: 1, column: 1 };

function destructorName({ name }: ClassType): string {
  return `${name}::~${name.split('::').at(-1) ?? ''}`;
}

function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : 1;
}
