import { expect, test } from 'vitest';
import { runScript } from '../support/project.ts';

test('with no runner, the helpers work, patch nothing and leave nothing behind', async () => {
  const { output, code } = await runScript(`
    import assert from 'node:assert/strict';
    const look = () => [setTimeout, Date, process.emit, assert.equal, process.eventNames().join(), Object.getOwnPropertySymbols(Promise.resolve()).length];
    const before = look();
    const w = await import('whenready');
    const hour = { timeout: '1h' };
    const waiter = new w.Waiter();
    setTimeout(waiter.dismiss, 1);
    await Promise.all([
      w.futureValue(Promise.resolve(), hour),
      w.whenReady(Promise.resolve(), () => {}, hour),
      w.failed(Promise.reject()),
      w.isReadyWithin(Promise.resolve(), '1h'),
      w.recoverToSucceededIf(Error, Promise.reject(new Error()), hour),
      w.failed(w.failingWith(Error, [new Promise(() => {}), Promise.resolve()], hour)),
      w.eventually(() => true, hour),
      w.consistently(() => true, { timeout: 5 }),
      waiter.wait(hour),
      w.failAfter('1h', () => 1),
      w.runWithTimeout(1, () => new Promise((_, reject) => setTimeout(reject, 10))),
    ]);
    await new Promise((resolve) => setTimeout(resolve, 50));
    await new Promise(setImmediate);
    assert.deepEqual(look(), before);
    assert.ok(!process.getActiveResourcesInfo().includes('Timeout'));
    console.log('clean');`);
  expect({ output, code }).toEqual({ output: 'clean\n', code: 0 });
});

test('the two builds share one state', async () => {
  const { output } = await runScript(`
    import { createRequire } from 'node:module';
    import * as esm from 'whenready';
    const cjs = createRequire(import.meta.url)('whenready');
    const wait = () => cjs.futureValue(new Promise(() => {})).catch((error) => error.message.split(':')[0]);
    esm.configure({ patience: { timeout: 7 } });
    console.log(esm.futureValue !== cjs.futureValue, await wait(), await esm.withPatience({ timeout: 3 }, wait));`);
  expect(output).toBe('true futureValue() gave up after 7ms futureValue() gave up after 3ms\n');
});

test('with no runner, an error that a Waiter catches after its wait is not lost', async () => {
  const { stderr } = await runScript(`
    import { Waiter } from 'whenready';
    const waiter = new Waiter();
    await waiter.wait({ dismissals: 0 });
    waiter.run(() => { throw new Error('too late'); });`);
  expect(stderr).toContain('A Waiter caught Error: too late after its wait');
});
