// The extension with no settings, in one window for all the tests, since a window is slow to open.

import { after, before, describe } from 'node:test';

import { debuggingTests } from './debugging.js';
import { editingTests } from './editing.js';
import { firstPageTests } from './first_page.js';
import { hintTests } from './hints.js';
import { refactoringTests } from './refactoring.js';
import { runningTests } from './running.js';
import { serverTests } from './server.js';
import { startingTests } from './starting.js';
import { typingTests } from './typing.js';
import { Workbench } from './workbench.js';

describe('VS Code', () => {
  const code = new Workbench();
  before(() => code.start());
  after(() => code.stop());

  editingTests(code);
  typingTests(code);
  refactoringTests(code);
  hintTests(code);
  runningTests(code);
  serverTests(code);
  debuggingTests(code);
  firstPageTests(code);
  startingTests(code);
});
