// The panel that shows a paused program's memory. The viewer draws it, as it does on a trace's page.

import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import * as vscode from 'vscode';

const SCRIPTS = ['layout.js', 'picture.js', 'webview.js'];

export class MemoryPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  /** A hidden webview is thrown away, and asks for this again when it is shown. */
  private latest: { picture: unknown } | { sentence: string } = { sentence: '' };

  constructor(private readonly context: vscode.ExtensionContext) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  /** Shows the panel beside the editor, which keeps the focus. */
  open(): void {
    if (this.panel) return this.panel.reveal(undefined, true);
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, localResourceRoots: [] };
    this.panel = vscode.window.createWebviewPanel('toyls.memory', 'Memory', place, options);
    this.panel.onDidDispose(() => (this.panel = undefined));
    this.panel.webview.onDidReceiveMessage(() => this.post());
    this.panel.webview.html = this.markup();
  }

  /** Draws a picture from the debug adapter, and marks what differs from the one before. */
  show(picture: unknown): void {
    this.latest = { picture };
    this.post();
  }

  /** Puts a sentence in the picture's place. */
  say(sentence: string): void {
    this.latest = { sentence };
    this.post();
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private markup(): string {
    const read = (file: string) => fs.readFileSync(this.context.asAbsolutePath(`dist/viewer/${file}`), 'utf8');
    const nonce = randomUUID();
    const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
    return `<!doctype html>
      <html lang="en">
      <head>
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <style nonce="${nonce}">${read('picture.css')}</style>
      </head>
      <body><script type="module" nonce="${nonce}">${SCRIPTS.map(read).join('')}</script></body>
      </html>`;
  }

  private post(): void {
    void this.panel?.webview.postMessage(this.latest);
  }
}
