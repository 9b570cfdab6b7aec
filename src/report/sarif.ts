// Findings in SARIF 2.1.0, the format that code-scanning services read.

import { encodeText } from '../mir/bytes.js';
import type { Finding, Span, TextEdit } from '../mir/finding.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

/** `failures` say why some files couldn't be checked. */
export function sarifLog(findings: readonly Finding[], version: string, failures: readonly string[] = []): object {
  const rules = Array.from(new Set(findings.map(({ code }) => code)), (id) => ({ id }));
  const run = {
    tool: { driver: { name: 'gyoji-vm', version, rules } },
    invocations: [
      {
        executionSuccessful: failures.length === 0,
        toolExecutionNotifications: failures.map((text) => ({ level: 'error', message: messageOf(text) })),
      },
    ],
    columnKind: 'unicodeCodePoints',
    results: findings.map(resultOf),
  };
  return { $schema: SCHEMA, version: '2.1.0', runs: [run] };
}

function resultOf(finding: Finding): object {
  const { code, severity, message, help, related, fix = [] } = finding;
  return {
    ruleId: code,
    level: severity,
    message: messageOf(help === undefined ? message : `${message}\nhelp: ${help}`),
    locations: [locationOf(finding)],
    relatedLocations: related?.map((at, id) => ({ id, ...locationOf(at), message: messageOf(at.message) })),
    fixes: fix.length > 0 ? [{ description: messageOf(help ?? message), artifactChanges: changesOf(fix) }] : undefined,
  };
}

/** In a message, `[words](target)` is a link and `{0}` is a placeholder. */
function messageOf(text: string): object {
  const withoutLinks = text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text;
  return { text: withoutLinks.replace(/[{}]/g, '$&$&') };
}

function changesOf(edits: readonly TextEdit[]): object[] {
  return Array.from(new Set(edits.map(({ file }) => file)), (file) => ({
    artifactLocation: { uri: uriOf(file) },
    replacements: edits
      .filter((edit) => edit.file === file)
      .map((edit) => ({ deletedRegion: regionOf(edit), insertedContent: { text: edit.text } })),
  }));
}

function locationOf(at: Span): object {
  return { physicalLocation: { artifactLocation: { uri: uriOf(at.file) }, region: regionOf(at) } };
}

function regionOf({ line, column, endLine, endColumn }: Span): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}

/** A relative path stays relative, which is how a service finds the file in its checkout. */
function uriOf(path: string): string {
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return (path.startsWith('/') ? 'file://' : '') + encodeText(path).replace(/[^\w./~-]/g, escape);
}
