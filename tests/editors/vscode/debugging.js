// F5, with no launch.json.

import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { eventually } from './workbench.js';

export function debuggingTests(code) {
  const scene = (title, steps) => test(title, code.scene(steps, leave));

  async function leave() {
    await code.press('Shift+F5');
    await code.seeNo('.debug-toolbar');
    await code.command('View: Show Explorer');
  }

  scene('F5 stops at a breakpoint, and shows the calls and the variables', async () => {
    const { name, product } = PROGRAMS[0];
    await code.open(name);
    await code.goTo({ line: product.line + 1 });
    await code.press('F9');
    await code.see('.editor-instance .codicon-debug-breakpoint');
    await code.press('F5');
    await code.see('.debug-call-stack .monaco-list-row', 'twice');
    const locals = code.find('.debug-variables .monaco-list-row', 'Locals');
    await eventually(async () => {
      if ((await locals.getAttribute('aria-expanded')) === 'false') await locals.locator('.monaco-tl-twistie').click();
      await code.find('.debug-variables .monaco-list-row', 'value').waitFor({ timeout: 3000 });
    });
    await code.see('.debug-variables .monaco-list-row', /value\W+21/);
    await code.see('.debug-variables .monaco-list-row', /doubled\W+42/);
    await code.press('F5');
    await code.see('.repl .monaco-list-row', 'the answer is 42');
  });

  scene('a debugged program with an odd file name reads from the Debug Console', async () => {
    await code.open('ask me $HOME ${cwd}.noja');
    await code.press('F5');
    await code.see('.repl .monaco-list-row', 'Your name?');
    await code.find('.repl-input-wrapper').click();
    await code.type('Ada');
    await code.press('Enter');
    await code.see('.repl .monaco-list-row', 'Hello, Ada!');
  });
}
