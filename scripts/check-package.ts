// Installs the package as a user would, from its tarball and from its git repository, and runs every command.
//
//   npm run check:package
//
// The git installation is of the last commit. Both use the `node` and the `java` that this script finds.

import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { findJava } from '../src/cli/java.js';
import { COMMANDS } from '../src/cli/usage/all.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const ALLOWED_FILES =
  /^(?:package\.json|README\.md|LICENSE|bin\/(?:(?:gyoji-vm|deep-worker)\.js|package\.json)|include\/.*\.c|dist\/.*\.(?:c?js|cache|d\.ts|class|json|txt|gh|html|css|svg))$/;

/** A shell that saw these names would run `false`, or split them. */
const PROGRAM = 'pröva $(false) it.mir';
/** Direct and indirect calls are where versions of V8 differ in what our flags do. */
const CALLS = join(ROOT, 'test/golden/programs/function-pointers.mir');
const SOURCE = join(ROOT, 'examples/use-after-free.g');
const JAR = 'ut; fält.jar';
/** The program returns 42. */
const PROGRAM_STATUS = 42;

interface Use {
  readonly args: readonly string[];
  readonly status?: number;
  /** Must be in the standard output or error. */
  readonly says?: RegExp;
  readonly input?: string;
}

/** A message of the editor protocols. */
function framed(message: object): string {
  const text = JSON.stringify(message);
  return `Content-Length: ${text.length}\r\n\r\n${text}`;
}

const USES: readonly Use[] = [
  { args: ['--version'], says: /^\d+\.\d+\.\d+/ },
  { args: ['completion'], says: /gyoji-vm --get-yargs-completions/ },
  { args: ['verify', '.'], says: /1 valid/ },
  { args: ['dump', PROGRAM], says: /multiply \( _0 _1 \)/ },
  { args: ['run', PROGRAM], status: PROGRAM_STATUS },
  { args: ['run', SOURCE], status: 134, says: /use-after-free\.g:\d+:\d+/ },
  { args: ['check', SOURCE], says: /1 valid/ },
  { args: ['run', CALLS, '--engine', 'compiled'] },
  { args: ['run', PROGRAM, '--engine', 'jvm'], status: PROGRAM_STATUS },
  { args: ['debug', PROGRAM], input: 'continue\n', status: PROGRAM_STATUS },
  { args: ['emit', PROGRAM, '-o', JAR] },
  { args: ['diff', PROGRAM] },
  { args: ['opt', PROGRAM], says: /literal-int \( 42u32 \)/ },
  { args: ['reduce', PROGRAM, '--test', 'grep -q multiply'], says: /multiply/ },
  { args: ['playground', '--out', '../site'] },
  {
    args: ['lsp'],
    input: framed({ jsonrpc: '2.0', id: 1, method: 'initialize', params: { capabilities: {} } }),
    says: /hoverProvider/,
  },
  {
    args: ['dap'],
    input: framed({
      seq: 1,
      type: 'request',
      command: 'initialize',
      arguments: { adapterID: 'gyoji', pathFormat: 'path' },
    }),
    says: /supportsStepBack/,
  },
  { args: ['fuzz', '--seed', '1', '--runs', '2', '--jobs', '1', '--json'], says: /"mismatches": ?0/ },
];

const LIBRARY_USE = `
import { type Finding, verify } from 'gyoji-vm';
const findings: readonly Finding[] = verify('');
// @ts-expect-error This compiles only if the types are missing.
export const misuse = () => verify(1);
console.log(findings[0].code);
`;

/** Runs a program without a shell, checks how it ends, and gives its output. */
async function run(program: string, use: Use, cwd: string): Promise<{ stdout: string; stderr: string }> {
  const { args, status = 0, says = /(?:)/, input = '' } = use;
  const { code, stdout, stderr } = await new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(program, args, { cwd, timeout: 300_000 }, (error, stdout, stderr) => {
      resolve({ code: error ? error.code : 0, stdout, stderr });
    });
    child.stdin?.on('error', () => undefined).end(input);
  });
  const report = `${[program, ...args].join(' ')} ended with ${String(code)}:\n${stdout}${stderr}`;
  assert(code === status && says.test(stdout + stderr), report);
  assert(program === 'npm' || !/warning/i.test(stderr), report);
  return { stdout, stderr };
}

async function pack(folder: string): Promise<string> {
  await run('npm', { args: ['pack', '--pack-destination', folder] }, ROOT);
  return join(folder, readdirSync(folder).find((name) => name.endsWith('.tgz')) ?? 'no tarball');
}

async function tryInstallation(source: string, folder: string): Promise<void> {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await run('npm', { args: ['install', '--no-audit', '--no-fund', '--prefer-offline', source] }, folder);

  const installed = join(folder, 'node_modules/gyoji-vm');
  const files = readdirSync(installed, { recursive: true, encoding: 'utf8' }).filter((path) => path.includes('.'));
  const needless = files.filter((path) => !ALLOWED_FILES.test(path));
  assert.deepEqual(needless, [], 'the package has files that it does not need');
  assert.match(readFileSync(join(installed, 'dist/THIRD-PARTY-LICENSES.txt'), 'utf8'), /== yargs [^]*Copyright/);

  const work = join(folder, 'mitt program');
  mkdirSync(work);
  copyFileSync(join(ROOT, 'test/golden/handwritten/shortest.mir'), join(work, PROGRAM));
  for (const use of USES) await run(join(folder, 'node_modules/.bin/gyoji-vm'), use, work);
  assert.match(readFileSync(join(folder, 'site/index.html'), 'utf8'), /page\.js/);
  assert.match(readFileSync(join(installed, 'dist/include/libc.gh'), 'utf8'), /malloc/);
  await run(findJava('java'), { args: ['-jar', JAR], status: PROGRAM_STATUS }, work);

  writeFileSync(join(folder, 'use.ts'), LIBRARY_USE);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  await run(
    process.execPath,
    { args: [tsc, '--strict', '--module', 'nodenext', '--skipDefaultLibCheck', 'use.ts'] },
    folder,
  );
  await run(process.execPath, { args: ['use.js'], says: /^syntax\n$/ }, folder);
  console.log(`${USES.length} uses of the command and a typed import work when installed from ${source}`);
}

const untried = COMMANDS.filter(({ name }) => !USES.some(({ args }) => args[0] === name)).map(({ name }) => name);
assert.deepEqual(untried, [], 'each command needs an entry in USES');

const folder = mkdtempSync(join(tmpdir(), 'gyoji-package-'));
const results = await Promise.allSettled([
  pack(folder).then((tarball) => tryInstallation(tarball, join(folder, 'från tarball é'))),
  tryInstallation(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`, join(folder, 'från git é')),
]);
rmSync(folder, { recursive: true, force: true });
for (const result of results) if (result.status === 'rejected') throw result.reason;
