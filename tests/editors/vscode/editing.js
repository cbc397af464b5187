// Reading and changing a program, in each language.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { eventually } from './workbench.js';

/** What each program becomes when it is typed with no indentation. */
const INDENTED = {
  nocap: 'cook f() {\n    yeet 1;\n}',
  capa: 'fun f(a: Bool)\n    if a\n        f(a)\n    else\n        f(a)',
  noja: 'if true:\n    print(1);\nprint(2);',
  tht: 'fun f {\n    return 1\n}',
  nnp: 'f <- a\n    if a\n        a -> note\n        note ->\n    no now\n        a ->\n    no\nno\n',
};

export function editingTests(code) {
  for (const program of PROGRAMS) {
    const scene = (title, steps) =>
      test(`${program.language}: ${title}`, code.scene(() => code.open(program.name).then(steps)));

    scene('highlighting, a hover, a diagnostic and a completion', async () => {
      const token = (text) => code.find('.editor-instance .view-line span > span', text).getAttribute('class');
      await eventually(async () => {
        const classes = await Promise.all(['Doubles a number', 'the answer is', /^21$/, /twice/].map(token));
        assert.equal(new Set(classes.map((names) => /mtk\d+/.exec(names)[0])).size, 4, 'four kinds, four colours');
      });

      await code.goTo(program.use);
      await code.press('Backspace', 'Backspace');
      await code.see('.editor-instance :is(.squiggly-error, .squiggly-warning)');
      await code.press('Control+Space');
      await code.see('.suggest-widget.visible .monaco-list-row.focused', 'answer');
      await code.press('Tab');
      await code.seeText(program.text);
      await code.seeNo('.editor-instance :is(.squiggly-error, .squiggly-warning)');

      await code.goTo(program.call);
      await code.press('Control+k', 'Control+i');
      await code.see('.monaco-hover', 'Doubles a number.');
    });

    scene('the Run lens, formatting, a quick fix and rename', async () => {
      await code.find('.codelens-decoration a', 'Run').click();
      await code.see('.single-terminal-tab', program.name);
      await code.seeInTerminal('the answer is 42');

      await code.goTo(program.product);
      await code.type('   ');
      await code.seeText(program.text.replace(' * 2', '    * 2'));
      await code.press('Control+Shift+i');
      await code.seeText(program.text);

      await code.goTo(program.use);
      await code.press('ArrowLeft', 'Backspace');
      await code.see('.codicon-lightbulb-autofix, .codicon-light-bulb, [class*=codicon-gutter-lightbulb]');
      await code.press('Control+.');
      await code.see('.action-widget .monaco-list-row.focused', 'answer');
      await code.press('Enter');
      await code.seeText(program.text);

      await code.goTo(program.call);
      await code.press('F2');
      await code.find('.rename-box input').fill('double');
      await code.press('Enter');
      await code.seeText(program.text.replaceAll('twice', 'double'));
    });

    test(
      `${program.language}: indentation and comments`,
      code.scene(async () => {
        const expected = INDENTED[program.language];
        await code.open(`blank.${program.language}`);
        const lines = expected.split('\n');
        for (const [index, line] of lines.entries()) {
          if (line === '}') break;
          await code.type(line.trim());
          if (index + 1 === lines.length) break;
          if (lines[index + 1] !== '}') await code.press('Enter');
          await eventually(async () => assert.equal((await code.text()).split('\n')[index], line));
        }
        await code.seeText(expected);

        await code.press('Control+Home', 'Control+/');
        const commented = { noja: '# $&', nnp: '( $& )' }[program.language] ?? '// $&';
        await code.seeText(expected.replace(/.*/, commented));
      }),
    );
  }
}
