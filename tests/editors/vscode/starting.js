// What a newcomer meets first: the walkthrough, New File and the REPL.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { eventually } from './workbench.js';

export function startingTests(code) {
  const scene = (title, steps) => test(title, code.scene(steps));

  /** Waits until a web view shows the picture with this description. */
  function seePicture(description) {
    const widthIn = (frame) => frame.getByAltText(description).evaluateAll(([picture]) => picture?.naturalWidth);
    const widths = () => Promise.all(code.page.frames().map(widthIn));
    return eventually(async () => assert.ok((await widths()).some(Boolean), `no picture of "${description}"`));
  }

  for (const name of ['noCap', 'Capa', 'Noja', 'THT', 'NULL ~ +']) {
    scene(`starting: New File gives a ${name} program that runs`, async () => {
      await code.command('Create: New File...');
      await code.page.getByPlaceholder('Select File Type').fill(name);
      await code.find('.quick-input-list .monaco-list-row', `${name} File`).click();
      await code.see('.editor-instance .view-line', 'world');
      // The word is selected. Each language gets its own, so that the run before can't pass for this one.
      await code.type(name.slice(0, 3));
      await code.press('Control+F5');
      await code.seeInTerminal(`Hello, ${name.slice(0, 3)}`);
    });
  }

  scene('starting: the walkthrough has pictures, and leads to a program', async () => {
    await code.command('Welcome: Open Walkthrough...');
    await code.page.getByPlaceholder('Select a walkthrough').fill('toyls');
    await code.find('.quick-input-list .monaco-list-row', 'Your first program').click();
    await seePicture('A program in the editor');
    await code.find('.getting-started-step .monaco-button', 'noCap').click();
    await code.see('.editor-instance .view-line', 'caughtIn4K');
  });

  scene('starting: the REPL is for the open language, or else for one that is picked', async () => {
    await code.command('toyls: Open REPL');
    await code.find('.quick-input-list .monaco-list-row', 'THT').click();
    await code.seeInTerminal('tht>');
    await code.open('answer.noja');
    await code.command('toyls: Open REPL');
    await code.seeInTerminal('noja>');
    await code.type('6 * 7\n');
    await code.seeInTerminal('42');
  });
}
