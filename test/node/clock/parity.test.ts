// Code that is right on real timers is right on ours. WHENREADY_TEST_CLOCK=real checks the first half of that claim.
import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { createProject, runNode } from '../../support/project.ts';

const folder = new URL('parity/', import.meta.url);
const files = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);

const programs = {
  'timers.js': (await import('./parity/timers.js')).default,
  'internals.js': (await import('./parity/internals.js')).default,
  'io.js': (await import('./parity/io.js')).default,
  'network.js': (await import('./parity/network.js')).default,
};

test('internals.js holds on the shared clock too', async () => {
  const project = createProject({ ...files, 'package.json': '{ "type": "module" }' });
  const run = await runNode(['--import=whenready/node/setup', 'run-shared.js', 'internals.js'], project);
  expect(run.code, run.output).toBe(0);
  expect(run.stdout).toContain(`pass ${Object.keys(programs['internals.js']).length}`);
});

describe.for(Object.keys(programs))('%s', (file) => {
  let run;
  beforeAll(async () => {
    const project = createProject({ ...files, 'package.json': '{ "type": "module" }' });
    run = await runNode(['run.js', process.env.WHENREADY_TEST_CLOCK ?? 'virtual', file], project);
  });

  test.for(Object.keys(programs[file]))('%s', (name) => {
    const results = run.stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    expect(
      results.find((result) => result.name === name),
      run.stderr,
    ).toEqual({ name, milliseconds: expect.any(Number) });
  });

  test('causes no warning', () => {
    expect(run.stderr).toBe('');
  });
});
