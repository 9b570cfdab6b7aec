// The simplifications that a file's syntax offers. They may leave it invalid, which costs only a run of the front end.

import type { Analysis } from '../../frontend/compile.js';
import type * as syntax from '../../frontend/syntax.js';
import { type Declaration, type Expression, operandsOf, walk } from '../../frontend/typed.js';
import { isNumber, isSame, type Type } from '../../frontend/types.js';
import type { SourceRange } from '../../mir/finding.js';
import { append } from '../../mir/lists.js';
import { type SyntaxNode, syntaxNodesOf } from '../../portable/obstacle.js';
import type { Part, Replacement, Stretch, Text } from './text.js';

export type Edit = readonly Replacement[];
export type Pass = (file: ParsedFile) => Edit[];

interface Ranged {
  readonly range: SourceRange;
}

/** A file with its trees, and only those of their nodes that stand in its own text. */
export class ParsedFile {
  readonly nodes: readonly SyntaxNode[];
  readonly statements: readonly syntax.Statement[];
  readonly expressions: readonly Expression[];
  private readonly uses = new Map<Declaration, Ranged[]>();

  constructor(
    readonly text: Text,
    readonly analysis: Analysis,
    /** The last value that an expression had in a run, by `keyOf`. */
    readonly observed: () => ReadonlyMap<string, bigint | number | boolean>,
  ) {
    const isOwn = ({ range }: Ranged): boolean => range.file === text.name;
    this.nodes = [...syntaxNodesOf(analysis.syntax.items.filter(isOwn))];
    this.statements = this.nodes
      .flatMap((node) => (node.kind === 'block' ? node.statements : []))
      .sort((a, b) => this.at(a)[0] - this.at(b)[0]);
    this.expressions = analysis.program.definitions
      .flatMap(({ body }) => [...walk(body)])
      .filter(
        (node): node is Expression =>
          'type' in node && node.kind !== 'fields' && isOwn(node) && !('isImplicit' in node && node.isImplicit),
      );
    for (const reference of analysis.program.references.filter(isOwn))
      append(this.uses, reference.declaration, reference);
  }

  at({ range }: Ranged): Stretch {
    return this.text.stretchOf(range);
  }

  replace(node: Ranged, ...parts: Part[]): Replacement {
    return { stretch: this.at(node), parts };
  }

  /** Between a block's braces. */
  inside(block: syntax.Block): Stretch {
    const [first, last] = [block.statements.at(0), block.statements.at(-1)];
    return first && last ? [this.at(first)[0], this.at(last)[1]] : [0, 0];
  }

  /** Each place that names what is declared with that name, the declaration included. */
  usesOf(name: Ranged): readonly Ranged[] {
    const key = keyOf(name.range);
    return [...this.uses.values()].find((uses) => uses.some(({ range }) => keyOf(range) === key)) ?? [];
  }

  /** The innermost of the nodes that holds a place. */
  around<T extends Ranged>(nodes: readonly T[], place: Ranged): T | undefined {
    const [start] = this.at(place);
    return nodes.findLast((node) => this.at(node)[0] <= start && start < this.at(node)[1]);
  }

  /** Takes one out of a list with commas. */
  removeFrom(list: readonly Ranged[], index: number): Replacement {
    const [start, end] = this.at(list[index]);
    if (index > 0) return { stretch: [this.at(list[index - 1])[1], end], parts: [] };
    return { stretch: [start, list.length > 1 ? this.at(list[1])[0] : end], parts: [] };
  }
}

export function keyOf({ line, column, endLine, endColumn }: SourceRange): string {
  return [line, column, endLine, endColumn].join();
}

/** The items of the file, of its namespaces and of its classes. */
function declarationsOf({ nodes, statements }: ParsedFile): syntax.Item[] {
  const locals = new Set<object | undefined>([
    ...statements,
    ...nodes.map((node) => (node.kind === 'for' ? node.start : undefined)),
  ]);
  const isItem = (node: SyntaxNode): node is syntax.Item =>
    node.kind === 'function'
      ? 'path' in node
      : ['variable', 'class', 'enum', 'typedef', 'namespace', 'using'].includes(node.kind);
  return nodes.filter(isItem).filter((node) => !locals.has(node));
}

function nameOf(item: syntax.Item): Ranged {
  return 'name' in item ? item.name : (item.path.names.at(-1) ?? item.path);
}

/** A declaration goes with each statement, field and item that names it. */
function removeWithUses(file: ParsedFile, declaration: syntax.Item, holders: readonly Ranged[]): Edit {
  const users = file.usesOf(nameOf(declaration)).flatMap((use) => file.around(holders, use) ?? []);
  return [declaration, ...users].map((node) => file.replace(node));
}

function holdersOf(file: ParsedFile): Ranged[] {
  const fields = file.nodes.flatMap((node) => (node.kind === 'fields' ? node.fields : []));
  return [...declarationsOf(file), ...file.statements, ...fields].sort((a, b) => file.at(a)[0] - file.at(b)[0]);
}

export const removeUnusedItems: Pass = (file) =>
  declarationsOf(file)
    .filter((item) => file.usesOf(nameOf(item)).length <= 1 && !isMain(item))
    .map((item) => [file.replace(item)]);

function isMain(item: syntax.Item): boolean {
  return item.kind === 'function' && item.path.names.at(0)?.text === 'main';
}

export const removeItems: Pass = (file) => declarationsOf(file).map((item) => [file.replace(item)]);

export const removeItemsWithUses: Pass = (file) => {
  const holders = holdersOf(file);
  return declarationsOf(file)
    .filter((item) => !isMain(item))
    .map((item) => removeWithUses(file, item, holders));
};

/** Declarations and final returns come in other passes, since whole runs of statements can go only without them. */
export const removeStatements: Pass = (file) => {
  const lasts = new Set(file.analysis.program.definitions.map(({ syntax }) => syntax.body?.statements.at(-1)));
  return file.statements
    .filter((node) => node.kind !== 'variable' && !(node.kind === 'return' && node.value && lasts.has(node)))
    .map((node) => [file.replace(node)]);
};

export const removeVariables: Pass = (file) => {
  const holders = holdersOf(file);
  return file.statements.flatMap((node) => (node.kind === 'variable' ? [removeWithUses(file, node, holders)] : []));
};

export const removeParts: Pass = (file) =>
  file.nodes.flatMap((node): Edit[] => {
    const cut = (from: Ranged, to: Ranged): Edit => [{ stretch: [file.at(from)[1], file.at(to)[1]], parts: [] }];
    if (node.kind === 'variable' && node.initializer) return [cut(node.name, node.initializer)];
    if (node.kind === 'enum') return node.constants.map((constant) => [file.replace(constant)]);
    if (node.kind === 'return') return [[file.replace(node)]];
    if (node.kind !== 'if' && node.kind !== 'switch') return [];
    const bodies = [...node.arms.map(({ body }) => body), ...(node.otherwise ? [node.otherwise] : [])];
    const first = node.kind === 'switch' ? node.arms.slice(0, 1).map((arm) => [file.replace(arm)]) : [];
    return [...first, ...bodies.slice(1).map((body, index) => cut(bodies[index], body))];
  });

/** Puts one of a statement's bodies in its place, or a namespace's items. */
export const unwrap: Pass = (file) => [
  ...file.statements.flatMap((node) => {
    const bodies =
      'arms' in node
        ? [...node.arms.map(({ body }) => body), node.otherwise]
        : [node.kind === 'block' ? node : 'body' in node ? node.body : undefined];
    const start =
      node.kind === 'for' && node.start ? [file.text.content.slice(...file.at(node.start)).replace(/;?$/, ';')] : [];
    return bodies.flatMap((body) => (body ? [[file.replace(node, ...start, file.inside(body))]] : []));
  }),
  ...file.nodes.flatMap((node) => {
    if (node.kind !== 'namespace') return [];
    const qualifiers = file
      .usesOf(nameOf(node))
      .map((use): Replacement => ({ stretch: [file.at(use)[0], file.at(use)[1] + 2], parts: [] }));
    const ends = [node.items.at(0), node.items.at(-1)].flatMap((item) => (item ? [file.at(item)] : []));
    const cuts: Stretch[] =
      ends.length > 0
        ? [
            [file.at(node)[0], ends[0][0]],
            [ends[1][1], file.at(node)[1]],
          ]
        : [];
    return [[...cuts.map((stretch) => ({ stretch, parts: [] })), ...qualifiers]];
  }),
];

function spell(type: Type, value: bigint | number | boolean): string | undefined {
  // jcc has neither `true` nor a working literal of a byte, and those bugs would take the place of the one at hand.
  if (type.kind === 'bool') return `(1 == ${Number(value)})`;
  if (!isNumber(type) || !Number.isFinite(Number(value))) return undefined;
  const character = type.name === 'u8' ? String.fromCharCode(Number(value)) : '';
  if (/^\w$/.test(character)) return `'${character}'`;
  const digits = type.kind === 'float' && !/[.e]/.test(String(value)) ? `${Number(value)}.0` : String(value);
  return type.name === 'u32' || type.name === 'f64' ? digits : digits + type.name;
}

function useValues(valueOf: (node: Expression, file: ParsedFile) => bigint | number | boolean | undefined): Pass {
  return (file) =>
    file.expressions.flatMap((node) => {
      const value = valueOf(node, file);
      const literal = value === undefined ? undefined : spell(node.type, value);
      return literal === undefined ? [] : [[file.replace(node, literal)]];
    });
}

export const useObservedValues = useValues((node, file) =>
  file.observed().get(`${keyOf(node.range)} ${node.type.name}`),
);
export const useZero = useValues(() => 0);
export const useOne = useValues(() => 1);

export const shortenLiterals: Pass = (file) =>
  file.nodes.flatMap((node) => {
    if (node.kind === 'parentheses') return [[file.replace(node, file.at(node.operand))]];
    return node.kind === 'string' ? ['""', '"a"'].map((text) => [file.replace(node, text)]) : [];
  });

/** Puts a part of an expression in its place, or in that of its statement. */
export const useOperands: Pass = (file) => [
  ...file.expressions.flatMap((node) => {
    const parts = operandsOf(node).flatMap((part) => (isSame(part.type, node.type) ? part : operandsOf(part)));
    return parts.filter(({ type }) => isSame(type, node.type)).map((part) => [file.replace(node, file.at(part))]);
  }),
  ...file.expressions.flatMap((node) => {
    const statement = operandsOf(node).length > 0 ? file.around(file.statements, node) : undefined;
    return statement ? [[file.replace(statement, file.at(node), ';')]] : [];
  }),
];

export const inlineVariables: Pass = (file) =>
  file.statements.flatMap((node) => {
    if (node.kind !== 'variable' || !node.initializer || node.initializer.kind === 'fields') return [];
    const value = file.at(node.initializer);
    const parts: Part[] = /^[\w.]+$/.test(file.text.content.slice(...value)) ? [value] : ['(', value, ')'];
    return [[file.replace(node), ...file.usesOf(node.name).map((use) => file.replace(use, ...parts))]];
  });

/** Each function of the file, with its declarations and its calls. */
function functionsOf(
  file: ParsedFile,
): { definition: syntax.FunctionSyntax; heads: syntax.FunctionSyntax[]; calls: syntax.ExpressionOf<'call'>[] }[] {
  const heads = declarationsOf(file).filter((item) => item.kind === 'function');
  const calls = file.nodes.filter((node) => node.kind === 'call');
  return heads
    .filter(({ body }) => body)
    .map((definition) => {
      const ends = new Set(file.usesOf(nameOf(definition)).map((use) => file.at(use)[1]));
      return {
        definition,
        heads: heads.filter(({ path }) => ends.has(file.at(path)[1])),
        calls: calls.filter(({ callee }) => ends.has(file.at(callee)[1])),
      };
    });
}

export const removeParameters: Pass = (file) =>
  functionsOf(file).flatMap(({ definition: { parameters }, heads, calls }) =>
    parameters.map((_, index) => {
      const lists = [...heads.map((head) => head.parameters), ...calls.map(({ args }) => args)];
      // A call may spell out a method's receiver.
      return lists.flatMap((list) =>
        list.length < parameters.length ? [] : file.removeFrom(list, index + list.length - parameters.length),
      );
    }),
  );

/** Puts the body of a function before the statement of its only call. */
export const inlineCalls: Pass = (file) =>
  functionsOf(file).flatMap(({ definition: { body, parameters, isUnsafe }, heads, calls }) => {
    const statement = calls.length === 1 ? file.around(file.statements, calls[0]) : undefined;
    if (!statement || !body || calls[0].args.length !== parameters.length) return [];
    const [call] = calls;
    const bindings = parameters.flatMap((parameter, index): Part[] => {
      const argument = file.at(call.args[index]);
      return file.text.content.slice(...argument) === parameter.name?.text
        ? []
        : [file.at(parameter), ' = ', argument, '; '];
    });
    const last = body.statements.at(-1);
    const result = last?.kind === 'return' ? last.value : undefined;
    const [start, end] = file.inside(body);
    const steps: Stretch = [start, last?.kind === 'return' ? file.at(last)[0] : end];
    const [whole, own] = [file.at(statement), file.at(call)];
    const rest: Part[] = result ? [[whole[0], own[0]], '(', file.at(result), ')', [own[1], whole[1]]] : [];
    const [before, after] = isUnsafe ? ['unsafe { ', ' }'] : ['', ''];
    return [
      [...heads.map((head) => file.replace(head)), file.replace(statement, before, ...bindings, steps, ...rest, after)],
    ];
  });

/** For directives, and for text that doesn't parse. */
export const removeLines: Pass = ({ text }) => text.lines.map((stretch) => [{ stretch, parts: [] }]);
