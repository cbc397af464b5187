// The steps of docs/start.md, with the program and the results that stand on that page.

import fs from 'node:fs';
import { test } from 'node:test';

import { eventually } from './workbench.js';

const PAGE = fs.readFileSync(new URL('../../../docs/start.md', import.meta.url), 'utf8');
const LINE = '.editor-instance .view-line';

const block = (kind) => new RegExp(`\`\`\`${kind}\n(.*?)\n\`\`\``, 's').exec(PAGE)[1];
/** The live values in the page's table. */
const hints = [...PAGE.matchAll(/^\| \d \| `(.*?)`/gm)].map(([, hint]) => hint);

export function firstPageTests(code) {
  const seeTotal = (total) => code.see(LINE, new RegExp(`total\\s=\\s${total},\\sscore`));

  async function follow() {
    fs.writeFileSync(`${code.folder}/first.nocap`, block('nocap'));
    await code.pick('first.nocap', 'first.nocap');
    await code.see(LINE, 'stalk');
    await code.press('Control+F5');
    await code.seeInTerminal(block('text'));

    await code.goTo({ line: 5, column: block('nocap').split('\n')[4].indexOf('al);') + 1 });
    await code.press('Delete');
    await code.see('.squiggly-error');
    // VS Code drops the request if the diagnostics change meanwhile.
    await eventually(async () => {
      await code.press('Escape', 'Control+.');
      await code.find('.action-widget .monaco-list-row.focused', 'total').waitFor({ timeout: 5000 });
    });
    await code.press('Enter');
    await code.seeText(block('nocap'));
    await code.see(LINE, hints[0]);
    await code.see(LINE, hints[1]);

    await code.goTo({ line: 3 });
    await code.press('F9');
    await code.see('.editor-instance .codicon-debug-breakpoint');
    for (const total of [0, 3, 8]) {
      await code.press('F5');
      await seeTotal(total);
    }
    await code.find('.debug-toolbar [aria-label^="Reverse"]').click();
    await seeTotal(3);
  }

  test('starting: the first page of the manual can be followed', code.scene(follow, () => code.leaveDebugger()));
}
