// Refactorings, and what follows from moving a file.

import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';

const EXTRACTED = `cook extracted(value) {
    fr doubled = value * 2;
    yeet doubled;
}

// Doubles a number.
cook twice(value) {
    fr doubled = extracted(value);
    yeet doubled;
}

fr answer = twice(21);
caughtIn4K("the answer is " + answer);
`;

export function refactoringTests(code) {
  test(
    'a selected line is extracted into a function',
    code.scene(async () => {
      await code.open('answer.nocap');
      await code.goTo({ line: 3, column: 5 });
      await code.press('Shift+End');
      await code.see('.codicon-lightbulb-autofix, .codicon-light-bulb, [class*=codicon-gutter-lightbulb]');
      await code.press('Control+.');
      await code.see('.action-widget .monaco-list-row.focused', 'Extract the function');
      await code.press('Enter');
      await code.seeText(EXTRACTED);
    }),
  );

  test(
    'an import follows a file that is renamed in the explorer',
    code.scene(
      async () => {
        fs.writeFileSync(path.join(code.folder, 'a-tools.nnp'), 'twice <- n\n    n * 2 ->\nno\n');
        fs.writeFileSync(path.join(code.folder, 'a-user.nnp'), 'octothorp import a-tools.nnp\ntwice <- 2 -> four');
        await code.open('a-user.nnp');
        await code.find('.explorer-folders-view .monaco-list-row', 'a-tools.nnp').click();
        await code.press('F2');
        await code.find('.explorer-folders-view .monaco-inputbox input').fill('a-maths.nnp');
        await code.press('Enter');
        // VS Code asks before it lets an extension change other files.
        await code.find('.monaco-dialog-box .monaco-button', 'OK').click();
        await code.see('.explorer-folders-view .monaco-list-row', 'a-maths.nnp');
        await code.open('a-user.nnp');
        await code.seeText('octothorp import a-maths.nnp\ntwice <- 2 -> four');
        await code.seeNo('.editor-instance .squiggly-error');
      },
      () => {
        for (const name of ['a-tools.nnp', 'a-maths.nnp']) fs.rmSync(path.join(code.folder, name), { force: true });
      },
    ),
  );
}
