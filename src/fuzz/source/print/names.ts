// Finds the paths by which a declaration can be named from some place, by the language's rules of look-up.

import { type Item, itemsOf, type NodeOf, type PathStyle, type Program } from '../tree.js';
import type { Type } from '../types.js';

type Path = readonly string[];

/** Where a name is written. */
export interface Viewpoint {
  /** The namespaces around it, and then the class of a method. */
  readonly scope: Path;
  readonly locals: readonly string[];
  /** The items that come before it. */
  readonly earlier: readonly Item[];
}

export class Names {
  private readonly paths = new Map<string, Path>();
  /** Each declared path, joined. */
  private readonly declared = new Set<string>();
  /** The enum of each constant. */
  private readonly enums = new Map<string, string>();

  constructor(program: Program) {
    for (const item of program.items) {
      if (item.kind === 'using') continue;
      const { method, namesake = item.id } = item.kind === 'define function' ? item : {};
      const name = method?.role === 'destructor' ? `~${method.owner}` : namesake;
      this.add(item.id, [...(method ? this.pathOf(method.owner) : item.space), name]);
    }
    for (const { id, space, constants } of itemsOf(program, 'define enum')) {
      for (const constant of constants) {
        this.add(constant.id, [...space, constant.id]);
        this.enums.set(constant.id, id);
      }
    }
  }

  private add(id: string, path: Path): void {
    this.paths.set(id, path);
    for (let length = 1; length <= path.length; length++) this.declared.add(path.slice(0, length).join('::'));
  }

  pathOf(id: string): Path {
    return this.paths.get(id) ?? [id];
  }

  spell(id: string, from: Viewpoint, style?: PathStyle): string {
    const path = this.pathOf(id);
    const full = path.join('::');
    const usings = itemsOf({ items: from.earlier }, 'using');
    const spellings = path
      .map((_, index) => path.slice(-index - 1))
      .filter((suffix) => this.resolve(suffix, from, usings) === full);
    for (const { id: alias, namespace, style: usingStyle } of usings) {
      if (usingStyle === 'as' && namespace.every((name, index) => path[index] === name))
        spellings.splice(1, 0, [alias, ...path.slice(namespace.length)]);
    }
    const owner = this.enums.get(id);
    if (owner !== undefined && style === 'longer path') return `${this.spell(owner, from)}::${id}`;
    const chosen = style === 'absolute path' ? undefined : spellings.at(Math.min(style ? 1 : 0, spellings.length - 1));
    return chosen?.join('::') ?? `::${full}`;
  }

  /** The full path that a relative one means, unless it means nothing or is ambiguous. */
  private resolve(path: Path, { scope, locals }: Viewpoint, usings: readonly NodeOf<'using'>[]): string | undefined {
    if (locals.includes(path[0])) return undefined;
    const has = (space: Path): boolean => this.declared.has([...space, path[0]].join('::'));
    for (let depth = scope.length; depth >= 0; depth--)
      if (has(scope.slice(0, depth))) return [...scope.slice(0, depth), ...path].join('::');
    const suppliers = usings.filter(({ namespace }) => has(namespace));
    return suppliers.length === 1 ? [...suppliers[0].namespace, ...path].join('::') : undefined;
  }

  spellType(type: Type, from: Viewpoint): string {
    return type.name.replace(/\b[CE]\d+\b/g, (id) => this.spell(id, from));
  }
}
