import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { runScript } from '../support/project.ts';
import { importing, runners, runSource } from '../support/runners.ts';

const cases = readFileSync(new URL('cases/reported.js', import.meta.url), 'utf8');

describe.for(runners)("in %s's own reporter", (runner) => {
  let run;
  beforeAll(async () => {
    const imports = [
      importing(runner, 'be, contain, equal, not, should', 'whenready/matchers'),
      importing(runner, 'probe', 'whenready'),
    ];
    // Without a terminal, Node 20 would report in TAP.
    const args = runner === 'node' ? ['--test-reporter=spec'] : [];
    run = await runSource(runner, imports.join(' ') + cases, { report: false, args });
  });

  const diffLines = () => run.output.split('\n').filter((line) => /^\s*[+-] /.test(line));

  test.for([
    ['an object', /age"?: 36/, /age"?: 37/],
    ['a map', /111/, /222/],
    ['a set', /333/, /444/],
    ['a nested matcher', /555/, /be\.below\(5\)/],
    ["a probe's message", /666/, /777/],
  ])('%s has a diff', ([, actual, expected]) => {
    expect(diffLines().filter((line) => actual.test(line) && !expected.test(line))).not.toEqual([]);
    expect(diffLines().filter((line) => expected.test(line) && !actual.test(line))).not.toEqual([]);
  });

  test('what is equal is left out of the diff, and a plain failure is one sentence', () => {
    expect(diffLines().filter((line) => /Ada|id"?: 7|above/.test(line))).toEqual([]);
    expect(run.output).toMatch(/TestFailedError]?: \[ 1, 2 ] did not contain 3\n/);
    expect(run.output).not.toMatch(/TypeError|Expected value\s+undefined/);
  });

  test('the guard sees should', () => {
    expect(run.output).toContain('[whenready swallowed-failure]');
    expect(run.output).toContain('[whenready unreached-assertion]');
  });

  test('values from another realm compare, and matchers work inside expect', () => {
    const hasExpect = runner === 'vitest' || runner === 'jest';
    expect(run.output).toMatch(hasExpect ? /9 failed\D+2 passed/ : /1 passing.*\s+8 failing|pass 1\n.*fail 8/);
    expect(run.output.includes('"id": be.below(8).or(be(9))')).toBe(hasExpect);
  });
});

test('with no runner, the two builds mix, and a failure brings its own diff', async () => {
  const { stderr } = await runScript(`
    import { createRequire } from 'node:module';
    import { be, not } from 'whenready/matchers';
    const { equal, should } = createRequire(import.meta.url)('whenready/matchers');
    should(1, not(equal(2)).and(be.defined));
    should({ id: 1 }, equal({ id: 2 }));`);
  expect(stderr).toMatch(/\n\+ +id: 1\n- +id: 2\n[^]*script\.mjs:6/);
});
