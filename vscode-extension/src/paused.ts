// What the editor shows of a paused program, beyond VS Code's own views: values at the ends of lines, and the picture.

import * as vscode from 'vscode';

import { MemoryPanel } from './memory';

interface LineValues {
  values: { line: number; text: string }[];
}

const NOT_PAUSED = 'The memory is shown while the debugger is paused. Set a breakpoint with F9, and press F5.';

function activeSession(): vscode.DebugSession | undefined {
  return vscode.debug.activeDebugSession?.type === 'toyls' ? vscode.debug.activeDebugSession : undefined;
}

/** Gives nothing if the program has gone on meanwhile, which the adapter says with an error. */
function ask<T>(session: vscode.DebugSession | undefined, request: string, given?: object): Thenable<T | undefined> {
  return session?.customRequest(request, given).then(undefined, () => undefined) ?? Promise.resolve(undefined);
}

export class PausedViews implements vscode.InlineValuesProvider, vscode.Disposable {
  private readonly memory: MemoryPanel;

  constructor(context: vscode.ExtensionContext) {
    this.memory = new MemoryPanel(context);
  }

  async provideInlineValues(
    _document: vscode.TextDocument,
    _viewPort: vscode.Range,
    { frameId }: vscode.InlineValueContext,
  ): Promise<vscode.InlineValue[]> {
    const found = await ask<LineValues>(activeSession(), 'toyls/lineValues', { frameId });
    const atLine = (line: number) => new vscode.Range(line - 1, 0, line - 1, 0);
    return found?.values.map(({ line, text }) => new vscode.InlineValueText(atLine(line), text)) ?? [];
  }

  async showMemory(): Promise<void> {
    this.memory.open();
    if (!(await this.drawMemory(activeSession()))) this.forgetMemory();
  }

  /** Says whether there was a picture to draw. */
  async drawMemory(session: vscode.DebugSession | undefined): Promise<boolean> {
    const picture = this.memory.isOpen ? await ask(session, 'toyls/picture') : undefined;
    if (picture !== undefined) this.memory.show(picture);
    return picture !== undefined;
  }

  forgetMemory(): void {
    this.memory.say(NOT_PAUSED);
  }

  dispose(): void {
    this.memory.dispose();
  }
}
