// The TextMate grammars, on the engine that VS Code uses.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';

import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';

/** For each language: source with one token between ‹ and ›, and how that token's innermost scope starts. */
const SCOPES = {
  nocap: [
    ['‹cook› f() {}', 'storage.type.function'],
    ['cook ‹f›() {}', 'entity.name.function'],
    ['‹capital› = cap', 'variable'],
    ['capital = ‹cap›', 'constant.language'],
    ['"a\\" + ‹b›', 'variable'],
    ['"one\n‹// two›"', 'string'],
    ['/*/‹ fr ›*/', 'comment'],
    ['x * ‹.5›', 'constant.numeric'],
  ],
  capa: [
    ['"a ${‹f›("b ${c}")}"', 'entity.name.function'],
    ['"a ${f("b ${‹c›}")}"', 'variable'],
    ['"${P { x: 1 }.‹x›}"', 'variable'],
    ['"${f(\\"‹b›\\")}"', 'string'],
    ['"$$‹{a}›"', 'string'],
    ['r"‹${a}\\›"', 'string'],
    ['/* /* */‹ let ›*/', 'comment'],
    [`'"' + ‹x›`, 'variable'],
    ['‹1›..5', 'constant.numeric'],
    ['‹pub› fun f()', 'storage.modifier'],
    ['let ‹pub› = 1', 'variable'],
    ['let a: ‹Größe›', 'entity.name.type'],
  ],
  noja: [
    ['‹# if›', 'comment'],
    ["'a‹\\'›b'", 'constant.character.escape'],
    ['"a‹\\q›"', 'invalid'],
    ['‹for› = 1;', 'variable'],
    ['o->‹print›()', 'entity.name.function'],
    ['fun f(n: ‹int›)', 'support.type'],
  ],
  tht: [
    ['‹$if› = 1', 'variable'],
    ['$a.‹if›', 'variable.other.property'],
    ['{ ‹class›: 1 }', 'variable.other.property'],
    ["'it‹`›s'", 'constant.character.escape'],
    ["rx'‹a+›'i", 'string.regexp'],
    ["'''\n‹  it's›\n'''", 'string'],
    ["q[‹it's›]", 'string'],
    ['f(‹-all›)', 'constant.language.flag'],
    ['tem aHtml {\n    <‹p›> a\n}', 'entity.name.tag'],
    ['tem aHtml($a) {\n    <p id="{{ ‹$a› }}">\n}', 'variable'],
    ['tem aText {\n    --- ‹if› $a {\n    --- }\n}', 'keyword.control'],
    ["tem aCss {\n    p {\n    }\n‹    it's // text›\n}", 'string'],
    ["    tem aText {\n        it's\n    }\n‹return›", 'keyword.control'],
  ],
  nnp: [
    ['(‹say "no›) no', 'comment'],
    ['(a (b) ‹no›', 'keyword.control'],
    ['"‹(a)›"', 'string'],
    ['1 -> ‹now›', 'variable'],
    ['‹Tally› ~ <- start', 'entity.name.type'],
    ['f <- ‹-2.5›', 'constant.numeric'],
    ['octothorp import ‹lib/a.nnp›', 'string'],
  ],
};

const read = (path) => fs.readFileSync(new URL(path, import.meta.url), 'utf8');
const wasm = createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm');
await oniguruma.loadWASM(fs.readFileSync(wasm));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: (scope) => JSON.parse(read(`../../vscode-extension/syntaxes/${scope.split('.')[1]}.tmLanguage.json`)),
});

/** The tokens, with offsets in the whole text, and how many constructs are still open at its end. */
function tokenize(grammar, text) {
  const tokens = [];
  let [state, offset] = [textmate.INITIAL, 0];
  for (const line of text.split('\n')) {
    const result = grammar.tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ start: offset + startIndex, end: offset + endIndex, scope: scopes.at(-1) });
    }
    [state, offset] = [result.ruleStack, offset + line.length + 1];
  }
  return { tokens, open: state.depth - 1 };
}

for (const [language, examples] of Object.entries(SCOPES)) {
  const grammar = await registry.loadGrammar(`source.${language}`);

  test(`${language}: tokens get their scopes`, () => {
    for (const [marked, scope] of [...examples, ['‹#!/usr/bin/env -S toyls run›', 'comment']]) {
      const [start, end] = [marked.indexOf('‹'), marked.indexOf('›') - 1];
      const { tokens } = tokenize(grammar, marked.replace(/[‹›]/g, ''));
      const found = tokens.filter((token) => token.start < end && token.end > start).map((token) => token.scope);
      assert.ok(found.length === 1 && found[0].startsWith(scope), `${marked} is ${found.join(', ')}, not ${scope}`);
    }
  });

  test(`${language}: no valid program leaves a construct open or has an invalid token`, () => {
    const folder = `../cases/${language}/run/`;
    const names = fs.readdirSync(new URL(folder, import.meta.url)).filter((name) => name.endsWith(`.${language}`));
    assert.ok(names.length > 0);
    for (const name of names) {
      const { tokens, open } = tokenize(grammar, read(folder + name).replace(/\r\n?/g, '\n'));
      const invalid = tokens.filter((token) => token.scope.startsWith('invalid'));
      assert.deepEqual({ name, open, invalid }, { name, open: 0, invalid: [] });
    }
  });
}
