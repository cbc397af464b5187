// Finds the toyls program: by the setting, then in the extension, then on PATH.

import * as fs from 'node:fs';
import * as os from 'node:os';
import * as path from 'node:path';
import * as vscode from 'vscode';

export const PATH_SETTING = 'toyls.server.path';

const SUFFIX = process.platform === 'win32' ? '.exe' : '';

/** The program's absolute path. If there is none, the user is told what to do. */
export function findBinary(context: vscode.ExtensionContext): string | undefined {
  const chosen = vscode.workspace.getConfiguration().get<unknown>(PATH_SETTING);
  if (typeof chosen === 'string' && chosen.trim() !== '') {
    const advice = `Correct the setting ${PATH_SETTING}, or clear it to use the toyls in the extension.`;
    return meanings(chosen.trim()).find(isExecutable) ?? complain(`There is no program at "${chosen}". ${advice}`);
  }
  return (
    [context.asAbsolutePath(path.join('server', `toyls${SUFFIX}`)), ...onPath('toyls')].find(isExecutable) ??
    complain(`toyls was not found. Run "cargo install --path server/toyls" in its checkout, or set ${PATH_SETTING}.`)
  );
}

/** The files that the setting's value may name. */
function meanings(value: string): string[] {
  const expanded = value.replace(/^~(?=[/\\])/, () => os.homedir());
  if (path.isAbsolute(expanded)) return [expanded, expanded + SUFFIX];
  if (path.basename(expanded) === expanded) return onPath(expanded);
  // A relative path would let an untrusted folder supply the program.
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.flatMap((folder) => meanings(path.resolve(folder.uri.fsPath, expanded)));
}

function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name.endsWith(SUFFIX) ? name : name + SUFFIX));
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function complain(message: string): undefined {
  void vscode.window
    .showErrorMessage(message, 'Open Settings')
    .then((choice) => choice && vscode.commands.executeCommand('workbench.action.openSettings', PATH_SETTING));
  return undefined;
}
