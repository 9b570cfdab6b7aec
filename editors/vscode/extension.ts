// The VS Code extension: starts the language server and the debug adapter, which it carries in server.cjs.

import { dirname, relative, resolve } from 'node:path';
import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

const LANGUAGES = ['gyoji', 'gyoji-mir'];

export function activate(context: vscode.ExtensionContext): void {
  // The editor's own executable is a Node when it is told so, which spares the user from installing one.
  const [command, env] = [process.execPath, { ELECTRON_RUN_AS_NODE: '1' }];
  const server = context.asAbsolutePath('server.cjs');
  const client = new LanguageClient(
    'gyoji',
    'Gyoji',
    { command, args: [server, 'lsp'], options: { env: { ...process.env, ...env } } },
    { documentSelector: LANGUAGES, initializationOptions: () => settingsFor(vscode.workspace.workspaceFolders?.[0]) },
  );
  context.subscriptions.push(
    client,
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('gyoji') && client.restart()),
    vscode.debug.registerDebugConfigurationProvider('gyoji', { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory('gyoji', {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(command, [server, 'dap'], { env }),
    }),
  );
  // F5 waits for this function, and needn't wait for the server. The client itself reports a failure to start.
  void client.start();
}

function settingsFor(folder: vscode.WorkspaceFolder | undefined): { includeFolders: string[]; defines: string[] } {
  const settings = vscode.workspace.getConfiguration('gyoji');
  const includeFolders = settings
    .get<string[]>('includeFolders', [])
    .map((path) => resolve(folder?.uri.fsPath ?? '', path));
  return { includeFolders, defines: settings.get<string[]>('defines', []) };
}

/** Without a launch.json, the configuration is empty, and F5 debugs the file in the editor. */
function resolveDebugConfiguration(
  folder: vscode.WorkspaceFolder | undefined,
  given: Partial<vscode.DebugConfiguration>,
): vscode.DebugConfiguration | undefined {
  const document = vscode.window.activeTextEditor?.document;
  const isProgram = document !== undefined && !document.isUntitled && LANGUAGES.includes(document.languageId);
  if (given.program === undefined && !isProgram) {
    void vscode.window.showInformationMessage('Save a Gyoji file and open it, to debug it.');
    return undefined;
  }
  const cwd = folder?.uri.fsPath ?? (isProgram ? dirname(document.fileName) : undefined);
  const program = isProgram && given.cwd === undefined ? relative(cwd ?? '', document.fileName) : '${file}';
  return { type: 'gyoji', request: 'launch', name: 'Gyoji', program, cwd, ...settingsFor(folder), ...given };
}
