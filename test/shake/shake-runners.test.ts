import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fileOf, project, scriptOf } from '../support/commands.ts';
import { createProject } from '../support/project.ts';
import { runners } from '../support/runners.ts';
import { findingsIn, PATIENT, PRELUDE, replayOf, runLong, SHAKE } from '../support/shake.ts';

const SOURCE = `${PRELUDE} let mode = 'plain', count = 0;
test('order', () => { assert.equal(mode, 'plain'); });
test('polluter', () => { mode = 'loud'; });
test('zone', () => { assert.equal(new Date('2024-03-10').getDate(), 10); });
test('draw', () => { assert.ok(Math.random() > 0.0001); });
test('leaver', () => { setTimeout(() => count++, 200); });
test('leftover', async () => { const first = count; await sleep(30); assert.equal(count, first); });
test('key', async () => {
  let key;
  randomBytes(8, (_error, bytes) => (key = bytes));
  await sleep(150);
  assert.ok(key, 'no key yet');
});`;

/** By test: the kind, the words and the line of its finding. */
const EXPECTED = {
  order: ['order-dependent', 'fails if "polluter" runs before it', 3],
  zone: ['date-dependent', 'fails west of UTC', 4],
  draw: ['random-dependent', 'random value', 5],
  leftover: ['timing-dependent', 'this timer of 200 ms, which "leaver" leaves behind', 6],
  key: ['timing-dependent', 'this crypto operation takes', 10],
};

const takesSnapshots = (runner) => runner === 'jest' || runner === 'vitest';

describe.concurrent('--shake', PATIENT, () => {
  test.for(runners)('on %s finds a flake of each cause, and each Replay line fails again elsewhere', async (runner) => {
    const folder = project({ source: SOURCE });
    const run = await runLong(
      [...SHAKE, ...scriptOf(runner).split(' '), ...(takesSnapshots(runner) ? ['-u'] : [])],
      folder,
    );
    const findings = findingsIn(run);
    expect(Object.keys(findings).sort(), run.stderr).toEqual(Object.keys(EXPECTED).sort());
    expect(run.output.match(/tests guarded/g)).toHaveLength(1);
    expect(run.code).toBe(1);

    const elsewhere = createProject({});
    cpSync(folder, elsewhere, { recursive: true });
    for (const [name, [kind, words, line]] of Object.entries(EXPECTED)) {
      expect(findings[name]).toMatch(new RegExp(`${kind}] "${name}" .*${words}`));
      expect(findings[name].split('\nThen:')[0]).toContain(`${fileOf(runner)}:${line}:`);
      expect(replayOf(findings[name])).not.toContain('-u');
      const replay = await runLong(replayOf(findings[name]), elsewhere);
      expect(replay.stderr).toContain(`[whenready ${kind}] "${name}" fails`);
      expect(replay.code).toBe(1);
    }
  });
});
