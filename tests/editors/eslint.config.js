// For the extension, the viewer and these tests. Paths start at the repository's root, where `lint` runs eslint.

import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['vscode-extension/dist']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  // The viewer's files are joined into one script, so they share their top-level names.
  { files: ['viewer/*.js'], languageOptions: { sourceType: 'script', globals: globals.browser } },
);
