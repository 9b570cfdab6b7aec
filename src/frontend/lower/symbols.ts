// The names by which MIR knows a program's types, functions and globals, and the tables that list them.

import type { Located, SourceRange } from '../../mir/finding.js';
import type { SymbolEntry, Temporary, TypeEntry, TypeName } from '../../mir/module.js';
import { SPELLING } from '../../mir/type-syntax.js';
import type { Class, DeclaredFunction, Expression, Program } from '../typed.js';
import { functionOf, type Type } from '../types.js';

export function located(origin: SourceRange): Located {
  return { line: origin.line, column: origin.column, origin };
}

export class Symbols {
  private readonly typeNames = new Map<string, TypeName>();
  private readonly usedFromLibrary = new Set<DeclaredFunction>();
  /** For each variadic function, a symbol for each signature with which it is called. */
  private readonly variants = new Map<DeclaredFunction, Map<TypeName, SymbolEntry>>();

  private readonly temporaryNames: Temporary[] = [];

  constructor(private readonly program: Program) {}

  /** All functions share the strings, so each is made and hashed once. */
  temporaryName(number: number): Temporary {
    return (this.temporaryNames[number] ??= `_${number}`);
  }

  /** An enum is its base type, and `unsafe` has done its work. */
  typeName(type: Type): TypeName {
    let name = this.typeNames.get(type.name);
    if (name === undefined) this.typeNames.set(type.name, (name = this.spell(type)));
    return name;
  }

  private spell(type: Type): TypeName {
    switch (type.kind) {
      case 'enum':
        return type.base.name;
      case 'null':
        return 'void*';
      case 'pointer':
      case 'reference':
        return SPELLING[type.kind](this.typeName(type.target));
      case 'array':
        return SPELLING.array(this.typeName(type.element), BigInt(type.length));
      case 'function':
        return SPELLING.function(
          this.typeName(type.returns),
          type.parameters.map((each) => this.typeName(each)),
          false,
        );
      default:
        return type.name;
    }
  }

  functionName(declaration: DeclaredFunction): string {
    if (declaration.isLibrary) this.usedFromLibrary.add(declaration);
    return declaration.fullName;
  }

  variantName(declaration: DeclaredFunction, args: readonly Expression[], call: SourceRange): string {
    const type = this.typeName(
      functionOf(
        declaration.type.returns,
        args.map((argument) => argument.type),
        false,
      ),
    );
    const variants = this.variants.get(declaration) ?? new Map<TypeName, SymbolEntry>();
    this.variants.set(declaration, variants);
    const entry = variants.get(type) ?? {
      name: `${declaration.fullName}#${variants.size + 1}`,
      kind: 'static function',
      type,
      ...located(call),
    };
    variants.set(type, entry);
    return entry.name;
  }

  /** Call it last: of the library it lists only what is used. */
  symbolTable(): SymbolEntry[] {
    const { functions, globals } = this.program;
    const listed = functions.filter((each) => !each.isVariadic && (!each.isLibrary || this.usedFromLibrary.has(each)));
    const entries = [...globals, ...listed].map((each): SymbolEntry => {
      const kind = each.kind === 'global' ? 'private global' : kindOf(each);
      return { name: each.fullName, kind, type: this.typeName(each.type), ...located(each.range) };
    });
    return [...entries, ...Array.from(this.variants.values(), (variants) => [...variants.values()]).flat()];
  }

  typeTable(): TypeEntry[] {
    return this.program.classes.map((each) => this.entryOf(each));
  }

  private entryOf({ fullName, fields, definition, range }: Class): TypeEntry {
    const members = fields.map((field) => ({
      name: field.name,
      type: this.typeName(field.type),
      ...located(field.range),
    }));
    const kind = definition ? 'class' : 'class (forward declaration)';
    return { name: fullName, kind, members, methods: [], ...located(definition?.name.range ?? range) };
  }
}

function kindOf({ hasReceiver, name }: DeclaredFunction): SymbolEntry['kind'] {
  if (!hasReceiver) return 'static function';
  return name.startsWith('~') ? 'member destructor' : 'member method';
}
