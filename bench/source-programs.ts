// Source programs of any length, for the front end's benchmark.

import { readFileSync } from 'node:fs';

const SAMPLES = 'calculator csv-statistics dijkstra json-pretty ray-tracer regex string-library sudoku'.split(' ');

function repeat(count: number, line: (index: number) => string): string {
  return Array.from({ length: Math.ceil(count) }, (_, index) => `${line(index)}\n`).join('');
}

/** The golden programs in turn, each in a namespace of its own, and a `main` that calls them all. */
export function ordinaryProgram(lines: number): string {
  const samples = SAMPLES.map((name) =>
    readFileSync(new URL(`../test/golden/source/programs/${name}.g`, import.meta.url), 'utf8'),
  );
  let [text, calls] = ['#include <libc.gh>\n', ''];
  for (let index = 0, count = 0; count < lines; index++) {
    const sample = samples[index % samples.length];
    const macros = Array.from(sample.matchAll(/^#define (\w+)/gm), ([, name]) => `#undef ${name}\n`);
    const part = `namespace part${index} {\n${sample}};\n${macros.join('')}`;
    text += part;
    calls += `    unsafe { part${index}::main(${sample.includes('main()') ? '' : 'argc, argv'}); }\n`;
    count += part.split('\n').length;
  }
  return `${text}void main(u32 argc, u8** argv)\n{\n${calls}}\n`;
}

/** Each stretches one thing that could take more than linear time. */
export const SHAPES: Readonly<Record<string, (lines: number) => string>> = {
  'ordinary code': ordinaryProgram,
  'one function': (lines) =>
    `u32 f(u32 v0) {\n${repeat(lines / 2, (i) => `u32 v${i + 1} = v${i} * 3;\nif (v${i + 1} > 7) { v0++; }`)}return v0; }`,
  'early returns': (lines) =>
    `u32 f(u32 v0) {\n${repeat(lines / 2, (i) => `u32 v${i + 1} = v${i} * 3;\nif (v${i + 1} > 7) { return ${i}; }`)}return v0; }`,
  'else if': (lines) =>
    `u32 f(u32 n) {\n${repeat(lines, (i) => `if (n == ${i}) { return ${i}; } else`)}{ return 0; } }`,
  'one sum': (lines) => `u32 f(u32 n) { return n\n${repeat(lines, (i) => `+ n * ${i}`)}; }`,
  'one condition': (lines) => `bool f(u32 n) { return true\n${repeat(lines, (i) => `&& n != ${i}`)}; }`,
  labels: (lines) =>
    `void f(u32 n) {\n${repeat(lines, (i) => `label a${i + 1}: if (n > 1) { goto a${Math.max(i, 1)}; }`)}}`,
  classes: (lines) => repeat(lines / 2, (i) => `class C${i} { u32 x; u32 get(); };\nu32 C${i}::get() { return x; }`),
  'one class': (lines) =>
    `class C {\n${repeat(lines / 2, (i) => `u32 m${i};`)}};\nC c = {\n${repeat(lines / 2, (i) => `.m${i} = ${i};`)}};`,
  'globals and macros': (lines) => repeat(lines / 2, (i) => `#define M${i}(x) ((x) + ${i})\nu32 g${i} = M${i}(1);`),
};
