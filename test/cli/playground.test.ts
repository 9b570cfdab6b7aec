import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';
import { servePlayground } from '../support/playground.js';

async function serve() {
  const server = await servePlayground();
  onTestFinished(server.stop);
  return server;
}

/** `fetch` would tidy the path first. */
function statusOf(url, path) {
  return new Promise((resolve) => get(url, { path }, (response) => resolve(response.resume().statusCode)));
}

test('serves the site on loopback, nothing else, and ends with 0 on Ctrl-C', async () => {
  const { url, stop } = await serve();
  expect(new URL(url).hostname).toBe('127.0.0.1');
  const page = await fetch(`${url}?from=a-link`);
  expect(page.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(await page.text()).toContain('<title>Gyoji playground</title>');
  expect((await fetch(`${url}page.js`)).headers.get('content-type')).toMatch(/^text\/javascript/);
  for (const path of [
    '/../cli.js',
    '/%2e%2e/cli.js',
    '/..%2f..%2fpackage.json',
    '/..\\cli.js',
    '//',
    '/%',
    '/cli.js',
  ]) {
    expect(await statusOf(url, path), path).toBe(404);
  }
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  expect(await stop()).toBe(0);
});

test('says so when the port is taken', async () => {
  const { port } = new URL((await serve()).url);
  const { status, stderr } = cli(['playground', '--port', port]);
  expect(stderr).toContain(`can't listen on port ${port}: address already in use`);
  expect(status).toBe(2);
});

test('writes a site of at most 1.5 MB compressed, and leaves other files alone', () => {
  const folder = folderWith({ CNAME: 'mine' });
  expect(cli(['playground', '--out', folder]).status).toBe(0);
  const names = readdirSync(folder).sort();
  expect(names).toEqual(['CNAME', 'THIRD-PARTY-LICENSES.txt', 'icon.svg', 'index.html', 'page.css', 'page.js']);
  const sizes = names.map((name) => gzipSync(readFileSync(join(folder, name))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_500_000);
});

test.each([
  [['--out', 'file'], "can't make the folder file"],
  [['--port', '65536'], '--port needs a whole number from 0 to 65535'],
  [['--port', '1', '--out', 'site'], "can't be used together"],
])('refuses %j', (args, message) => {
  const { status, stderr } = cli(['playground', ...args], { cwd: folderWith({ file: '' }) });
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});
