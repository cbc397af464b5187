// A program under the debugger, as its terminal sees it. The adapter carries its streams in messages of its own.

import { PassThrough, Writable } from 'node:stream';
import * as vscode from 'vscode';

import type { Running } from './program';

/** As much of a protocol message as is read here. */
export interface Message {
  type: string;
  event?: string;
  command?: string;
  arguments?: { context?: string };
  body?: { output?: string; exitCode?: number };
}

export class DebuggedProgram implements Running {
  readonly output = new PassThrough();
  readonly input: Writable;
  readonly ended: Promise<number | string>;
  private resolveEnded: (status: number | string) => void = () => undefined;

  constructor(private readonly session: vscode.DebugSession) {
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    // A program may end without reading what was typed.
    const send = (line: string | undefined, done: () => void) => {
      if (this.output.writableEnded) return done();
      session.customRequest('toyls/input', { line }).then(() => done(), () => done());
    };
    this.input = new Writable({
      decodeStrings: false,
      write: (line: string, _encoding, done) => send(line.replace(/\n$/, ''), done),
      final: (done) => send(undefined, done),
    });
  }

  signal(): void {
    if (!this.output.writableEnded) void vscode.debug.stopDebugging(this.session);
  }

  /** Takes a message that goes either way between VS Code and the adapter. */
  follow({ event, command, body }: Message): void {
    if (this.output.writableEnded) return;
    if (event === 'toyls/output') this.output.write(body?.output ?? '');
    if (event === 'exited') this.end(body?.exitCode ?? 0);
    if (command === 'terminate' || command === 'disconnect') this.end('SIGTERM');
  }

  end(status: number | string): void {
    this.output.end();
    this.resolveEnded(status);
  }
}
