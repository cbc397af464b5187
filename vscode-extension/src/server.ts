// The language server's life: starting it, telling it the settings, and recovering when it dies.

import * as vscode from 'vscode';
import {
  CloseAction,
  DidChangeConfigurationNotification,
  ErrorAction,
  LanguageClient,
  type LanguageClientOptions,
  RevealOutputChannelOn,
} from 'vscode-languageclient/node';

import { findBinary, PATH_SETTING } from './binary';
import { LANGUAGES } from './languages';

/** A server that dies this often within the period is not started again. */
const MOST_CRASHES = 3;
const CRASH_PERIOD_MS = 3 * 60_000;

/** A client that only logs its failures, so that the user gets one message, with advice, from `Server`. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export class Server {
  private client: LanguageClient | undefined;
  private crashes: number[] = [];
  private isDebugging = false;
  /** Starts and stops wait for each other, so there is never a second server. */
  private turn = Promise.resolve();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  restart(): Promise<void> {
    this.crashes = [];
    return this.replace();
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(() => this.end()));
  }

  async follow(change: vscode.ConfigurationChangeEvent): Promise<void> {
    if (change.affectsConfiguration(PATH_SETTING)) return this.restart();
    if (change.affectsConfiguration('toyls')) await this.tellSettings();
  }

  /** Live values are those of a finished run, and would contradict what the debugger shows. */
  async setDebugging(isDebugging: boolean): Promise<void> {
    this.isDebugging = isDebugging;
    await this.tellSettings();
  }

  private async tellSettings(): Promise<void> {
    await this.turn;
    const settings = { toyls: this.settings() };
    await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings });
  }

  /** The section `toyls`, as plain data. */
  private settings(): object {
    const section = JSON.parse(JSON.stringify(vscode.workspace.getConfiguration().get('toyls') ?? {})) as object;
    return this.isDebugging ? { ...section, liveValues: { enabled: false } } : section;
  }

  private replace(): Promise<void> {
    return (this.turn = this.stop().then(() => this.start()));
  }

  private async start(): Promise<void> {
    const command = findBinary(this.context);
    if (command === undefined) return;
    this.log.info(`Starting ${command}`);
    let onClose: () => void;
    const closed = new Promise<void>((resolve) => (onClose = resolve));
    const options: LanguageClientOptions = {
      documentSelector: LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
      initializationOptions: this.settings(),
      outputChannel: this.log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => {
          onClose();
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
    };
    const client = new QuietClient('toyls', 'toyls', { command, args: ['lsp'] }, options);
    try {
      await Promise.race([client.start(), closed.then(() => Promise.reject(new Error('it ended at once')))]);
    } catch (error) {
      this.log.error(`${command} did not start`, error);
      void this.offerHelp(`The toyls server did not start. Check that "${command}" is toyls, built for this computer.`);
      return;
    }
    this.client = client;
    void closed.then(() => this.recover(client));
  }

  private async end(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => this.log.warn('The server did not stop cleanly', error));
  }

  private async recover(client: LanguageClient): Promise<void> {
    if (client !== this.client) return;
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_PERIOD_MS), now];
    if (this.crashes.length < MOST_CRASHES) return this.replace();
    await this.stop();
    await this.offerHelp('The toyls server keeps crashing. The log may say why. Undo your last edit, and restart it.');
  }

  private async offerHelp(message: string): Promise<void> {
    const choice = await vscode.window.showErrorMessage(message, 'Show Log', 'Restart');
    if (choice === 'Show Log') this.log.show();
    if (choice === 'Restart') await this.restart();
  }
}
