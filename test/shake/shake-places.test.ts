import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runFiles } from '../support/runners.ts';

const caseFile = (name) => readFileSync(new URL(`cases/${name}.cjs`, import.meta.url), 'utf8');
const shake = (source, ...flags) =>
  runFiles('mocha', { 'a.test.cjs': source }, { flags: ['--shake', '--budget', '100s', ...flags] });

describe.concurrent('--shake', () => {
  test('finds each kind of place, names its line, and lists the most fragile first', async () => {
    const source = caseFile('flaky');
    const marks = source.split('\n').flatMap((line, index) => {
      const [, name, words] = / \/\/ (\w+): (.*)/.exec(line) ?? [];
      return name ? [{ name, words, line: index + 1 }] : [];
    });
    const { stderr, code } = await shake(source);
    const findings = stderr.split('[whenready timing-dependent] ').slice(1);
    expect(marks).toHaveLength(14);
    for (const { name, words, line } of marks) {
      const finding = findings.find((each) => each.startsWith(`"${name}"`));
      expect(finding, `${name} in ${stderr}`).toContain(words);
      expect(finding).toContain(`  a.test.cjs:${line}:`);
    }
    const times = findings.map((finding) => Number(/(\d+) ms/.exec(finding)[1]));
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(code).toBe(1);
  });

  test.for(['real', 'virtual'])('fails no test that rests on what Node guarantees, on the %s clock', async (clock) => {
    const { stderr, code } = await shake(caseFile('steady'), '--clock', clock);
    expect(stderr).toMatch(/11 tests shaken .* [23]\d of [23]\d places tried, no findings\n$/);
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
      '--clock=virtual',
    );
    expect(stderr).toMatch(/fails if this file operation takes [45]\d\d ms longer/);
    expect(stderr).toMatch(/Replay: npx whenready --replay \S+ --clock=virtual mocha /);
    const skipped = readFileSync(`${folder}/skipped`, 'utf8').trim().split('\n').map(Number);
    expect(Math.max(...skipped)).toBeGreaterThan(100);
  });
});
