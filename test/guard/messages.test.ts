// What the user reads, word for word. After a deliberate change: npm test -- test/guard/messages -u
import { describe, expect, test } from 'vitest';
import { runners, runSource, SLEEP } from '../support/runners.ts';

const WRONG = `${SLEEP}
describe('a cart', () => {
  test('fails late', () => {
    sleep(1).then(() => assert.fail('too late'));
  });
  test('throws in a callback', () => {
    setTimeout(() => { throw new RangeError('no such item'); }, 1);
  });
  test('swallows', () => {
    try { assert.ok(process.pid < 0, 'eaten'); } catch {}
  });
  test('loops over nothing', () => {
    [].forEach((row) => assert.ok(row));
  });
  test('checks the wrong thing', () => {
    assert.ok(sleep(1));
  });
  test('drops a wait', () => {
    require('whenready').futureValue(sleep(1));
  });
  test('passes late', () => {
    sleep(1).then((value) => assert.equal(value, undefined));
  });
  test('leaks', () => {
    after.interval = setInterval(() => {}, 60_000);
  });
  const body = () => {};
  test('has its body elsewhere', body);
  after(() => clearInterval(after.interval));
});`;

/** Without the frames of stacks, which are Node's and the runner's. */
const steady = (text) =>
  text
    .replace(/^\s+at .*\n?/gm, '')
    .replace(/\.[cm]js\b/g, '.js')
    .replace(/[\d.]+ m?s\b(?! behind)/g, '<time>');

test.concurrent('each finding', async ({ expect }) => {
  const { tests, stderr } = await runSource('mocha', WRONG, { flags: ['--leak', 'error'] });
  const failures = tests
    .filter(({ status }) => status === 'failed')
    .map(({ name, message }) => `# ${name}\n${message}`);
  await expect(steady([...failures, stderr].join('\n'))).toMatchFileSnapshot('messages/findings.txt');
});

test.concurrent('a timeout', async ({ expect }) => {
  const source = `
test('waits for a client', async () => {
  const server = require('node:net').createServer().listen(0, '127.0.0.1');
  after.server = server;
  await new Promise((resolve) => server.once('connection', resolve));
}).timeout(100);
test('forgets to call back', (done) => void done).timeout(100);
after(() => after.server.close());`;
  const { tests, stderr, folder } = await runSource('mocha', source);
  const text = [...tests.map(({ message }) => message), stderr].join('\n').replaceAll(folder, '');
  await expect(steady(text).replace(/port \d+/, 'port <port>')).toMatchFileSnapshot('messages/timeouts.txt');
});

describe.concurrent.for(runners)('the summary on %s', (runner) => {
  test('has the same findings as on any other runner', async () => {
    const { stderr } = await runSource(runner, WRONG, { flags: ['--warn', '--leak', 'error'] });
    // Columns are the transform's.
    const summary = steady(stderr.slice(stderr.lastIndexOf('whenready: '))).replace(/:\d+ +/g, '  ');
    expect(summary.split('\n')).toEqual([
      'whenready: 9 tests guarded, 2 late-failure (warning), 1 swallowed-failure (warning), 1 unreached-assertion (warning), ' +
        '2 missing-await (warning), 1 late-assertion (warning), 1 leak (warning)',
      '  subject.test.js:4  late-failure (warning)',
      '  subject.test.js:7  late-failure (warning)',
      '  subject.test.js:10  swallowed-failure (warning)',
      '  subject.test.js:13  unreached-assertion (warning)',
      '  subject.test.js:16  missing-await (warning)',
      '  subject.test.js:19  missing-await (warning)',
      '  subject.test.js:22  late-assertion (warning)',
      '  subject.test.js:25  leak (warning)',
      '  1 test not audited for unreached assertions: 1 whose body is not written in the call that registers it',
      '  2 uncaught errors kept from the runner, which might have failed the run without whenready',
      '',
    ]);
  });
});
