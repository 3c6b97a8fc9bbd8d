// Runs spec files through the real runners. A style may put words before a title, so a case is found by its end.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectVerdict, readCases } from '../support/cases.ts';
import { importing, runners, runSource } from '../support/runners.ts';

const STYLES = 'asyncFunSuite, asyncFunSpec, asyncFlatSpec, asyncWordSpec, asyncFreeSpec, asyncFeatureSpec';
const WORDS =
  'afterWord, assume, cancel, clock, eventually, expectCall, fail, fixture, futureValue, intercept, pending, pendingUntilFixed, succeed, withClue';
const HELPERS =
  'const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms)); const never = () => new Promise(() => {});';

/** Runs `source` with the styles, the vocabulary, `sleep` and `never` on its first line, and with no setup line. */
export function runSpec(runner, source, options = {}) {
  const imports =
    importing(runner, STYLES, `whenready/${runner}`) +
    importing(runner, WORDS, 'whenready') +
    importing(runner, 'equal, should', 'whenready/matchers');
  return runSource(runner, `${imports} ${HELPERS} ${source}`, { command: false, ...options });
}

export const readCaseFile = (name) => readFileSync(new URL(`cases/${name}`, import.meta.url), 'utf8');

/** Makes a test of each case in a case file, for each runner. A case that is registered `copies` times has to agree. */
export function describeSpecCases(name, { copies = 1, ...options } = {}) {
  const source = readCaseFile(name);
  const cases = readCases(source);
  describe.for(runners)(`${name} on %s`, (runner) => {
    let run;
    beforeAll(async () => {
      run = await runSpec(runner, source.replace(/ *\/\/ (<- here|says: .*)/g, ''), options);
    });

    for (const each of cases) {
      test(each.title, () => {
        const verdicts = run.tests.filter((verdict) => verdict.name.endsWith(each.title));
        expect(verdicts, run.output).toHaveLength(copies);
        for (const verdict of verdicts) expectVerdict({ verdict: () => verdict }, each);
      });
    }

    test('reports nothing else', () => {
      expect(run.failed.filter((name) => !cases.some(({ title }) => name.endsWith(title)))).toEqual([]);
      expect(run.output).not.toMatch(
        /Unhandled Error|asynchronous activity|failed to run|had already ended|Failed Suite/,
      );
      expect(run.code === 0).toBe(run.failed.length === 0);
    });
  });
}
