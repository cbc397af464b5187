// Starts `toyls dap`, and fills in what a launch configuration leaves out, so that F5 needs no launch.json.

import * as path from 'node:path';
import * as vscode from 'vscode';

import { findBinary } from './binary';
import { isProgram, NO_PROGRAM } from './languages';
import type { Runner } from './run';

type Folder = vscode.WorkspaceFolder | undefined;
type Configuration = vscode.DebugConfiguration;

export class Debugger implements vscode.DebugConfigurationProvider, vscode.DebugAdapterDescriptorFactory {
  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly runner: Runner,
  ) {}

  /** Without a launch.json, `given` has no type. Giving back nothing cancels the session. */
  resolveDebugConfiguration(_folder: Folder, given: Configuration): Configuration | undefined {
    if (!given.type && given.noDebug === true) return void this.runner.run();
    const defaults = { type: 'toyls', request: 'launch', name: 'toyls', internalConsoleOptions: 'openOnSessionStart' };
    return { ...defaults, ...given };
  }

  /** Paths are filled in only now, so that a `${…}` in a file's name stays as it is. */
  resolveDebugConfigurationWithSubstitutedVariables(folder: Folder, given: Configuration): Configuration | undefined {
    if (findBinary(this.context) === undefined) return undefined;
    const document = vscode.window.activeTextEditor?.document;
    let launch: { program: string; language?: string };
    if (typeof given.program === 'string') {
      launch = { program: path.resolve(folder?.uri.fsPath ?? '', given.program) };
    } else if (!isProgram(document)) {
      return void vscode.window.showInformationMessage(NO_PROGRAM);
    } else if (document.isUntitled) {
      return void vscode.window.showInformationMessage('Save the program to debug it, or press Ctrl+F5 to run it.');
    } else {
      launch = { program: document.uri.fsPath, language: document.languageId };
    }
    return { cwd: path.dirname(launch.program), ...launch, ...given, program: launch.program };
  }

  createDebugAdapterDescriptor(): vscode.DebugAdapterDescriptor | undefined {
    const binary = findBinary(this.context);
    return binary === undefined ? undefined : new vscode.DebugAdapterExecutable(binary, ['dap']);
  }
}
