// The language server: hands each of the protocol's messages to the workspace or to a query of the front end.

import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { type Completion, completionsAt } from '../../frontend/queries/completion.js';
import { hoverAt, isInIndex } from '../../frontend/queries/hover.js';
import { type OutlineEntry, outlineOf } from '../../frontend/queries/outline.js';
import type { Place } from '../../frontend/queries/symbols.js';
import { diagnosticOf, findingsByFile, quickFixes } from './findings.js';
import { analysisAt, definition, references, renamable, rename } from './navigation.js';
import { locationOf, placeOf, rangeOf, textBefore } from './positions.js';
import { Prover } from './prover.js';
import { type Disk, pathOf, type Settings, Workspace } from './workspace.js';

/** Edits that arrive together are checked once. */
const PAUSE_MS = 5;
/** The first findings wait so long for all those of `check`, so that warnings don't flicker. */
const PROOF_WAIT_MS = { afterEdit: 100, otherwise: 1000 };
/** A hover waits this long for an index's range. */
const HOVER_WAIT_MS = 1000;

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  completionProvider: { triggerCharacters: ['.', '>', ':'] },
  documentSymbolProvider: true,
};

/** `startWorker` gives a thread that calls `answerJobs`. */
export function serve(connection: lsp.Connection, disk: Disk, startWorker: () => Worker, version: string): void {
  const workspace = new Workspace(disk, new Prover(startWorker, (error) => complain(connection, error)));
  let canWatch = false;
  connection.onInitialize(({ workspaceFolders, initializationOptions, capabilities }) => {
    workspace.folders = (workspaceFolders ?? []).map(({ uri }) => pathOf(uri));
    workspace.settings = settingsOf(initializationOptions, workspace.folders.at(0) ?? '.');
    canWatch = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration ?? false;
    return { capabilities: CAPABILITIES, serverInfo: { name: 'gyoji-vm', version } };
  });
  connection.onInitialized(() => {
    const watchers = [{ globPattern: '**/*.{g,gh,j}' }];
    // Without a watcher, a change on disk is seen at the next edit or save.
    if (canWatch)
      connection.client.register(lsp.DidChangeWatchedFilesNotification.type, { watchers }).catch(() => undefined);
  });
  followDocuments(connection, workspace);
  answerQueries(connection, workspace);
  connection.listen();
}

function complain(connection: lsp.Connection, error: unknown): void {
  connection.console.error(`this is a bug in gyoji-vm; please report it with the file: ${String(error)}`);
}

function settingsOf(options: unknown, folder: string): Settings {
  const { includeFolders, defines } = (options ?? {}) as Record<string, unknown>;
  const strings = (list: unknown): string[] =>
    Array.isArray(list) ? list.filter((each) => typeof each === 'string') : [];
  return { includeFolders: strings(includeFolders).map((each) => resolve(folder, each)), defines: strings(defines) };
}

/** Of the start that two texts share. */
function commonLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function followDocuments(connection: lsp.Connection, workspace: Workspace): void {
  const documents = new lsp.TextDocuments<TextDocument>({
    create: TextDocument.create,
    update: (document, changes, version) => {
      const before = document.getText();
      const updated = TextDocument.update(document, changes, version);
      const { line } = updated.positionAt(commonLength(before, updated.getText()));
      workspace.edited = { file: pathOf(document.uri), line: line + 1 };
      return updated;
    },
  });
  /** The URIs for which the client holds diagnostics. */
  let shown = new Set<string>();
  let edits = 0;

  function publish(): void {
    const stale = shown;
    shown = new Set();
    for (const [path, findings] of findingsByFile(workspace)) {
      const { uri } = workspace.document(path);
      const diagnostics = findings.map((finding) => diagnosticOf(workspace, finding));
      void connection.sendDiagnostics({ uri, version: workspace.open.get(path)?.version, diagnostics });
      shown.add(uri);
    }
    for (const uri of stale) if (!shown.has(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  async function review(waitMs: number): Promise<void> {
    const own = ++edits;
    const soon = sleep(waitMs, undefined, { ref: false });
    await sleep(PAUSE_MS);
    const pending = (): Promise<void>[] => workspace.roots().flatMap((root) => workspace.review(root).proving ?? []);
    if (own === edits) await Promise.race([Promise.all(pending()), soon]);
    while (own === edits) {
      publish();
      if (pending().length === 0) return;
      await Promise.race(pending());
    }
  }

  function changed(path?: string): void {
    workspace.invalidate(path);
    review(path === undefined ? PROOF_WAIT_MS.otherwise : PROOF_WAIT_MS.afterEdit).catch((error: unknown) =>
      complain(connection, error),
    );
  }

  documents.onDidChangeContent(({ document }) => {
    const path = pathOf(document.uri);
    const isNew = !workspace.open.has(path);
    workspace.open.set(path, document);
    // A document that has just been opened may be a header that some program has missed.
    changed(isNew ? undefined : path);
  });
  documents.onDidClose(({ document }) => {
    workspace.open.delete(pathOf(document.uri));
    changed();
  });
  documents.onDidSave(() => changed());
  connection.onDidChangeWatchedFiles(() => changed());
  documents.listen(connection);
}

function answerQueries(connection: lsp.Connection, workspace: Workspace): void {
  /** Only source has names. */
  function at<Params extends lsp.TextDocumentPositionParams, Result>(
    answer: (place: Place, params: Params) => Result | undefined,
  ): (params: Params) => Result | null {
    return (params) => {
      const path = pathOf(params.textDocument.uri);
      return workspace.isMir(path) ? null : (answer(placeOf(workspace, path, params.position), params) ?? null);
    };
  }

  connection.onCodeAction(({ textDocument, range }) => quickFixes(workspace, pathOf(textDocument.uri), range));
  connection.onHover(
    at(async (place) => {
      const analysis = analysisAt(workspace, place);
      const review = workspace.review(workspace.rootOf(place.file));
      if (review.proving && isInIndex(analysis, place)) await Promise.race([review.proving, sleep(HOVER_WAIT_MS)]);
      const hover = hoverAt(analysis, place, review.indexes);
      if (hover === undefined) return null;
      // A declaration has no line break, so nothing in it can end the fence.
      const value = [`\`\`\`gyoji\n${hover.code}\n\`\`\``, ...hover.notes].join('\n\n');
      return { contents: { kind: lsp.MarkupKind.Markdown, value }, range: rangeOf(workspace, hover.range) };
    }),
  );
  connection.onDefinition(
    at((place) => {
      const range = definition(workspace, place);
      return range && !range.file.startsWith('<-') ? locationOf(workspace, range) : undefined;
    }),
  );
  connection.onReferences(
    at((place, { context }) =>
      references(workspace, place)
        .filter(({ isDeclaration }) => context.includeDeclaration || !isDeclaration)
        .map(({ range }) => locationOf(workspace, range)),
    ),
  );
  connection.onPrepareRename(
    at((place) => {
      const found = renamable(workspace, place);
      return found && rangeOf(workspace, found.range);
    }),
  );
  connection.onRenameRequest(at((place, { newName }) => rename(workspace, place, newName)));
  connection.onCompletion(
    at((place, { position }) => {
      const before = textBefore(workspace.document(place.file), position);
      return completionsAt(analysisAt(workspace, place), place, before).map(completionItemOf);
    }),
  );
  connection.onDocumentSymbol(({ textDocument }) => {
    const file = pathOf(textDocument.uri);
    return workspace.isMir(file)
      ? null
      : outlineOf(analysisAt(workspace, { file }), file).map((entry) => symbolOf(workspace, entry));
  });
}

const { CompletionItemKind: Item, SymbolKind: Outline } = lsp;

const KINDS: Readonly<Record<Completion['kind'], readonly [lsp.CompletionItemKind, lsp.SymbolKind]>> = {
  namespace: [Item.Module, Outline.Namespace],
  class: [Item.Class, Outline.Class],
  enum: [Item.Enum, Outline.Enum],
  typedef: [Item.Class, Outline.TypeParameter],
  constant: [Item.EnumMember, Outline.EnumMember],
  field: [Item.Field, Outline.Field],
  global: [Item.Variable, Outline.Variable],
  variable: [Item.Variable, Outline.Variable],
  function: [Item.Function, Outline.Function],
  method: [Item.Method, Outline.Method],
  macro: [Item.Constant, Outline.Constant],
  label: [Item.Reference, Outline.Key],
  keyword: [Item.Keyword, Outline.Key],
};

function completionItemOf({ name, kind, detail }: Completion, index: number): lsp.CompletionItem {
  return { label: name, kind: KINDS[kind][0], detail, sortText: String(index).padStart(6, '0') };
}

function symbolOf(
  workspace: Workspace,
  { name, kind, detail, range, nameRange, children }: OutlineEntry,
): lsp.DocumentSymbol {
  return {
    name,
    detail,
    kind: KINDS[kind][1],
    range: rangeOf(workspace, range),
    selectionRange: rangeOf(workspace, nameRange),
    children: children.map((child) => symbolOf(workspace, child)),
  };
}
