// The ways in which the runners spread tests over workers and machines.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runNode, whenready } from '../support/project.ts';
import { extensionOf, only, runFiles, runners, withPrelude } from '../support/runners.ts';

const NAMES = ['a', 'b', 'c', 'd'];

const filesFor = (runner) =>
  Object.fromEntries(
    NAMES.map((name) => [
      `${name}.test.${extensionOf(runner)}`,
      withPrelude(
        runner,
        `test('${name} late', () => { setTimeout(() => assert.equal(1, 2), 5); });
        test('${name} swallowed', () => { try { assert.equal([].length, 1); } catch {} });
        test('${name} unreached', () => { [].forEach((row) => assert(row)); });
        test('${name} clean', () => { [1].forEach((row) => assert(row)); });`,
      ),
    ]),
  );

const GUILTY = NAMES.flatMap((name) => [`${name} late`, `${name} swallowed`, `${name} unreached`]);

test.for(
  [
    ['vitest', '--pool=threads --maxWorkers=2'],
    ['vitest', '--pool=vmThreads --maxWorkers=2'],
    ['vitest', '--pool=vmForks --maxWorkers=1'],
    ['vitest', '--no-isolate --maxWorkers=1'],
    ['vitest', '--environment=jsdom'],
    ['jest', '--maxWorkers=2 --no-cache'],
    ['jest', '--maxWorkers=2 --workerThreads --no-cache'],
    ['jest', '--runInBand --automock'],
    ['jest', '--runInBand --env=jsdom --resetModules'],
    ['mocha', '--parallel --jobs=2'],
    ['node', '--test-concurrency=2'],
  ].filter(([runner]) => runners.includes(runner)),
)('%s %s finds the same, and the summary adds up', async ([runner, args]) => {
  const run = await runFiles(runner, filesFor(runner), { args: args.split(' ') });
  expect(run.failed.toSorted(), run.output).toEqual(GUILTY);
  expect(run.stderr).toContain(
    'whenready: 16 tests guarded, 4 late-failure, 4 swallowed-failure, 4 unreached-assertion\n',
  );
});

describe.for(only('vitest', 'jest', 'node'))('shards of %s', (runner) => {
  test('two find exactly what one run finds', async () => {
    const shard = (index) =>
      runFiles(runner, filesFor(runner), { args: [`--${runner === 'node' ? 'test-' : ''}shard=${index}/2`] });
    const shards = [await shard(1), await shard(2)];
    expect(shards.map(({ failed }) => failed.length)).toEqual([6, 6]);
    expect(shards.flatMap(({ failed }) => failed).toSorted()).toEqual(GUILTY);
  });
});

test.for(only('vitest'))("findings survive %s's merged reports", async (runner) => {
  const blobs = (index) => [`--shard=${index}/2`, '--reporter=blob'];
  const { folder } = await runFiles(runner, filesFor(runner), { args: blobs(1), report: false });
  await runNode([whenready, 'vitest', 'run', ...blobs(2)], folder);
  const merge = await runNode(
    [whenready, 'vitest', 'run', '--merge-reports', '--reporter=json', '--outputFile=merged'],
    folder,
  );
  const failures = JSON.parse(readFileSync(join(folder, 'merged'), 'utf8'))
    .testResults.flatMap(({ assertionResults }) => assertionResults)
    .filter(({ failureMessages }) => /\[whenready [^]*\.test\.mjs:\d+/.test(failureMessages.join()));
  expect(failures.map(({ title }) => title).toSorted()).toEqual(GUILTY);
  expect(merge).toMatchObject({ code: 1, stderr: expect.not.stringContaining('NO TEST') });
});
