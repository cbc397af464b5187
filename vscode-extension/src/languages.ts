// The languages that this extension serves.

import type * as vscode from 'vscode';

export const LANGUAGES = ['nocap', 'capa', 'noja', 'tht', 'nnp'];

export const NO_PROGRAM = 'Open a noCap, Capa, Noja, THT or NULL ~ + file first.';

export function isProgram(document: vscode.TextDocument | undefined): document is vscode.TextDocument {
  return document !== undefined && LANGUAGES.includes(document.languageId);
}
