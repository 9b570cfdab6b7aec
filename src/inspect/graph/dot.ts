// Writes each function's control-flow graph in Graphviz's DOT language. The module need not verify.

import { decodeText, printable } from '../../mir/bytes.js';
import { type Finding, isError, type Position } from '../../mir/finding.js';
import { append } from '../../mir/lists.js';
import {
  type Block,
  ENTRY_LABEL,
  type FunctionDefinition,
  INITIALIZER,
  isHiddenName,
  type Label,
  type Module,
  targetsOf,
} from '../../mir/module.js';
import { printOperation } from '../../mir/print.js';
import { brief } from '../../mir/wording.js';
import type { Texts } from '../../report/texts.js';
import { sourceGraph } from './source-graph.js';

const COLORS = { error: '#b00020', warning: '#8a6100' } as const;
const FAULTY = `color="${COLORS.error}", penwidth=2, style=filled, fillcolor="#fdecee"`;
const BRANCH_SIDES = [
  'label="true", color="#1b7837", fontcolor="#1b7837"',
  'label="false", color="#5e3c99", fontcolor="#5e3c99"',
];
const WIDEST_LINE = 160;

/**
 * Draws `functions`, which are some of the module's: as source if it was compiled from `texts`, and otherwise as MIR.
 * Each finding stands under the line that it is about.
 */
export function printDot(
  module: Module,
  functions: readonly FunctionDefinition[],
  findings: readonly Finding[],
  texts: Texts,
): string {
  const byLine = new Map<number, Finding[]>();
  for (const finding of findings) if (finding.file === module.file) append(byLine, finding.line, finding);
  const findingsAt: FindingsAt = ({ line }): Finding[] => {
    const found = byLine.get(line) ?? [];
    byLine.delete(line);
    return found;
  };
  const clusters = functions.flatMap((definition, index) => {
    if (!module.isCompiled) return printFunction(definition, `f${index}`, findingsAt);
    const inThisFile: FindingsAt = definition.origin?.file === module.file ? findingsAt : () => [];
    return definition.name === INITIALIZER ? [] : printSource(definition, `f${index}`, inThisFile, texts);
  });
  const tables = [
    ...module.types.flatMap((entry): Position[] =>
      'members' in entry ? [entry, ...entry.members, ...entry.methods] : [entry],
    ),
    ...module.symbols,
  ];
  const heading = [row(module.file), ...tables.flatMap(findingsAt).map(findingRow)];
  return [
    'digraph mir {',
    '  graph [fontname="monospace", fontsize=11, labelloc=t, labeljust=l];',
    '  node [fontname="monospace", fontsize=10, shape=box];',
    '  edge [fontname="monospace", fontsize=10];',
    `  ${label(heading)};`,
    ...clusters,
    '}\n',
  ].join('\n');
}

type FindingsAt = (position: Pick<Position, 'line'>) => Finding[];

function printSource(definition: FunctionDefinition, id: string, findingsAt: FindingsAt, texts: Texts): string[] {
  const parameters = definition.parameters.filter(({ name }) => !isHiddenName(name));
  const nodes = sourceGraph(definition, texts).flatMap(({ rows, successors }, index) => {
    const shown = rows.flatMap((each) => [row(`${each.line} | ${each.text}`), ...findingsAt(each).map(findingRow)]);
    const edges = successors.map((target, side) => {
      const style = successors.length === 2 ? ` [${BRANCH_SIDES[side]}]` : '';
      return `    ${id}_${index} -> ${id}_${target}${style};`;
    });
    return [`    ${id}_${index} [${shown.length > 0 ? label(shown) : 'shape=point'}];`, ...edges];
  });
  const heading = label([signatureRow({ ...definition, parameters })]);
  return [`  subgraph cluster_${id} {`, `    color=gray; ${heading};`, ...nodes, '  }'];
}

function signatureRow({ name, parameters, returns }: FunctionDefinition): string {
  return row(`${returns} ${name}(${parameters.map((each) => `${each.type} ${each.name}`).join(', ')})`, 'b');
}

/** Nodes are named by number, so that no text from the file is ever part of the language. */
function printFunction(definition: FunctionDefinition, id: string, findingsAt: FindingsAt): string[] {
  const { parameters, temporaries, blocks } = definition;
  const heading = [
    signatureRow(definition),
    ...[definition, ...parameters, ...temporaries].flatMap(findingsAt).map(findingRow),
  ];
  const lines = [`  subgraph cluster_${id} {`, `    color=gray; ${label(heading)};`];
  const nodes = new Map<Label, string>();
  blocks.forEach((block, index) => {
    if (!nodes.has(block.label)) nodes.set(block.label, `${id}_${index}`);
    lines.push(`    ${id}_${index} [${describeBlock(block, findingsAt)}];`);
  });
  const nodeOf = (target: Label): string => {
    let node = nodes.get(target);
    if (node === undefined) {
      nodes.set(target, (node = `${id}_missing${nodes.size}`));
      lines.push(`    ${node} [${label([row(`${target} is missing`)])}, color="${COLORS.error}", style=dashed];`);
    }
    return node;
  };
  nodeOf(ENTRY_LABEL);
  blocks.forEach(({ operations }, index) => {
    for (const operation of operations) {
      targetsOf(operation).forEach((target, side) => {
        const style = operation.opcode === 'jump-conditional' && side < 2 ? ` [${BRANCH_SIDES[side]}]` : '';
        const node = nodeOf(target);
        lines.push(`    ${id}_${index} -> ${node}${style};`);
      });
    }
  });
  return [...lines, '  }'];
}

function describeBlock(block: Block, findingsAt: FindingsAt): string {
  const rows: string[] = [];
  const all: Finding[] = [];
  for (const item of [block, ...block.operations]) {
    rows.push('label' in item ? row(item.label, 'b') : row(decodeText(printOperation({ ...item, origin: undefined }))));
    for (const finding of findingsAt(item)) {
      all.push(finding);
      rows.push(findingRow(finding));
    }
  }
  const isUnreachable = all.some(({ code }) => code === 'unreachable-block');
  return label(rows) + (all.some(isError) ? `, ${FAULTY}` : isUnreachable ? ', style=dashed' : '');
}

/** A message is wrapped at spaces, so that it doesn't widen its block by much. */
function findingRow({ severity, code, line, message }: Finding): string {
  const parts = `${severity}[${code}] at line ${line}: ${message}`.match(/\S.{0,60}(?= |$)|\S+/gsu) ?? [];
  return parts.map((part, at) => row(at > 0 ? `  ${part}` : part, 'font', ` color="${COLORS[severity]}"`)).join('\n');
}

/** One row a line, since Graphviz can't scan a very long one. */
function label(rows: readonly string[]): string {
  return `label=<${rows.join('\n')}>`;
}

function row(text: string, tag?: 'b' | 'font', attributes = ''): string {
  const shown = escape(brief(text, WIDEST_LINE)) || ' ';
  return `${tag ? `<${tag}${attributes}>${shown}</${tag}>` : shown}<br align="left"/>`;
}

/** Besides XML's own characters, Graphviz expands backslash sequences such as `\N`. */
function escape(text: string): string {
  return printable(text)
    .replace(/[\ufffe\uffff]/g, (character) => `\\u{${character.charCodeAt(0).toString(16)}}`)
    .replace(/[&<>"\]]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replaceAll('\\', '\\\\');
}
