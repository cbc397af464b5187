// Times a trace's page in Chromium. It is a benchmark, not a test: node tests/editors/lag.js PAGE

import { pathToFileURL } from 'node:url';

import { launchBrowser } from './browser.js';

const browser = await launchBrowser();
const page = await browser.newPage();
const start = performance.now();
await page.goto(pathToFileURL(process.argv[2]).href);
console.log(`opens in ${Math.round(performance.now() - start)} ms`);
const times = await page.locator('#slider').evaluate((slider) => {
  const jump = (_, position) => {
    const before = performance.now();
    slider.value = (position * 7919) % slider.max;
    slider.dispatchEvent(new Event('input'));
    slider.getBoundingClientRect();
    return performance.now() - before;
  };
  return Array.from({ length: 101 }, jump).sort((one, other) => one - other);
});
console.log(`a jump to any step, with its layout: median ${times[50].toFixed(1)} ms, most ${times[100].toFixed(1)} ms`);
await browser.close();
