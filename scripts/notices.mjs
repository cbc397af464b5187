// Prints the licences of all that a package holds: the crates in the binary for a Rust target, and the extension's modules.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {{ title: string, licence: string, authors: string[], files: string[] }} Work */

const root = fileURLToPath(new URL('..', import.meta.url));
/** Where Debian keeps the notice of the C start-up code in a Windows binary. */
const MINGW_NOTICE = '/usr/share/doc/mingw-w64-common/copyright';

/** @type {(words: string[]) => string} */
const cargo = (words) => execFileSync('cargo', [...words, '--locked'], { cwd: root, encoding: 'utf8', maxBuffer: Infinity });

/** @type {(folder: string) => string[]} */
function licenceFiles(folder) {
  // A crate may hold another's source, with its own licence, at any depth.
  const isNotice = (name) => /(^|\/)(licen[cs]e|copying|copyright|notice|thirdpartynotices)/i.test(name);
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => isNotice(name) && !/\.(rs|js)$/.test(name));
  return names.sort().map((name) => path.join(folder, name)).filter((file) => fs.statSync(file).isFile());
}

/** @type {(target: string) => Work[]} */
function crates(target) {
  const tree = cargo(['tree', '--package', 'toyls', '--target', target, '--edges', 'normal,no-proc-macro', '--prefix', 'none']);
  const linked = new Set(tree.split('\n').map((line) => line.split(' ', 2).join(' ')));
  const { packages } = JSON.parse(cargo(['metadata', '--format-version', '1', '--filter-platform', target]));
  return packages
    .filter((crate) => crate.source && linked.has(`${crate.name} v${crate.version}`))
    .map(({ name, version, license, authors, manifest_path }) => {
      return { title: `${name} ${version}`, licence: license, authors, files: licenceFiles(path.dirname(manifest_path)) };
    });
}

/** @type {() => Work[]} */
function modules() {
  const extension = path.join(root, 'vscode-extension');
  const { packages } = JSON.parse(fs.readFileSync(path.join(extension, 'package-lock.json'), 'utf8'));
  return Object.entries(packages)
    .filter(([folder, { dev }]) => folder !== '' && !dev)
    .map(([folder, { version, license }]) => {
      const title = `${folder.split('node_modules/').at(-1)} ${version}, in the VS Code extension`;
      return { title, licence: license, authors: [], files: licenceFiles(path.join(extension, folder)) };
    });
}

/** @type {(target: string) => Work[]} */
function runtimes(target) {
  const rust = { title: "Rust's standard library", licence: 'MIT OR Apache-2.0', authors: ['The Rust Project Developers'] };
  const mingw = { title: "MinGW-w64's runtime", licence: 'several', authors: [], files: [MINGW_NOTICE] };
  return [{ ...rust, files: [] }, ...(target.endsWith('windows-gnu') ? [mingw] : [])];
}

const [target] = process.argv.slice(2);
/** The number of each different text. Many works share one. */
const texts = new Map();
console.log("toyls holds these works of others. Their licences' texts follow, by number.\n");
for (const { title, licence, authors, files } of [...runtimes(target), ...crates(target), ...modules()]) {
  if (!licence && files.length === 0) throw new Error(`${title} names no licence`);
  const numbers = files.map((file) => {
    const text = fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n').trim();
    if (!texts.has(text)) texts.set(text, texts.size + 1);
    return `[${texts.get(text)}]`;
  });
  const byline = authors.length > 0 ? `, by ${authors.join(', ')}` : '';
  console.log([`${title}${byline}:`, licence, ...numbers].filter(Boolean).join(' '));
}
for (const [text, number] of texts) console.log(`\n${'='.repeat(20)} [${number}]\n\n${text}`);
