// Runs jcc, the C compiler that links its objects, and what they build: each in a temporary folder, within limits.

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { LIMITS } from '../../mir/limits.js';
import type { SourceOptions } from '../command.js';
import type { Run } from '../diff/compare.js';
import { printersPath, runNative } from '../diff/native.js';
import { asFailure, Failure } from '../failure.js';
import type { SourceFile } from '../files.js';

/** What jcc made of one file. */
export interface Compilation {
  readonly file: string;
  readonly run: Run;
  /** All that it printed. */
  readonly messages: string;
  readonly dump: Uint8Array | undefined;
  readonly hasObject: boolean;
}

/**
 * Enters the folder, caps the size of each file, forbids core dumps, and then becomes the command under the given name.
 * The stack is the usual one wherever we run, so that an overflow repeats.
 */
const CONFINED = `cd "$1" && export TMPDIR="$1" && ulimit -c 0 && ulimit -f ${LIMITS.comparedOutputBytes / 1024 + 1}
ulimit -S -s 8192 2>/dev/null; exec -a "$2" "\${@:3}"`;

/** With C's buffers, a program that crashes would lose the output that shows how far it came. */
const UNBUFFERING =
  '__attribute__((constructor)) static void unbuffer(void) { setbuf(stdin, 0); setbuf(stdout, 0); }\n';

const LINKING_MS = 60_000;

export class Toolchain {
  private readonly jcc: string;
  private readonly shell = findExecutable('bash', 'bash, which sets the limits for jcc');
  private readonly root: string;
  private printers: Promise<string> | undefined;

  /** `name` is a path, or the name of a command. Call `close` in the end. */
  constructor(
    readonly name: string,
    private readonly interrupted: AbortSignal,
  ) {
    this.jcc = findExecutable(name, `jcc at ${name}`);
    try {
      this.root = fs.mkdtempSync(join(resolve(tmpdir()), 'gyoji-vm-jcc-'));
    } catch (error) {
      throw asFailure(error, `make a folder in ${tmpdir()}`);
    }
  }

  close(): void {
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Gives the work a folder of its own, which is removed afterwards. */
  async inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const folder = fs.mkdtempSync(join(this.root, 'build-'));
    try {
      return await work(folder);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  /** jcc writes beside its input, so it gets a copy, and finds the headers that were beside the original by `-I`. */
  async compile(
    folder: string,
    { name, bytes }: SourceFile,
    options: SourceOptions,
    timeoutMs: number,
  ): Promise<Compilation> {
    const own = fs.mkdtempSync(join(folder, 'file-'));
    const source = basename(name).replace(/^-|[^\w.-]/g, '_');
    // jcc has no -D.
    const defines = (options.defines ?? []).map(
      (define) => `#define ${define.includes('=') ? define.replace('=', ' ') : `${define} 1`}\n`,
    );
    fs.writeFileSync(join(own, source), defines.length > 0 ? `${defines.join('')}#line 1\n` : '');
    fs.appendFileSync(join(own, source), bytes);
    const includes = [dirname(name), ...(options.includeFolders ?? [])].flatMap((path) => ['-I', resolve(path)]);
    const object = `${source}.o`;
    const run = await this.run(own, this.jcc, ['--output-mir', source, '-o', object, ...includes], { timeoutMs });
    const messages = textOf(run);
    if (messages.includes('Process would not be launched'))
      throw new Failure("jcc can't start its preprocessor", ['it needs clang on the PATH']);
    const isWritten = (file: string): boolean =>
      fs.statSync(join(own, file), { throwIfNoEntry: false })?.isFile() ?? false;
    const dump = isWritten(`${object}.mir`) ? fs.readFileSync(join(own, `${object}.mir`)) : undefined;
    const hasObject = isWritten(object);
    if (hasObject) fs.renameSync(join(own, object), `${own}.o`);
    return { file: name, run, messages, dump, hasObject };
  }

  /** Links all that was compiled in the folder. Gives the linker's complaint, if it has one. */
  async link(folder: string): Promise<string | undefined> {
    const objects = fs.readdirSync(folder).filter((name) => name.endsWith('.o'));
    const printers = await (this.printers ??= this.compilePrinters());
    const run = await this.runCc(folder, [...objects, printers, '-lm', '-o', 'program']);
    return run.status === 0 ? undefined : textOf(run) || `cc ${run.mishap ?? 'failed'}`;
  }

  runProgram(folder: string, [name, ...args]: readonly string[], input: Uint8Array, timeoutMs: number): Promise<Run> {
    return this.run(folder, join(folder, 'program'), args, { name, input, timeoutMs });
  }

  private async compilePrinters(): Promise<string> {
    fs.writeFileSync(join(this.root, 'printers.c'), fs.readFileSync(printersPath(), 'utf8') + UNBUFFERING);
    const run = await this.runCc(this.root, ['-c', 'printers.c', '-o', 'printers.o']);
    if (run.status !== 0 && !this.interrupted.aborted)
      throw new Failure("the C compiler can't compile the print_ functions", textOf(run).split('\n').slice(0, 5));
    return join(this.root, 'printers.o');
  }

  private runCc(folder: string, args: readonly string[]): Promise<Run> {
    const cc = findExecutable(process.env.CC ?? 'cc', "a C compiler to link jcc's objects; CC can name one");
    return this.run(folder, cc, args, { timeoutMs: LINKING_MS });
  }

  private run(
    folder: string,
    path: string,
    args: readonly string[],
    { name = path, input = new Uint8Array(), timeoutMs }: { name?: string; input?: Uint8Array; timeoutMs: number },
  ): Promise<Run> {
    const argv = ['bash', '--norc', '-c', CONFINED, 'bash', folder, name, path, ...args];
    return runNative(this.shell, { argv, input, timeoutMs, interrupted: this.interrupted });
  }
}

function textOf({ stdout, stderr }: Run): string {
  return [stderr, stdout]
    .map((bytes) => new TextDecoder().decode(bytes.subarray(0, 1 << 16)))
    .join('')
    .trim();
}

function findExecutable(name: string, description: string): string {
  const folders = name.includes('/') ? [''] : [...(process.env.PATH ?? '').split(delimiter), '.'];
  const found = folders
    .map((folder) => resolve(folder, name))
    .find((path) => {
      try {
        fs.accessSync(path, fs.constants.X_OK);
        return fs.statSync(path).isFile();
      } catch {
        return false;
      }
    });
  if (found === undefined) throw new Failure(`can't run ${description}: no such executable file`);
  return found;
}
