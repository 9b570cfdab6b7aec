// The Graph tab: draws one function's control-flow graph, which the worker has laid out.

import { type Drawing, GRAPH_TEXT, type GraphBlock, type GraphEdge, type Point, type Row } from '../protocol.js';
import type { GraphKind, Language, Source } from '../protocol.js';
import { byId, element, fill, onClick, part, svgElement } from './dom.js';
import type { Editor } from './editor.js';
import { tokensOf } from './highlighting.js';
import type { CodePanel } from './listing-panel.js';
import type { Remote } from './remote.js';

const ZOOM = { step: 1.25, least: 0.1, most: 2, leastByItself: 0.75 };

export class GraphPanel implements CodePanel {
  private readonly chooser = byId('graph-function', HTMLSelectElement);
  private readonly kind = byId('graph-kind', HTMLSelectElement);
  private readonly canvas = part('graph');
  private rows: { readonly line: number; readonly shown: SVGElement }[] = [];
  private picture: { readonly svg: SVGElement; readonly drawing: Drawing } | undefined;
  private scale = 1;

  constructor(
    private readonly analyzer: Remote,
    private readonly editor: Editor,
  ) {
    for (const control of [this.chooser, this.kind]) {
      control.addEventListener('change', () => void this.refresh(editor.source));
    }
    onClick('zoom-in', () => this.zoom(this.scale * ZOOM.step));
    onClick('zoom-out', () => this.zoom(this.scale / ZOOM.step));
  }

  async refresh(source: Source): Promise<void> {
    const { chooser, canvas } = this;
    this.kind.options[0].disabled = source.language === 'mir';
    if (this.kind.selectedOptions[0].disabled) this.kind.value = 'mir';
    const graph = await this.analyzer.ask('graphOf', source, chooser.value, this.kind.value as GraphKind);
    if ('functions' in graph) {
      fill(chooser, ...graph.functions.map((name) => new Option(name, name, false, name === graph.chosen)));
    }
    const drawing = 'reason' in graph ? graph : graph.drawing;
    this.rows = [];
    this.picture = undefined;
    if ('reason' in drawing) return fill(canvas, element('p', 'placeholder', drawing.reason));
    const { width, height, blocks, edges } = drawing;
    const svg = svgElement(
      'svg',
      { viewBox: `0 0 ${width} ${height}` },
      ...edges.map(drawEdge),
      ...blocks.map((block) => this.drawBlock(block, drawing.language)),
    );
    this.picture = { svg, drawing };
    fill(canvas, svg);
    this.zoom(Math.max(ZOOM.leastByItself, Math.min(1, canvas.clientWidth / width)));
    const entry = blocks.at(0);
    if (entry) canvas.scrollLeft = (entry.x + entry.width / 2) * this.scale - canvas.clientWidth / 2;
  }

  light(line: number | undefined, scrolls: boolean): void {
    for (const row of this.rows) row.shown.classList.toggle('lit', row.line === line);
    if (scrolls) this.canvas.querySelector('.lit')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }

  private zoom(scale: number): void {
    if (this.picture === undefined) return;
    const { svg, drawing } = this.picture;
    this.scale = Math.max(ZOOM.least, Math.min(scale, ZOOM.most));
    svg.style.width = `${Math.floor(drawing.width * this.scale)}px`;
  }

  private drawBlock({ x, y, width, height, label, rows }: GraphBlock, language: Language): SVGElement {
    const { padding, rowHeight } = GRAPH_TEXT;
    return svgElement(
      'g',
      { class: 'block', transform: `translate(${x} ${y})` },
      svgElement('rect', { class: 'box', width, height, rx: 6 }),
      label && svgElement('text', { class: 'label', x: padding, y: padding + rowHeight / 2 - 2 }, label),
      ...rows.map((row, index) => this.drawRow(row, language, width, padding + (index + (label ? 1 : 0)) * rowHeight)),
    );
  }

  private drawRow({ text, place }: Row, language: Language, width: number, y: number): SVGElement {
    const { padding, rowHeight } = GRAPH_TEXT;
    const tokens = tokensOf(text, language).map(([token, classes]) => svgElement('tspan', { class: classes }, token));
    const shown = svgElement(
      'g',
      { class: 'row' },
      svgElement('rect', { x: 1, y, width: width - 2, height: rowHeight }),
      svgElement('text', { x: padding, y: y + rowHeight / 2 }, ...tokens),
    );
    if (place === undefined) return shown;
    this.rows.push({ line: place.line, shown });
    shown.addEventListener('mouseenter', () => {
      this.light(place.line, false);
      this.editor.light(place);
    });
    shown.addEventListener('click', () => this.editor.scrollTo(place));
    return shown;
  }
}

function drawEdge({ points, kind, middle }: GraphEdge): SVGElement {
  const [before, end] = points.slice(-2);
  const angle = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  return svgElement(
    'g',
    { class: `edge ${kind}` },
    svgElement('path', { class: 'line', d: curveThrough(points) }),
    svgElement('path', { d: 'M0 0l-9 4v-8z', transform: `translate(${end.x} ${end.y}) rotate(${angle})` }),
    kind !== 'jump' && svgElement('text', { x: middle.x, y: middle.y }, kind),
  );
}

/** Rounds each corner, from the middle of one segment to the middle of the next. */
function curveThrough(points: readonly Point[]): string {
  const text = ({ x, y }: Point): string => `${x} ${y}`;
  const halfway = (a: Point, b: Point): string => text({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  const corners = points.slice(1, -1).map((corner, index) => `Q${text(corner)} ${halfway(corner, points[index + 2])}`);
  return `M${text(points[0])}L${halfway(points[0], points[1])}${corners.join('')}L${text(points[points.length - 1])}`;
}
