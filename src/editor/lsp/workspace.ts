// The open documents, the files around them, and what is known of each program. An open document hides its file.

import { fileURLToPath, pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { errorsAround, isSuperseded } from '../../check/check.js';
import { type Analysis, analyzeSource, compileAnalysis } from '../../frontend/compile.js';
import { LIBC_FILE, LIBC_HEADER } from '../../frontend/libc-header.js';
import type { IndexRange } from '../../frontend/queries/hover.js';
import type { Finding } from '../../mir/finding.js';
import { verifySource } from '../../verify/verify.js';
import type { Job, Prover } from './prover.js';

/** About 20 ms of `check`, for the function that is being edited. */
const WORK_AT_ONCE = 5000;

/** What the server needs of the machine. */
export interface Disk {
  /** Gives nothing for a file that can't be read. */
  read(path: string): Uint8Array | undefined;
  /** The `.g` files below a folder. */
  sourcesIn(folder: string): string[];
  /** The package's copy of `<libc.gh>`, for an editor to show. */
  readonly libraryHeader: string;
}

export interface Settings {
  readonly includeFolders: readonly string[];
  readonly defines: readonly string[];
}

/** What `verify` says of a file, and once it is known, what `check` says. */
export interface Review {
  findings: readonly Finding[];
  indexes: readonly IndexRange[];
  /** Settles when `check` has answered, or the review is out of date. */
  proving: Promise<void> | undefined;
  readonly outdated: AbortController;
}

/** A document that is no file is known by its URI. */
export function pathOf(uri: string): string {
  return uri.startsWith('file:') ? fileURLToPath(uri).replaceAll('\\', '/') : uri;
}

export class Workspace {
  settings: Settings = { includeFolders: [], defines: [] };
  folders: readonly string[] = [];
  readonly open = new Map<string, TextDocument>();
  /** Where the last edit began. */
  edited: { readonly file: string; readonly line: number } | undefined;
  private readonly closed = new Map<string, TextDocument>();
  private readonly analyses = new Map<string, Analysis>();
  private readonly reviews = new Map<string, Review>();

  constructor(
    private readonly disk: Disk,
    private readonly prover: Prover,
  ) {}

  /** Forgets what depends on the file, or with no file, everything. */
  invalidate(path?: string): void {
    this.closed.clear();
    for (const root of new Set([...this.analyses.keys(), ...this.reviews.keys()])) {
      if (path !== undefined && root !== path && !this.analyses.get(root)?.texts.has(path)) continue;
      this.analyses.delete(root);
      this.reviews.get(root)?.outdated.abort();
      this.reviews.delete(root);
    }
  }

  isMir(path: string): boolean {
    return /\.mir$/i.test(path) || (!/\.(?:g|gh|j)$/i.test(path) && /mir/.test(this.open.get(path)?.languageId ?? ''));
  }

  /** An open document, or the text of a file. */
  document(path: string): TextDocument {
    let document = this.open.get(path) ?? this.closed.get(path);
    if (document === undefined) {
      const text = path === LIBC_FILE ? LIBC_HEADER : new TextDecoder().decode(this.disk.read(path));
      const { href } = pathToFileURL(path === LIBC_FILE ? this.disk.libraryHeader : path);
      this.closed.set(path, (document = TextDocument.create(href, 'gyoji', 0, text)));
    }
    return document;
  }

  /** `changed` stands in for the text of some files. */
  analyze(path: string, changed: ReadonlyMap<string, string> = new Map()): Analysis {
    const read = (file: string): Uint8Array | string | undefined =>
      changed.get(file) ?? this.open.get(file)?.getText() ?? this.disk.read(file);
    return analyzeSource(read(path) ?? '', path, { ...this.options, readHeader: read });
  }

  analysis(path: string): Analysis {
    let analysis = this.analyses.get(path);
    if (analysis === undefined) this.analyses.set(path, (analysis = this.analyze(path)));
    return analysis;
  }

  /** A header is read as part of an open program that includes it, since it may need what that declares. */
  rootOf(path: string): string {
    if (!isHeader(path)) return path;
    const includes = (other: string): boolean =>
      !isHeader(other) && !this.isMir(other) && this.analysis(other).texts.has(path);
    return [...this.open.keys()].find(includes) ?? path;
  }

  review(path: string): Review {
    let review = this.reviews.get(path);
    if (review === undefined) this.reviews.set(path, (review = this.examine(path)));
    return review;
  }

  private examine(file: string): Review {
    const [isMir, text, outdated] = [this.isMir(file), this.document(file).getText(), new AbortController()];
    const texts = new Map([[file, text]]);
    for (const [path, document] of this.open) if (!isMir && !this.isMir(path)) texts.set(path, document.getText());
    // The other thread starts first, and works while this one compiles.
    const proving = this.prover.prove({ file, isMir, texts, options: this.options }, outdated.signal);
    const analysis = isMir ? undefined : this.analysis(file);
    const review: Review = { findings: [], indexes: [], proving: undefined, outdated };
    const { findings, verified } = analysis ? compileAnalysis(analysis, file) : verifySource(text, file);
    review.findings = findings;
    if (verified === undefined) return review;
    const errors = this.edited ? errorsAround(verified, this.edited, WORK_AT_ONCE) : [];
    const isAnswered = (each: Finding): boolean => isSuperseded(each) && errors.some(({ line }) => line === each.line);
    review.findings = [...findings.filter((each) => !isAnswered(each)), ...errors];
    review.proving = proving.then((proofs) => {
      review.proving = undefined;
      if (proofs === undefined) return;
      review.findings = [...findings.filter((each) => !isSuperseded(each)), ...proofs.findings];
      review.indexes = proofs.indexes;
    });
    return review;
  }

  private get options(): Job['options'] {
    return { ...this.settings, ignoresLineDirectives: true };
  }

  /** The open programs. */
  roots(): string[] {
    return [...new Set(Array.from(this.open.keys(), (path) => this.rootOf(path)))];
  }

  /** The programs that read the file, open or not. */
  programsWith(path: string): Map<string, Analysis> {
    const near =
      path.includes('/') && isHeader(path)
        ? [...this.folders, ...(this.folders.length > 0 ? [] : [path.replace(/[^/]*$/, '')])]
        : [];
    const candidates = new Set([
      this.rootOf(path),
      ...this.open.keys(),
      ...near.flatMap((folder) => this.disk.sourcesIn(folder)),
    ]);
    const programs = new Map<string, Analysis>();
    for (const root of candidates) {
      // Only a file with an #include of its own can read another.
      if (this.isMir(root) || (root !== path && !/#\s*include\s*(?!<libc\.gh>)\S/.test(this.document(root).getText())))
        continue;
      const analysis = this.open.has(root) ? this.analysis(root) : this.analyze(root);
      if (analysis.texts.has(path)) programs.set(root, analysis);
    }
    return programs;
  }
}

function isHeader(path: string): boolean {
  return !/\.[gj]$/i.test(path);
}
