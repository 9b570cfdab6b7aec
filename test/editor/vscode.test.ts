// Packages the VS Code extension, and starts its two servers from the package alone.

import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, ROOT } from '../support/cli.js';

/** Both protocols frame their messages alike. */
async function expectAnswer(server, command, messages, answer) {
  const child = spawn(process.execPath, [server, command]);
  onTestFinished(() => child.kill());
  let output = '';
  child.stdout.on('data', (bytes) => (output += bytes));
  for (const json of messages.map((message) => JSON.stringify(message)))
    child.stdin.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  await expect.poll(() => output, { timeout: 60_000 }).toContain(answer);
}

test('the package holds all that its manifest names, and servers that work', { timeout: 180_000 }, async () => {
  const text = 'u32 main() { u32[2] a; u32 i = 2; a[i] = 1; return 0; }';
  const folder = folderWith({ 'a.g': text });
  const program = join(folder, 'a.g');
  execFileSync(process.execPath, ['--import', 'tsx', 'editors/vscode/package.ts', join(folder, 'a.vsix')], {
    cwd: ROOT,
  });
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(join(folder, 'a.vsix'))))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const read = (path) => readFileSync(join(folder, 'extension', path), 'utf8');
  const { main, contributes } = JSON.parse(read('package.json'));
  expect(read(main)).toContain('activate');
  expect(read('include/libc.gh')).toContain('malloc');
  for (const { path, scopeName } of contributes.grammars) expect(JSON.parse(read(path)).scopeName).toBe(scopeName);
  for (const { configuration } of contributes.languages)
    expect(JSON.parse(read(configuration))).toHaveProperty('comments');

  const server = join(folder, 'extension/server.cjs');
  const requests = [
    ['initialize', {}],
    ['launch', { program }],
    ['configurationDone', {}],
  ];
  const debugging = requests.map(([command, args], index) => ({
    type: 'request',
    seq: index + 1,
    command,
    arguments: args,
  }));
  await expectAnswer(server, 'dap', debugging, 'Paused on index-out-of-bounds');
  const textDocument = { uri: pathToFileURL(program).href, languageId: 'gyoji', version: 1, text };
  const editing = [
    { jsonrpc: '2.0', id: 1, method: 'initialize', params: { capabilities: {} } },
    { jsonrpc: '2.0', method: 'textDocument/didOpen', params: { textDocument } },
  ];
  await expectAnswer(server, 'lsp', editing, 'index-range');
});
