// A whole program, typed key by key into an empty file, with the suggestions popping up as they do by default.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { eventually } from './workbench.js';

const SUGGESTION = '.suggest-widget.visible .monaco-list-row.focused';
const LEVEL = 4;
const KEY_MS = 150;

/** Each program has a line that ends in this variable. Enter is pressed there only once the suggestions are open. */
const ENDS_IN_A_VARIABLE = /[+=:>] \$?mark$/;

/** The editor itself moves a line that starts so. */
const ENDS_A_BLOCK = /^(else|elif|no)\b/;

const indentation = (line) => line.length - line.trimStart().length;

/** Types lines as a person does, who leaves indenting to the editor and steps over the braces that it has closed. */
async function typeLines(code, lines) {
  const shown = async (index) => (await code.text()).split('\n')[index];
  for (const [index, line] of lines.entries()) {
    const words = line.trim();
    if (words.startsWith('}')) {
      await code.press('Escape', 'ArrowDown', 'End');
      await code.type(words.slice(1));
    } else {
      if (index > 0) {
        await code.press('Enter');
        await code.see('.statusbar-item', `Ln ${index + 1},`);
        await eventually(async () => assert.equal((await shown(index - 1)).trimEnd(), lines[index - 1]));
      }
      if (words !== '' && !ENDS_A_BLOCK.test(words)) {
        const surplus = indentation(await shown(index)) - indentation(line);
        for (let left = surplus; left > 0; left -= LEVEL) await code.press('Backspace');
      }
      // A key that follows within milliseconds cancels the request for suggestions, so these go at a person's pace.
      await code.page.keyboard.type(words, { delay: ENDS_IN_A_VARIABLE.test(line) ? KEY_MS : 0 });
    }
    if (ENDS_IN_A_VARIABLE.test(line)) await code.see(SUGGESTION, 'mark');
  }
}

export function typingTests(code) {
  for (const { language } of PROGRAMS) {
    test(
      `${language}: a typed program comes out as it was typed`,
      code.scene(async () => {
        const text = fs.readFileSync(new URL(`../typed/grades.${language}`, import.meta.url), 'utf8').trimEnd();
        const lines = text.split('\n');
        assert.ok(lines.length >= 20 && lines.some((line) => ENDS_IN_A_VARIABLE.test(line)));
        await code.open(`blank.${language}`);
        await typeLines(code, lines);
        await code.seeText(text);
        // The live value shows that the server has read the last line.
        await code.see('.editor-instance .view-line', 'the total is 207');
        await code.seeNo('.editor-instance :is(.squiggly-error, .squiggly-warning)');
      }),
    );
  }
}
