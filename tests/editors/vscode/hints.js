// Live values, and the settings that hide hints and diagnostics.

import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';

export function hintTests(code) {
  const scene = (title, steps) => test(title, code.scene(steps));
  const line = '.editor-instance .view-line';

  for (const { language, name, product } of PROGRAMS) {
    scene(`${language}: live values follow an edit`, async () => {
      await code.open(name);
      await code.see(line, 'the answer is 42');
      await code.goTo({ ...product, column: product.column + ' * 2'.length });
      await code.type('3');
      await code.see(line, 'the answer is 483');
    });
  }

  for (const [name, typed] of [
    ['answer.nocap', 'fr big = answer * 10;'],
    ['answer.capa', 'let big = answer * 10'],
  ]) {
    scene(`${name}: the values above stay while a line is typed`, async () => {
      await code.open(name);
      await code.see(line, 'the answer is 42');
      await code.press('Control+End', 'ArrowUp', 'End', 'Enter');
      const [half, rest] = typed.split(/(?= 10)/);
      await code.type(half);
      // This value comes only from a run of the text that has the error.
      await code.see('.squiggly-error');
      await code.goTo(PROGRAMS.find((program) => program.name === name).product);
      await code.press('End', ...(name.endsWith('nocap') ? ['ArrowLeft'] : []));
      await code.type('0');
      await code.see(line, 'the answer is 420');
      await code.press('Control+End', 'ArrowUp', 'End');
      await code.type(rest);
      await code.see(line, 'big = 4200');
    });
  }

  scene('a quick fix gives the live run its input', async () => {
    await code.open('ask me');
    await code.see(line, 'the program needs input');
    await code.find(line, 'the program needs input').click({ position: { x: 3, y: 3 } });
    await code.press('Control+.');
    await code.see('.action-widget .monaco-list-row', 'Add a line of input');
    await code.press('Enter');
    await code.see(line, '» Hello, 1!');
  });

  scene('a branch that did not run is dimmed', async () => {
    await code.open('blank.noja');
    await code.type('n = 1 + 1; if n == 1: print(n);');
    await code.see('.squiggly-inline-unnecessary', 'print');
  });

  scene('a command turns live values off and on', async () => {
    await code.open(PROGRAMS[0].name);
    await code.see(line, 'the answer is 42');
    await code.command('toyls: Toggle Live Values');
    await code.seeNo(line, 'the answer is 42');
    await code.command('toyls: Toggle Live Values');
    await code.see(line, 'the answer is 42');
  });

  scene('settings hide a kind of hint and a diagnostic, with no restart', async () => {
    await code.open('go wrong.nocap');
    await code.see(line, 'index:');
    await code.press('Control+End');
    await code.type('1 == 1;');
    await code.see('.squiggly-error');
    code.setWorkspaceSettings({
      'toyls.inlayHints.parameterNames': false,
      'toyls.diagnostics.disabled': ['syntax-foreign-operator'],
    });
    try {
      await code.seeNo(line, 'index:');
      await code.seeNo('.squiggly-error');
    } finally {
      code.setWorkspaceSettings({});
    }
    await code.see('.squiggly-error');
  });
}
