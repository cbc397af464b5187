// The page that `toyls trace` writes, driven in Chromium as a reader would drive it.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';

import { launchBrowser } from './browser.js';

const PROGRAMS = path.join(import.meta.dirname, 'traced');

describe('a trace', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'toyls-trace-'));
  let browser;
  before(async () => (browser = await launchBrowser()));
  after(async () => {
    await browser?.close();
    fs.rmSync(folder, { recursive: true, force: true });
  });

  /** Makes a test of a program's page, which fails too if the page has an error, or asks for anything. */
  function pageTest(title, name, steps) {
    test(title, async () => {
      const file = path.join(folder, `${name}.html`);
      execFileSync(process.env.TOYLS, ['trace', path.join(PROGRAMS, name), '--out', file], { stdio: 'ignore' });
      const page = await browser.newPage();
      const [address, surprises] = [pathToFileURL(file).href, []];
      page.on('pageerror', (error) => surprises.push(error.message));
      page.on('console', (message) => surprises.push(message.text()));
      page.on('request', (request) => request.url() === address || surprises.push(request.url()));
      await page.goto(address);
      await steps(page, (selector) => page.locator(selector).allTextContents());
      await page.close();
      assert.deepEqual(surprises, []);
    });
  }

  pageTest('keys, buttons and the slider move both ways', 'sharing.nocap', async (page, texts) => {
    assert.deepEqual(await texts('#count, .now'), ['Step 1 of 6', 'fr scores = [70, 80];']);
    await page.keyboard.press('End');
    assert.deepEqual(await texts('#caption, #output'), ['The program has ended.', '[95, 80]\n[70, 80]\n']);
    await page.keyboard.press('ArrowLeft');
    assert.deepEqual(await texts('.now, #output'), ['caughtIn4K(scores, copy);', '']);
    assert.deepEqual(await texts('.row.changed .value'), ['95']);
    await page.click('#back');
    assert.deepEqual(await texts('.box .value'), ['70', '80', '70', '80']);
    await page.locator('#slider').fill('1');
    await page.keyboard.press('ArrowRight');
    assert.deepEqual(await texts('#count, .frame .name'), ['Step 3 of 6', 'scores', 'same']);
  });

  pageTest('two names for one list are two arrows to one box', 'sharing.nocap', async (page) => {
    await page.keyboard.press('End');
    const tips = await page.locator('path.arrow').evaluateAll((arrows) => {
      return arrows.map((arrow) => Math.round(arrow.getPointAtLength(arrow.getTotalLength()).y));
    });
    assert.equal(await page.locator('.box').count(), 2);
    assert.deepEqual([tips.length, tips[0] === tips[1], tips[0] === tips[2]], [3, true, false]);
  });

  pageTest('boxes keep their places, and none covers another', 'linked.noja', async (page) => {
    const places = new Map();
    do {
      await page.keyboard.press('ArrowRight');
      const boxes = await page.locator('.box').evaluateAll((all) => {
        const measure = (box) => ({ left: box.offsetLeft, top: box.offsetTop, height: box.offsetHeight });
        return all.map((box) => ({ name: box.querySelector('.value').textContent, ...measure(box) }));
      });
      for (const box of boxes) {
        assert.deepEqual(box, places.get(box.name) ?? box);
        places.set(box.name, box);
        const covers = (other) => other.left === box.left && other.top <= box.top && box.top < other.top + other.height;
        assert.deepEqual(boxes.filter(covers), [box]);
      }
    } while ((await page.getAttribute('#forward', 'aria-disabled')) === 'false');
    assert.equal(places.size, 3);
  });

  pageTest('each call of a recursion has its frame and its result', 'recursion.capa', async (page, texts) => {
    await page.locator('#slider').fill('9');
    assert.deepEqual(await texts('.frame .title'), ['Call of main', ...Array(4).fill('Call of factorial')]);
    assert.deepEqual(await texts('.frame.current .row'), ['n1', 'returns1']);
  });

  pageTest('closures carry their own variables, in light and in dark', 'closure.nocap', async (page, texts) => {
    await page.keyboard.press('End');
    assert.deepEqual(await texts('.box .row:not(.remark)'), ['step1', 'count1', 'step10', 'count10']);
    const paper = () => page.locator('body').evaluate((body) => body.computedStyleMap().get('background-color') + '');
    const light = await paper();
    await page.emulateMedia({ colorScheme: 'dark' });
    assert.deepEqual([light, await paper()], ['rgb(255, 255, 255)', 'rgb(21, 25, 31)']);
  });

  pageTest('markup in a program stays text', 'markup.nocap', async (page, texts) => {
    await page.keyboard.press('End');
    const source = fs.readFileSync(path.join(PROGRAMS, 'markup.nocap'), 'utf8');
    assert.deepEqual(await texts('.line'), source.trimEnd().split('\n'));
    assert.deepEqual(await texts('.box .row'), ['[1]"</script><b>bold</b>"', '"<img src=x onerror=alert(1)>"']);
    assert.deepEqual(await texts('#output'), ['<h1>&amp;</h1>\n']);
    assert.deepEqual([await texts('b, img, h1'), await page.title()], [[], 'markup.nocap, step by step']);
  });
});
