// The files of `fuzz --jcc`: saves a finding, and reads earlier ones back to see whether jcc still gets them wrong.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Bug, Bugs } from '../../fuzz/steer/bugs.js';
import { toJson } from '../../report/json.js';
import { asFailure, Failure } from '../failure.js';
import { readRegularFile } from '../files.js';
import type { OutputFolder } from '../fuzz/options.js';
import { type Case, judge } from './judge.js';
import type { Toolchain } from './toolchain.js';
import { dependsOnItsValues, type JccBug, reportOf, signatureOf, type Stage, type Symptom } from './verdict.js';
import { Input } from './vm-run.js';

/** A generated program is small, and takes few steps but for a long loop. */
export function caseOf(name: string, text: string | Uint8Array): Case {
  return {
    files: [{ name, bytes: typeof text === 'string' ? new TextEncoder().encode(text) : text }],
    options: {},
    args: [],
    input: new Input(),
    timeoutMs: 10_000,
    mostSteps: 1e9,
  };
}

interface Finding {
  readonly name: string;
  readonly program: number;
  /** How long into the campaign it was found. */
  readonly seconds: number;
  readonly text: string;
  readonly verdict: JccBug;
}

export interface SavedFinding extends Finding {
  /** As `--json` has it. */
  readonly summary: {
    readonly file: string;
    readonly report: string;
    readonly stage: Stage;
    readonly symptom: Symptom;
    readonly lines: number;
    readonly needs: readonly string[];
  };
}

export function saveFinding(finding: Finding, { needs, traits }: Bug, folder: OutputFolder, jcc: string): SavedFinding {
  const { name, program, seconds, text, verdict } = finding;
  const { stage, symptom, expected, got } = verdict;
  const file = folder.write(`${name}.g`, text);
  const report = folder.write(`${name}.md`, reportOf(verdict, `${name}.g`, text));
  const lines = text.split('\n').length - 1;
  const repeat = `gyoji-vm diff ${quoted(file)} --jcc ${quoted(jcc)}`;
  const summary = { file, report, stage, symptom, expected, got, lines, needs, program, seconds, repeat };
  folder.write(`${name}.json`, `${toJson({ ...summary, traits }, 2)}\n`);
  return { ...finding, summary };
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export interface KnownFinding {
  readonly file: string;
  readonly state: 'present' | 'fixed' | 'invalid';
  /** For a finding that came without its needs: whether a reduced program fails alike, with the same keywords and operators. */
  resembles(signature: string, text: string): boolean;
}

/** Adds those that are still there to `bugs`. A fixed one is not steered away from, so that its variants get tried. */
export async function recheckKnown(folder: string, toolchain: Toolchain, bugs: Bugs): Promise<KnownFinding[]> {
  const known: KnownFinding[] = [];
  for (const file of programsIn(folder)) {
    const { bytes } = readRegularFile(file);
    const verdict = await judge(caseOf(file, bytes), toolchain);
    const signature = verdict.kind === 'bug' ? signatureOf(verdict) : undefined;
    const learned = readLearned(file.replace(/\.g$/, '.json'));
    if (verdict.kind === 'bug' && learned)
      bugs.all.push({ signature: signatureOf(verdict), dependsOnValues: dependsOnItsValues(verdict), ...learned });
    const words = learned ? undefined : wordsOf(new TextDecoder().decode(bytes));
    known.push({
      file,
      state: ({ bug: 'present', agree: 'fixed', excused: 'invalid' } as const)[verdict.kind],
      resembles: (other, text) => other === signature && words === wordsOf(text),
    });
  }
  return known;
}

function programsIn(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    // Those that `--keep-all` wrote are named by a number alone, and are no findings.
    return names
      .filter((name) => /(?<!(?:^|\/)\d+)\.g$/.test(name))
      .sort()
      .map((name) => join(folder, name));
  } catch (error) {
    throw asFailure(error, `read the folder ${folder}`);
  }
}

function readLearned(path: string): Pick<Bug, 'needs' | 'traits'> | undefined {
  if (!existsSync(path)) return undefined;
  const isList = (value: unknown): value is string[] =>
    Array.isArray(value) && value.every((each) => typeof each === 'string');
  try {
    const { needs, traits } = Object(JSON.parse(new TextDecoder().decode(readRegularFile(path).bytes))) as Record<
      string,
      unknown
    >;
    return isList(needs) && needs.length > 0 ? { needs, traits: isList(traits) ? traits : needs } : undefined;
  } catch (error) {
    throw error instanceof SyntaxError ? new Failure(`${path} is not JSON: ${error.message}`) : error;
  }
}

const TELLING_WORDS =
  /\b(?:if|else|while|for|switch|goto|break|continue|class|enum|typedef|typeof|namespace|cast|sizeof|true|false|null|bool|unsafe|[ui]8|f32|f64)\b|&&|\|\||<<|>>|%=|[|?[~]/g;

function wordsOf(text: string): string {
  return [...new Set(text.replace(/\/\/.*/g, '').match(TELLING_WORDS))].sort().join(' ');
}
