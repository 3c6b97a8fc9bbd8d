import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectVerdict, readCases } from '../../support/cases.ts';
import { chromium } from '../../support/platforms.ts';
import { createProject } from '../../support/project.ts';
import { configOf, runGuarded } from './support.ts';

describe.for(['without-page', 'with-page'])('the cases %s', (name) => {
  const source = readFileSync(new URL(`cases/${name}.ts`, import.meta.url), 'utf8');
  const cases = readCases(source);

  describe.skipIf(name === 'with-page' && !chromium)('on Playwright', () => {
    let run;
    beforeAll(async () => {
      const folder = createProject({
        // One file runs as an ES module and the other as CommonJS, which Playwright compiles differently.
        'package.json': JSON.stringify({ type: name === 'with-page' ? 'commonjs' : 'module' }),
        'a.test.ts': source.replace(/ *\/\/ (<- here|(never )?says: .*)/g, ''),
        'playwright.config.ts': configOf({ workers: 2, fullyParallel: true }),
      });
      run = await runGuarded(folder);
    });

    for (const each of cases)
      test(each.title, () => {
        expectVerdict(run, each);
        const { errors } = run.resultOf(each.title);
        if (each.lines.length === 0) return;
        // Reporters show the code at this place.
        expect(errors.map(({ location }) => location.line)).toEqual(
          expect.toBeOneOf([[...each.lines].reverse(), each.lines]),
        );
        expect(errors[0].location.file).toMatch(/^[^ ]+a\.test\.ts$/);
      });

    test('reports nothing else', () => {
      expect(run.specs).toHaveLength(cases.length);
      expect(run.report.errors).toEqual([]);
      const warned = [...run.output.matchAll(/Warning in "(.*)"/g)].map(([, title]) => title);
      expect(warned).toEqual(cases.map(({ title }) => title).filter((title) => title.endsWith('with a warning')));
    });
  });
});
