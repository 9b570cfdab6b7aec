// Definitions, references and renames across the programs that share a header.

import { LSPErrorCodes, ResponseError, type WorkspaceEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Analysis } from '../../frontend/compile.js';
import { whyChanged, whyNoName, whyNotRenamable } from '../../frontend/queries/rename.js';
import {
  definitionAt,
  definitionOf,
  distinct,
  type Occurrence,
  occurrenceAt,
  occurrencesOf,
  type Place,
} from '../../frontend/queries/symbols.js';
import type { SourceRange } from '../../mir/finding.js';
import { changesOf } from './findings.js';
import type { Workspace } from './workspace.js';

export function analysisAt(workspace: Workspace, { file }: Pick<Place, 'file'>): Analysis {
  return workspace.analysis(workspace.rootOf(file));
}

interface Usage {
  readonly root: string;
  readonly analysis: Analysis;
  readonly found: Occurrence;
}

/** What is named at the place, as each program knows it. Programs share a thing by reading one declaration of it. */
function usagesAt(workspace: Workspace, at: Place): Usage[] {
  const root = workspace.rootOf(at.file);
  const analysis = workspace.analysis(root);
  const found = occurrenceAt(analysis, at);
  if (found === undefined) return [];
  const usages = new Map([[root, { root, analysis, found }]]);
  const shared = occurrencesOf(analysis, found.declaration).filter(
    ({ isDeclaration, range }) => isDeclaration && !range.file.startsWith('<'),
  );
  for (const [file, { range }] of new Map(shared.map((each) => [each.range.file, each]))) {
    for (const [root, analysis] of workspace.programsWith(file)) {
      const found = occurrenceAt(analysis, range);
      if (found && !usages.has(root)) usages.set(root, { root, analysis, found });
    }
  }
  return [...usages.values()];
}

function allOccurrences(usages: readonly Usage[]): Occurrence[] {
  return distinct(usages.flatMap(({ analysis, found }) => occurrencesOf(analysis, found.declaration)));
}

export function references(workspace: Workspace, at: Place): Occurrence[] {
  return allOccurrences(usagesAt(workspace, at)).filter(({ range }) => !range.file.startsWith('<-'));
}

/** A function that a header declares may have its body in another program's file. */
export function definition(workspace: Workspace, at: Place): SourceRange | undefined {
  const analysis = analysisAt(workspace, at);
  const lacksBody = ({ declaration }: Occurrence): boolean =>
    'kind' in declaration && declaration.kind === 'function' && !declaration.definition;
  const own = occurrenceAt(analysis, at);
  const other = own && lacksBody(own) ? usagesAt(workspace, at).find(({ found }) => !lacksBody(found)) : undefined;
  return other ? definitionOf(other.found.declaration) : definitionAt(analysis, at);
}

function refuseIf(reason: string | undefined): void {
  if (reason !== undefined) throw new ResponseError(LSPErrorCodes.RequestFailed, `Can't rename: ${reason}.`);
}

export function renamable(workspace: Workspace, at: Place): Occurrence | undefined {
  const found = occurrenceAt(analysisAt(workspace, at), at);
  refuseIf(found && whyNotRenamable(found));
  return found;
}

/** Tries the edits out first, and refuses them if any program would mean something else. */
export function rename(workspace: Workspace, at: Place, text: string): WorkspaceEdit | undefined {
  if (!renamable(workspace, at)) return undefined;
  refuseIf(whyNoName(text));
  const usages = usagesAt(workspace, at);
  const edits = allOccurrences(usages).map(({ range }) => ({ ...range, text }));
  const changes = changesOf(workspace, edits);
  const changed = new Map<string, string>();
  for (const file of new Set(edits.map((edit) => edit.file))) {
    const document = workspace.document(file);
    changed.set(file, TextDocument.applyEdits(document, changes[document.uri]));
  }
  for (const { root, analysis } of usages) refuseIf(whyChanged(analysis, workspace.analyze(root, changed)));
  return { changes };
}
