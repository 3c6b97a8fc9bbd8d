import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createProject, runNode, whenready } from '../support/project.ts';
import { extensionOf, runFiles, runners, withPrelude } from '../support/runners.ts';
import { FLAKY, PRELUDE, read } from '../support/shake.ts';

const replayOf = ({ stderr }) => /^Replay: npx whenready (.*)$/m.exec(stderr)[1].split(' ');

describe.concurrent.for(runners)('--shake on %s', (runner) => {
  test('reports a flaky test, leaves the first run its reports, and replays in another folder', async () => {
    const name = (base) => `${base}.test.${extensionOf(runner)}`;
    const body = `() => new Promise((resolve) => randomBytes(1, resolve))`;
    const withTimeout = {
      mocha: `test('is quick', ${body}).timeout(300);`,
      node: `test('is quick', { timeout: 300 }, ${body});`,
    };
    const snapshot = `test('has a snapshot', () => { expect(fs.existsSync('report')).toMatchSnapshot(); });`;
    const hasSnapshots = runner === 'jest' || runner === 'vitest';
    const rest = `${withTimeout[runner] ?? `test('is quick', ${body}, 300);`} ${hasSnapshots ? snapshot : ''}`;
    const run = await runFiles(
      runner,
      {
        [name('key')]: withPrelude(runner, `${FLAKY}\n${rest}`),
        [name('idle')]: withPrelude(runner, `${PRELUDE} test('idle', () => fs.appendFileSync('runs', 'x'));`),
      },
      { flags: ['--shake'], args: hasSnapshots ? ['-u'] : [] },
    );
    const file = name('key').replaceAll('.', '\\.');
    expect(run.stderr).toMatch(
      new RegExp(
        [
          '\\[whenready timing-dependent] "gets its key" fails if this crypto operation takes [12]\\d\\d ms longer:',
          `  ${file}:4:3  randomBytes\\(8, .*`,
          `Then: .*no key yet.* \\(${file}:6:\\d+\\)`,
          'Fix: wait for the crypto operation itself, not for the 200 ms of line 5\\.',
          `Replay: npx whenready --replay v1\\.\\S+ ${runner} .*`,
          '',
          'whenready: \\d tests shaken in \\d+ rounds and .*, 2 of 3 places tried, 1 timing-dependent\n$',
        ].join('\n'),
      ),
    );
    expect(run).toMatchObject({ code: 1, failed: [] });
    expect(run.passed).toContain('idle');
    expect(run.output.match(/tests guarded/g)).toHaveLength(1);
    expect(read(run.folder, 'runs')).toBe('x');
    if (hasSnapshots) expect(read(run.folder, `__snapshots__/${name('key')}.snap`)).toContain('`false`');

    const elsewhere = createProject({});
    cpSync(run.folder, elsewhere, { recursive: true });
    const replay = await runNode([whenready, ...replayOf(run)], elsewhere);
    expect(replay.stderr).toContain('"gets its key" fails if this crypto operation takes 500 ms longer');
    expect(replay.code).toBe(1);
  });
});
