// `gyoji-vm playground`: serves the site that the build made, or copies it into a folder.

import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { printable } from '../../mir/bytes.js';
import { printOut } from '../descriptors.js';
import { asFailure, systemCode } from '../failure.js';
import { writeWhole } from '../files.js';
import { interruptibly } from '../interrupts.js';

const LOOPBACK = '127.0.0.1';
/** A browser saves the program by address, so the port should be the same each time. */
const USUAL_PORT = 8642;
const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

type Site = ReadonlyMap<string, Uint8Array>;

function readSite(): Site {
  // This code is bundled into dist/, beside the site.
  const folder = fileURLToPath(new URL('playground', import.meta.url));
  try {
    return new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
  } catch (error) {
    throw asFailure(error, `read ${folder}`);
  }
}

export function writeSite(folder: string): number {
  const site = readSite();
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw asFailure(error, `make the folder ${folder}`);
  }
  for (const [name, bytes] of site) writeWhole(join(folder, name), bytes);
  printOut(`Wrote the playground to ${printable(join(folder, 'index.html'))}\n`);
  return 0;
}

/** Ctrl-C is the ordinary way to end it, so the status is then 0. */
export async function serveSite(port: number | undefined): Promise<number> {
  const site = readSite();
  const server = createServer((request, response) => respond(site, request, response));
  await interruptibly(async (interrupted) => {
    const ended = once(interrupted, 'abort');
    try {
      printOut(`The playground is at http://${LOOPBACK}:${await listen(server, port)}/\nPress Ctrl-C to stop it.\n`);
      await ended;
      return 0;
    } finally {
      server.close().closeAllConnections();
    }
  });
  return 0;
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined && systemCode(error) === 'EADDRINUSE') return listen(server, 0);
    throw asFailure(error, `listen on port ${port ?? USUAL_PORT}`);
  }
}

/** A request's path is only ever a key of the site's map, and never reaches the file system. */
function respond(site: Site, { method, url = '/', headers }: IncomingMessage, response: ServerResponse): void {
  const name = url.split('?')[0].slice(1) || 'index.html';
  const bytes = site.get(name);
  if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
  else if (bytes === undefined) response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found\n');
  else {
    const compresses = headers['accept-encoding']?.includes('gzip');
    response.writeHead(200, {
      'content-type': `${TYPES[extname(name)] ?? 'text/plain'}; charset=utf-8`,
      'cache-control': 'no-cache',
      ...(compresses && { 'content-encoding': 'gzip' }),
    });
    response.end(compresses ? gzipSync(bytes) : bytes);
  }
}
