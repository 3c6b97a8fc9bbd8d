import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { only, runners, runSource } from '../support/runners.ts';

/** How many objects of each of these classes a heap snapshot holds. */
function countInstances(file, classes) {
  const { snapshot, nodes, strings } = JSON.parse(readFileSync(file, 'utf8'));
  const {
    node_fields: fields,
    node_types: [types],
  } = snapshot.meta;
  const counts = Object.fromEntries(classes.map((name) => [name, 0]));
  for (let at = 0; at < nodes.length; at += fields.length) {
    const name = strings[nodes[at + 1]];
    if (types[nodes[at]] === 'object' && classes.includes(name)) counts[name]++;
  }
  return counts;
}

test.for(runners)('nothing of ours is kept for a test that has passed, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `
    for (let index = 0; index < 200; index++) test('test ' + index, () =>
      new Promise((resolve) => setImmediate(resolve, index)).then((value) => assert.equal(value, index)));
    after(function () {
      this?.timeout?.(0);
      require('node:v8').writeHeapSnapshot('heap');
    }${runner === 'vitest' || runner === 'jest' ? ', 60000' : ''});`,
  );
  expect(run.passed, run.output).toHaveLength(200);
  const counts = countInstances(join(run.folder, 'heap'), ['GuardedTest', 'Scope', 'CallSite']);
  for (const [name, count] of Object.entries(counts)) expect(count, name).toBeLessThan(20);
});

test.for(only('mocha'))(
  'a million settled promises and fired timers in one test are not retained, on %s',
  async (runner) => {
    const source = `const heap = () => (gc(), process.memoryUsage().heapUsed);
    test('subject', async function () {
      this.timeout(0);
      const before = heap();
      for (let round = 0; round < 1000; round++) {
        await Promise.all(Array.from({ length: 1000 }, () => new Promise((resolve) => setTimeout(resolve))));
      }
      assert.ok(heap() - before < 5e6, String(heap() - before));
    });`;
    expect(await runSource(runner, source, { args: ['--expose-gc'] })).toMatchObject({ passed: ['subject'], code: 0 });
  },
);
