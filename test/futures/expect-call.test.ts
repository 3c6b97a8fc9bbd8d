import { expect, test } from 'vitest';
import { expectCall } from 'whenready';
import { describeCases } from '../support/cases.ts';
import { runScript } from '../support/project.ts';

describeCases(new URL('cases/end-of-test.js', import.meta.url));

test('keeps this, arguments, result and length', () => {
  const counted = expectCall(function (a, b) {
    return [this, a, b];
  });
  expect([counted.call('self', 1, 2), counted.length]).toEqual([['self', 1, 2], 2]);
});

test('refuses bad arguments', () => {
  expect(() => expectCall(2)).toThrow('fn must be a function, but got 2.');
  expect(() => expectCall(Promise.resolve())).toThrow('Put `() =>` before it.');
  expect(() => expectCall({ time: 2 })).toThrow('options must be an object with any of { times }');
  expect(() => expectCall(() => {}, { times: 1.5 })).toThrow(RangeError);
});

test('with no guarded test, expectCall refuses to check nothing, and a probe works', async () => {
  const { stdout, stderr, code } = await runScript(`
    import { expectCall, probe } from 'whenready';
    const inbox = probe();
    setTimeout(inbox.send, 1, 'hello');
    console.log(await inbox.expectMsg('hello', { timeout: '1h' }));
    expectCall();`);
  expect([stdout, code]).toEqual(['hello\n', 1]);
  expect(stderr).toMatch(/no guarded test is running[^]*script\.mjs:6/);
});
