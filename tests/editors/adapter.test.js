// `toyls dap`, driven by an independent client.

import assert from 'node:assert/strict';
import { test } from 'node:test';

import { DebugClient } from '@vscode/debugadapter-testsupport';

import { PROGRAMS } from './samples.js';

for (const { language, file, call, product, use } of PROGRAMS) {
  test(`${language}: a debug client steps in, over and out`, { timeout: 60_000 }, async (context) => {
    const client = new DebugClient(process.env.TOYLS, 'dap', 'toyls');
    client.defaultTimeout = 30_000;
    await client.start();
    context.after(() => client.stop());
    let output = '';
    client.on('output', ({ body }) => (output += body.category === 'stdout' ? body.output : ''));

    /** Does something that ends in a pause, and gives the innermost frame. */
    let threadId;
    async function pauseAfter(action) {
      const [stopped] = await Promise.all([client.waitForEvent('stopped'), action()]);
      threadId = stopped.body.threadId;
      return (await client.stackTraceRequest({ threadId })).body.stackFrames[0];
    }

    /** The innermost scope's values, by their names without a sigil. */
    async function variablesOf(frame) {
      const [scope] = (await client.scopesRequest({ frameId: frame.id })).body.scopes;
      const { variables } = (await client.variablesRequest({ variablesReference: scope.variablesReference })).body;
      return Object.fromEntries(variables.map(({ name, value }) => [name.replace('$', ''), value]));
    }

    await pauseAfter(() => client.hitBreakpoint({ program: file }, { path: file, line: call.line }));

    let frame = await pauseAfter(() => client.stepInRequest({ threadId }));
    assert.deepEqual([frame.name, frame.line], ['twice', product.line]);
    assert.equal((await variablesOf(frame)).value, '21');

    frame = await pauseAfter(() => client.nextRequest({ threadId }));
    assert.equal(frame.line, product.line + 1);
    assert.equal((await variablesOf(frame)).doubled, '42');
    const expression = `${language === 'tht' ? '$' : ''}doubled + 1`;
    assert.equal((await client.evaluateRequest({ expression, frameId: frame.id, context: 'watch' })).body.result, '43');

    frame = await pauseAfter(() => client.stepOutRequest({ threadId }));
    if (frame.line === call.line) frame = await pauseAfter(() => client.nextRequest({ threadId }));
    assert.equal(frame.line, use.line);
    assert.equal((await variablesOf(frame)).answer, '42');

    await Promise.all([client.waitForEvent('terminated'), client.continueRequest({ threadId })]);
    assert.equal(output, `the answer is ${language === 'nnp' ? '42.0' : '42'}\n`);
  });
}
