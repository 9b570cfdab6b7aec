// Declares functions and methods, and matches each declaration or definition with the earlier ones of its name.

import { isLibraryHeader, VARIADIC_FUNCTIONS } from '../libc-header.js';
import { endOf, replace } from '../ranges.js';
import { also } from '../reporter.js';
import type { FunctionSyntax, Name, Node } from '../syntax.js';
import type { DeclaredFunction, Member, Scope } from '../typed.js';
import { ERROR, functionOf, type FunctionType, hasError, isSame, type Type, VOID } from '../types.js';
import { receiverTypeOf } from './calls.js';
import { Context, type FileContext, quote, spell } from './context.js';
import { lookUp, scopeOf, supplied } from './lookup.js';
import { nearName, resolve } from './names.js';
import { enter, isReplaceable, memberFields } from './scopes.js';
import type { FunctionBody } from './statements.js';
import { isComplete, resolveParameterType, resolveType, withinLimits } from './type-names.js';

interface Signature {
  readonly syntax: FunctionSyntax;
  readonly returns: Type;
  /** Without the hidden one. */
  readonly parameters: readonly Type[];
}

export class Functions {
  readonly declared: DeclaredFunction[] = [];
  private readonly definitions: (Pick<FunctionBody, 'context' | 'declaration' | 'block'> & { signature: Signature })[] =
    [];

  constructor(private readonly file: FileContext) {}

  /** `standing` is the namespace or class in whose braces it is written. */
  declare(standing: Scope, syntax: FunctionSyntax): void {
    const { file } = this;
    const { path, body } = syntax;
    const name = path.names[path.names.length - 1];
    const hasPath = path.names.length > 1 || path.isAbsolute;
    const owner = hasPath ? this.ownerOf(standing, syntax) : standing;
    const earlier = owner && this.earlierOf(owner, syntax, hasPath);
    // The library's declaration gives way to the program's, whichever comes first.
    if (earlier && !hasPath && !body && isLibraryHeader(name.range.file) && !isReplaceable(earlier)) return;
    const context = new Context(file, earlier?.parent ?? owner ?? standing);
    context.standing = standing;
    const signature = this.signatureOf(context, standing, syntax);
    let declaration: DeclaredFunction;
    if (earlier?.kind === 'function' && !isReplaceable(earlier) && standing.kind !== 'class') {
      declaration = earlier;
      file.refer(name, earlier, true);
      this.requireAgreement(earlier, signature, name);
    } else {
      declaration = this.create(context, signature, name);
      if (!hasPath || (earlier && isReplaceable(earlier))) this.add(context.scope, declaration, name);
      else if (owner) this.reportUndeclared(context, owner, name);
    }
    if (body === undefined) return;
    declaration.definition ??= syntax;
    context.horizon = file.order;
    context.receiver = declaration.hasReceiver && context.scope.kind === 'class' ? context.scope : undefined;
    // With no class to look in, each member that the body names would be an error.
    if (owner) this.definitions.push({ context, declaration, signature, block: body });
  }

  /** Call it at the file's end, when each class is as complete as it will be. */
  bodies(): FunctionBody[] {
    return this.definitions.map(({ signature: { syntax, returns, parameters }, ...definition }) => {
      const sized = (type: Type, written: Node, need: string): Type =>
        isComplete(definition.context, type, written.range, need) ? type : ERROR;
      const parameterTypes = parameters.map((type, index) => sized(type, syntax.parameters[index].type, 'a parameter'));
      return {
        ...definition,
        syntax,
        parameterTypes,
        returns: returns.kind === 'void' ? returns : sized(returns, syntax.returns ?? syntax, 'a result'),
      };
    });
  }

  /** The namespace or class that the path leads to. */
  private ownerOf(standing: Scope, { path }: FunctionSyntax): Scope | undefined {
    if (path.names.length === 1) return this.file.root;
    const context = new Context(this.file, standing);
    const prefix = { ...path, names: path.names.slice(0, -1) };
    // Defining a method of a private class is no use of that class from outside.
    const found = lookUp(context, prefix, 'scope').members.at(prefix.names.length - 1);
    context.standing = found?.parent;
    const declaration = resolve(context, prefix, 'scope');
    const owner = declaration && scopeOf(declaration);
    const [last, name] = path.names.slice(-2);
    if (owner) this.file.select(endOf(last.range), name, owner, false);
    if (declaration?.kind === 'typedef' && !owner && !hasError(declaration.type)) {
      this.file.reporter.error('unknown-name', prefix.range, `${quote(declaration.name)} is no class or namespace`);
    }
    return owner;
  }

  private earlierOf(owner: Scope, { path, body }: FunctionSyntax, hasPath: boolean): Member | undefined {
    const { text, range } = path.names[path.names.length - 1];
    const own = owner.names.get(text);
    if ((own && !isReplaceable(own)) || (!hasPath && !body)) return own;
    const waiting = [false, true]
      .map((isAliased) => supplied(owner, text, 'value', Infinity, isAliased))
      .map((found) => found.filter((each) => each.kind === 'function' && (hasPath || !each.definition)))
      .find((found) => found.length > 0);
    if (waiting && waiting.length > 1) {
      this.file.reporter.error('ambiguous-name', range, `this can be the body of more than one ${quote(text)}`, {
        related: waiting.map((each) => ({ ...each.range, message: `it can be ${quote(each.fullName)}` })),
        help: 'write its whole path',
      });
    }
    return waiting?.[0] ?? own;
  }

  private signatureOf(inside: Context, standing: Scope, syntax: FunctionSyntax): Signature {
    // The result type stands before the path, so the scope that it is written in comes first for it.
    const outside = new Context(this.file, standing);
    outside.standing = inside.scope;
    const returns = syntax.returns ? resolveType(outside, syntax.returns) : VOID;
    const parameters = syntax.parameters.map(({ type }) => resolveParameterType(inside, type));
    return { syntax, returns, parameters };
  }

  private create(context: Context, signature: Signature, name: Name): DeclaredFunction {
    const { scope, reporter } = context;
    const { syntax } = signature;
    const hasReceiver = scope.kind === 'class' && !syntax.isStatic;
    const type = typeOfSignature(signature, hasReceiver ? scope : undefined);
    withinLimits(context, syntax.path.range, type);
    const fields = memberFields(this.file, scope, name, syntax.access);
    if (syntax.ellipsis && (syntax.body || !VARIADIC_FUNCTIONS.has(fields.fullName))) {
      const help = `only ${[...VARIADIC_FUNCTIONS].join(', ')} take it; pass an array or a class instead`;
      reporter.error('syntax', syntax.ellipsis, "'...' is for the library's functions only", { help });
    }
    const isLibrary = isLibraryHeader(name.range.file) && scope.parent === undefined && !syntax.body;
    const isVariadic = syntax.ellipsis !== undefined;
    return { kind: 'function', ...fields, type, hasReceiver, isVariadic, isLibrary, syntax, definition: undefined };
  }

  private add(scope: Scope, declaration: DeclaredFunction, written: Name): void {
    const { name, range, syntax } = declaration;
    const { reporter } = this.file;
    if (name.startsWith('~') && scope.kind === 'class') {
      const right = `~${scope.name}`;
      if (name !== right)
        reporter.error('syntax', range, `the destructor of ${quote(scope.name)} is named ${right}`, {
          fix: replace(range, right),
          help: `write ${right}`,
        });
      if (syntax.parameters.length > 0 || syntax.isStatic || syntax.returns)
        reporter.error('syntax', range, "a destructor has no parameters and no result type, and isn't static");
      scope.destructor ??= declaration;
    }
    if (enter(this.file, scope, declaration, written)) this.declared.push(declaration);
  }

  private reportUndeclared(context: Context, owner: Scope, { text, range }: Name): void {
    if (this.file.mayBeDeclared(text) || (owner.kind === 'class' && owner.definition?.isDamaged)) return;
    const functions = [...owner.names.values()].filter((each) => each.kind === 'function' && !each.definition);
    const { help = `declare it in ${owner.parent ? quote(owner.fullName) : 'the file'} first`, replacement } = nearName(
      context,
      text,
      functions,
      'value',
    );
    const message = `${owner.parent ? quote(owner.fullName) : 'the top level'} declares no function ${quote(text)}`;
    context.reporter.error(owner.kind === 'class' ? 'unknown-member' : 'unknown-name', range, message, {
      related: also(owner.range, `the ${owner.kind} is here`),
      help,
      fix: replacement === undefined ? undefined : replace(range, replacement),
    });
    this.file.excuse(text);
  }

  private requireAgreement(earlier: DeclaredFunction, signature: Signature, { text, range }: Name): void {
    const { reporter } = this.file;
    const { syntax } = signature;
    if (earlier.definition && syntax.body) {
      this.file.contested.add(earlier);
      return reporter.error('duplicate-definition', range, `the function ${quote(text)} is defined twice`, {
        related: also(earlier.definition.path.range, 'it is first defined here'),
        help: 'Gyoji has no overloading; give each function a name of its own',
      });
    }
    const type = typeOfSignature(signature, earlier.hasReceiver ? earlier.parent : undefined);
    if (earlier.isVariadic && syntax.body) reporter.error('syntax', range, "a function with '...' can't have a body");
    if (isSame(type, earlier.type) && earlier.isVariadic === (syntax.ellipsis !== undefined)) return;
    this.file.contested.add(earlier);
    if (
      hasError(type) ||
      hasError(earlier.type) ||
      syntax.damage === 'signature' ||
      earlier.syntax.damage === 'signature'
    )
      return;
    const differsInUnsafe = isSame(functionOf(type.returns, type.parameters, !type.isUnsafe), earlier.type);
    reporter.error('type-mismatch', range, `${quote(text)} doesn't agree with its earlier declaration`, {
      label: `here it is ${spell(type)}`,
      related: also(earlier.range, `there it is ${spell(earlier.type)}`),
      help: differsInUnsafe
        ? "write 'unsafe' in both, or in neither"
        : 'Gyoji has no overloading, so all declarations of a name must be alike',
    });
  }
}

function typeOfSignature({ syntax, returns, parameters }: Signature, owner: Scope | undefined): FunctionType {
  return functionOf(
    returns,
    owner?.kind === 'class' ? [receiverTypeOf(owner), ...parameters] : parameters,
    syntax.isUnsafe,
  );
}
