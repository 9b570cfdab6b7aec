// Turns the names of types into types, following a module's typedefs.

import { encodeText } from './bytes.js';
import { Problem } from './finding.js';
import { LIMITS } from './limits.js';
import type { TypeEntry, TypeName } from './module.js';
import { BadLine, Scanner } from './scanner.js';
import { NESTED_TOO_DEEP, readType, SPELLING, type TypeForms } from './type-syntax.js';
import { type ClassType, type FunctionType, POINTER_SIZE, PRIMITIVES, type Type } from './types.js';
import { brief, Hints } from './wording.js';

/** Typedefs of typedefs can make a full spelling exponentially long, so past this length the typedef's name stands in. */
const LONGEST_SPELLING = 200;

/** What the table knows of a type. A type with one part is found through that part, which needs no key to be built. */
interface Facts {
  readonly id: number;
  readonly depth: number;
  pointer: Type | undefined;
  reference: Type | undefined;
  arrays: Map<number, Type> | undefined;
}

export class TypeTable {
  /** One cause always gives the same `Problem` object, so that it can be reported once. */
  private readonly resolved = new Map<TypeName, Type | Problem>(Object.entries(PRIMITIVES));
  private readonly typedefs = new Map<TypeName, TypeEntry>();
  private readonly names = Object.keys(PRIMITIVES);
  private readonly missing = new Map<Problem, string>();
  private readonly hints = new Hints();
  /** Function types and anonymous structures, by their form and the ids of their parts. */
  private readonly interned = new Map<string, Type>();
  private readonly facts = new Map<Type, Facts>();
  private derivedCount = 0;
  private readonly tooDeep = new Problem('limit-exceeded', NESTED_TOO_DEEP);
  private readonly tooMany = new Problem('limit-exceeded', `a file has at most ${LIMITS.derivedTypes} derived types`);

  /** Makes a name known. A class comes back empty, for the caller to fill once all names are known. */
  define(entry: TypeEntry): ClassType | undefined {
    const { name, kind } = entry;
    this.names.push(name);
    if (kind === 'class' || kind === 'class (forward declaration)') {
      const isForward = kind !== 'class';
      const type: ClassType = { kind: 'class', name, isForward, members: new Map(), size: 0, align: 1 };
      this.resolved.set(name, type);
      return type;
    }
    if (kind === 'enum') this.resolved.set(name, { kind, name, size: 4, align: 4 });
    else this.typedefs.set(name, entry);
    return undefined;
  }

  /** Gives each typedef its type. Call it once, after the last `define`. */
  resolveTypedefs(): void {
    // Typedefs can form a chain of any length, so this is a depth-first search with a stack of its own.
    const pending = [...this.typedefs.values()].reverse();
    const open = new Set<TypeEntry>();
    for (let entry = pending.at(-1); entry; entry = pending.at(-1)) {
      if (this.resolved.has(entry.name)) {
        pending.pop();
      } else if (open.has(entry)) {
        this.resolved.set(entry.name, this.typedefOf(entry));
      } else {
        open.add(entry);
        for (const needed of this.typedefsIn(entry)) if (!open.has(needed)) pending.push(needed);
      }
    }
  }

  resolve(name: TypeName): Type | Problem {
    let type = this.resolved.get(name);
    if (type === undefined) this.resolved.set(name, (type = this.attempt(() => this.read(name))));
    return type;
  }

  /** The type that an entry's right-hand side describes. */
  describedBy(entry: TypeEntry): Type | Problem {
    return this.attempt(() => this.readEntry(entry));
  }

  /** The name that an `unknown-type` problem is about. */
  missingName(problem: Problem): string | undefined {
    return this.missing.get(problem);
  }

  pointerTo(target: Type, kind: 'pointer' | 'reference' = 'pointer'): Type {
    const facts = this.factsOf(target);
    return (facts[kind] ??= this.derive(
      { kind, name: SPELLING[kind](target.name), target, size: POINTER_SIZE, align: POINTER_SIZE },
      facts.depth,
    ));
  }

  functionOf(returns: Type, parameters: readonly Type[], unsafe = false): FunctionType {
    return this.intern(`function ${unsafe}`, [returns, ...parameters], () => {
      const name = SPELLING.function(returns.name, namesOf(parameters), unsafe);
      return { kind: 'function', name, returns, parameters, unsafe, size: POINTER_SIZE, align: POINTER_SIZE };
    });
  }

  /** Fields match in any order. */
  anonymousOf(fields: readonly Type[]): Type {
    const sorted = fields.toSorted((a, b) => this.factsOf(a).id - this.factsOf(b).id);
    return this.intern('anonymous', sorted, () => ({
      kind: 'anonymous',
      name: SPELLING.anonymous(namesOf(fields)),
      size: 0,
      align: 1,
    }));
  }

  private arrayOf(element: Type, length: bigint): Type {
    if (length > LIMITS.arrayLength) {
      throw new Problem('limit-exceeded', `an array has at most ${LIMITS.arrayLength} elements`);
    }
    const facts = this.factsOf(element);
    const arrays = (facts.arrays ??= new Map<number, Type>());
    let type = arrays.get(Number(length));
    if (type === undefined) {
      type = {
        kind: 'array',
        name: SPELLING.array(element.name, length),
        element,
        length: Number(length),
        size: 0,
        align: 1,
      };
      arrays.set(type.length, this.derive(type, facts.depth));
    }
    return type;
  }

  private readonly forms: TypeForms<Type> = {
    named: (name) => this.named(name),
    pointer: (target) => this.withinLimits(this.pointerTo(target)),
    reference: (target) => this.withinLimits(this.pointerTo(target, 'reference')),
    array: (element, length) => this.withinLimits(this.arrayOf(element, length)),
    function: (returns, parameters, unsafe) => this.withinLimits(this.functionOf(returns, parameters, unsafe)),
    anonymous: (fields) => this.withinLimits(this.anonymousOf(fields)),
  };

  private read(name: TypeName): Type {
    const scanner = new Scanner(encodeText(name));
    const type = readType(scanner, this.forms);
    if (!scanner.atLineEnd()) scanner.expected('the end of the type');
    return type;
  }

  private readEntry(entry: TypeEntry): Type {
    if ('members' in entry) return this.anonymousOf(entry.members.map((member) => this.read(member.type)));
    if (entry.kind === 'enum' || entry.target === undefined) {
      const name = brief(entry.name);
      const advice = `write its entry as '${name} : primitive u32', with the type that it stands for`;
      throw new Problem('lossy-dump', `jcc doesn't say which primitive ${name} is a typedef of; ${advice}`);
    }
    const target = this.resolve(entry.target);
    if (target instanceof Problem) throw target;
    if (entry.kind === 'pointer to') return this.forms.pointer(target);
    return entry.kind === 'reference to' ? this.forms.reference(target) : target;
  }

  private typedefsIn(entry: TypeEntry): TypeEntry[] {
    const spellings =
      'members' in entry ? entry.members.map(({ type }) => type) : 'target' in entry ? [entry.target] : [];
    return spellings
      .join()
      .split(/[(){}[\],*& ]/)
      .flatMap((word) => this.typedefs.get(word) ?? []);
  }

  private typedefOf(entry: TypeEntry): Type | Problem {
    const type = this.describedBy(entry);
    if (type instanceof Problem) {
      // jcc lists every typedef, so a lossy one is an error only where it is used.
      if (type.code !== 'lossy-dump') type.at ??= entry;
      return type;
    }
    const isDerived = this.factsOf(type).depth > 0;
    return isDerived && type.name.length > LONGEST_SPELLING ? Object.assign(type, { name: entry.name }) : type;
  }

  private named(name: string): Type {
    let type = this.resolved.get(name);
    if (type === undefined) this.resolved.set(name, (type = this.whyNoType(name)));
    if (type instanceof Problem) throw type;
    return type;
  }

  private whyNoType(name: string): Problem {
    // Only a typedef that waits for the one being read has no type yet.
    if (this.typedefs.has(name)) return new Problem('incomplete-type', `${brief(name)} is defined in terms of itself`);
    const hint = this.hints.didYouMean(name, this.names);
    const problem = new Problem('unknown-type', `no type is named ${brief(name)}${hint}`);
    this.missing.set(problem, name);
    return problem;
  }

  private attempt(make: () => Type): Type | Problem {
    try {
      return make();
    } catch (thrown) {
      if (thrown instanceof Problem) return thrown;
      if (!(thrown instanceof BadLine)) throw thrown;
      return thrown.code === 'limit-exceeded' ? this.tooDeep : new Problem(thrown.code, thrown.message);
    }
  }

  private withinLimits(type: Type): Type {
    if (this.factsOf(type).depth > LIMITS.typeNesting) throw this.tooDeep;
    if (this.derivedCount > LIMITS.derivedTypes) throw this.tooMany;
    return type;
  }

  private intern<T extends Type>(form: string, parts: readonly Type[], make: () => T): T {
    const facts = parts.map((part) => this.factsOf(part));
    const key = `${form} ${facts.map(({ id }) => id).join()}`;
    const known = this.interned.get(key);
    if (known !== undefined) return known as T;
    const type = make();
    const deepest = facts.reduce((most, { depth }) => Math.max(most, depth), 0);
    this.interned.set(key, this.derive(type, deepest));
    return type;
  }

  /** Takes note of a new type that is made of others. */
  private derive(type: Type, deepestPart: number): Type {
    this.derivedCount++;
    this.addFacts(type, deepestPart + 1);
    return type;
  }

  private factsOf(type: Type): Facts {
    return this.facts.get(type) ?? this.addFacts(type, 0);
  }

  private addFacts(type: Type, depth: number): Facts {
    const facts = { id: this.facts.size, depth, pointer: undefined, reference: undefined, arrays: undefined };
    this.facts.set(type, facts);
    return facts;
  }
}

function namesOf(types: readonly Type[]): TypeName[] {
  return types.map((type) => type.name);
}
