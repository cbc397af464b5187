// Builds a .vsix that carries toyls for a platform, by default this one, and installs it if asked to.

import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';

const USAGE =
  'usage: package.mjs [--server BINARY [--target PLATFORM]] [--notices FILE] [--out FILE.vsix] [--install] [--editor COMMAND]';
const EDITORS = ['code', 'codium', 'code-insiders', 'code-server'];
const folder = fileURLToPath(new URL('..', import.meta.url));
const isWindows = process.platform === 'win32';

function fail(message) {
  console.error(message);
  process.exit(1);
}

function readOptions() {
  const text = { type: 'string' };
  try {
    const options = { server: text, target: text, notices: text, out: text, editor: text, install: { type: 'boolean' } };
    return parseArgs({ options }).values;
  } catch (error) {
    return fail(`${error.message}\n${USAGE}`);
  }
}

/** npm runs a script in the package's folder, but the user's paths start where the user is. */
function resolve(given) {
  return path.resolve(process.env.npm_package_name === 'toyls' ? process.env.INIT_CWD : '', given);
}

/** Asks cargo where the binary is, since its settings can move the target folder. */
function buildServer() {
  const words = ['build', '--release', '--locked', '--bin', 'toyls', '--message-format=json-render-diagnostics'];
  const options = { cwd: path.dirname(folder), encoding: 'utf8', maxBuffer: Infinity };
  const { error, status, stdout } = spawnSync('cargo', words, { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
  if (error) fail('cargo was not found. Install Rust, or name a built toyls with --server.');
  if (status !== 0) fail('toyls did not build.');
  const messages = stdout.trim().split('\n');
  return messages.map((message) => JSON.parse(message)).findLast((message) => message.executable).executable;
}

function ownPlatform() {
  const system = fs.existsSync('/etc/alpine-release') ? 'alpine' : process.platform;
  return `${system}-${process.arch === 'arm' ? 'armhf' : process.arch}`;
}

/** VS Code shows a README's pictures only from an HTTPS address, so without a repository they are left out. */
function packedReadme() {
  const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
  const { repository } = JSON.parse(read('package.json'));
  const picture = (_, label, file) => (repository ? `${label}(${repository}/raw/HEAD/${file})\n\n` : '');
  return read('README.md').replace(/^(!\[.*\])\(\.\.\/(.*)\)\n\n/gm, picture);
}

async function pack({ server, target, notices, vsix }) {
  if (!fs.existsSync(server)) fail(`There is no program at ${server}.`);
  const bundled = path.join(folder, 'server', target.startsWith('win32') ? 'toyls.exe' : 'toyls');
  fs.rmSync(path.dirname(bundled), { recursive: true, force: true });
  fs.mkdirSync(path.dirname(bundled));
  fs.copyFileSync(server, bundled);
  if (notices) fs.copyFileSync(notices, path.join(folder, 'server', path.basename(notices)));
  await build({
    entryPoints: [path.join(folder, 'src', 'extension.ts')],
    outdir: path.join(folder, 'dist'),
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
  });
  fs.cpSync(path.join(folder, '..', 'viewer'), path.join(folder, 'dist', 'viewer'), { recursive: true });
  fs.cpSync(path.join(folder, '..', 'docs', 'images'), path.join(folder, 'dist', 'images'), { recursive: true });
  fs.writeFileSync(path.join(folder, 'dist', 'README.md'), packedReadme());
  await createVSIX({
    cwd: folder,
    packagePath: vsix,
    target,
    readmePath: 'dist/README.md',
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

function install(vsix, editors) {
  // On Windows the editors' commands are batch files, which only a shell can start.
  const options = { cwd: path.dirname(vsix), shell: isWindows };
  const quoted = (word) => (isWindows && !/^[\w-]+$/.test(word) ? `"${word}"` : word);
  const editor = editors.map(quoted).find((command) => spawnSync(command, ['--version'], options).status === 0);
  if (!editor) {
    fail(`Found no command ${editors.join(', ')}. In VS Code, run "Extensions: Install from VSIX..." and choose ${vsix}`);
  }
  execFileSync(editor, ['--install-extension', quoted(vsix), '--force'], { ...options, stdio: 'inherit' });
}

const options = readOptions();
const vsix = options.out ? resolve(options.out) : path.join(folder, 'toyls.vsix');
if (options.target && !options.server) fail(`--target needs --server, with a toyls for that platform.\n${USAGE}`);
const server = options.server ? resolve(options.server) : buildServer();
await pack({ server, target: options.target ?? ownPlatform(), notices: options.notices && resolve(options.notices), vsix });
if (options.install) install(vsix, options.editor ? [options.editor] : EDITORS);
