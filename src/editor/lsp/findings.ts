// Turns findings into diagnostics, and their mends into quick fixes.

import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  DiagnosticSeverity,
  DiagnosticTag,
  type Position,
  type Range,
  type TextEdit as ClientEdit,
} from 'vscode-languageserver';
import { type Finding, isError, type TextEdit } from '../../mir/finding.js';
import { locationOf, rangeOf } from './positions.js';
import type { Workspace } from './workspace.js';

/** More than an editor can usefully show of one file. */
const MOST_DIAGNOSTICS = 1000;

/** The findings of all open programs, by file. Each open file has an entry. */
export function findingsByFile(workspace: Workspace): Map<string, Finding[]> {
  const paths = [...workspace.open.keys()];
  const byFile = new Map(paths.map((path): [string, Finding[]] => [path, []]));
  const seen = new Set<string>();
  for (const root of workspace.roots()) {
    const { findings } = workspace.review(root);
    for (const finding of [...findings, ...atIncludes(workspace, root, findings)]) {
      const { file, line, column, message } = finding;
      const list = byFile.get(file) ?? [];
      const isNew = seen.size < seen.add(`${line}:${column} ${file} ${message}`).size;
      if (isNew && !file.startsWith('<') && list.length < MOST_DIAGNOSTICS)
        byFile.set(file, list).get(file)?.push(finding);
    }
  }
  return byFile;
}

/** An error in a header also shows at the `#include` that leads there, since the header may not be in view. */
function atIncludes(workspace: Workspace, root: string, findings: readonly Finding[]): Finding[] {
  const error = findings.find((finding) => isError(finding) && finding.file !== root);
  if (error === undefined || workspace.isMir(root)) return [];
  const { includes } = workspace.analysis(root);
  const first = includes.findIndex(({ file }) => file === error.file);
  const include = includes.slice(0, first + 1).findLast(({ range }) => range.file === root);
  const at = include?.range ?? { file: root, line: 1, column: 1 };
  const message = `in ${error.file.replace(/.*\//, '')}: ${error.message}`;
  return [{ severity: 'error', code: error.code, message, ...at, related: [error] }];
}

export function diagnosticOf(workspace: Workspace, finding: Finding): Diagnostic {
  const { code, message, label, help, related = [] } = finding;
  const places = related.filter(({ file }) => !file.startsWith('<-'));
  return {
    range: rangeOf(workspace, finding),
    severity: isError(finding) ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code,
    source: 'gyoji-vm',
    message: [message, label, help && `help: ${help}`].filter(Boolean).join('\n'),
    relatedInformation: places.map((each) => ({ location: locationOf(workspace, each), message: each.message })),
    ...(code === 'unreachable-statement' && { tags: [DiagnosticTag.Unnecessary] }),
  };
}

export function quickFixes(workspace: Workspace, path: string, range: Range): CodeAction[] {
  const isBefore = (a: Position, b: Position): boolean => (a.line - b.line || a.character - b.character) < 0;
  return (findingsByFile(workspace).get(path) ?? []).flatMap((finding): CodeAction[] => {
    const { fix, help, message } = finding;
    if (fix === undefined || fix.length === 0) return [];
    const diagnostic = diagnosticOf(workspace, finding);
    if (isBefore(diagnostic.range.end, range.start) || isBefore(range.end, diagnostic.range.start)) return [];
    const edit = { changes: changesOf(workspace, fix) };
    return [
      { title: help ?? message, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic], isPreferred: true, edit },
    ];
  });
}

export function changesOf(workspace: Workspace, edits: readonly TextEdit[]): Record<string, ClientEdit[]> {
  const changes: Record<string, ClientEdit[]> = {};
  for (const edit of edits) {
    const { uri, range } = locationOf(workspace, edit);
    (changes[uri] ??= []).push({ range, newText: edit.text });
  }
  return changes;
}
