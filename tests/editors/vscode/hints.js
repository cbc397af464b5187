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
