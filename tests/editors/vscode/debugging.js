// F5, with no launch.json unless a test writes one.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { eventually } from './workbench.js';

const VARIABLE = '.debug-variables .monaco-list-row';
const LINE = '.editor-instance .view-line';

export function debuggingTests(code) {
  const scene = (title, steps) => test(title, code.scene(steps, () => code.leaveDebugger()));

  async function debugTo(line) {
    await code.goTo({ line });
    await code.press('F9');
    await code.see('.editor-instance .codicon-debug-breakpoint');
    await code.press('F5');
    await code.see('.editor-instance .debug-top-stack-frame-line');
  }

  scene('F5 stops at a breakpoint, and shows the calls, the variables and a result', async () => {
    const { name, product } = PROGRAMS[0];
    await code.open(name);
    await debugTo(product.line + 1);
    await code.see('.debug-call-stack .monaco-list-row', 'twice');
    await code.see(VARIABLE, /value\W+21/);
    await code.see(VARIABLE, /doubled\W+42/);
    await code.press('Shift+F11');
    await code.see(VARIABLE, /twice returned\W+42/);
    await code.press('Control+Shift+F5');
    await code.see(VARIABLE, /doubled\W+42/);
    await code.press('F5');
    await code.seeInTerminal(/the answer is 42\s*The program finished/);
  });

  scene('under F5, a prompt is answered where it stands', async () => {
    await code.open('ask me $HOME ${cwd}.noja');
    const text = await code.text();
    await code.press('F5');
    await code.seeInTerminal('Your name?');
    await code.see('.terminal-wrapper.active .xterm.focus');
    await code.type('Ada');
    await code.press('Enter');
    await code.seeInTerminal(/Your name\? Ada\s*Hello, Ada!/);
    assert.equal(await code.text(), text);
  });

  scene("the paused frame's values take the place of the live ones", async () => {
    await code.open('scores.nocap');
    await code.see(LINE, '175');
    await debugTo(6);
    await code.see(LINE, /score;\s*total\s=\s0,\sscore\s=\s95/);
    await code.see(VARIABLE, /total\W+0/);
    await code.seeNo(LINE, '175');

    await code.find(VARIABLE, /total\W+0/).dblclick();
    await code.see('.debug-variables input');
    await code.type('1000');
    await code.press('Enter');
    await code.see(LINE, /total\s=\s1000/);
    await code.press('F5');
    await code.see(LINE, /total\s=\s1095,\sscore\s=\s80/);
    await code.press('Shift+F5');
    await code.see(LINE, '175');
  });

  scene('the picture of the memory follows a step back', async () => {
    await code.open('scores.nocap');
    await debugTo(3);
    await code.command('toyls: Show Memory');
    const picture = code.page.frameLocator('iframe.webview').frameLocator('#active-frame');
    const seeFirstScore = (score) => picture.locator('.box .row', { hasText: new RegExp(`1\\W+${score}`) }).waitFor();
    await seeFirstScore(70);
    assert.equal(await picture.locator('path.arrow').count(), 2);
    await code.press('F10');
    await seeFirstScore(95);
    await code.find('.debug-toolbar [aria-label^="Step Back"]').click();
    await seeFirstScore(70);
    await code.see(VARIABLE, /same\W+70, 80/);
    await code.find('.debug-toolbar [aria-label^="Step Back"]').click();
    await eventually(async () => assert.equal(await picture.locator('path.arrow').count(), 1));
  });

  scene('a relative cwd starts at the workspace', async () => {
    const launch = path.join(code.folder, '.vscode', 'launch.json');
    const configurations = [{ type: 'toyls', request: 'launch', name: 'Elsewhere', program: 'where.noja', cwd: '.vscode' }];
    fs.mkdirSync(path.dirname(launch), { recursive: true });
    fs.writeFileSync(launch, JSON.stringify({ version: '0.2.0', configurations }));
    try {
      await code.pick('debug ', 'Elsewhere');
      await code.seeInTerminal(path.dirname(launch));
    } finally {
      fs.rmSync(launch);
    }
  });
}
