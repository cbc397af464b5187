// The Chromium of these tests, which can reach nothing but this machine.

import { execFileSync } from 'node:child_process';

import { chromium } from 'playwright-core';

export function launchBrowser() {
  const command = process.env.TOYLS_CHROMIUM ?? 'chromium';
  return chromium.launch({
    executablePath: execFileSync('which', [command], { encoding: 'utf8' }).trim(),
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
