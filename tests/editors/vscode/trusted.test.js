// The extension with no settings, in one window for all the tests, since a window is slow to open.

import { after, before, describe } from 'node:test';

import { editingTests } from './editing.js';
import { runningTests } from './running.js';
import { serverTests } from './server.js';
import { Workbench } from './workbench.js';

describe('VS Code', () => {
  const code = new Workbench();
  before(() => code.start());
  after(() => code.stop());

  editingTests(code);
  runningTests(code);
  serverTests(code);
});
