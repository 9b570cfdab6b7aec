// Measures the front end: the start of a small program, `verify` on long ones, and the language server's delay.
//
//   npm run bench:source [-- start|scaling|lsp]

import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as lsp from 'vscode-languageserver/node';
import { SHAPES as SAFE_SHAPES } from './check-shapes.js';
import { type CommandLine, race } from './measure.js';
import { ordinaryProgram, SHAPES } from './source-programs.js';

const EXECUTABLE = fileURLToPath(new URL('../bin/gyoji-vm.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'gyoji-vm-bench-'));

function commandOn(command: string, name: string, source: string): CommandLine {
  writeFileSync(join(folder, name), source);
  return [process.execPath, EXECUTABLE, command, join(folder, name)];
}

function start(): void {
  const source = '#include <libc.gh>\nvoid main()\n{\n    for (u32 i = 0; i < 3; i++) { printf("%s", ""); }\n}\n';
  const commands = new Map<string, CommandLine>([
    ['node', [process.execPath, '-e', '0']],
    ['run', commandOn('run', 'small.g', source)],
  ]);
  const [node, run] = Array.from(race(commands, '', 20).values(), ({ seconds }) => 1000 * seconds);
  console.log(
    `A small program takes ${run.toFixed(0)} ms, ${(run / node).toFixed(2)} times the ${node.toFixed(0)} ms of node -e 0.`,
  );
}

function scaling(): void {
  const table: Record<string, object> = {};
  for (const [shape, make] of Object.entries(SHAPES)) {
    const commands = new Map(
      [50_000, 100_000].map((lines) => [String(lines), commandOn('verify', `${lines}.g`, make(lines))]),
    );
    const [half, whole] = race(commands, '', 2).values();
    table[shape] = {
      '100,000 lines, s': Number(whole.seconds.toFixed(2)),
      MB: Math.round(whole.megabytes ?? NaN),
      'times 50,000 lines': Number((whole.seconds / half.seconds).toFixed(2)),
    };
  }
  console.table(table);
}

/** What is typed at the start of a function's body, and the finding that must follow. */
const EDITS = [
  ['a syntax error', 'syntax', 'half.;'],
  ['a warning of verify', 'unreachable-statement', 'for (;;) { break; {} }'],
  ['an error of check', 'index-range', 'u32[2] typed; typed[2] = 1;'],
  ['a warning of check', 'uninitialized-use', 'u32 typed; if (getchar() > 0) { typed = 1; } print_u32(typed);'],
];
const FUNCTIONS_EDITED = 21;
/** Between edits. */
const PAUSE_MS = 400;

/** From sending an edit to receiving its finding. Each edit is in another function, and is then undone. */
async function delaysIn(name: string, text: string): Promise<void> {
  const server = spawn(process.execPath, [EXECUTABLE, 'lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, capabilities: {} });
  const uri = pathToFileURL(join(folder, 'edited.g')).href;
  await connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
    textDocument: { uri, languageId: 'gyoji', version: 0, text },
  });
  const lines = text.split('\n');
  const bodies = [...lines.keys()].filter((line) => lines[line] === '{');
  let version = 0;
  const type = async (line: number, typed: string): Promise<void> =>
    connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
      textDocument: { uri, version: ++version },
      contentChanges: [{ range: lsp.Range.create(line, 1, line, 100), text: typed }],
    });
  for (const [kind, code, typed] of EDITS) {
    const delays: number[] = [];
    while (delays.length < FUNCTIONS_EDITED) {
      const line = bodies[Math.floor((delays.length * bodies.length) / FUNCTIONS_EDITED)];
      await sleep(PAUSE_MS);
      const published = new Promise<void>((resolve) =>
        connection.onNotification(lsp.PublishDiagnosticsNotification.type, (found) => {
          const isWanted = (each: lsp.Diagnostic): boolean => each.code === code && each.range.start.line === line;
          if (found.version === version && found.diagnostics.some(isWanted)) resolve();
        }),
      );
      const sent = performance.now();
      await type(line, typed);
      await published;
      delays.push(Math.round(performance.now() - sent));
      await sleep(PAUSE_MS);
      await type(line, '');
    }
    delays.sort((a, b) => a - b);
    const [median, most] = [delays[delays.length >> 1], delays[delays.length - 1]];
    const quick = delays.filter((delay) => delay <= 200).length;
    console.log(
      `In ${lines.length} lines of ${name}, ${kind} follows an edit by ${median} ms (median), at most ${most} ms; ${quick} of ${delays.length} within 200 ms.`,
    );
  }
  server.kill();
}

async function languageServer(): Promise<void> {
  await delaysIn('small functions', `#include <libc.gh>\n${SAFE_SHAPES['many functions'](2000)}`);
  await delaysIn('the golden programs', ordinaryProgram(2000));
}

try {
  const wanted = process.argv.slice(2);
  for (const [name, measure] of Object.entries({ start, scaling, lsp: languageServer })) {
    if (wanted.length === 0 || wanted.includes(name)) await measure();
  }
} finally {
  rmSync(folder, { recursive: true });
}
