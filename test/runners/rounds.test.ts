import { describe, expect, test } from 'vitest';
import { fileOf, project } from '../support/commands.ts';
import { extensionOf, isAtLeast, only, runners, withPrelude } from '../support/runners.ts';
import { findingsIn, PATIENT, PRELUDE, read, runLong, SHAKE } from '../support/shake.ts';

const takesSnapshots = (runner) => runner === 'jest' || runner === 'vitest';

describe.concurrent('--shake', PATIENT, () => {
  test.for(runners)('on %s ends under a watch flag, runs no idle file again, and keeps snapshots', async (runner) => {
    const idle = `idle.test.${extensionOf(runner)}`;
    const check = takesSnapshots(runner) ? `expect(runs.join('')).toMatchSnapshot();` : '';
    const folder = project({
      source: `${PRELUDE} const runs = []; after(() => fs.appendFileSync('runs', runs.join('') + ' '));
        const { allow } = require('whenready');
        test('a', () => { runs.push('a'); });
        test('b', () => { allow('order-dependent'); runs.push('b'); ${check} });
        test('c', () => { runs.push('c'); });`,
      files: { [idle]: withPrelude(runner, `${PRELUDE} test('idle', () => fs.appendFileSync('idle', 'x'));`) },
    });
    const flags = {
      vitest: ['--watch', '-u'],
      jest: ['--watchAll', '-u'],
      mocha: ['--watch'],
      node: ['--test', '--watch'],
    };
    const command = [runner, fileOf(runner), idle].toSpliced(runner === 'node' ? 1 : 3, 0, ...flags[runner]);
    const run = await runLong([...SHAKE, '--vary', 'order', ...command], folder);
    expect(run.code, run.output).toBe(0);
    expect(read(folder, 'runs')).toBe('abc cba ');
    if (runner !== 'mocha') expect(read(folder, 'idle')).toBe('x');
    if (takesSnapshots(runner)) expect(read(folder, `__snapshots__/${fileOf(runner)}.snap`)).toContain('"ab"');
  });
});

test.for(only('vitest'))(
  'on %s, --shake searches a workspace in which one project has nothing to try',
  PATIENT,
  async (runner) => {
    const folder = project({
      files: {
        'vitest.config.mjs': `export default { test: { projects: ['idle', 'dated'] } };`,
        ...(!isAtLeast(runner, '3.2') && { 'vitest.workspace.mjs': `export default ['idle', 'dated'];` }),
        'idle/a.test.mjs': withPrelude(runner, `test('idle', () => {});`),
        'dated/a.test.mjs': withPrelude(
          runner,
          `test('zoned', () => { assert.equal(new Date('2024-03-10').getDate(), 10); });`,
        ),
      },
    });
    const run = await runLong([...SHAKE, '--vary', 'date', runner, 'run'], folder);
    expect(findingsIn(run), run.output).toEqual({ zoned: expect.stringContaining('fails west of UTC') });
  },
);
