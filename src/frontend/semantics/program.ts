// Checks a file in two passes: its declarations in order, and then the bodies and initializers, which can use them all.

import { LIMITS } from '../../mir/limits.js';
import { NESTED_TOO_DEEP } from '../../mir/type-syntax.js';
import { alignUp } from '../../mir/types.js';
import { also, type Reporter } from '../reporter.js';
import type * as syntax from '../syntax.js';
import type { Class, Constant, Enum, Field, Global, Program, Scope } from '../typed.js';
import { ERROR, hasError, type Layout, layoutOf, type Type } from '../types.js';
import { constantOf, integerConstant } from './constants.js';
import { Context, FileContext, quote, spell } from './context.js';
import { checkExpression, checkInitializer } from './expressions.js';
import { Functions } from './functions.js';
import { doesNotFit, fits, settle } from './literals.js';
import { kindNameOf, resolve } from './names.js';
import { enter, memberFields, openNamespace } from './scopes.js';
import { checkBody } from './statements.js';
import { fitsInMemory, resolveCompleteType, resolveType, typeOf } from './type-names.js';

export function checkFile(tree: syntax.SyntaxTree, reporter: Reporter): Program {
  return new FileChecker(new FileContext(reporter, tree.skippedNames)).check(tree);
}

class FileChecker {
  private readonly classes: Class[] = [];
  /** How deep each class nests by value. */
  private readonly depths = new Map<Class, number>();
  private readonly globals = new Map<Global, Context>();
  private readonly functions: Functions;

  constructor(private readonly file: FileContext) {
    this.functions = new Functions(file);
  }

  check({ items }: syntax.SyntaxTree): Program {
    const { file, classes } = this;
    for (const item of items) this.item(file.root, item);
    for (const { type, range } of file.unsizedArrays) fitsInMemory(file.reporter, type, range);
    for (const [global, context] of this.globals) {
      const { initializer, type } = global.syntax;
      global.initializer = initializer && checkInitializer(context, initializer, global.type, type.range);
      if (global.initializer) constantOf(context, global.initializer, "a global's initializer");
    }
    const definitions = this.functions.bodies().map(checkBody);
    file.reportUnknowns();
    const { root, references, selections } = file;
    return {
      root,
      classes,
      globals: [...this.globals.keys()],
      functions: this.functions.declared,
      definitions,
      references,
      selections,
    };
  }

  private item(scope: Scope, node: syntax.Item): void {
    const { file } = this;
    switch (node.kind) {
      case 'namespace': {
        const inner = node.path.names.reduce(
          (outer: Scope, name) => openNamespace(file, outer, name),
          node.path.isAbsolute ? file.root : scope,
        );
        for (const item of node.items) this.item(inner, item);
        return;
      }
      case 'using':
        return this.using(scope, node);
      case 'class':
        return this.class(scope, node);
      case 'enum':
        return this.enum(scope, node);
      case 'typedef': {
        const type = resolveType(new Context(file, scope), node.type);
        enter(file, scope, { kind: 'typedef', ...memberFields(file, scope, node.name, node.access), type }, node.name);
        return;
      }
      case 'function':
        return this.functions.declare(scope, node);
      case 'variable':
        return scope.kind === 'class' ? this.field(scope, node) : this.global(scope, node);
    }
  }

  private using(scope: Scope, { path, alias }: syntax.UsingSyntax): void {
    const { file } = this;
    const namespace = resolve(new Context(file, scope), path, 'scope');
    if (namespace?.kind !== 'namespace') {
      if (namespace)
        file.reporter.error(
          'unknown-name',
          path.range,
          `${quote(namespace.name)} is ${kindNameOf(namespace)}, not a namespace`,
        );
      // Whatever it was to supply is unknown now.
      file.isMissingNames = true;
      return;
    }
    const order = file.order++;
    if (scope.kind === 'namespace') scope.usings.push({ namespace, order, isAliased: alias !== undefined });
    // `as M` makes M a namespace that uses the other.
    if (alias) openNamespace(file, scope, alias).usings.push({ namespace, order, isAliased: false });
  }

  private global(scope: Scope, node: syntax.VariableSyntax): void {
    const { file } = this;
    const context = new Context(file, scope);
    const type = resolveCompleteType(context, node.type, 'a global');
    const global: Global = {
      kind: 'global',
      ...memberFields(file, scope, node.name),
      type,
      syntax: node,
      initializer: undefined,
    };
    context.horizon = file.order;
    enter(file, scope, global, node.name);
    this.globals.set(global, context);
  }

  private class(scope: Scope, node: syntax.ClassSyntax): void {
    const { file } = this;
    const earlier = scope.names.get(node.name.text);
    let declaration: Class;
    if (earlier?.kind === 'class' && !(earlier.definition && node.members)) {
      file.refer(node.name, (declaration = earlier), true);
    } else {
      const common = memberFields(file, scope, node.name, node.access);
      declaration = {
        kind: 'class',
        ...common,
        names: new Map(),
        fields: [],
        definition: undefined,
        layout: undefined,
        destructor: undefined,
      };
      if (enter(file, scope, declaration, node.name)) this.classes.push(declaration);
    }
    if (node.members === undefined) return;
    declaration.definition = node;
    for (const member of node.members) this.item(declaration, member);
    const { size, align } = extentOf(declaration);
    declaration.layout = { size: alignUp(size, align), align };
    const depth = 1 + declaration.fields.reduce((most, { type }) => Math.max(most, this.depthOf(type)), 0);
    if (depth > LIMITS.typeNesting) file.reporter.refuse('limit-exceeded', node.name.range, NESTED_TOO_DEEP);
    this.depths.set(declaration, depth);
    if (!fitsInMemory(file.reporter, typeOf(declaration), node.name.range)) declaration.layout = { size: 0, align };
  }

  private depthOf(type: Type): number {
    if (type.kind === 'array') return 1 + this.depthOf(type.element);
    return type.kind === 'class' ? (this.depths.get(type.declaration) ?? 0) : 0;
  }

  private field(owner: Class, node: syntax.VariableSyntax): void {
    const { file } = this;
    const type = resolveCompleteType(new Context(file, owner), node.type, 'a member');
    const last = owner.fields.at(-1);
    const offset = alignUp(last ? endOf(last) : 0, layoutOf(type)?.align ?? 1);
    const field: Field = { kind: 'field', ...memberFields(file, owner, node.name, node.access), type, offset };
    if (enter(file, owner, field, node.name)) owner.fields.push(field);
  }

  private enum(scope: Scope, node: syntax.EnumSyntax): void {
    const { file } = this;
    let base = resolveType(new Context(file, scope), node.base);
    if (base.kind !== 'integer' && !hasError(base)) {
      file.reporter.error(
        'type-mismatch',
        node.base.range,
        `an enum's base type must be an integer, but is ${spell(base)}`,
      );
      base = ERROR;
    }
    const declaration: Enum = {
      kind: 'enum',
      ...memberFields(file, scope, node.name, node.access),
      names: new Map(),
      base,
    };
    enter(file, scope, declaration, node.name);
    const context = new Context(file, declaration);
    for (const { name, value: written } of node.constants) {
      const value = integerConstant(
        context,
        settle(context, checkExpression(context, written), base),
        "an enum's value",
      );
      if (value !== undefined && base.kind === 'integer' && !fits(value, base)) {
        const related = also(node.base.range, "this is the enum's base type");
        file.reporter.error('literal-range', written.range, doesNotFit(value, base), { related });
      }
      const constant: Constant = {
        kind: 'constant',
        ...memberFields(file, declaration, name),
        type: typeOf(declaration),
        value,
      };
      if (enter(file, declaration, constant, name)) enter(file, scope, constant, name);
    }
  }
}

function endOf({ offset, type }: Field): number {
  return offset + (layoutOf(type)?.size ?? 0);
}

/** Before the padding at the end. */
function extentOf({ fields }: Class): Layout {
  const last = fields.at(-1);
  return {
    size: last ? endOf(last) : 0,
    align: fields.reduce((most, { type }) => Math.max(most, layoutOf(type)?.align ?? 1), 1),
  };
}
