// The terminal of one run: it shows the output, edits input lines, and passes on Ctrl+C and Ctrl+D.
//
// VS Code's own process terminals won't do. They expand `${…}` in a file's name, a task saves every open file
// first, and a plain terminal closes, with the output, when its process ends.

import * as readline from 'node:readline';
import { PassThrough, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import * as vscode from 'vscode';

import type { Running } from './program';

/** VS Code buffers without bound, so a program that prints for ever is slowed to what the terminal can draw. */
const CHARACTERS_PER_MS = 400;
const CTRL_C = '\x03';

export class ProgramTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.written.event;

  private readonly keys = new PassThrough();
  private readonly screen = Object.assign(
    new Writable({
      decodeStrings: false,
      write: (text: string, _encoding, done) => {
        this.written.fire(text);
        done();
      },
    }),
    { columns: 80 },
  );
  /** What the program has printed on the cursor's row, which the line editor draws again as its prompt. */
  private row = '';
  private running: Running | undefined;
  private state: 'running' | 'interrupted' | 'ended' = 'running';

  constructor(private readonly start: () => Promise<Running>) {}

  get hasEnded(): boolean {
    return this.state === 'ended';
  }

  open(dimensions?: vscode.TerminalDimensions): void {
    if (dimensions) this.setDimensions(dimensions);
    void this.run()
      .catch((error: unknown) => `The program could not run: ${error instanceof Error ? error.message : String(error)}`)
      .then((ending) => {
        this.state = 'ended';
        this.print(`${this.row === '' ? '' : '\n'}\n\x1b[2m${ending}\x1b[0m\n`);
      });
  }

  setDimensions({ columns }: vscode.TerminalDimensions): void {
    this.screen.columns = columns;
  }

  handleInput(keys: string): void {
    if (this.state === 'ended') return;
    if (keys !== CTRL_C) return void this.keys.write(keys);
    this.print('^C\n');
    this.running?.signal(this.state === 'running' ? 'SIGINT' : 'SIGKILL');
    this.state = 'interrupted';
  }

  close(): void {
    this.state = 'ended';
    this.running?.signal('SIGKILL');
  }

  /** Gives the line that says how the program ended. */
  private async run(): Promise<string> {
    const running = (this.running = await this.start());
    if (this.state !== 'running') running.signal('SIGKILL');
    const editor = readline.createInterface({ input: this.keys, output: this.screen, terminal: true, prompt: '' });
    editor.on('line', (line) => {
      editor.setPrompt((this.row = ''));
      running.input.write(`${line}\n`);
    });
    editor.on('close', () => running.input.end());
    // Without a listener, Ctrl+Z would suspend the extension host.
    editor.on('SIGTSTP', () => undefined);
    try {
      for await (const text of running.output.setEncoding('utf8') as AsyncIterable<string>) {
        this.print(text);
        editor.setPrompt(this.row);
        await sleep(text.length / CHARACTERS_PER_MS);
      }
    } finally {
      editor.close();
    }
    const status = await running.ended;
    if (this.state === 'interrupted' || typeof status === 'string') return 'The program was stopped.';
    return status === 0 ? 'The program finished.' : `The program ended with exit status ${status}.`;
  }

  private print(text: string): void {
    this.written.fire(text.replaceAll('\n', '\r\n'));
    const lineStart = text.lastIndexOf('\n') + 1;
    const line = (lineStart > 0 ? '' : this.row) + stripVTControlCharacters(text.slice(lineStart));
    this.row = line.slice(line.length - (line.length % this.screen.columns || this.screen.columns));
  }
}
