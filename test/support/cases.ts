// A case file is a test file whose titles state their verdicts: "passes: …", "skipped: …", "fails: …", or a kind of
// finding. In a test, `// <- here` marks a line that the report must name, `// says: …` text that it must hold, and
// `// never says: …` text that it must not.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { runners as allRunners, runSource } from './runners.ts';

const TITLE =
  /'((passes|skipped|fails|late-failure|swallowed-failure|unreached-assertion|missing-await|late-assertion|leak): [^']+)'/;

export function readCases(source) {
  const cases = [];
  source.split('\n').forEach((text, index) => {
    const [, title, verdict] = TITLE.exec(text) ?? [];
    if (title) cases.push({ title, verdict, lines: [], texts: [], bans: [] });
    if (text.includes('// <- here')) cases.at(-1).lines.push(index + 1);
    if (text.includes('// says: ')) cases.at(-1).texts.push(text.split('// says: ')[1]);
    if (text.includes('// never says: ')) cases.at(-1).bans.push(text.split('// never says: ')[1]);
  });
  return cases;
}

export function expectVerdict(run, { title, verdict, lines, texts, bans = [] }) {
  const { status, message } = run.verdict(title);
  expect(status, message).toBe({ passes: 'passed', skipped: 'skipped' }[verdict] ?? 'failed');
  if (status === 'failed' && verdict !== 'fails') expect(message).toContain(`[whenready ${verdict}]`);
  expect(message).not.toMatch(/^\s+at .*node_modules.whenready./m);
  for (const line of lines) expect(message).toMatch(new RegExp(`\\.test\\.\\w+:${line}:`));
  for (const text of texts) expect(message).toContain(text);
  for (const text of bans) expect(message).not.toContain(text);
}

/** Runs the case file at `url` once through each runner, and makes a test of each of its cases. */
export function describeCases(url, runners = allRunners, { prelude = '', ...options } = {}) {
  const source = readFileSync(url, 'utf8');
  const cases = readCases(source);
  describe.for(runners)(`${basename(fileURLToPath(url))} on %s`, (runner) => {
    let run;
    beforeAll(async () => {
      // Without the markers, since a report that quotes the source would otherwise contain what they ask for.
      run = await runSource(runner, prelude + source.replace(/ *\/\/ (<- here|(never )?says: .*)/g, ''), options);
    });

    for (const each of cases) test(each.title, () => expectVerdict(run, each));

    test('reports nothing else', () => {
      const titles = cases.map(({ title }) => title);
      expect(run.failed.filter((name) => !titles.includes(name))).toEqual([]);
      expect(run.output).not.toMatch(/Unhandled Error|asynchronous activity|failed to run|had already ended/);
      expect(run.code === 0).toBe(run.failed.length === 0);
    });
  });
}
