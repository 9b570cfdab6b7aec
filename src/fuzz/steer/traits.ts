// Describes a generated program by its traits: its constructs, their types, and what stands in what.
//
// Most facts are stated at several grains, such as `comparison` and `operator <`, since only experiment can tell
// which of them a bug depends on. Nothing here knows of any bug.

import { append } from '../../mir/lists.js';
import { escape } from '../source/print/literals.js';
import {
  childrenOf,
  type Expression,
  isComparison,
  isExpression,
  isPlace,
  itemsOf,
  MAIN,
  type Node,
  type Program,
} from '../source/tree.js';
import { isAddress, isInteger, isNumber, rangeOf, type Type } from '../source/types.js';

/** Each trait, with the nodes that have it. */
export type Traits = ReadonlyMap<string, readonly Node[]>;

const FAMILIES: Partial<Record<Node['kind'], readonly string[]>> = {
  if: ['branching'],
  switch: ['branching'],
  label: ['branching'],
  while: ['branching', 'loop'],
  for: ['branching', 'loop'],
  break: ['jump', 'loop jump'],
  continue: ['jump', 'loop jump'],
  goto: ['jump'],
  return: ['jump'],
  member: ['part'],
  index: ['part'],
  assign: ['update'],
  increment: ['update'],
};

export function traitsOf(program: Program): Traits {
  const traits = new Map<string, Node[]>();
  const describer = new Describer(program);
  const visit = (node: Node, ancestors: readonly Node[]): void => {
    for (const trait of new Set(describer.describe(node, ancestors))) append(traits, trait, node);
    for (const child of childrenOf(node)) visit(child, [node, ...ancestors]);
  };
  for (const item of program.items) visit(item, []);
  return traits;
}

export function traitSetOf(program: Program): ReadonlySet<string> {
  return new Set(traitsOf(program).keys());
}

/** 0 for a construct, 1 for one with a type or a style, and 2 for a trait that speaks of two nodes. */
export function complexityOf(trait: string): number {
  return / (?:as|in|after|past) /.test(trait) ? 2 : Number(/ of |^any |written /.test(trait));
}

/** The names that a node goes by, the most exact first. */
function namesOf(node: Node): string[] {
  const names = [node.kind, ...(FAMILIES[node.kind] ?? [])];
  if (node.kind === 'unary') names.unshift(`unary ${node.operator}`);
  if (node.kind === 'define function' && node.method) names.unshift(`define ${node.method.role}`);
  if (node.kind === 'define function' && node.id === MAIN) return ['main'];
  if (node.kind === 'call' && node.isOnReceiver) names.unshift('call on the receiver');
  if (node.kind === 'assign' && node.operator) names.unshift(`${node.operator}=`, 'compound assignment');
  if (node.kind === 'block' && node.isUnsafe) names.unshift('unsafe block');
  if ((node.kind !== 'binary' && node.kind !== 'assign') || !node.operator) return names;
  const { operator } = node;
  const groups = [
    isComparison(operator) && 'comparison',
    (operator === '<<' || operator === '>>') && 'shift',
    (operator === '/' || operator === '%') && 'division',
  ];
  return [`operator ${operator}`, ...groups.filter((group) => group !== false), ...names];
}

function sizesOf({ kind, type, ...rest }: Expression): string[] {
  if (kind !== 'literal' || !('value' in rest) || !isNumber(type)) return [];
  const value = Number(rest.value);
  const sizes = [
    value === 0 ? 'zero' : 'nonzero',
    value < 0 && 'negative',
    value === -1 && 'minus one',
    Math.abs(value) > 100_000 && 'large',
    isInteger(type) && (rest.value === rangeOf(type)[0] ? value < 0 : value >= 2 ** (type.bits - 1)) && 'top bit set',
  ];
  return sizes.filter((size) => size !== false);
}

const EARLY_USE = 'use above the definition';

class Describer {
  private readonly destructible: ReadonlySet<string | undefined>;
  private readonly seenInitializers = new Map<string, string>();
  private readonly seenVariables = new Set<string>();
  private readonly loopVariables = new Set<string>();
  /** The functions that are defined at the end of the file, and the classes whose destructor is. */
  private readonly putOff: ReadonlySet<string>;

  constructor(program: Program) {
    const late = itemsOf(program, 'define function').filter(({ style }) => style);
    this.putOff = new Set(late.map(({ id, method }) => (method?.role === 'destructor' ? method.owner : id)));
    const destructors = itemsOf(program, 'define function').filter(({ method }) => method?.role === 'destructor');
    this.destructible = new Set(destructors.map(({ method }) => method?.owner));
  }

  /** The nearest ancestor comes first. */
  describe(node: Node, ancestors: readonly Node[]): string[] {
    const names = namesOf(node);
    const subject =
      node.kind === 'binary' ? node.left : node.kind === 'define function' ? { type: node.returns } : node;
    const types = 'type' in subject ? this.namesOfType(subject.type) : [];
    const traits = [...names, ...types.map((type) => `any ${type}`)];
    for (const name of names) for (const type of types) traits.push(`${name} of ${type}`);
    const style = 'style' in node ? node.style : undefined;
    if (style) traits.push(`written ${style}`, ...names.map((name) => `${name} written ${style}`));
    if ('space' in node && node.space.length > 0) traits.push('namespace', `${names[0]} in a namespace`);
    if ('isUnsafe' in node && node.isUnsafe) traits.push(`unsafe ${node.kind}`);
    return [...traits, ...this.details(node, ancestors.at(0)), ...this.position(node, names, ancestors)];
  }

  private namesOfType(type: Type): string[] {
    if (isNumber(type))
      return [type.name, type.family, ...(isInteger(type) && type.bits < 32 ? [`${type.bits} bits`, 'narrow'] : [])];
    const part = isAddress(type) ? type.target : type.family === 'array' ? type.element : undefined;
    const names: string[] = [type.family];
    if (part) names.push(`${type.family} to ${isNumber(part) ? 'number' : part.family}`);
    if (type.family === 'class' || type.family === 'array') names.push('aggregate');
    if (type.family === 'array' && (part?.family === 'class' || part?.family === 'array'))
      names.push('array to aggregate');
    if (type.family === 'function' && type.isUnsafe) names.push('unsafe function');
    if (this.destructible.has(type.name)) names.push('class with a destructor');
    return names;
  }

  private details(node: Node, parent: Node | undefined): string[] {
    const escapes = (text: string, quote: string): string[] =>
      (escape(text, quote).match(/\\.|["']/g) ?? []).map((each) => `${node.kind} with ${each}`);
    switch (node.kind) {
      case 'literal':
        if (node.style === 'character') return escapes(String.fromCharCode(Number(node.value)), "'");
        return sizesOf(node).flatMap((size) => [size, ...this.namesOfType(node.type).map((type) => `${size} ${type}`)]);
      case 'string':
        return escapes(node.text, '"');
      case 'sizeof':
        return this.namesOfType(node.measured).map((type) => `size of ${type}`);
      case 'initializer': {
        const [types, ids] = [
          node.fields.map(({ value }) => value.type.name).join(),
          node.fields
            .map(({ id }) => id)
            .sort()
            .join(),
        ];
        if (!this.seenInitializers.has(types)) this.seenInitializers.set(types, ids);
        return this.seenInitializers.get(types) === ids ? [] : ['initializer shaped like another'];
      }
      case 'define class':
        return node.members.some(({ type }) => isAddress(type) && type.target.name === node.id)
          ? ['recursive class']
          : [];
      case 'define function':
        this.seenVariables.clear();
        this.loopVariables.clear();
        return node.namesake ? ['function named like another'] : [];
      case 'declare': {
        const traits = [
          this.seenVariables.has(node.id) && 'name used again',
          this.loopVariables.has(node.id) && 'loop name used again',
          !node.id.startsWith('v') && 'name that hides another',
          this.putOff.has(node.type.name) && EARLY_USE,
        ];
        this.seenVariables.add(node.id);
        if (parent?.kind === 'for' && parent.start === node) this.loopVariables.add(node.id);
        return traits.filter((trait) => trait !== false);
      }
      case 'function':
        return this.putOff.has(node.id) ? [EARLY_USE] : [];
      default:
        return [];
    }
  }

  private position(node: Node, names: readonly string[], ancestors: readonly Node[]): string[] {
    const parent = ancestors.at(0);
    if (parent === undefined) return [];
    const roleIn = (holder: Node, child: Node): string =>
      Object.entries(holder).find(([, part]) => part === child || (Array.isArray(part) && part.includes(child)))?.[0] ??
      '';
    if (isExpression(node)) {
      const aspects = [
        ...names,
        ...sizesOf(node),
        ...(isPlace(node) ? [] : ['no place']),
        ...this.namesOfType(node.type),
      ];
      const role = parent.kind === 'binary' ? 'operand' : roleIn(parent, node);
      // The operands of a part go by different names, but play one role.
      const holders = namesOf(parent).map(
        (name) => `${name === 'part' && role !== 'index' ? 'whole' : role} of ${name}`,
      );
      if ('style' in node && node.style) aspects.push(node.style);
      return aspects.flatMap((aspect) => holders.map((holder) => `${aspect} as ${holder}`));
    }
    const own =
      node.kind === 'declare' && this.destructible.has(node.type.name) ? [...names, 'destructible variable'] : names;
    const traits: string[] = [];
    for (const [at, holder] of ancestors.entries()) {
      const child = at === 0 ? node : ancestors[at - 1];
      const role = roleIn(holder, child);
      const holders = role === 'otherwise' ? ['else'] : role === 'start' ? ['start of for'] : namesOf(holder);
      const list = (holder as unknown as Record<string, unknown>)[role];
      const before = Array.isArray(list) ? (list as Node[]).slice(0, list.indexOf(child)) : [];
      const relations = at > 0 ? ['in'] : ['in', 'directly in'];
      for (const name of own) {
        for (const each of holders) for (const relation of relations) traits.push(`${name} ${relation} ${each}`);
        if (at === 0) for (const each of before.slice(-1).flatMap(namesOf)) traits.push(`${name} right after ${each}`);
      }
      if (!names.includes('jump') || holder.kind === 'define function') continue;
      const passed = before.filter((each) => each.kind === 'declare');
      if (passed.length > 0) traits.push(...names.map((name) => `${name} past a variable`));
      if (passed.some(({ type }) => this.destructible.has(type.name)))
        traits.push(...names.map((name) => `${name} past a destructor`));
    }
    return traits;
  }
}
