// Gives classes and arrays their x86-64 C layout, or says why they have none.

import { type Position, Problem } from './finding.js';
import { LIMITS } from './limits.js';
import { NESTED_TOO_DEEP } from './type-syntax.js';
import { alignUp, type ArrayType, type ClassType, isAggregate, type Member, type Type } from './types.js';
import { brief } from './wording.js';

export class Layouts {
  /** Where classes and members are written, so that a problem can point at its cause. */
  readonly positions = new Map<Type | Member, Position>();
  /** The problems of all members so far; a class itself gives only its first. */
  readonly memberProblems = new Set<Problem>();
  /** The problem of a class that lost a member. Why it did has a report of its own. */
  readonly alreadyReported = incomplete('a member has no type');
  /** How deep each finished type nests by value, or its problem. */
  private readonly done = new Map<Type, number | Problem>();
  private readonly open = new Set<Type>();
  private readonly tooDeep = new Problem('limit-exceeded', NESTED_TOO_DEEP);

  /** Fills in the type's size, alignment and offsets. A class with a problem gives the same object each time. */
  complete(type: Type): Problem | undefined {
    const depth = this.measure(type);
    return depth instanceof Problem ? depth : undefined;
  }

  /** Marks a class that lost a member, so that nothing relies on its layout. */
  markBroken(type: ClassType): void {
    this.done.set(type, this.alreadyReported);
  }

  private measure(type: Type): number | Problem {
    if (type.kind === 'void') return incomplete('a size is needed here, but void has none');
    if (type.kind === 'anonymous') {
      return new Problem('type-mismatch', 'an anonymous structure can only be the value of a store to a class');
    }
    if (!isAggregate(type)) return 0;
    if (type.kind === 'class' && type.isForward) {
      return incomplete(`a size is needed here, but ${brief(type.name)} is only declared; use it behind * or &`);
    }
    const known = this.done.get(type);
    if (known !== undefined) return known;
    if (this.open.has(type)) return incomplete(`${brief(type.name)} contains itself, so it has no size; use a pointer`);
    if (this.open.size > LIMITS.typeNesting) return this.tooDeep;

    this.open.add(type);
    let depth = type.kind === 'class' ? this.layOutClass(type) : this.layOutArray(type);
    this.open.delete(type);
    if (typeof depth === 'number' && depth > LIMITS.typeNesting) depth = this.tooDeep;
    if (typeof depth === 'number' && type.size > LIMITS.typeBytes) {
      depth = new Problem('limit-exceeded', `${brief(type.name)} is larger than the 1 GiB that a type may take`);
      depth.at = this.positions.get(type);
    }
    this.done.set(type, depth);
    return depth;
  }

  private layOutArray(type: ArrayType): number | Problem {
    const depth = this.measure(type.element);
    if (depth instanceof Problem) return depth;
    Object.assign(type, { size: type.element.size * type.length, align: type.element.align });
    return depth + 1;
  }

  private layOutClass(type: ClassType): number | Problem {
    let [size, align, deepest] = [0, 1, 0];
    let problem: Problem | undefined;
    for (const member of type.members.values()) {
      const depth = this.measure(member.type);
      if (depth instanceof Problem) {
        depth.at ??= this.positions.get(member);
        this.memberProblems.add(depth);
        problem ??= depth;
        continue;
      }
      const offset = alignUp(size, member.type.align);
      Object.assign(member, { offset });
      size = offset + member.type.size;
      align = Math.max(align, member.type.align);
      deepest = Math.max(deepest, depth);
    }
    Object.assign(type, { size: alignUp(size, align), align });
    return problem ?? deepest + 1;
  }
}

function incomplete(message: string): Problem {
  return new Problem('incomplete-type', message);
}
