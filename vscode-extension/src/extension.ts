// The entry point: it connects the commands to the server, the runner and the debugger.

import * as vscode from 'vscode';

import { Debugger } from './debug';
import { toggleLiveValues } from './live';
import { registerOutdenting } from './outdent';
import { Runner } from './run';
import { Server } from './server';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel('toyls', { log: true });
  const runner = new Runner(context);
  const debug = new Debugger(context, runner);
  server = new Server(context, log);
  context.subscriptions.push(
    log,
    runner,
    registerOutdenting(),
    vscode.debug.registerDebugConfigurationProvider('toyls', debug),
    vscode.debug.registerDebugAdapterDescriptorFactory('toyls', debug),
    vscode.window.registerTerminalLinkProvider(runner),
    vscode.commands.registerCommand('toyls.runCurrentFile', (target: unknown) => runner.run(target)),
    vscode.commands.registerCommand('toyls.toggleLiveValues', toggleLiveValues),
    vscode.commands.registerCommand('toyls.restartServer', () => server?.restart()),
    vscode.commands.registerCommand('toyls.showLog', () => log.show()),
    vscode.workspace.onDidChangeConfiguration((change) => server?.follow(change)),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
