// Lays out one function's control-flow graph, with dagre.

import { Graph as Layout, layout } from '@dagrejs/dagre';
import { sourceGraph } from '../../src/inspect/graph/source-graph.js';
import { decodeText, printable } from '../../src/mir/bytes.js';
import { type FunctionDefinition, isHiddenName, targetsOf } from '../../src/mir/module.js';
import { printOperation } from '../../src/mir/print.js';
import { brief, plural } from '../../src/mir/wording.js';
import { type Drawing, type Graph, GRAPH_TEXT, type GraphEdge, type GraphKind, type Point } from '../protocol.js';
import type { Language, Row, Source, Unavailable } from '../protocol.js';
import { type Compilation, compilationOf, HAS_ERRORS } from './compilation.js';

/** Past this, the layout takes seconds and the picture says little. */
const MOST_NODES = 250;
const MOST_ROWS = 60;
const WIDEST_ROW = 56;
const BRANCH_LABEL = { width: 34, height: 12, labelpos: 'c' };

interface Node {
  readonly label?: string;
  readonly rows: readonly Row[];
  /** Of two, the first is for a test that holds. A block that is missing is -1. */
  readonly successors: readonly number[];
}

/** MIR is drawn whether or not it verifies, since a picture helps to see why it doesn't. */
export function graphOf(source: Source, wanted: string, kind: GraphKind): Graph | Unavailable {
  const compilation = compilationOf(source);
  const module = kind === 'optimized' ? compilation.optimized() : compilation.module;
  if (module === undefined) return HAS_ERRORS;
  const functions = module.functions.filter(({ name }) => kind !== 'source' || !isHiddenName(name));
  const named = (name: string): FunctionDefinition | undefined => functions.find((each) => each.name === name);
  const chosen = named(wanted) ?? named('main') ?? functions.at(0);
  if (chosen === undefined) return { reason: 'The program has no function.' };
  const nodes = kind === 'source' ? statementsOf(chosen, compilation) : blocksOf(chosen, compilation);
  return {
    functions: functions.map(({ name }) => name),
    chosen: chosen.name,
    drawing:
      nodes.length > MOST_NODES
        ? { reason: `This function has ${nodes.length} blocks, and at most ${MOST_NODES} are drawn.` }
        : draw(nodes, kind === 'source' ? 'gyoji' : 'mir'),
  };
}

function statementsOf(definition: FunctionDefinition, { texts, places }: Compilation): Node[] {
  return sourceGraph(definition, texts).map(({ rows, successors }) => ({
    rows: rows.map(({ line, text }) => ({ text, place: places.ofLine(line) })),
    successors,
  }));
}

function blocksOf({ blocks }: FunctionDefinition, { places }: Compilation): Node[] {
  const indexes = new Map(blocks.map(({ label }, index) => [label, index]));
  return blocks.map(({ label, operations }) => ({
    label: brief(label, WIDEST_ROW),
    rows: operations.map((each) => ({ text: decodeText(printOperation(each)), place: places.ofPart(each) })),
    successors: (operations.map(targetsOf).find(({ length }) => length > 0) ?? []).map((to) => indexes.get(to) ?? -1),
  }));
}

/** dagre writes the positions into the objects that it is given. */
function draw(nodes: readonly Node[], language: Language): Drawing {
  const { characterWidth, rowHeight, padding } = GRAPH_TEXT;
  const graph = new Layout({ multigraph: true });
  const frame = { nodesep: 28, ranksep: 26, edgesep: 16, marginx: 16, marginy: 16, width: 0, height: 0 };
  graph.setGraph(frame);
  const boxes = nodes.map(({ label, rows: all }, index) => {
    const rows = shortened(all);
    const texts = [...(label ? [label] : []), ...rows.map(({ text }) => text)];
    const width = Math.ceil(Math.max(1, ...texts.map(({ length }) => length)) * characterWidth) + 2 * padding;
    const box = { x: 0, y: 0, width, height: texts.length * rowHeight + 2 * padding, label, rows };
    graph.setNode(String(index), box);
    return box;
  });
  const edges = nodes.flatMap(({ successors }, from) =>
    successors.slice(0, 2).flatMap((to, side) => {
      if (to < 0) return [];
      const kind: GraphEdge['kind'] = successors.length < 2 ? 'jump' : side === 0 ? 'true' : 'false';
      const edge = { kind, x: 0, y: 0, points: [] as Point[], ...(kind !== 'jump' && BRANCH_LABEL) };
      graph.setEdge(String(from), String(to), edge, kind);
      return [edge];
    }),
  );
  if (nodes.length > 0) layout(graph);
  return {
    language,
    width: frame.width,
    height: frame.height,
    blocks: boxes.map((box) => ({ ...box, x: box.x - box.width / 2, y: box.y - box.height / 2 })),
    edges: edges.map(({ kind, points, x, y }) => ({ kind, points, middle: { x, y } })),
  };
}

function shortened(rows: readonly Row[]): Row[] {
  const hidden = rows.length - MOST_ROWS;
  const kept = hidden > 1 ? rows.toSpliced(MOST_ROWS - 1, hidden, { text: `// ${plural(hidden, 'more line')}` }) : rows;
  return kept.map(({ text, place }) => ({ text: brief(printable(text), WIDEST_ROW), place }));
}
