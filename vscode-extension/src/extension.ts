// The entry point: it connects the commands to the server and the runner.

import * as vscode from 'vscode';

import { registerOutdenting } from './outdent';
import { Runner } from './run';
import { Server } from './server';

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel('toyls', { log: true });
  const runner = new Runner(context);
  server = new Server(context, log);
  context.subscriptions.push(
    log,
    runner,
    registerOutdenting(),
    vscode.window.registerTerminalLinkProvider(runner),
    vscode.commands.registerCommand('toyls.runCurrentFile', (target: unknown) => runner.run(target)),
    vscode.commands.registerCommand('toyls.restartServer', () => server?.restart()),
    vscode.commands.registerCommand('toyls.showLog', () => log.show()),
    vscode.workspace.onDidChangeConfiguration((change) => server?.follow(change)),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
