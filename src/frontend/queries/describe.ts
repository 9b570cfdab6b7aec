// Spells types and declarations as a programmer would write them, for hovers, completions and outlines.

import { brief } from '../../mir/wording.js';
import type { Macro } from '../preprocess/macros.js';
import { spellingOf } from '../tokens.js';
import type { Declaration, DeclaredFunction } from '../typed.js';
import type { Type } from '../types.js';

/** With its `const`s, but without typedefs. */
export function describeType(type: Type): string {
  if (type.kind === 'array') return `${describeType(type.element)}[${type.length}]`;
  if (type.kind === 'function') {
    return `${describeType(type.returns)}(${type.isUnsafe ? 'unsafe' : ''}*)(${type.parameters.map(describeType).join(', ')})`;
  }
  if (!('target' in type)) return type.isConst ? `const ${type.name}` : type.name;
  return describeType(type.target) + (type.kind === 'pointer' ? '*' : '&') + (type.isConst ? ' const' : '');
}

export function describe(declaration: Declaration | Macro): string {
  if (!('kind' in declaration)) return describeMacro(declaration);
  switch (declaration.kind) {
    case 'variable':
      return `${describeType(declaration.type)} ${declaration.name}`;
    case 'global':
    case 'field':
      return `${describeType(declaration.type)} ${declaration.fullName}`;
    case 'constant':
      return `${declaration.fullName} = ${declaration.value ?? '?'}`;
    case 'function':
      return describeFunction(declaration);
    case 'typedef':
      return declaration.range.line === 0
        ? declaration.name
        : `typedef ${describeType(declaration.type)} ${declaration.fullName}`;
    case 'enum':
      return `enum ${declaration.base.name} ${declaration.fullName}`;
    case 'label':
      return `label ${declaration.name}`;
    default:
      return `${declaration.kind} ${declaration.fullName}`;
  }
}

function describeFunction({ type, fullName, hasReceiver, isVariadic, syntax, definition }: DeclaredFunction): string {
  const names = (definition ?? syntax).parameters.map(({ name }) => name?.text);
  const parameters = type.parameters
    .slice(hasReceiver ? 1 : 0)
    .map((each, index) => `${describeType(each)} ${names.at(index) ?? ''}`.trim());
  const head = [
    syntax.isStatic && 'static',
    type.isUnsafe && 'unsafe',
    syntax.returns && describeType(type.returns),
    fullName,
  ];
  return `${head.filter(Boolean).join(' ')}(${[...parameters, ...(isVariadic ? ['...'] : [])].join(', ')})`;
}

function describeMacro({ name, parameters, body }: Macro): string {
  return `#define ${name}${parameters ? `(${parameters.join(', ')})` : ''} ${brief(spellingOf(body), 400)}`.trim();
}
