// The commands that need no program yet: a new file, and the REPL.

import * as vscode from 'vscode';

import { findBinary } from './binary';
import { isProgram, LANGUAGES } from './languages';
import { askForTrust } from './run';

export function registerStarting(context: vscode.ExtensionContext): vscode.Disposable {
  const register = vscode.commands.registerCommand;
  return vscode.Disposable.from(
    ...LANGUAGES.map((language) => register(`toyls.newFile.${language}`, () => newFile(language))),
    register('toyls.openRepl', () => openRepl(context)),
  );
}

/** Opens an untitled file with the language's first program. */
async function newFile(language: string): Promise<void> {
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language }));
  const snippet = { langId: language, name: 'A program that says hello' };
  await vscode.commands.executeCommand('editor.action.insertSnippet', snippet);
}

/** The REPL is for the language of the active editor, or else for one that the user picks. */
async function openRepl(context: vscode.ExtensionContext): Promise<void> {
  if (!vscode.workspace.isTrusted) return askForTrust();
  const document = vscode.window.activeTextEditor?.document;
  const language = isProgram(document) ? document.languageId : await pickLanguage(context);
  const binary = language && findBinary(context);
  if (!language || !binary) return;
  const name = `REPL ${language}`;
  vscode.window.createTerminal({ name, shellPath: binary, shellArgs: ['repl', language], isTransient: true }).show();
}

async function pickLanguage(context: vscode.ExtensionContext): Promise<string | undefined> {
  const manifest = context.extension.packageJSON as { contributes: { languages: { id: string; aliases: [string] }[] } };
  const items = manifest.contributes.languages.map(({ id, aliases }) => ({ id, label: aliases[0] }));
  return (await vscode.window.showQuickPick(items, { placeHolder: 'The language of the REPL' }))?.id;
}
