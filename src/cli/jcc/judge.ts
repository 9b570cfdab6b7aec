// Compares three runs of a program: our MIR on the VM, jcc's dump on the VM, and jcc's native build.

import { type Analysis, analyzeSource, compileAnalysis, type SourceOptions } from '../../frontend/compile.js';
import type { Program } from '../../frontend/typed.js';
import { StartError } from '../../lower/lower.js';
import { type Finding, isError } from '../../mir/finding.js';
import { parseModule } from '../../mir/parse.js';
import { brief, plural } from '../../mir/wording.js';
import { additionsOf } from '../../portable/portable.js';
import { faultDiagnostic } from '../../report/outcome.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { verifyModule } from '../../verify/verify.js';
import { endingOf, firstDifference, type Run } from '../diff/compare.js';
import type { SourceFile } from '../files.js';
import { restoreLosses } from './losses.js';
import type { Compilation, Toolchain } from './toolchain.js';
import type { JccBug, Stage, Symptom, Verdict } from './verdict.js';
import { type Circumstances, runOnVm, runToEnd, writerOf } from './vm-run.js';

export interface Case extends Circumstances {
  readonly files: readonly SourceFile[];
  readonly options: SourceOptions;
  /** For jcc on one file, and for the native program beyond ten times what the VM took. */
  readonly timeoutMs: number;
  /** A program that takes more is taken not to end. */
  readonly mostSteps: number;
  /** Once jcc's dump is seen to be right, it is of no interest what the back end does. */
  readonly stopsAfterFrontEnd?: boolean;
}

interface Ours {
  readonly modules: readonly VerifiedModule[];
  readonly analyses: readonly Analysis[];
  /** A program without a `main` is only compiled. */
  readonly run: Run | undefined;
  readonly steps: number;
  readonly milliseconds: number;
}

/** jcc's MIR may be longer than ours, but not by this much. */
const STEP_ALLOWANCE = 8;
/** A native program that goes wrong is run this many more times, to see whether it always does. */
const CONFIRMATIONS = 3;

export async function judge(subject: Case, toolchain: Toolchain): Promise<Verdict> {
  const ours = runOurs(subject);
  if ('kind' in ours) return ours;
  const verdict = await toolchain.inFolder((folder) => new Hearing(subject, ours, toolchain, folder).decide());
  const additions = verdict.kind === 'bug' ? ours.analyses.flatMap(additionsOf) : [];
  if (additions.length === 0) return verdict;
  return {
    kind: 'excused',
    cause: 'addition',
    summary: "the program uses what jcc's language doesn't have",
    diagnostics: additions,
  };
}

function runOurs(subject: Case): Ours | Verdict {
  const { files, options, mostSteps } = subject;
  const invalid = (summary: string, diagnostics: readonly Finding[]): Verdict => ({
    kind: 'excused',
    cause: 'invalid',
    summary,
    diagnostics,
  });
  const analyses = files.map(({ name, bytes }) => analyzeSource(bytes, name, options));
  const compiled = analyses.map((analysis, index) => compileAnalysis(analysis, files[index].name));
  const modules = compiled.flatMap(({ verified }) => verified ?? []);
  if (modules.length < files.length)
    return invalid(
      'the program has errors',
      compiled.flatMap(({ findings }) => findings.filter(isError)),
    );
  const hasMain = modules.some(({ source }) => source.functions.some(({ name }) => name === 'main'));
  if (!hasMain) return { modules, analyses, run: undefined, steps: 0, milliseconds: 0 };
  try {
    const started = performance.now();
    const { run, steps } = runToEnd(modules, subject, mostSteps);
    if (!run.fault && !run.mishap) return { modules, analyses, run, steps, milliseconds: performance.now() - started };
    const summary = run.fault
      ? `the program has a fault of its own, ${run.fault.code}`
      : `the program ${run.mishap ?? ''}`;
    return { kind: 'excused', cause: 'fault', summary, diagnostics: run.fault ? [faultDiagnostic(run.fault)] : [] };
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    return invalid(`the program can't start: ${error.message}`, error.findings);
  }
}

function bug(stage: Stage, symptom: Symptom, detail: string, expected: string, got: string): JccBug {
  return { kind: 'bug', stage, symptom, detail, expected, got };
}

/** One program's way through jcc. The first thing that goes wrong is the verdict. */
class Hearing {
  /** The dump's run proves nothing, because of what the dump loses. */
  private isDumpDoubtful = false;

  constructor(
    private readonly subject: Case,
    private readonly ours: Ours,
    private readonly toolchain: Toolchain,
    private readonly folder: string,
  ) {}

  async decide(): Promise<Verdict> {
    const { subject, ours, toolchain, folder } = this;
    const compilations: Compilation[] = [];
    const dumps: VerifiedModule[] = [];
    for (const [index, file] of subject.files.entries()) {
      const compilation = await toolchain.compile(folder, file, subject.options, subject.timeoutMs);
      const dump = this.readDump(compilation, ours.analyses[index].program);
      if (dump && 'kind' in dump) return dump;
      compilations.push(compilation);
      if (dump) dumps.push(dump);
    }
    const onDump = ours.run && dumps.length === compilations.length ? this.runDumps(dumps) : undefined;
    if (onDump && 'kind' in onDump) return onDump;
    const wrongMir = onDump && this.compare('front-end', 'wrong-mir', onDump);
    if (wrongMir && !this.isDumpDoubtful) return wrongMir;
    if (subject.stopsAfterFrontEnd) return { kind: 'agree', summary: "jcc's dump is right" };

    for (const compilation of compilations) {
      const failure = failureOf(compilation, 'back-end');
      if (failure) return failure;
      if (!compilation.hasObject)
        return bug('back-end', 'refusal', 'no object', 'it compiles', 'jcc exits with 0, but writes no object file');
    }
    if (ours.run === undefined)
      return { kind: 'agree', summary: 'jcc compiles it to valid MIR; with no main, nothing was run' };
    const result = `${plural(ours.run.stdout.length, 'byte')} of output, then ${endingOf(ours.run)}`;
    // The native program could reach files that the VM denies it.
    if (ours.modules.some(({ symbols }) => [...symbols.keys()].some((name) => /^open(?:#|$)/.test(name))))
      return {
        kind: 'agree',
        summary: `our MIR and jcc's dump agree: ${result}; the native build is not run, since it may open files`,
      };
    const isDumpSeen = onDump !== undefined && wrongMir === undefined;
    const summary = isDumpSeen
      ? `our MIR, jcc's dump and jcc's native build agree: ${result}`
      : `our MIR and jcc's native build agree: ${result}; the dump loses too much to be compared`;
    return (await this.runNative(wrongMir)) ?? { kind: 'agree', summary };
  }

  /** Gives nothing if the dump can't be run for what it loses. */
  private readDump(compilation: Compilation, source: Program): VerifiedModule | JccBug | undefined {
    const { dump, file, hasObject, run } = compilation;
    const failure = failureOf(compilation, 'front-end');
    // An error at a place in the source, before any object file is begun, is the front end's own.
    if (failure?.symptom === 'refusal' && !hasObject && titleOf(compilation.messages) !== undefined) return failure;
    if (dump === undefined)
      return failure ?? bug('front-end', 'invalid-mir', 'no dump', 'a dump', 'jcc exits with 0, but writes no dump');
    const parsed = parseModule(dump, `${file}.o.mir`);
    if (failure && (parsed.findings.length > 0 || dump.length === 0)) return failure;

    const dumped = new Set(parsed.module.functions.map(({ name }) => name));
    const dropped = source.definitions.filter(({ declaration }) => !dumped.has(declaration.fullName));
    if (parsed.findings.length === 0 && dropped.length > 0) {
      const [{ declaration, syntax }] = dropped;
      const remark = compilation.messages.split('\n')[0];
      const others = dropped.length > 1 ? ` and ${plural(dropped.length - 1, 'more function')}` : '';
      const got = `jcc ${run.mishap ?? `exits with ${run.status}`}, leaving out ${declaration.fullName}${others}${remark ? `: ${brief(remark)}` : ''}`;
      return {
        ...bug('front-end', 'dropped-function', '', 'every function is compiled', got),
        locate: () => syntax.path.range,
      };
    }

    const { module, isGuessed } = restoreLosses(parsed.module, source);
    const { verified, findings } =
      parsed.findings.length > 0 ? { ...parsed, verified: undefined } : verifyModule(module);
    const error = findings.find((finding) => isError(finding) && finding.code !== 'lossy-dump');
    this.isDumpDoubtful ||= isGuessed;
    if (error === undefined) return verified;
    const then = failure ? `; then ${failure.got}` : '';
    return bug(
      'front-end',
      'invalid-mir',
      error.code,
      'valid MIR',
      `${error.code} at line ${error.line} of the dump: ${error.message}${then}`,
    );
  }

  private runDumps(dumps: readonly VerifiedModule[]): Run | JccBug {
    try {
      return runOnVm(dumps, this.subject, STEP_ALLOWANCE * this.ours.steps);
    } catch (error) {
      if (!(error instanceof StartError)) throw error;
      return bug('front-end', 'invalid-mir', 'linking', 'valid MIR', error.findings.at(0)?.message ?? error.message);
    }
  }

  /** If the native program goes wrong too, as a doubtful dump did, the dump was wrong after all. */
  private async runNative(wrongMir: JccBug | undefined): Promise<JccBug | undefined> {
    const { subject, ours, toolchain, folder } = this;
    const complaint = await toolchain.link(folder);
    if (complaint !== undefined) {
      const line = complaint.split('\n').find((each) => /undefined|multiple|error/.test(each)) ?? complaint;
      return bug(
        'back-end',
        'wrong-code',
        'linking',
        'it links',
        `the linker says: ${brief(line.replace(/^.*: (?=undefined|multiple)/, ''))}`,
      );
    }
    const argv = [subject.files[0].name, ...subject.args];
    const timeoutMs = subject.timeoutMs + Math.ceil(10 * ours.milliseconds);
    const once = async (): Promise<JccBug | undefined> =>
      this.compare('back-end', 'wrong-code', await toolchain.runProgram(folder, argv, subject.input.bytes, timeoutMs));
    const found = await once();
    if (found === undefined || wrongMir) return found && wrongMir;
    for (let runs = found.got.includes('did not end') ? 0 : CONFIRMATIONS; runs > 0; runs--)
      if ((await once()) === undefined) return { ...found, isUnsteady: true };
    return found;
  }

  private compare(stage: Stage, symptom: Symptom, actual: Run): JccBug | undefined {
    const { run: expected, modules } = this.ours;
    const difference = expected && firstDifference(expected, actual);
    if (!expected || !difference) return undefined;
    const { in: output, line = 1 } = difference;
    const got = difference.actual.replace(/step-limit at .*/, 'it never ends').replace(/^was |(?<=then )was /, '');
    if (output !== 'stdout' && output !== 'stderr') return bug(stage, symptom, '', difference.expected, got);
    const offset = expected[output].findIndex((byte, at) => byte !== actual[output][at]);
    const where = `at line ${line} of ${output === 'stdout' ? 'the output' : 'standard error'}`;
    const locate = offset < 0 ? undefined : () => writerOf(modules, this.subject, output === 'stdout' ? 1 : 2, offset);
    return { ...bug(stage, symptom, '', `${where}, ${difference.expected}`, got), locate };
  }
}

/** The title of jcc's first error. */
function titleOf(messages: string): string | undefined {
  return /^.*?\bError: (.*)/m.exec(messages)?.[1];
}

/** A message without the names, types and numbers that differ from program to program. */
function essenceOf(message: string): string {
  return message
    .replace(/\S*\d\S*/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

function failureOf({ run, messages }: Compilation, stage: Stage): JccBug | undefined {
  const { status, mishap } = run;
  if (status === 0 && mishap === undefined) return undefined;
  if (mishap?.startsWith('did not end') || mishap?.endsWith('SIGXFSZ'))
    return bug(
      stage,
      'hang',
      '',
      'it compiles',
      `jcc ${mishap.endsWith('SIGXFSZ') ? 'writes a file without end' : mishap}`,
    );
  const title = titleOf(messages);
  const explanation = /\|--(.*(?:\n {4,}[^\d\s|^].*)*)/.exec(messages)?.[1].replace(/\s+/g, ' ');
  const lastLine = messages.split('\n').at(-1) ?? '';
  const said = brief(title === undefined ? lastLine.trim() : [title, explanation].filter(Boolean).join(': '), 160);
  const got = `jcc ${mishap ?? `exits with ${status}`}${said ? `: ${said}` : ''}`;
  // A shell script around jcc passes a signal on as a status.
  const isCrash = mishap !== undefined || (status > 128 && status < 160);
  return bug(stage, isCrash ? 'crash' : 'refusal', essenceOf(title ?? (isCrash ? '' : lastLine)), 'it compiles', got);
}
