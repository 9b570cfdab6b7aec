// Writes each function's control-flow graph in Graphviz's DOT language. The module need not verify.

import { decodeText, printable } from './bytes.js';
import { type Finding, isError, type Position } from './finding.js';
import { append } from './lists.js';
import { type Block, ENTRY_LABEL, type FunctionDefinition, type Label, type Module, targetsOf } from './module.js';
import { printOperation } from './print.js';
import { brief } from './wording.js';

const COLORS = { error: '#b00020', warning: '#8a6100' } as const;
const FAULTY = `color="${COLORS.error}", penwidth=2, style=filled, fillcolor="#fdecee"`;
const BRANCH_SIDES = [
  'label="true", color="#1b7837", fontcolor="#1b7837"',
  'label="false", color="#5e3c99", fontcolor="#5e3c99"',
];
const WIDEST_LINE = 160;

/** Draws `functions`, which are some of the module's. Each finding stands under the line that it is about. */
export function printDot(
  module: Module,
  functions: readonly FunctionDefinition[],
  findings: readonly Finding[],
): string {
  const byLine = new Map<number, Finding[]>();
  for (const finding of findings) append(byLine, finding.line, finding);
  const findingsAt = ({ line }: Position): Finding[] => {
    const found = byLine.get(line) ?? [];
    byLine.delete(line);
    return found;
  };
  const clusters = functions.flatMap((definition, index) => printFunction(definition, `f${index}`, findingsAt));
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

type FindingsAt = (position: Position) => Finding[];

/** Nodes are named by number, so that no text from the file is ever part of the language. */
function printFunction(definition: FunctionDefinition, id: string, findingsAt: FindingsAt): string[] {
  const { name, parameters, returns, temporaries, blocks } = definition;
  const signature = `${returns} ${name}(${parameters.map((each) => `${each.type} ${each.name}`).join(', ')})`;
  const heading = [
    row(signature, 'b'),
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
    rows.push('label' in item ? row(item.label, 'b') : row(decodeText(printOperation(item))));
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
  const pieces = `${severity}[${code}] at line ${line}: ${message}`.match(/\S.{0,60}(?= |$)|\S+/gsu) ?? [];
  return pieces
    .map((piece, at) => row(at > 0 ? `  ${piece}` : piece, 'font', ` color="${COLORS[severity]}"`))
    .join('\n');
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
