// The sample programs. Each `answer.*` has a function `twice`, a variable `answer`, and prints "the answer is 42".

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const SAMPLES = fileURLToPath(new URL('samples', import.meta.url));

export const PROGRAMS = ['nocap', 'capa', 'noja', 'tht', 'nnp'].map((language) => {
  const name = `answer.${language}`;
  const file = path.join(SAMPLES, name);
  const text = fs.readFileSync(file, 'utf8');
  /** The line and the column, from 1, at which a pattern's first match ends. */
  const after = (pattern) => {
    const match = pattern.exec(text);
    const lines = text.slice(0, match.index + match[0].length).split('\n');
    return { line: lines.length, column: lines.at(-1).length + 1 };
  };
  const places = {
    call: after(/tw(?=ice\W+21)/),
    use: after(/answer is .*answer/),
    product: after(/value(?= \* 2)/),
  };
  return { language, name, file, text, ...places };
});
