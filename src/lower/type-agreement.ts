// Compares types that come from different files, where being the same object says nothing.

import { type FunctionType, isAggregate, type Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';

export class TypeAgreement {
  private readonly ids = new Map<Type, number>();
  private readonly byKey = new Map<string, number>();
  private readonly compared = new Map<Type, Set<Type>>();

  /** Equal for two function types if calling one as the other is safe. `unsafe` has no effect at run time. */
  signatureOf({ returns, parameters }: FunctionType): number {
    const passed = [returns, ...parameters].map((type) => [this.idOf(type), isAggregate(type) ? type.size : 0]);
    return this.intern(`signature ${passed.join(' ')}`);
  }

  /** How two files' types for one symbol differ, if they do. */
  difference(first: Type, second: Type): string | undefined {
    const sameShape =
      first.kind === 'function' && second.kind === 'function'
        ? partsOf(first).map(this.idOf).join() === partsOf(second).map(this.idOf).join()
        : this.idOf(first) === this.idOf(second);
    if (!sameShape) return `its type is ${brief(second.name)} here and ${brief(first.name)} there`;

    const pending: [Type, Type][] = [[first, second]];
    for (let pair = pending.pop(); pair; pair = pending.pop()) {
      const [a, b] = pair;
      const seen = this.compared.get(a) ?? new Set();
      if (seen.has(b) || (a.kind === 'class' && a.isForward) || (b.kind === 'class' && b.isForward)) continue;
      this.compared.set(a, seen.add(b));
      if (this.membersOf(a) !== this.membersOf(b))
        return `the class ${brief(a.name)} has other members here than there`;
      const theirs = partsOf(b);
      partsOf(a).forEach((part, index) => pending.push([part, theirs[index]]));
    }
    return undefined;
  }

  /** Equal for types that are spelled alike once typedefs are followed. A class goes by its name alone. */
  private readonly idOf = (type: Type): number => {
    let id = this.ids.get(type);
    if (id === undefined) {
      const parts = type.kind === 'class' ? [] : partsOf(type).map(this.idOf);
      const detail = type.kind === 'array' ? type.length : parts.length === 0 ? type.name : '';
      this.ids.set(type, (id = this.intern(`${type.kind} ${detail} ${parts.join()}`)));
    }
    return id;
  };

  private membersOf(type: Type): string {
    if (type.kind !== 'class') return '';
    return JSON.stringify(Array.from(type.members.values(), (member) => [member.name, this.idOf(member.type)]));
  }

  private intern(key: string): number {
    if (!this.byKey.has(key)) this.byKey.set(key, this.byKey.size);
    return this.byKey.get(key) ?? 0;
  }
}

function partsOf(type: Type): readonly Type[] {
  if ('target' in type) return [type.target];
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'function') return [type.returns, ...type.parameters];
  return type.kind === 'class' ? Array.from(type.members.values(), (member) => member.type) : [];
}
