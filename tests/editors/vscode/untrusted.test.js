// The extension in a folder that the user has not trusted.

import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { Workbench } from './workbench.js';

describe('VS Code, untrusted', () => {
  const code = new Workbench();
  before(() => {
    code.setWorkspaceSettings({ 'toyls.server.path': `${code.folder}/the-folders-own-toyls` });
    return code.start({ isTrusted: false });
  });
  after(() => code.stop());

  test(
    'the bundled server checks the program, and running asks for trust',
    code.scene(async () => {
      const [program] = PROGRAMS;
      await code.see('.statusbar-item', 'Restricted Mode');
      await code.open(program.name);
      await code.goTo(program.use);
      await code.type('q');
      await code.see('.squiggly-error');
      assert.equal(code.languageServers().length, 1);

      await code.command('toyls: Run Current File');
      await code.see('.notification-list-item', 'only in a workspace that you trust');
      assert.equal(await code.page.locator('.terminal-wrapper').count(), 0);
    }),
  );
});
