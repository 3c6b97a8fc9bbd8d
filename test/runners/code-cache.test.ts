import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { only, runFiles, withPrelude } from '../support/runners.ts';

const PRELUDE = `const fs = require('node:fs'), folder = process.env.TMPDIR + '/' + fs.readdirSync(process.env.TMPDIR).find((name) => /^whenready/.test(name));
  const cached = fs.readdirSync(folder).filter((name) => name.includes('.js-'));`;

describe.for(only('node'))('the compiled guard on %s', (runner) => {
  test('passes from the first file to the others, may be spoilt, and is gone after the run', async () => {
    const temporary = createProject({});
    const guilty = (name) => `test('${name}', () => { [].forEach((row) => assert.equal(row, 1)); });`;
    const files = Object.entries({
      'a.test.mjs': `test('is first', () => assert.deepEqual(cached, []));`,
      'b.test.mjs': `${guilty('from the cache')}
        test('is second', () => { assert.ok(cached.length > 0); for (const name of cached) fs.writeFileSync(folder + '/' + name, 'spoilt'); });`,
      'c.test.mjs': guilty('from a spoilt cache'),
    }).map(([name, source]) => [name, withPrelude(runner, `${PRELUDE} ${source}`)]);
    const run = await runFiles(runner, Object.fromEntries(files), {
      args: ['--test-concurrency=1'],
      env: { TMPDIR: temporary },
    });
    expect(run.passed, run.told).toEqual(['is first', 'is second']);
    for (const name of ['from the cache', 'from a spoilt cache'])
      expect(run.verdict(name).message).toContain('[whenready unreached-assertion]');
    expect(readdirSync(temporary).filter((name) => name.startsWith('whenready'))).toEqual([]);
  });
});
