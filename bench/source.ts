// Measures the front end: the start of a small program, `verify` on long ones, and the language server's delay.
//
//   npm run bench:source [-- start|scaling|lsp]

import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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

/** What is typed at the file's end, and the finding that must follow. */
const EDITS = [
  ['syntax', 'u32 typed() { return half.; }'],
  ['unreachable-statement', 'void typed() { return; typed(); }'],
  ['index-range', 'void typed() { u32[2] a; a[2] = 1; }'],
  ['uninitialized-use', 'u32 typed(bool b) { u32 x; if (b) { x = 1; } return x; }'],
];

/** From sending an edit to receiving its finding: of the parser, of a valid file, and an error and a warning of `check`. */
async function delaysIn(name: string, text: string): Promise<void> {
  const server = spawn(process.execPath, [EXECUTABLE, 'lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, capabilities: {} });
  const line = text.split('\n').length - 1;
  const uri = pathToFileURL(join(folder, 'edited.g')).href;
  await connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
    textDocument: { uri, languageId: 'gyoji', version: 0, text },
  });
  let version = 0;
  for (const [code, typed] of EDITS) {
    const delays: number[] = [];
    while (delays.length < 15) {
      const published = new Promise<void>((resolve) =>
        connection.onNotification(lsp.PublishDiagnosticsNotification.type, (found) => {
          if (
            found.version === version &&
            found.diagnostics.some((each) => each.code === code && each.range.start.line === line)
          )
            resolve();
        }),
      );
      const contentChanges = [{ range: lsp.Range.create(line, 0, line, 100), text: typed }];
      const sent = performance.now();
      await connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
        textDocument: { uri, version: ++version },
        contentChanges,
      });
      await published;
      delays.push(Math.round(performance.now() - sent));
    }
    delays.sort((a, b) => a - b);
    console.log(
      `In ${line + 1} lines of ${name}, ${code} follows an edit by ${delays[7]} ms (median), at most ${delays[14]} ms.`,
    );
  }
  server.kill();
}

async function languageServer(): Promise<void> {
  await delaysIn('small functions', SAFE_SHAPES['many functions'](2000));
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
