// Draws the README's chart: each kernel's time under AddressSanitizer and under gyoji-vm, as a multiple of gcc -O2's.

import type { Cost } from './measure.js';

const SERIES = [
  { contestant: 'asan', title: 'gcc -O2 with AddressSanitizer', color: '#9aa5b1' },
  { contestant: 'auto', title: 'gyoji-vm run', color: '#1f6feb' },
];
const [WIDTH, LEFT, TOP, ROW, BAR] = [640, 90, 56, 32, 12];

export function drawChart(results: ReadonlyMap<string, ReadonlyMap<string, Cost>>): string {
  const rows = Array.from(results, ([kernel, costs]) => ({
    kernel,
    ratios: SERIES.map(
      ({ contestant }) => (costs.get(contestant)?.seconds ?? 0) / (costs.get('gcc')?.seconds ?? Infinity),
    ),
  }));
  const scale = (WIDTH - LEFT - 50) / Math.max(1, ...rows.flatMap(({ ratios }) => ratios));
  const height = TOP + ROW * rows.length + 8;
  const bar = (x: number, y: number, width: number, color: string, label: string): string =>
    `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR}" fill="${color}"/>` +
    `<text x="${(x + width + 5).toFixed(1)}" y="${y + BAR - 2}">${label}</text>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="white"/>`,
    `<text x="${LEFT}" y="20" font-weight="bold">Time of the whole process, as a multiple of gcc -O2 (shorter is better)</text>`,
    ...SERIES.map(({ title, color }, index) => bar(LEFT + 230 * index, 30, BAR, color, title)),
    ...rows.flatMap(({ kernel, ratios }, row) => [
      `<text x="${LEFT - 8}" y="${TOP + ROW * row + BAR + 4}" text-anchor="end">${kernel}</text>`,
      ...ratios.map((ratio, index) =>
        bar(LEFT, TOP + ROW * row + (BAR + 1) * index, ratio * scale, SERIES[index].color, ratio.toFixed(1)),
      ),
    ]),
    '</svg>\n',
  ].join('\n');
}
