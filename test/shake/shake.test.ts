// What the command does with a token or a wrong option. No search runs here.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject, runNode, whenready } from '../support/project.ts';
import { FLAKY } from '../support/shake.ts';

describe.concurrent('the command', () => {
  test('--replay takes a token of the first format, and says what has become of it', async () => {
    const folder = createProject({});
    const replay = (source) => {
      writeFileSync(join(folder, 'a.test.cjs'), `const test = it, assert = require('node:assert'); ${source}`);
      return runNode([whenready, '--replay', 'v1.x7gjhq.93sw9g1roy0vo.4tto1t-0-500', 'mocha', 'a.test.cjs'], folder);
    };
    const told = (code, text) => ({ code, stderr: expect.stringContaining(text) });
    expect(await replay(FLAKY)).toMatchObject(told(1, '"gets its key" fails if this crypto operation takes 500 ms'));
    expect(await replay(FLAKY.replace('sleep(200)', 'sleep(900)'))).toMatchObject(
      told(0, 'passed in spite of the delay'),
    );
    expect(await replay(FLAKY.replace('its key', 'a key'))).toMatchObject(told(2, 'The command ran no such test'));
    expect(await replay(FLAKY.replace('let key;', 'let key;\n'))).toMatchObject(told(2, 'did not come to the place'));
  });

  test.for([
    [['--replay', 'v1.nonsense'], "--replay must be a token that --shake has printed, but got 'v1.nonsense'"],
    [['--replay', 'v3.a.b.c-0-5'], 'It comes from a later version of whenready.'],
    [['--replay', 'v1:0.1:u5uzcl:'], 'That is a value for the `replay` option of explore().'],
    [['--shake', '--replay', 'v1.a.b.c-0-5'], 'Choose one of --shake and --replay.'],
    [['--shake', '--budget', '90'], "--budget must be a time above 0 with a unit, such as '90s' or '5m', but got '90'"],
    [['--vary', 'date'], '--vary says what --shake varies, which is missing.'],
    [['--shake', '--vary', 'date,moon'], "'moon'"],
    [['--budget', '1m'], '--budget is the time for --shake, which is missing.'],
  ])('refuses %j', async ([flags, message]) => {
    const { stderr, code } = await runNode([whenready, ...flags, 'mocha'], createProject({}));
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
