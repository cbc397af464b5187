// The run command and its terminal.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';

export function runningTests(code) {
  const scene = (title, steps) => test(title, code.scene(steps));
  const play = () => code.find('.editor-actions [aria-label^="Run Current File"]').click();

  for (const [index, { language, name, text, product }] of PROGRAMS.entries()) {
    scene(`${language}: the play button runs the unsaved text`, async () => {
      await code.open(name);
      await code.goTo({ ...product, column: product.column + ' * 2'.length });
      // Each language gets its own factor, so that the run before can't pass for this one.
      await code.type(`${index}`);
      await play();
      await code.seeInTerminal(new RegExp(`the answer is ${21 * (20 + index)}.*The program finished`, 's'));
      assert.equal(fs.readFileSync(`${code.folder}/${name}`, 'utf8'), text);
    });
  }

  scene('a program with an odd file name reads typed input', async () => {
    await code.open('ask me $HOME ${cwd}.noja');
    await code.press('Control+F5');
    await code.seeInTerminal('Your name?');
    await code.type('Adx');
    await code.press('Backspace', 'a', 'Enter');
    await code.seeInTerminal(/Your name\? Ada\s*Hello, Ada!/);

    await play();
    await code.seeInTerminal(/^\s*Your name\?\s*$/);
    await code.press('Control+d');
    await code.seeInTerminal('Hello, none!');
  });

  scene('Ctrl+C stops a program that prints for ever', async () => {
    await code.open('endless.nocap');
    await code.command('toyls: Run Current File');
    await code.seeInTerminal('still going');
    await code.press('Control+c');
    await code.seeInTerminal('The program was stopped.');
  });

  /** Ctrl-clicks the start of some text in the terminal. A link exists only once the pointer has been over it. */
  async function followLink(text) {
    const box = await code.find('.terminal-wrapper.active .xterm-rows span', text).boundingBox();
    await code.page.mouse.move(box.x + box.width - 12, box.y + box.height / 2, { steps: 3 });
    await code.see('.monaco-hover', 'Go to this line');
    await code.page.keyboard.down('Control');
    await code.page.mouse.down();
    await code.page.mouse.up();
    await code.page.keyboard.up('Control');
  }

  scene("a failure's location is a link", async () => {
    await code.open('go wrong.nocap');
    await play();
    await code.seeInTerminal('exit status 1');
    const [, line, column] = /go wrong.nocap:(2):(\d+)/.exec(await code.find('.xterm-rows').innerText());
    await followLink('go wrong.nocap:2:');
    await code.see('.statusbar-item', `Ln ${line}, Col ${column}`);
  });

  scene('an untitled buffer takes a snippet, is checked, and runs', async () => {
    await code.command('File: New Untitled Text File');
    await code.see('.tab.active', 'Untitled');
    await code.command('Change Language Mode');
    await code.page.getByPlaceholder('Select Language Mode').fill('noCap');
    await code.find('.quick-input-list .monaco-list-row', 'noCap').click();
    await code.see('.statusbar-item', 'noCap');
    await code.type('hello');
    await code.see('.squiggly-error');
    await code.press('Control+Space');
    await code.find('.suggest-widget.visible .monaco-list-row', 'says hello').click();
    await code.see('.editor-instance .view-line', 'caughtIn4K');
    await play();
    await code.seeInTerminal('Hello, world');
  });
}
