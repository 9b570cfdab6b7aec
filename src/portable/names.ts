// The uses of names that jcc gets wrong. It looks each name up as it reads it, and so knows only what is above.

import { contains } from '../frontend/ranges.js';
import type { Declaration, DeclaredFunction, Definition, Program, Scope } from '../frontend/typed.js';
import { byPosition, type SourceRange } from '../mir/finding.js';
import { expressionsOf, type Obstacle, obstacle, type Source, syntaxNodesOf } from './obstacle.js';

export function* nameObstacles({ program, syntax }: Source): Generator<Obstacle> {
  for (const node of syntaxNodesOf(syntax.items)) {
    if (node.kind === 'path' && node.isAbsolute)
      yield obstacle(
        node,
        "jcc can't read a path that starts with '::'",
        'leave that out, and rename whatever hides the name',
      );
  }
  for (const { declaration, range } of program.references) {
    if (range === declaration.range) continue;
    if (declaration.kind === 'enum')
      yield obstacle({ range }, 'a variable of an enum type crashes jcc', `write ${declaration.base.name}`);
    if (declaration.kind === 'constant')
      yield obstacle(
        { range },
        "jcc can't name an enum's constants",
        `#define ${declaration.name} ${String(declaration.value)}`,
      );
    if (declaration.kind === 'typedef' && declaration.name !== declaration.type.name)
      yield obstacle(
        { range },
        'jcc takes a typedef for a type of its own',
        `write ${declaration.type.name}, or #define the name`,
      );
  }
  for (const declaration of program.functions) {
    const twin = scopesAround(declaration.parent)
      .flatMap((scope) => [
        scope,
        ...(scope.kind === 'namespace' ? scope.usings.map(({ namespace }) => namespace) : []),
      ])
      .map(({ names }) => names.get(declaration.name))
      .find(
        (other) =>
          other &&
          other !== declaration &&
          other.order < declaration.order &&
          !('isLibrary' in other && other.isLibrary),
      );
    if (twin && declaration.parent?.kind === 'namespace')
      yield obstacle(declaration, `jcc takes this for ${twin.fullName} again`, 'give it another name');
  }
  yield* usesAboveDefinitions(program);
  for (const definition of program.definitions) yield* outsideItsNamespace(definition, program);
}

function scopesAround(scope: Scope | undefined): Scope[] {
  return scope ? [scope, ...scopesAround(scope.parent)] : [];
}

function* usesAboveDefinitions(program: Program): Generator<Obstacle> {
  const uses: [SourceRange, DeclaredFunction | undefined][] = [];
  for (const [node] of expressionsOf(program)) if (node.kind === 'function') uses.push([node.range, node.declaration]);
  for (const { type, range } of program.definitions.flatMap(({ variables }) => variables))
    if (type.kind === 'class') uses.push([range, type.declaration.destructor]);
  for (const [range, callee] of uses) {
    const definition = callee?.definition?.range;
    if (callee && range.file === definition?.file && byPosition(range, definition) < 0)
      yield obstacle(
        { range },
        "what jcc builds doesn't link if a function is used above its definition",
        `define ${callee.fullName} further up`,
      );
  }
}

/** The body of a method `N::C::f() { }` is not inside N to jcc. */
function* outsideItsNamespace({ declaration, syntax, body }: Definition, { references }: Program): Generator<Obstacle> {
  const named = scopesAround(declaration.parent)
    .slice(0, syntax.path.names.length - 1)
    .filter(({ kind }) => kind === 'namespace');
  const isOfNamed = (found: Declaration): boolean => 'parent' in found && named.some((scope) => scope === found.parent);
  const needsIt =
    declaration.parent?.kind === 'class' &&
    named.length > 0 &&
    references.some((each) => isOfNamed(each.declaration) && contains(body.range, each.range));
  if (needsIt)
    yield obstacle(
      syntax.path,
      "jcc doesn't look names up in the namespace of a definition's path",
      'define it inside the namespace',
    );
}
