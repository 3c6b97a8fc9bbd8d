import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { githubAnnotations, githubSummary, LARGEST_SUMMARY } from '../../src/report/reporters/github.ts';
import { gitlabReport } from '../../src/report/reporters/gitlab.ts';
import { sarifReport } from '../../src/report/reporters/sarif.ts';
import { finding, reportOf } from './records.ts';

const TITLE = '100%0A\r\n::error::forged `<img src=x>` [link](1) {0}';
const hostile = finding({
  file: 'a, b: #é.js',
  titles: [TITLE],
  problem: '<b>*It*</b> failed:',
  thrown: '\x1b[31mred\n::stop::',
});
const many = (length, fields) =>
  Array.from({ length }, (_, index) => finding({ titles: [`test ${index}`], ...fields }));

describe('github', () => {
  test('an annotation is one line, whatever the title and the path', () => {
    expect(githubAnnotations(reportOf([hostile]), 'web/')).toBe(
      '::error file=web/a%2C b%3A #é.js,line=5,col=3,title=whenready late-failure::' +
        'In "100%250A\\r\\n::error::forged `<img src=x>` [link](1) {0}": <b>*It*</b> failed:%0Ared%0A::stop::%0AFix: wait for it.',
    );
  });

  test('there are ten of each level, and none for what is known or annotated', () => {
    const findings = [{ isKnown: true }, { isAnnotated: true }, { level: 'warn' }, {}].flatMap((each) =>
      many(12, each),
    );
    const lines = githubAnnotations(reportOf(findings), '').split('\n');
    expect(lines.map((line) => /^::(\w+)/.exec(line)[1]).join()).toBe(
      `${'error,'.repeat(10)}${'warning,'.repeat(10)}notice`,
    );
    expect(lines.at(-1)).toContain('4 more findings');
  });

  test('markup stays literal in the summary', () => {
    expect(
      githubSummary(reportOf([hostile]), '')
        .split('\n')
        .slice(2, 4),
    ).toEqual([
      '- **late-failure** at `a, b: #é.js:5:3`, in ``100%0A\\r\\n::error::forged `<img src=x>` [link](1) {0}``  ',
      '  \\<b\\>\\*It\\*\\</b\\> failed: `red ::stop::`  ',
    ]);
  });

  test('the summary fits its room in bytes, with errors first, and says what is left out', () => {
    const run = reportOf([...many(600, { level: 'warn', fix: 'é'.repeat(1000) }), finding({ kind: 'leak' })]);
    const summary = githubSummary(run, '');
    expect(LARGEST_SUMMARY - Buffer.byteLength(summary)).toSatisfy((left) => left >= 0 && left < 3000);
    expect(summary.split('\n')[2]).toContain('**leak**');
    expect(summary).toContain(`\n${601 - summary.match(/^- /gm).length} more findings did not fit`);
    expect(githubSummary(run, '', 10)).toBe('');
  });
});

describe('gitlab', () => {
  const issuesOf = (findings) => JSON.parse(gitlabReport(reportOf(findings), 'web/'));

  test('an issue has all that Code Quality requires', () => {
    expect(issuesOf([hostile, finding({ isKnown: true }), finding({ level: 'warn', location: undefined })])).toEqual([
      {
        description: expect.stringContaining('`<img src=x>`'),
        check_name: 'whenready/late-failure',
        fingerprint: expect.stringMatching(/^[\da-f]{32}$/),
        severity: 'major',
        location: { path: 'web/a, b: #é.js', lines: { begin: 5 } },
      },
      expect.objectContaining({ severity: 'minor', location: { path: 'web/a.test.js', lines: { begin: 1 } } }),
    ]);
  });

  test('fingerprints differ among namesakes, and outlast a move to another line', () => {
    const at = (line) => finding({ location: { file: 'a.test.js', line, column: 1 } });
    const [before, after] = [issuesOf([at(1), at(2)]), issuesOf([at(7), at(9)])].map((issues) =>
      issues.map(({ fingerprint }) => fingerprint),
    );
    expect(new Set(before).size).toBe(2);
    expect(after).toEqual(before);
  });
});

describe('sarif', () => {
  const logOf = (findings) => JSON.parse(sarifReport(reportOf(findings), ''));

  test('it is valid by the published schema, with findings and without', () => {
    // One of the schema's own patterns is not valid as a Unicode one.
    const ajv = addFormats(new Ajv({ strict: false, unicodeRegExp: false }));
    const validate = ajv.compile(
      createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'),
    );
    const errorsOf = (findings) => (validate(logOf(findings)) ? [] : validate.errors);
    const unplaced = [undefined, { file: 'a.js', line: 0, column: 0 }].map((location) =>
      finding({ location, level: 'warn' }),
    );
    expect(errorsOf([hostile, ...unplaced])).toEqual([]);
    expect(errorsOf([])).toEqual([]);
  });

  test('a title makes no link or placeholder, and a path is a URI', () => {
    const [{ results, tool }] = logOf([hostile]).runs;
    expect(results[0].message.text).toContain('\\[link\\](1) {{0}}');
    expect(results[0].locations[0].physicalLocation.artifactLocation.uri).toBe('a%2C%20b%3A%20%23%C3%A9.js');
    expect(tool.driver.rules[results[0].ruleIndex].id).toBe('late-failure');
  });

  test('it has no more results than GitHub takes, and errors come first', () => {
    const [{ results }] = logOf([...many(25_000, { level: 'warn' }), finding()]).runs;
    expect([results.length, results[0].level]).toEqual([25_000, 'error']);
  });
});
