// `gyoji-vm lsp`: gives the language server this process's streams and files.

import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { isMainThread, Worker } from 'node:worker_threads';
import { type Connection, createConnection } from 'vscode-languageserver';
import { createProtocolConnection } from 'vscode-languageserver/node';
import { answerJobs } from '../../editor/lsp/prover.js';
import { serve } from '../../editor/lsp/server.js';
import { VERSION } from '../command.js';
import { Failure } from '../failure.js';
import { readHeader } from '../files.js';
import { tuneForCompiling, tuneForProving } from '../v8-flags.js';

/** An editor may be opened on a home folder, so a search for references stops after this many. */
const MOST_FOLDERS = 5000;
/** How long what has been asked may take to answer, once the client has said its last. */
const GRACE_MS = 3000;

/** The thread for proofs runs this same command. */
export function lsp(): number {
  if (!isMainThread) {
    answerJobs(read);
    return 0;
  }
  tuneForCompiling();
  tuneForProving();
  const startWorker = (): Worker => new Worker(realpathSync(process.argv[1]), { argv: ['lsp'] });
  const libraryHeader = fileURLToPath(new URL('include/libc.gh', import.meta.url));
  serve(connect(), { read, sourcesIn, libraryHeader }, startWorker, VERSION);
  return 0;
}

/** The library's own connection for Node ends the process at once when its input ends, with requests unanswered. */
function connect(): Connection {
  const exit = (status: number): void => {
    process.exitCode = status;
    process.stdin.destroy();
    setTimeout(() => process.exit(), GRACE_MS).unref();
  };
  const input = process.stdin
    .on('end', () => exit(Number(process.exitCode ?? 0)))
    .pipe(new PassThrough(), { end: false });
  process.stdout.on('error', () => process.exit());
  const watchDog = { shutdownReceived: false, initialize: () => undefined, exit };
  return createConnection((logger) => createProtocolConnection(input, process.stdout, logger), watchDog);
}

function read(path: string): Uint8Array | undefined {
  try {
    return readHeader(path);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

function sourcesIn(root: string): string[] {
  const folders = [root.replace(/\/$/, '')];
  const sources: string[] = [];
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      const { name } = entry;
      if (!entry.isDirectory() && /\.[gj]$/i.test(name)) sources.push(`${folder}/${name}`);
      const isSearched = entry.isDirectory() && !name.startsWith('.') && name !== 'node_modules';
      if (isSearched && folders.length < MOST_FOLDERS) folders.push(`${folder}/${name}`);
    }
  }
  return sources;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(`${folder}/`, { withFileTypes: true });
  } catch {
    return [];
  }
}
