// Starts `toyls dap`, and fills in what a launch configuration leaves out, so that F5 needs no launch.json.

import * as path from 'node:path';
import * as vscode from 'vscode';

import { findBinary } from './binary';
import { DebuggedProgram, type Message } from './debugged';
import { isProgram, NO_PROGRAM } from './languages';
import type { PausedViews } from './paused';
import type { Runner } from './run';
import type { Server } from './server';

type Folder = vscode.WorkspaceFolder | undefined;
type Configuration = vscode.DebugConfiguration;

/** The value of `console` with which the adapter leaves the program's streams to this extension. */
const TERMINAL = 'toylsTerminal';
/** The requests that may change what a paused program holds. */
const CHANGES = ['setVariable', 'evaluate'];

export class Debugger
  implements vscode.DebugConfigurationProvider, vscode.DebugAdapterDescriptorFactory, vscode.DebugAdapterTrackerFactory
{
  private readonly sessions = new Set<vscode.DebugSession>();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly runner: Runner,
    private readonly server: Server,
    private readonly views: PausedViews,
  ) {}

  /** Without a launch.json, `given` has no type. Giving back nothing cancels the session. */
  resolveDebugConfiguration(_folder: Folder, given: Configuration): Configuration | undefined {
    if (!given.type && given.noDebug === true) return void this.runner.run();
    const defaults = { type: 'toyls', request: 'launch', name: 'toyls', console: TERMINAL, stopAtEnd: 'afterStep' };
    const hasTerminal = (given.console ?? TERMINAL) === TERMINAL;
    return { ...defaults, internalConsoleOptions: hasTerminal ? 'neverOpen' : 'openOnSessionStart', ...given };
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
    const own = path.dirname(launch.program);
    const cwd = typeof given.cwd === 'string' ? path.resolve(folder?.uri.fsPath ?? own, given.cwd) : own;
    return { ...launch, ...given, program: launch.program, cwd, waitsForStart: true };
  }

  createDebugAdapterDescriptor(): vscode.DebugAdapterDescriptor | undefined {
    const binary = findBinary(this.context);
    return binary === undefined ? undefined : new vscode.DebugAdapterExecutable(binary, ['dap']);
  }

  createDebugAdapterTracker(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    this.sessions.add(session);
    void this.server.setDebugging(true);
    const program = new DebuggedProgram(session);
    const file = String(session.configuration.program);
    const run = { kind: 'Debug', file, uri: vscode.Uri.file(file) } as const;
    const hasTerminal = session.configuration.console === TERMINAL;
    const terminal = hasTerminal ? this.runner.openTerminal(run, () => Promise.resolve(program)) : undefined;
    /** A watch is evaluated at each stop, and drawing again would lose the marks of what the step changed. */
    let isChanging = false;
    const finish = () => {
      if (!this.sessions.delete(session)) return;
      program.end('SIGTERM');
      this.views.forgetMemory();
      void this.server.setDebugging(this.sessions.size > 0);
    };
    return {
      onWillReceiveMessage: (message: Message) => {
        program.follow(message);
        isChanging ||= message.command === 'setVariable' || message.arguments?.context === 'repl';
      },
      onDidSendMessage: (message: Message) => {
        if (message.type === 'event') program.follow(message);
        if (message.event === 'toyls/awaitsInput') terminal?.show();
        const hasChanged = isChanging && CHANGES.includes(message.command ?? '');
        isChanging &&= !hasChanged;
        if (message.event === 'stopped' || hasChanged) void this.views.drawMemory(session);
      },
      onWillStopSession: finish,
      onExit: finish,
    };
  }
}

/**
 * Lets the program of a new session start, once the Variables view is there. VS Code makes that view only for a session
 * that runs, and opens a stop's first scope only if the view was there before the stop.
 */
export async function startProgram(session: vscode.DebugSession): Promise<void> {
  if (session.type !== 'toyls') return;
  const isUnwanted = vscode.workspace.getConfiguration('debug').get('openDebug') === 'neverOpen';
  try {
    if (isUnwanted || session.configuration.noDebug === true) return;
    await vscode.commands.executeCommand('workbench.debug.action.focusVariablesView');
    await vscode.commands.executeCommand('workbench.action.focusActiveEditorGroup');
  } finally {
    await session.customRequest('toyls/start');
  }
}
