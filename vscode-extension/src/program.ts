// Starts `toyls run` on a buffer's text, with no shell in between.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs/promises';
import * as net from 'node:net';
import * as os from 'node:os';
import * as path from 'node:path';
import type { Readable, Writable } from 'node:stream';

export interface Program {
  binary: string;
  /** An absolute path, which names the program and anchors its imports. Its folder is the working folder. */
  file: string;
  language: string;
  text: string;
}

export interface Running {
  input: Writable;
  /** Standard output and standard error, in the order in which they were written. */
  output: Readable;
  signal(name: NodeJS.Signals): void;
  /** The exit status, or the signal that ended the process. */
  ended: Promise<number | string>;
}

export async function start({ binary, file, language, text }: Program): Promise<Running> {
  const scratch = await fs.mkdtemp(path.join(os.tmpdir(), 'toyls-'));
  const removeScratch = () => fs.rm(scratch, { recursive: true, force: true });
  try {
    const source = path.join(scratch, 'source');
    await fs.writeFile(source, text);
    const [output, sink] = await pipe(scratch);
    const child = spawn(binary, ['run', '--language', language, '--text-from', source, file], {
      cwd: path.dirname(file),
      env: { CLICOLOR_FORCE: '1', ...process.env },
      stdio: ['pipe', sink, sink],
      windowsHide: true,
    });
    await once(child, 'spawn').finally(() => sink.destroy());
    // A program may end without reading what was typed.
    child.stdin.on('error', () => undefined);
    const exited = new Promise<number | string>((resolve) => {
      child.once('exit', (status, signal) => resolve(status ?? String(signal)));
    });
    return { input: child.stdin, output, signal: (name) => child.kill(name), ended: exited.finally(removeScratch) };
  } catch (error) {
    await removeScratch();
    throw error;
  }
}

/** The two ends of a pipe. `spawn` would make one for each stream, which loses their order. */
async function pipe(scratch: string): Promise<[net.Socket, net.Socket]> {
  const name = path.join(process.platform === 'win32' ? '\\\\.\\pipe' : '', scratch, 'output');
  const listener = net.createServer();
  try {
    await once(listener.listen(name), 'listening');
    const writer = net.connect(name);
    const [accepted] = await Promise.all([once(listener, 'connection'), once(writer, 'connect')]);
    return [accepted[0] as net.Socket, writer];
  } finally {
    listener.close();
  }
}
