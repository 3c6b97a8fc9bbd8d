import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { reporterNames, variables } from '../../src/report/config.ts';
import { textReport } from '../../src/report/reporters/text.ts';
import { formatBaseline, readBaseline } from '../../src/report/stored/baseline-file.ts';
import { readConfig } from '../../src/report/stored/config-file.ts';
import { replaceFile, withLock } from '../../src/report/stored/replace-file.ts';
import { jsonReport, readReport } from '../../src/report/stored/report-file.ts';
import { findingKinds } from '../../src/scope/settings.ts';
import { CONFIGURATION_KEYS } from '../../src/time/configuration.ts';
import { createProject } from '../support/project.ts';
import { baselineOf, entry } from './support.ts';

const sample = (name) => fileURLToPath(new URL(`samples/${name}`, import.meta.url));
const textOf = (path) => readFileSync(path, 'utf8');
const fileWith = (content) => join(createProject({ 'file.json': content }), 'file.json');
const configAt = (path) => readConfig(path, dirname(path));
const configOf = (value) => configAt(fileWith(JSON.stringify(value)));

// The samples are as a release has written them. Never change one: add another for a new version.
describe('a file of version 1 opens:', () => {
  test('a baseline, which is written again byte for byte', () => {
    const { entries } = readBaseline(sample('baseline-1.json'));
    expect(entries[0]).toEqual(entry('test/users.test.js', ['users', 'finds a "café" user'], 'swallowed-failure'));
    expect(formatBaseline(entries)).toBe(textOf(sample('baseline-1.json')));
  });

  test('a report, which loses nothing', () => {
    const run = readReport(sample('report-1.json'));
    expect(textReport(run)).toContain('6 tests guarded, 1 new, 2 known, 1 fixed');
    expect(JSON.parse(jsonReport(run))).toMatchObject(JSON.parse(textOf(sample('report-1.json'))));
  });

  test('a config file', () => {
    const config = configAt(sample('config-1.json'));
    expect(config.layersFor(sample('packages/legacy/a.js'))).toMatchObject([
      {
        mode: 'enforce',
        clock: 'real',
        findings: { leak: 'warn' },
        patience: { timeout: 2000, interval: 20 },
        settleLimit: 500,
        quietWindow: 600,
        timerLimit: 100_000,
      },
      { mode: 'observe' },
    ]);
    expect(config.reporters).toEqual([{ name: 'text' }, { name: 'json', file: sample('reports/whenready.json') }]);
    expect(config.shake).toEqual({ budget: 600_000, vary: ['timing', 'date'] });
  });
});

test.for([
  ['a byte order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['comments and a trailing comma', (text) => `// Ours.\n${text.replace(/\n}\n$/, ', /* more */\n}')}`],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
])('a file with %s is read the same', ([, save]) => {
  const [baseline, config] = [sample('baseline-1.json'), sample('config-1.json')];
  expect(readBaseline(fileWith(save(textOf(baseline)))).entries).toEqual(readBaseline(baseline).entries);
  expect(configAt(fileWith(save(textOf(config)))).layersFor()).toEqual(configAt(config).layersFor());
});

test('a baseline that keeps the last lines of both sides of a merge is read', () => {
  const entries = [entry('a.js', ['ours']), entry('a.js', ['theirs'])];
  expect(readBaseline(fileWith(formatBaseline(entries).replace('},\n', '}\n'))).entries).toEqual(entries);
});

describe('what is refused', () => {
  test.for([
    ['{ "findigns": {} }', /The key "findigns" is unknown\.\nFix: did you mean "findings"\?/],
    [
      '{ "overrides": [{ "files": ["a"], "findings": { "leaks": "warn" } }] }',
      /"overrides\[0]\.findings\.leaks".*\n.*"leak"/,
    ],
    ['{ "mode": "obsreve" }', /"mode" must be one of .*\nFix: did you mean "observe"\?/],
    ['{ "reporters": ["sarf=a"] }', /"reporters\[0]".*\n.*"sarif"/],
    ['{ "settleLimit": "soon" }', /"settleLimit" must be milliseconds/],
    ['{ "mode": "warn",\n"mode": "observe" }', /"mode" comes a second time, at line 2/],
    ['{ "overrides": [{ "files": ["a"] }\n{ "files": ["b"] }] }', /not valid JSON, at line 2: comma expected/],
    [Buffer.from('{ "$schema": "é" }', 'latin1'), /not in UTF-8/],
  ])('the config file %s', ([content, message]) => {
    expect(() => configAt(fileWith(content))).toThrow(new RegExp(`file\\.json: .*${message.source}`));
  });

  test.for([
    ['', /The content must be an object, but is missing/],
    ['{ "version": 1, "findings": [\n{ "file": "a.js", "te', /not valid JSON, at line 2/],
    ['{\n<<<<<<< HEAD\n}', /marks of a merge conflict, at line 2/],
    ['{ "version": 2, "other": [] }', /version 2, and so comes from a later version.*\nFix: update whenready/],
    [
      JSON.stringify({ version: 1, tests: 1, findings: [{ file: 'a.js', test: 'title' }] }),
      /"findings\[0]\.test" must be an array/,
    ],
  ])('the baseline or report %j', ([content, message]) => {
    expect(() => readBaseline(fileWith(content))).toThrow(message);
    expect(() => readReport(fileWith(content))).toThrow(message);
  });

  test('a report in place of a baseline, and the other way round', () => {
    expect(() => readBaseline(sample('report-1.json'))).toThrow('"findings[0].count" must be a whole number');
    expect(() => readReport(sample('baseline-1.json'))).toThrow('"tests" must be a whole number');
  });

  test('a file above 50 MB', () => {
    const file = fileWith(baselineOf([]));
    truncateSync(file, 50 * 2 ** 20 + 1);
    expect(() => readBaseline(file)).toThrow('It is larger than 50 MB');
  });
});

test('the patterns of an override take in folders and dot files, and the last that matches decides', () => {
  const file = fileWith(
    JSON.stringify({ overrides: [{ files: ['./old/', '**/*.e2e.js', '!old/mended', 'old/mended/but.js'] }] }),
  );
  const matches = (name) => configAt(file).layersFor(join(dirname(file), name)).length > 1;
  const inside = ['old/a.js', 'old/.b/c.js', 'a.e2e.js', 'old/mended/but.js'];
  expect([...inside, 'older/a.js', 'new/old/a.js', 'old/mended/a.js'].filter(matches)).toEqual(inside);
});

describe('config.schema.json', () => {
  const schema = JSON.parse(textOf('config.schema.json'));

  test('names all that the loader knows', () => {
    const settings = ['mode', ...CONFIGURATION_KEYS];
    const keysOf = ({ properties }) => new Set(Object.keys(properties));
    expect(keysOf(schema)).toEqual(new Set([...settings, '$schema', 'reporters', 'shake', 'overrides']));
    expect(keysOf(schema.properties.overrides.items)).toEqual(new Set([...settings, 'files']));
    expect(keysOf(schema.definitions.findings)).toEqual(new Set(findingKinds));
    expect(schema.properties.shake.properties.vary.items.enum).toEqual(variables);
  });

  test('accepts what the loader does, and nothing else', () => {
    const durations = [0, 1.5, -1, '2s', '.5m', '1e3ms', '3d', '0s', '2', '2 s'];
    const odd = [null, true, '', [], {}, { other: 1 }];
    const settings = Object.entries({
      mode: ['warn', 'Warn'],
      clock: ['virtual', 'manual'],
      findings: [{ leak: 'off' }, { leak: 'warning' }, { leak: null }],
      patience: [...durations, { timeout: '1s', interval: 0 }, { timeout: null }],
      settleLimit: durations,
      quietWindow: durations,
      timerLimit: [0, 1, 1.5, -1, '1'],
    }).flatMap(([key, values]) => [...values, ...odd].map((value) => ({ [key]: value })));
    const patterns = ['a/**', '!a', '!(a)', '/a', '!/a', 'C:/a', 'a\\b', 'a\\[b\\]', './', '!', '', 1];
    const configs = [
      ...odd,
      ...settings,
      ...settings.map((each) => ({ overrides: [{ files: ['a'], ...each }] })),
      ...odd.flatMap((value) => ['$schema', 'reporters', 'shake', 'overrides'].map((key) => ({ [key]: value }))),
      ...[...reporterNames, 'junit']
        .flatMap((name) => [name, `${name}=`, `${name}=a`])
        .map((each) => ({ reporters: [each] })),
      ...durations.map((budget) => ({ shake: { budget } })),
      ...[[], ['date'], ['dates'], 'date'].map((vary) => ({ shake: { vary } })),
      ...[undefined, [], 'a', ...patterns.flatMap((each) => [[each], ['b', each]])].map((files) => ({
        overrides: [{ files }],
      })),
    ];
    const isValid = new Ajv({ keywords: ['allowComments', 'allowTrailingCommas'] }).compile(schema);
    const loads = (config) => {
      try {
        return configOf(config) !== undefined;
      } catch (error) {
        if (!error.message.includes('file.json: ')) throw error;
        return false;
      }
    };
    expect(configs.filter((config) => isValid(config) !== loads(config))).toEqual([]);
  });
});

test.skipIf(process.platform === 'win32')('a file is replaced whole, behind its link and with its mode', () => {
  const file = fileWith('old');
  const link = join(dirname(file), 'link.json');
  symlinkSync(file, link);
  chmodSync(file, 0o600);
  const { ino } = statSync(file);
  replaceFile(link, 'new');
  expect([textOf(file), lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual(['new', true, 0o600]);
  expect(statSync(file).ino).not.toBe(ino);
  expect(readdirSync(dirname(file)).sort()).toEqual(['file.json', 'link.json', 'package.json']);
});

test('the lock of a command that was killed is taken over', () => {
  const folder = createProject({ 'file.json.lock': '' });
  utimesSync(join(folder, 'file.json.lock'), 1, 1);
  expect(withLock(join(folder, 'file.json'), () => 'changed')).toBe('changed');
  expect(readdirSync(folder)).toEqual(['package.json']);
});
