// Shrinks a program's source files by their syntax, while the program stays interesting.

import { type Analysis, analyzeSource, compileAnalysis, type SourceOptions } from '../../frontend/compile.js';
import { encodeText, toBytes } from '../../mir/bytes.js';
import { type Finding, isError, type Span } from '../../mir/finding.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { exhaust, type Reduction } from '../reduce/search.js';
import { evaluate } from '../reference/evaluate.js';
import * as edits from './edits.js';
import { layOut, merge } from './layout.js';
import { type Replacement, Text } from './text.js';

/** Some files, and what the front end makes of them. */
export class SourceProgram {
  readonly analyses: readonly Analysis[];
  readonly errors: readonly Finding[];
  /** None if there are errors. */
  readonly modules: readonly VerifiedModule[] | undefined;

  /** `headers` are there only for their marks. */
  constructor(
    readonly files: readonly Text[],
    readonly options: SourceOptions,
    private readonly headers: readonly Text[] = [],
  ) {
    this.analyses = files.map(({ name, content }) => analyzeSource(content, name, options));
    const compiled = this.analyses.map((analysis, index) => compileAnalysis(analysis, files[index].name));
    this.errors = compiled.flatMap(({ findings }) => findings.filter(isError));
    this.modules = this.errors.length > 0 ? undefined : compiled.flatMap(({ verified }) => verified ?? []);
  }

  get sources(): { name: string; bytes: Uint8Array }[] {
    return this.files.map(({ name, content }) => ({ name, bytes: toBytes(encodeText(content)) }));
  }

  get lines(): number {
    return this.files.reduce((sum, { lines }) => sum + lines.length, 0);
  }

  with(files: readonly Text[]): SourceProgram {
    return new SourceProgram(files, this.options, this.headers);
  }

  /** Marks a place, which is then known again however the text around it changes. */
  marking(place: Span): SourceProgram {
    const mark = (text: Text): Text => (text.name === place.file ? text.marking(text.stretchOf(place)) : text);
    const source = this.analyses.find(({ texts }) => texts.has(place.file))?.texts.get(place.file);
    const isHeader = source !== undefined && this.files.every(({ name }) => name !== place.file);
    return new SourceProgram(this.files.map(mark), this.options, isHeader ? [mark(Text.read(place.file, source))] : []);
  }

  isMarkedAt(place: Span): boolean {
    const text = [...this.files, ...this.headers].find(({ name }) => name === place.file);
    return text?.isMarkedAt(text.stretchOf(place)) ?? false;
  }

  laidOut(): SourceProgram {
    return this.with(this.files.map((file, index) => layOut(file.name, this.analyses[index], [file, ...this.headers])));
  }
}

const COARSE = [edits.removeUnusedItems, edits.removeStatements, edits.removeVariables, edits.removeItemsWithUses];
const FINE = [
  edits.useObservedValues,
  edits.unwrap,
  edits.removeParts,
  edits.removeItems,
  edits.removeParameters,
  edits.inlineCalls,
];
const FINISHING = [
  edits.useOperands,
  edits.inlineVariables,
  edits.useZero,
  edits.useOne,
  edits.shortenLiterals,
  edits.removeLines,
];

interface Subject {
  readonly program: SourceProgram;
  readonly parsed: readonly edits.ParsedFile[];
}

interface FileEdit {
  readonly file: number;
  readonly edit: edits.Edit;
}

/** `start` is taken to be interesting. If it has no errors, neither has any candidate that `isInteresting` sees. */
export async function reduceSource(
  start: SourceProgram,
  isInteresting: (candidate: SourceProgram) => Promise<boolean>,
  shouldStop: () => boolean,
): Promise<SourceProgram> {
  const tried = new Set<string>();
  const accept = async (candidate: SourceProgram): Promise<Subject | undefined> => {
    const key = JSON.stringify(candidate.files.map(({ content }) => content));
    if (shouldStop() || tried.has(key) || (start.modules && !candidate.modules)) return undefined;
    tried.add(key);
    return (await isInteresting(candidate)) ? subjectOf(candidate) : undefined;
  };
  const reduction: Reduction<Subject, FileEdit> = {
    subject: subjectOf(start),
    sizeOf: ({ program }) => weigh(program.files),
    shouldStop,
    async attempt(chosen) {
      const { files } = reduction.subject.program;
      const edited = files.map((text, index) =>
        text.with(chosen.flatMap(({ file, edit }): readonly Replacement[] => (file === index ? edit : []))),
      );
      const losesMark = files.some(({ isMarked }) => isMarked) && !edited.some(({ isMarked }) => isMarked);
      return losesMark || weigh(edited) >= weigh(files) ? undefined : accept(reduction.subject.program.with(edited));
    },
  };
  const tidy = async (): Promise<void> => {
    const change = async (make: (program: SourceProgram) => SourceProgram): Promise<void> => {
      reduction.subject = (await accept(make(reduction.subject.program))) ?? reduction.subject;
    };
    await change((program) => program.laidOut());
    for (const file of reduction.subject.program.files.toReversed())
      await change((program) =>
        program.files.length > 1 ? program.with(program.files.filter((each) => each !== file)) : program,
      );
    await change((program) => (program.files.length > 1 ? program.with([merge(program.files)]) : program));
  };
  for (const passes of [COARSE, [...COARSE, ...FINE], [...COARSE, ...FINE, ...FINISHING]]) {
    await tidy();
    const inEachFile = passes.map(
      (pass) =>
        ({ parsed }: Subject) =>
          parsed.flatMap((each, file) => pass(each).map((edit) => ({ file, edit }))),
    );
    await exhaust(reduction, inEachFile);
  }
  await tidy();
  return reduction.subject.program;
}

function subjectOf(program: SourceProgram): Subject {
  let observed: ReturnType<typeof observe> | undefined;
  const values = (): ReturnType<typeof observe> => (observed ??= observe(program));
  return {
    program,
    parsed: program.files.map((file, index) => new edits.ParsedFile(file, program.analyses[index], values)),
  };
}

/** The values are only suggestions, so a long run is cut short, and one of several files is not made. */
function observe({ modules }: SourceProgram): Map<string, bigint | number | boolean> {
  const seen = new Map<string, bigint | number | boolean>();
  if (modules?.length !== 1) return seen;
  try {
    evaluate(modules[0], {
      patience: 200_000,
      onValue({ source: { origin }, type }, value) {
        if (origin && typeof value !== 'object') seen.set(`${edits.keyOf(origin)} ${type.name}`, value);
      },
    });
  } catch {
    // It may have no `main`.
  }
  return seen;
}

/** A name weighs more than any literal, and a long literal more than a short one. No chain of lighter files is endless. */
function weigh(files: readonly Text[]): number {
  const words = files.flatMap(({ content }) => content.match(/"(?:\\.|[^"\\\n])*"|'[^'\n]+'|\w+|\S/g) ?? []);
  return words.reduce(
    (sum, word) => sum + (/^[a-z_]/i.test(word) ? 100 : word === '0' ? 9 : 10 + Math.min(word.length, 30)),
    0,
  );
}
