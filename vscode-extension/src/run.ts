// The run command, and the links from a failure's locations back to the source.

import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import * as vscode from 'vscode';

import { findBinary } from './binary';
import { isProgram, NO_PROGRAM } from './languages';
import { type Running, start } from './program';
import { ProgramTerminal } from './terminal';

/** The location above a snippet, or at the start of a line of a call stack. */
const LOCATION = /^(\s*--> |\s+)((\S.*?):(\d+):(\d+))(?:,|\s*$)/;

interface Run {
  kind: 'Run' | 'Debug';
  pty: ProgramTerminal;
  terminal: vscode.Terminal;
  uri: vscode.Uri;
  /** What messages call the document. An untitled one has no file there. */
  file: string;
}

interface Link extends vscode.TerminalLink {
  uri: vscode.Uri;
  /** Both count from 1, and the column in code points. */
  line: number;
  column: number;
}

export class Runner implements vscode.TerminalLinkProvider<Link>, vscode.Disposable {
  private runs: Run[] = [];

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** The play button gives a `Uri`, the Run lens a string, and the key binding and the palette nothing. */
  async run(target?: unknown): Promise<void> {
    const uri = typeof target === 'string' ? vscode.Uri.parse(target) : target;
    const document =
      uri instanceof vscode.Uri
        ? await vscode.workspace.openTextDocument(uri)
        : vscode.window.activeTextEditor?.document;
    if (!isProgram(document)) return void vscode.window.showInformationMessage(NO_PROGRAM);
    if (!vscode.workspace.isTrusted) return void askForTrust();
    const binary = findBinary(this.context);
    if (binary === undefined) return;

    const file = fileOf(document);
    const program = { binary, file, language: document.languageId, text: document.getText() };
    this.openTerminal({ kind: 'Run', uri: document.uri, file }, () => start(program));
  }

  /** It takes the place of the last of its kind, unless that is a debug session's which still goes on. */
  openTerminal(run: Pick<Run, 'kind' | 'uri' | 'file'>, start: () => Promise<Running>): vscode.Terminal {
    const pty = new ProgramTerminal(start);
    const name = `${run.kind} ${path.basename(run.file)}`;
    const iconPath = new vscode.ThemeIcon(run.kind === 'Run' ? 'play' : 'debug-alt');
    const terminal = vscode.window.createTerminal({ name, pty, iconPath });
    // A debug session leaves the focus in the editor, for its steps, until the program wants input.
    terminal.show(run.kind === 'Debug');
    const isReplaced = (old: Run) => old.kind === run.kind && (old.kind === 'Run' || old.pty.hasEnded);
    for (const old of this.runs.filter(isReplaced)) old.terminal.dispose();
    this.runs = [...this.runs.filter((old) => !isReplaced(old)), { ...run, pty, terminal }];
    return terminal;
  }

  provideTerminalLinks({ terminal, line: text }: vscode.TerminalLinkContext): Link[] {
    const [, before = '', location = '', name, line, column] = LOCATION.exec(text) ?? [];
    const run = this.runs.find((run) => run.terminal === terminal);
    if (run === undefined || name === undefined) return [];
    const file = path.resolve(path.dirname(run.file), name);
    if (file !== run.file && !fs.existsSync(file)) return [];
    const uri = file === run.file ? run.uri : vscode.Uri.file(file);
    const span = { startIndex: before.length, length: location.length };
    return [{ ...span, tooltip: 'Go to this line', uri, line: Number(line), column: Number(column) }];
  }

  async handleTerminalLink({ uri, line, column }: Link): Promise<void> {
    const document = await vscode.workspace.openTextDocument(uri);
    const { text, lineNumber } = document.lineAt(Math.max(0, Math.min(line, document.lineCount) - 1));
    const position = new vscode.Position(lineNumber, Array.from(text).slice(0, column - 1).join('').length);
    await vscode.window.showTextDocument(document, { selection: new vscode.Range(position, position) });
  }

  dispose(): void {
    for (const { terminal } of this.runs) terminal.dispose();
  }
}

/** A document that has no file runs as if it were in the workspace's folder, or else the user's. */
function fileOf({ uri }: vscode.TextDocument): string {
  if (path.isAbsolute(uri.fsPath) && fs.existsSync(path.dirname(uri.fsPath))) return uri.fsPath;
  const folder = vscode.workspace.workspaceFolders?.find((folder) => folder.uri.scheme === 'file');
  return path.join(folder?.uri.fsPath ?? os.homedir(), path.basename(uri.fsPath));
}

export async function askForTrust(): Promise<void> {
  const message = 'A program can change your files, so toyls runs one only in a workspace that you trust.';
  if (await vscode.window.showWarningMessage(message, 'Manage Workspace Trust')) {
    await vscode.commands.executeCommand('workbench.trust.manage');
  }
}
