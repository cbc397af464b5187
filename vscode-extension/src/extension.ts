// The entry point: it connects the commands to the server, the runner and the debugger.

import * as vscode from 'vscode';

import { Debugger, startProgram } from './debug';
import { LANGUAGES } from './languages';
import { toggleLiveValues } from './live';
import { registerOutdenting } from './outdent';
import { PausedViews } from './paused';
import { Runner } from './run';
import { Server } from './server';
import { registerStarting } from './starting';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel('toyls', { log: true });
  const runner = new Runner(context);
  const views = new PausedViews(context);
  server = new Server(context, log);
  const debug = new Debugger(context, runner, server, views);
  context.subscriptions.push(
    log,
    runner,
    views,
    registerOutdenting(),
    vscode.debug.registerDebugConfigurationProvider('toyls', debug),
    vscode.debug.registerDebugAdapterDescriptorFactory('toyls', debug),
    vscode.debug.registerDebugAdapterTrackerFactory('toyls', debug),
    vscode.debug.onDidStartDebugSession(startProgram),
    vscode.languages.registerInlineValuesProvider(LANGUAGES, views),
    vscode.window.registerTerminalLinkProvider(runner),
    vscode.commands.registerCommand('toyls.runCurrentFile', (target: unknown) => runner.run(target)),
    vscode.commands.registerCommand('toyls.toggleLiveValues', toggleLiveValues),
    vscode.commands.registerCommand('toyls.showMemory', () => views.showMemory()),
    vscode.commands.registerCommand('toyls.restartServer', () => server?.restart()),
    vscode.commands.registerCommand('toyls.showLog', () => log.show()),
    registerStarting(context),
    vscode.workspace.onDidChangeConfiguration((change) => server?.follow(change)),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
