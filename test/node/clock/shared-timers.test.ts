// A dependency may keep one background timer for the whole process, which then passes from test to test.
import { expect, test } from 'vitest';
import { createProject, runNode } from '../../support/project.ts';

const DEPENDENCY = `
let cached, tick, waiting = [];
exports.cachedNow = () => {
  if (cached === undefined) setTimeout(() => (cached = undefined), 1).unref();
  return (cached ??= performance.now());
};
exports.afterTicks = (left) => new Promise((resolve) => {
  waiting.push({ left, resolve });
  tick ??= setTimeout(() => {
    for (const each of waiting) if (--each.left === 0) each.resolve();
    tick.refresh();
  }, 50).unref();
});`;

async function printedBy(script) {
  const folder = createProject({
    'node_modules/dependency/index.js': DEPENDENCY,
    'script.mjs': `import { cachedNow, afterTicks } from 'dependency';
      import { withVirtualTime } from 'whenready';
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
      ${script}`,
  });
  return (await runNode(['script.mjs'], folder)).output.trim();
}

test('one that is pending when a clock stops still fires, before the next clock jumps', async () => {
  const script = `await withVirtualTime(() => void cachedNow());
    console.log(await withVirtualTime(async () => {
      const start = cachedNow();
      await sleep(3_600_000);
      return cachedNow() - start > 3_000_000;
    }));`;
  expect(await printedBy(script)).toBe('true');
});

test('one that refreshes itself on real time joins the running clock', async () => {
  const script = `import 'whenready/register';
    afterTicks(1);
    const keepAlive = setInterval(() => {}, 1000);
    console.log(await withVirtualTime(() => afterTicks(5000).then(() => 'ticked')));
    clearInterval(keepAlive);`;
  expect(await printedBy(script)).toBe('ticked');
});

test("that of a function outside the body is the next clock's too", async () => {
  const script = `let cached;
    const second = () => (cached ??= (setTimeout(() => (cached = undefined), 1000).unref(), Date.now()));
    const first = await withVirtualTime(() => second());
    console.log(await withVirtualTime(() => sleep(1500).then(() => second() !== first)));`;
  expect(await printedBy(script)).toBe('true');
});

test("the user's own is dropped", async () => {
  const script = `await withVirtualTime(() => void setTimeout(console.log, 1, 'fired').unref());
    await sleep(20);
    console.log('over');`;
  expect(await printedBy(script)).toBe('over');
});
