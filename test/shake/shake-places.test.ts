// Whole searches on Mocha, of files with one test for each thing that can be varied.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { findingsIn, PATIENT, read, runLong, SHAKE } from '../support/shake.ts';

const caseFile = (name) => readFileSync(new URL(`cases/${name}.cjs`, import.meta.url), 'utf8');
const MARK = / \/\/ ((?:suite )?\w+): (.*)/g;

async function shake(source, flags, env = {}) {
  // A finding quotes its line, and would so contain the words of the mark.
  const folder = createProject({ 'a.test.cjs': source.replace(MARK, '') });
  return { folder, ...(await runLong([...SHAKE, ...flags, 'mocha', '--timeout', '20000', 'a.test.cjs'], folder, env)) };
}

/** Gives the findings, once each mark of the case file has been seen to have its own. */
async function findMarks(name, count, env = {}) {
  const source = caseFile(name);
  const marks = source
    .split('\n')
    .flatMap((text, index) => [...text.matchAll(MARK)].map(([, name, words]) => ({ name, words, line: index + 1 })));
  const run = await shake(source, ['--vary', 'timing'], env);
  const findings = findingsIn(run);
  expect(marks).toHaveLength(count);
  for (const { name, words, line } of marks) {
    expect(findings[name] ?? run.stderr, name).toMatch(new RegExp(`timing-dependent] "${name}" .*${words}`));
    expect(findings[name].split('\nThen:')[0], name).toContain(`a.test.cjs:${line}:`);
  }
  return findings;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

describe.concurrent('--shake', PATIENT, () => {
  test('finds each kind of place, and gives one line to what a real machine seldom does', async () => {
    const findings = await findMarks('flaky', 14);
    for (const name of ['split', 'request', 'child']) expect(findings[name]).toMatch(/^Warning: .*\nReplay: .*$/);
  });

  test('finds places in hooks, in messages, in HTTP/2 and on connections that are older than the test', async () => {
    const findings = await findMarks('older', 6);
    // The hook hears from the same worker and the same child.
    expect(Object.values(findings).join()).not.toContain(', and if ');
  });

  test('finds what a fast machine does, and warns of a fixed port', async () => {
    const findings = await findMarks('fast', 5, { FIXED_PORT: String(await freePort()) });
    expect(Object.keys(findings).filter((name) => findings[name].startsWith('Warning'))).toEqual(['port']);
  });

  test.for(['real', 'virtual'])('fails no test that rests on what Node guarantees, on the %s clock', async (clock) => {
    const { stderr, code } = await shake(caseFile('steady'), ['--vary', 'timing', '--clock', clock]);
    expect(stderr).toMatch(/11 tests shaken .* [23]\d of [23]\d places tried, no findings\n$/);
    expect(code).toBe(0);
  });

  test('makes no schedule, date or draw that could not be', async () => {
    const { stderr, code } = await shake(caseFile('possible'), []);
    expect(stderr).toMatch(/8 tests shaken .* no findings\n$/);
    expect(code).toBe(0);
  });

  test('spends no real time on a delay under --clock virtual', async () => {
    const { stderr, folder } = await shake(
      `it('is read in time', async () => {
        const fs = require('node:fs');
        const winner = await Promise.race([fs.promises.access('.'), new Promise((resolve) => setTimeout(resolve, 400, 'late'))]);
        if (winner) fs.appendFileSync('skipped', performance.now() - performance.nodeTiming.duration + '\\n');
        require('node:assert').equal(winner, undefined);
      });`,
      ['--vary', 'timing', '--clock=virtual'],
    );
    expect(stderr).toMatch(/fails if this file operation takes \d{3} ms longer/);
    expect(stderr).toMatch(/Replay: npx whenready --replay \S+ --clock=virtual mocha /);
    expect(Math.max(...read(folder, 'skipped').trim().split('\n').map(Number))).toBeGreaterThan(100);
  });
});
