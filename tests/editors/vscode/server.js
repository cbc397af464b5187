// Finding the server, and recovering when it is missing or dies.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { PROGRAMS } from '../samples.js';
import { eventually } from './workbench.js';

export function serverTests(code) {
  const [program] = PROGRAMS;
  const scene = (title, steps) => test(title, code.scene(() => code.open(program.name).then(steps)));
  const message = '.notification-list-item';

  /** Waits until a server other than `old` reports a mistake, and gives its id. */
  async function workingServer(old) {
    const id = await eventually(() => {
      const found = code.languageServers();
      assert.ok(found.length === 1 && found[0] !== old, `the servers are: ${found}`);
      return found[0];
    });
    await code.goTo(program.use);
    await code.type('q');
    await code.see('.squiggly-error');
    await code.press('Backspace');
    await code.seeNo('.squiggly-error');
    return id;
  }

  scene('a server that dies is started again, until it has died three times', async () => {
    let id = await workingServer();
    for (let crashes = 1; crashes < 3; crashes++) {
      process.kill(id, 'SIGKILL');
      id = await workingServer(id);
    }
    process.kill(id, 'SIGKILL');
    await code.find(message, 'keeps crashing').getByRole('button', { name: 'Show Log' }).click();
    await code.see('.output-view .view-line', 'SIGKILL');
    await code.find('.tab.active').click();
    await code.command('toyls: Restart Server');
    await workingServer(id);
  });

  scene('a wrong server path gets advice, and clearing it brings the server back', async () => {
    code.setWorkspaceSettings({ 'toyls.server.path': 'missing/toyls' });
    await code.see(message, 'There is no program at "missing/toyls"');
    code.setWorkspaceSettings({ 'toyls.server.path': 'false' });
    await code.see(message, 'did not start');
    code.setWorkspaceSettings({});
    await workingServer();
  });
}
