// What the tests of `--shake` have in common. A kept token of `--replay` rests on the lines of FLAKY.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PATH } from './commands.ts';
import { node, start, whenready } from './project.ts';
import { SLEEP } from './runners.ts';

export const PRELUDE = `${SLEEP} const fs = require('node:fs'), { randomBytes } = require('node:crypto');`;
export const FLAKY = `${PRELUDE}
test('gets its key', async () => {
  let key;
  randomBytes(8, (_error, bytes) => (key = bytes));
  await sleep(200);
  assert.ok(key, 'no key yet');
});`;

export const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

/** A search ends when nothing is left to try, so a generous budget costs nothing. */
export const SHAKE = ['--shake', '--budget', '10m'];
export const PATIENT = { timeout: 900_000 };

/** Runs `whenready`. With an empty TZ the zone is UTC on any machine, and may still be varied. */
export const runLong = (args, folder, env = {}) =>
  start(node, [whenready, ...args], folder, { PATH, TZ: '', ...env }, PATIENT.timeout - 10_000).ended;

/** The text of each finding, by the name of its test. */
export const findingsIn = ({ stderr }) =>
  Object.fromEntries(
    stderr.split('\n\n').flatMap((text) => {
      const [, name] = /^\s*(?:Warning: )?\[whenready [\w-]+] "(.*?)"/.exec(text) ?? [];
      return name ? [[name, text.trim()]] : [];
    }),
  );

/** The arguments of a finding's Replay line. */
export const replayOf = (text) => /^Replay: npx whenready (.*)$/m.exec(text)[1].split(' ');
