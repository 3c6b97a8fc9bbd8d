// What the tests of `--shake` have in common. A kept token of `--replay` rests on the lines of FLAKY.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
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
