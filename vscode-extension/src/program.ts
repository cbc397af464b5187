// Starts `toyls run` on a buffer's text, with no shell in between.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs/promises';
import * as os from 'node:os';
import * as path from 'node:path';
import { PassThrough, type Readable, type Writable } from 'node:stream';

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
    const child = spawn(binary, ['run', '--merge-output', '--language', language, '--text-from', source, file], {
      cwd: path.dirname(file),
      env: { CLICOLOR_FORCE: '1', ...process.env },
      windowsHide: true,
    });
    await once(child, 'spawn');
    // Only a crash, the log or another process writes to standard error now.
    const output = joined([child.stdout, child.stderr]);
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

/** One stream of all that the others give, which ends with the last of them. */
function joined(streams: Readable[]): Readable {
  const all = new PassThrough();
  for (const stream of streams) stream.pipe(all, { end: false });
  void Promise.allSettled(streams.map((stream) => once(stream, 'end'))).then(() => all.end());
  return all;
}
