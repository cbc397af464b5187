// Moves a line that ends a block, such as `else` or `no`, out one level once Enter has finished it.
//
// An indentation rule would act on each keystroke, and so move `note` as soon as `no` was typed.

import * as vscode from 'vscode';

const BLOCK_ENDS = { capa: /^\s*(else|elif)\b/, nnp: /^\s*no\b/ };

export function registerOutdenting(): vscode.Disposable {
  const providers = Object.entries(BLOCK_ENDS).map(([language, blockEnd]) =>
    vscode.languages.registerOnTypeFormattingEditProvider(
      language,
      { provideOnTypeFormattingEdits: (document, { line }, _key, options) => edits(document, line, blockEnd, options) },
      '\n',
    ),
  );
  return vscode.Disposable.from(...providers);
}

function edits(
  document: vscode.TextDocument,
  newLine: number,
  blockEnd: RegExp,
  { tabSize }: vscode.FormattingOptions,
): vscode.TextEdit[] {
  if (newLine < 2) return [];
  const finished = document.lineAt(newLine - 1);
  let above = document.lineAt(newLine - 2);
  while (above.isEmptyOrWhitespace && above.lineNumber > 0) above = document.lineAt(above.lineNumber - 1);
  const depth = (line: vscode.TextLine) => line.firstNonWhitespaceCharacterIndex;
  // A line that is further out than the one above has been placed already.
  if (!blockEnd.test(finished.text) || depth(finished) < depth(above)) return [];
  const level = Math.min(depth(finished), finished.text.startsWith('\t') ? 1 : tabSize);
  return [finished, document.lineAt(newLine)].map((line) =>
    vscode.TextEdit.delete(new vscode.Range(line.lineNumber, 0, line.lineNumber, Math.min(level, depth(line)))),
  );
}
